"""`venuesim scenario`: scripted tests, played against a real venue."""

from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated, Final

import typer

from venuesim.cli.errors import FAILED, CommandError
from venuesim.diagnostics.text import printable

if TYPE_CHECKING:
    from venuesim.scenario.loader import Scenario

EXAMPLES: Final = ("venuesim scenario --bundled", "venuesim scenario cases --junit out.xml")


def scenario(
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Scenario files, or folders of them.", readable=False)
    ] = None,
    bundled: Annotated[
        bool, typer.Option("--bundled", help="Play the rule books' worked examples, which ship with it.")
    ] = False,
    junit: Annotated[
        Path | None, typer.Option(help="Write the results here, as JUnit XML.", readable=False)
    ] = None,
) -> None:
    """Play scripted scenarios against a real venue. Exits with 1 on a failure, and 2 on a bad file."""
    from venuesim import bundle
    from venuesim.diagnostics.errors import VenueError
    from venuesim.diagnostics.junit import write
    from venuesim.scenario.player import play_all

    if not paths and not bundled:
        raise CommandError("name a scenario file or a folder, or give --bundled")
    scenarios = _read([*([bundle.bundled("scenarios")] if bundled else []), *(paths or [])])
    results = []
    for number, result in enumerate(play_all(scenarios), 1):
        results.append(result)
        has_passed = result.outcome == "passed"
        verdict = typer.style("ok    " if has_passed else "FAILED", fg="green" if has_passed else "red")
        typer.echo(
            f"[{number:{len(str(len(scenarios)))}}/{len(scenarios)}] {verdict} {printable(result.name)}"
        )
        if not has_passed:
            typer.echo(f"{result.message}\n{indent(result.detail, '    ')}".rstrip())
    failed = sum(result.outcome != "passed" for result in results)
    typer.echo(f"{len(results) - failed} passed, {failed} failed")
    if junit is not None:
        try:
            write(junit, results)
        except VenueError as error:
            raise CommandError(error) from None
    if failed:
        raise CommandError(status=FAILED)


def _read(paths: list[Path]) -> "list[Scenario]":
    """Every file is read, so that one run names all the bad ones."""
    from venuesim.scenario.loader import Reader, find
    from venuesim.settings import SettingsError

    try:
        files = {file.absolute(): file for path in paths for file in find(path)}
    except SettingsError as error:
        raise CommandError(error) from None
    reader, scenarios, mistakes = Reader(), [], []
    for file in files.values():
        try:
            scenarios += reader.read(file)
        except SettingsError as error:
            mistakes.append(str(error))
    if mistakes:
        raise CommandError(*mistakes)
    return scenarios
