"""`venuesim record`: what a running venue has just done, as a scenario."""

from enum import StrEnum
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from venuesim.cli.errors import FAILED, CommandError
from venuesim.diagnostics.text import printable

if TYPE_CHECKING:
    from venuesim.diagnostics.junit import Result

EXAMPLES: Final = ("venuesim record", "venuesim record fills.yaml --symbol NOVA --url http://127.0.0.1:8081")

_SECONDS: Final = 600


class Since(StrEnum):
    RESET = "reset"
    DAY = "day"


def record(
    file: Annotated[Path, typer.Argument(help="The scenario to write.", readable=False)] = Path(
        "recorded.yaml"
    ),
    url: Annotated[str, typer.Option(help="The venue's control API.")] = "http://127.0.0.1:8080",
    token: Annotated[
        str | None, typer.Option(envvar="VENUESIM_HTTP_TOKEN", help="Its token, if it has one.")
    ] = None,
    session: Annotated[
        list[str] | None,
        typer.Option(help="Check only this session. By default, all but the simulated ones."),
    ] = None,
    symbol: Annotated[
        list[str] | None, typer.Option(help="Keep only this instrument. By default, those that you acted on.")
    ] = None,
    since: Annotated[
        Since, typer.Option(help="From the last reset or start, or from midnight.")
    ] = Since.RESET,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file.")] = False,
) -> None:
    """Write what a running venue has done as a scenario, and play it. Exits with 1 if it does not pass."""
    if file.exists() and not force:
        raise CommandError(f"{file}: exists already; name another file, or give --force")
    query = {"since": since.value, "session": session or [], "symbol": symbol or []}
    text = _fetch(url, token, query)
    result = _write_and_play(file, text)
    if result.outcome == "failed":  # Rounded times may have moved a timer past a step.
        exact = _fetch(url, token, query | {"exact_times": True})
        if exact != text:
            text, result = exact, _write_and_play(file, exact)
    steps = sum(line.startswith("  - ") for line in text.splitlines())
    typer.echo(f"Wrote {printable(str(file))}: {steps:,} steps")
    for line in text.splitlines():
        if line.startswith("# "):
            typer.echo(printable(line.removeprefix("# ")))
    if result.outcome != "passed":
        typer.echo(f"It FAILS when played:\n{result.message}\n{indent(result.detail, '    ')}".rstrip())
        raise CommandError(status=FAILED)
    typer.echo(f"It passes. Play it again with: venuesim scenario {printable(str(file))}")


def _fetch(url: str, token: str | None, query: dict[str, Any]) -> str:
    import httpx

    address = f"{'' if '://' in url else 'http://'}{url.rstrip('/')}/api/scenario"
    try:
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        response = httpx.get(address, params=query, headers=headers, timeout=_SECONDS, trust_env=False)
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        raise CommandError(f"--url: no venue answers at {url}: {error}", status=FAILED) from None
    type = response.headers.get("content-type", "")
    if response.is_success and type.startswith("application/yaml"):
        return response.text
    if response.is_error and type.startswith("application/json"):
        hint = "; give --token" if response.status_code == httpx.codes.UNAUTHORIZED else ""
        raise CommandError(f"{url}: {response.json().get('detail')}{hint}")
    raise CommandError(f"--url: {url} is not a venue's control API: it answers {response.status_code} {type}")


def _write_and_play(file: Path, text: str) -> "Result":
    from venuesim.scenario.loader import Reader
    from venuesim.scenario.player import play_all
    from venuesim.settings import SettingsError

    try:
        file.write_text(text, encoding="utf-8")
    except OSError as error:
        raise CommandError(f"{file}: cannot be written: {error.strerror}") from None
    try:
        (result,) = play_all(Reader().read(file))
    except SettingsError as error:
        raise CommandError(f"written, but it cannot be played: {error}", status=FAILED) from None
    return result
