"""Playing scenarios, with one venue process for all that share a venue."""

import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from venuesim.client import ApiError, SessionError, StartError, Venue
from venuesim.diagnostics.junit import Outcome, Result
from venuesim.diagnostics.text import printable
from venuesim.scenario import reports
from venuesim.scenario.comparison import Failure
from venuesim.scenario.fixture import Fixture
from venuesim.scenario.loader import Scenario


def play_all(scenarios: Iterable[Scenario]) -> Iterator[Result]:
    by_venue: dict[Path | str, list[Scenario]] = {}
    for scenario in scenarios:
        by_venue.setdefault(scenario.venue, []).append(scenario)
    for source, waiting in by_venue.items():
        while waiting:
            try:
                venue = Venue.start(source) if isinstance(source, Path) else Venue.start(text=source)
            except StartError as error:
                cause, *log = str(error).splitlines()
                yield from (
                    _result(each, 0, "error", f"the venue did not start: {cause}", log) for each in waiting
                )
                break
            with venue:
                yield play(waiting.pop(0), venue)
                while waiting and venue.process.is_running:
                    yield play(waiting.pop(0), venue)


def play(scenario: Scenario, venue: Venue) -> Result:
    """Reset the venue, and play the scenario up to its first failure."""
    start, line = time.monotonic(), scenario.steps[0].line
    outcome: Outcome = "failed"
    rows: list[str] = []
    try:
        venue.reset()
        fixture = Fixture(venue, scenario.logged_on)
        for step in scenario.steps:
            line = step.line
            step.play(fixture)
            fixture.read_feed()  # Before the socket's buffer can fill.
        _check_refusals(fixture)
    except Failure as failure:
        line, cause, rows = failure.line or line, str(failure), failure.difference
    except ApiError as error:
        cause = f"the API refused with status {error.status}: {error}"
    except SessionError as error:
        cause = str(error)
    except OSError as error:
        outcome, cause, rows = "error", str(error), venue.log.splitlines()[-20:]
    else:
        return Result(str(scenario.path), scenario.name, time.monotonic() - start, "passed")
    return _result(scenario, time.monotonic() - start, outcome, f"line {line}: {cause}", rows)


def _check_refusals(fixture: Fixture) -> None:
    """An order that was refused unnoticed leaves a scenario proving less than it seems to."""
    for comp_id in fixture.sessions:
        if refusals := [reports.seen(each) for each in fixture.take(comp_id) if reports.is_refusal(each)]:
            rows = [f"+ {each.text}" for each in refusals]
            raise Failure(f"{comp_id} had a refusal that no step expected", rows)


def _result(scenario: Scenario, seconds: float, outcome: Outcome, cause: str, rows: list[str]) -> Result:
    message, detail = printable(f"{scenario.path}: {cause}"), "\n".join(map(printable, rows))
    return Result(str(scenario.path), scenario.name, seconds, outcome, message, detail)
