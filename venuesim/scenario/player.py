"""Playing scenarios, with one venue process for all that share a venue."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Final

from venuesim.client import ApiError, SessionError, StartError, Venue
from venuesim.diagnostics.junit import Outcome, Result
from venuesim.diagnostics.text import printable
from venuesim.scenario import reports, theirs
from venuesim.scenario.comparison import Failure, Seen
from venuesim.scenario.fixture import Conditions, Fixture, Stopped
from venuesim.scenario.loader import Scenario

__all__ = ["Conditions", "play", "play_all"]

MAX_REFUSALS: Final = 10  # That are shown beside another failure.
_USUAL: Final = Conditions()


def play_all(
    scenarios: Iterable[Scenario], conditions: Conditions = _USUAL, *, fixed_ports: bool = False
) -> Iterator[Result]:
    by_venue: dict[Path | str, list[Scenario]] = {}
    for scenario in scenarios:
        by_venue.setdefault(scenario.venue, []).append(scenario)
    for source, waiting in by_venue.items():
        file, text = (source, None) if isinstance(source, Path) else (None, source)
        while waiting:
            try:
                venue = Venue.start(file, text=text, fixed_ports=fixed_ports)
            except StartError as error:
                cause, *log = str(error).splitlines()
                yield from (
                    _result(each, 0, "error", f"the venue did not start: {cause}", log) for each in waiting
                )
                break
            with venue:
                for comp_id in dict.fromkeys(comp_id for each in waiting for comp_id in each.yours):
                    conditions.tell(_invitation(venue, comp_id))
                # The user's system may be on its fixed port already, and a reset would log it out.
                yield play(waiting.pop(0), venue, replace(conditions, is_new=fixed_ports))
                while waiting and venue.process.is_running:
                    yield play(waiting.pop(0), venue, conditions)


def play(scenario: Scenario, venue: Venue, conditions: Conditions = _USUAL) -> Result:
    """Play the scenario up to its first failure. By default the venue is reset first."""
    start, line = time.monotonic(), scenario.steps[0].line
    outcome: Outcome = "failed"
    rows: list[str] = []
    fixture = None
    try:
        fixture = Fixture(venue, scenario.yours, conditions)
        fixture.log_on(scenario.logged_on)
        for step in scenario.steps:
            line = step.line
            step.play(fixture)
            fixture.after_step()
        _check_refusals(fixture)
    except Failure as failure:
        line, cause, rows = failure.line or line, str(failure), failure.difference
    except ApiError as error:
        cause = f"the API refused with status {error.status}: {error}"
    except SessionError as error:
        cause = str(error)
    except Stopped:
        outcome, cause = "skipped", "stopped"
    except OSError as error:
        outcome, cause, rows = "error", str(error), venue.log.splitlines()[-20:]
    else:
        outcome = "passed"
    seconds = time.monotonic() - start
    if outcome == "failed" and fixture is not None:
        rows = [*rows, *_circumstances(fixture, scenario)]
    if not conditions.reset:
        venue.close_sessions()
    if outcome == "passed":
        return Result(str(scenario.path), scenario.name, seconds, outcome)
    return _result(scenario, seconds, outcome, f"line {line}: {cause}", rows)


def _invitation(venue: Venue, comp_id: str) -> str:
    """Nothing else says which free port the venue took."""
    if venue.process.logins[comp_id].logical_access_id is not None:
        return f"{comp_id} logs on over Optiq at {venue.process.addresses['optiq']}"
    return f"{comp_id} logs on at {venue.process.addresses['fix']}, with TargetCompID {venue.comp_id}"


def _refusals(fixture: Fixture) -> Iterator[tuple[str, Seen]]:
    """Those that no step has looked at."""
    yield from theirs.refusals(fixture)
    for comp_id in fixture.sessions:
        yield from (
            (comp_id, reports.seen(each)) for each in fixture.unread(comp_id) if reports.is_refusal(each)
        )


def _check_refusals(fixture: Fixture) -> None:
    """An order that was refused unnoticed leaves a scenario proving less than it seems to."""
    if refusals := list(_refusals(fixture)):
        comp_id = refusals[0][0]
        rows = [f"+ {each.text}" for owner, each in refusals if owner == comp_id]
        fixture.blamed = comp_id
        raise Failure(f"{comp_id} had a refusal that no step expected", rows)


def _circumstances(fixture: Fixture, scenario: Scenario) -> list[str]:
    """What may explain a failure. The venue may be past telling."""
    rows: list[str] = []
    with suppress(OSError, ApiError, SessionError):
        refusals = [(comp_id, each) for comp_id, each in _refusals(fixture) if comp_id != fixture.blamed]
        rows += [f"{comp_id} had a refusal: {each.text}" for comp_id, each in refusals[:MAX_REFUSALS]]
    with suppress(OSError, ApiError, SessionError):
        if fixture.watched:
            rows += f"The conversation of {fixture.conversation()}".splitlines()
    if fixture.conditions.logs is not None:
        try:
            rows.append(
                f"Every message: {fixture.save_messages(fixture.conditions.logs, scenario.path.stem)}"
            )
        except OSError as error:
            rows.append(f"The messages could not be saved: {error}")
    return rows


def _result(scenario: Scenario, seconds: float, outcome: Outcome, cause: str, rows: list[str]) -> Result:
    message, detail = printable(f"{scenario.path}: {cause}"), "\n".join(map(printable, rows))
    return Result(str(scenario.path), scenario.name, seconds, outcome, message, detail)
