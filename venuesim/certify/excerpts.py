"""What the reports take from the message log: each step's messages, and the log as a whole."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from gateway.monitor import Entry
from venuesim.certify.results import CaseResult, Step
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.message_log import MessageLog, Search
from venuesim.runtime.venue import Venue


async def read_steps(
    venue: Venue, result: CaseResult, last: int, as_members: Callable[[Entry], Entry | None]
) -> list[Step]:
    """The case's steps, each with the member's entries, up to the one of that number."""
    steps = [replace(step, entries=[], omitted=0) for step in result.steps]
    ends, log = [*(step.after for step in steps[1:]), last], MessageLog(venue)
    for step, end in zip(steps, ends, strict=False):
        step.is_whole = step.after + 1 >= venue.monitor.first_number
        async for found in log.find(Search(after=step.after, before=end + 1)):
            if isinstance(found, Entry) and (entry := as_members(found)) is not None:
                step.add(entry, result.culprit)
    return steps


async def write_log(venue: Venue, path: Path) -> None:
    """As the control API's download has it. Raises VenueError if the file cannot be written."""
    log, forgotten = MessageLog(venue), venue.monitor.first_number - 1
    try:
        with path.open("w", encoding="utf-8") as file:
            if forgotten:
                file.write(f"# {forgotten} earlier entries are no longer held: see log.messages_bytes\n")
            async for found in log.find(Search(actions=True)):
                if isinstance(found, Entry):
                    file.write(log.line(found) + "\n")
    except OSError as error:
        raise _unwritable(path, error) from None


def start_log(path: Path) -> None:
    """Leave it empty, so that a bad path shows before the member has done the work."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(b"")
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> VenueError:
    return VenueError(f"{path}: cannot be written: {error.strerror}")
