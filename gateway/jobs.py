"""How work reaches the markets.

A job is a generator. It yields a command and resumes once the command's events have been reported, or
gets the market's Refusal thrown in. Jobs run one at a time, so each sees all that came before it.
"""

from collections.abc import Generator
from enum import Enum
from typing import Final, TypeAlias

from exchange.commands import Command


class Step(Enum):
    """What a job may yield beside a command."""

    COMMIT = "have everything so far stored and sent"
    PAUSE = "commit, and then let the sockets and the sessions' own business have a turn"


COMMIT: Final = Step.COMMIT
PAUSE: Final = Step.PAUSE

Job: TypeAlias = Generator[Command | Step, None, None]


def job_of(*commands: Command) -> Job:
    yield from commands
