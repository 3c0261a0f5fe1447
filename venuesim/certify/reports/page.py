"""Results as one HTML page that needs no other file and no script."""

from datetime import UTC, datetime
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from venuesim.certify.reports.wording import FORGOTTEN, LABELS, cleaned, line_of, tally, verdict
from venuesim.certify.results import Run
from venuesim.diagnostics.errors import VenueError


def write_html(run: Run, path: Path) -> None:
    """Raises VenueError if the file cannot be written."""
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(cleaned=cleaned, line=line_of, utc=_utc)
    template = environment.get_template("page.html")
    page = template.render(
        run=run, labels=LABELS, forgotten=FORGOTTEN, verdict=verdict(run), tally=tally(run)
    )
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise VenueError(f"{path}: cannot be written: {error.strerror}") from None


def _utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
