"""`venuesim scenario`: scripted tests, played against a real venue."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated, Final

import typer

from venuesim.cli.errors import FAILED, CommandError
from venuesim.diagnostics.text import printable

if TYPE_CHECKING:
    from venuesim.client import Venue
    from venuesim.diagnostics.junit import Result
    from venuesim.scenario.loader import Reader, Scenario

EXAMPLES: Final = (
    "venuesim scenario --bundled",
    "venuesim scenario cases --junit out.xml",
    "venuesim scenario cases --url localhost:8080",
)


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
    logs: Annotated[
        Path | None,
        typer.Option(help="Save each failed scenario's message log in this folder.", readable=False),
    ] = None,
    wait: Annotated[
        float | None,
        typer.Option(
            min=0.001, max=86_400, help="Seconds to wait for your system, where a step does not say."
        ),
    ] = None,
    fixed_ports: Annotated[
        bool, typer.Option("--fixed-ports", help="Listen on the venue file's own ports.")
    ] = False,
    url: Annotated[
        str | None,
        typer.Option(
            help="Play on the running venue whose control API this is. Its token goes in VENUESIM_HTTP_TOKEN."
        ),
    ] = None,
    reset: Annotated[
        bool | None,
        typer.Option(
            help="Reset before each scenario, which logs your system out. By default not with --url.",
            show_default=False,
        ),
    ] = None,
    password: Annotated[
        list[str] | None, typer.Option(metavar="COMPID=TEXT", help="With --url, of a session that is played.")
    ] = None,
    address: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HOST:PORT", help="With --url, where fix or feed_tcp is published."),
    ] = None,
) -> None:
    """Play scripted scenarios against a real venue. Exits with 1 on a failure, and 2 on a bad file."""
    from venuesim import bundle
    from venuesim.scenario.loader import Reader
    from venuesim.scenario.player import Conditions, play, play_all
    from venuesim.scenario.roster import Roster

    if not paths and not bundled:
        raise CommandError("name a scenario file or a folder, or give --bundled")
    if url is not None and fixed_ports:
        raise CommandError("--fixed-ports is for a venue that this command starts, so not with --url")
    if url is None and (password or address):
        raise CommandError(f"--{'password' if password else 'address'} needs --url")
    paths = [*([bundle.bundled("scenarios")] if bundled else []), *(paths or [])]
    conditions = Conditions(
        reset=url is None if reset is None else reset, patience=wait, tell=_tell, logs=logs
    )
    if url is None:
        scenarios = _read(paths, Reader())
        return _report(play_all(scenarios, conditions, fixed_ports=fixed_ports), scenarios, junit, logs)
    addresses = _pairs("--address", address)
    with _attached(url, _pairs("--password", password), addresses) as venue:
        roster = Roster.of_venue(venue)
    scenarios = _read(paths, reader := Reader(roster))
    passwords = {comp_id: text for comp_id, text in reader.passwords.items() if comp_id in roster.sessions}
    with _attached(url, passwords | _pairs("--password", password), addresses) as venue:
        return _report((play(each, venue, conditions) for each in scenarios), scenarios, junit, logs)


def _attached(url: str, passwords: dict[str, str], addresses: dict[str, str]) -> "Venue":
    from venuesim.client import StartError, Venue

    try:
        return Venue.attach(url, passwords=passwords, addresses=addresses)
    except StartError as error:
        raise CommandError(error) from None


def _pairs(option: str, given: list[str] | None) -> dict[str, str]:
    if not all("=" in each for each in given or []):
        raise CommandError(f"{option} reads NAME=VALUE")
    return dict(each.split("=", 1) for each in given or [])


def _tell(text: str) -> None:
    for line in text.splitlines():
        typer.secho(f">>> {printable(line)}", bold=True)


def _report(
    played: "Iterable[Result]", scenarios: "list[Scenario]", junit: Path | None, logs: Path | None
) -> None:
    results: list[Result] = []
    _write_junit(junit, results, scenarios)  # A bad path shows at once, and no earlier pass is left behind.
    try:
        for result in played:
            results.append(result)
            _show(result, len(results), len(scenarios))
    finally:
        _write_junit(junit, results, scenarios)
    failed = sum(result.outcome != "passed" for result in results)
    if failed and logs is None and any(each.yours for each in scenarios):
        typer.echo("To keep every message of a failed scenario, give --logs FOLDER")
    typer.echo(f"{len(results) - failed} passed, {failed} failed")
    if failed:
        raise CommandError(status=FAILED)


def _show(result: "Result", number: int, total: int) -> None:
    has_passed = result.outcome == "passed"
    verdict = typer.style("ok    " if has_passed else "FAILED", fg="green" if has_passed else "red")
    typer.echo(f"[{number:{len(str(total))}}/{total}] {verdict} {printable(result.name)}")
    if not has_passed:
        typer.echo(f"{result.message}\n{indent(result.detail, '    ')}".rstrip())


def _write_junit(path: Path | None, results: "list[Result]", scenarios: "list[Scenario]") -> None:
    """A scenario with no result is an error, as after Ctrl-C."""
    from venuesim.diagnostics.errors import VenueError
    from venuesim.diagnostics.junit import Result, write

    if path is None:
        return
    left = Counter((str(each.path), each.name) for each in scenarios)
    left -= Counter((each.suite, each.name) for each in results)
    unplayed = [Result(suite, name, 0, "error", "the run was interrupted") for suite, name in left.elements()]
    try:
        write(path, [*results, *unplayed])
    except VenueError as error:
        raise CommandError(error) from None


def _read(paths: list[Path], reader: "Reader") -> "list[Scenario]":
    """Every file is read, so that one run names all the bad ones."""
    from venuesim.scenario.loader import find
    from venuesim.settings import SettingsError

    try:
        files = {file.absolute(): file for path in paths for file in find(path)}
    except SettingsError as error:
        raise CommandError(error) from None
    scenarios, mistakes = [], []
    for file in files.values():
        try:
            scenarios += reader.read(file)
        except SettingsError as error:
            mistakes.append(str(error))
    if mistakes:
        raise CommandError(*mistakes)
    return scenarios
