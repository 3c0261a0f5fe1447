"""How work reaches the markets.

A job is a generator. It yields a command and resumes once the command's events have been reported, or
gets the market's Refusal thrown in. Jobs run one at a time, so each sees all that came before it.
"""

from collections.abc import Generator
from typing import Final, TypeAlias

from exchange.commands import Command

Job: TypeAlias = Generator[Command | None, None, None]

# A job yields this to have everything so far saved and sent before it goes on.
COMMIT: Final = None


def job_of(*commands: Command) -> Job:
    yield from commands
