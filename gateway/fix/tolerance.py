"""How far a session's messages may stray from the dialect."""

from functools import cache
from typing import Final

from gateway.members import Member


class Tolerance:
    """Equal ones are one object, so that a parser's cache can tell them apart at a glance."""

    def __init__(
        self, ignores_unknown: bool, is_lenient: bool, echo_tags: frozenset[int], reads_body: bool
    ) -> None:
        self.ignores_unknown = ignores_unknown
        self.is_lenient = is_lenient
        self.echo_tags = echo_tags
        self.reads_body = reads_body


_tolerance: Final = cache(Tolerance)

STRICT: Final = _tolerance(False, False, frozenset(), True)
IGNORING_UNKNOWN: Final = _tolerance(True, False, frozenset(), True)


def tolerance_of(member: Member, reads_body: bool = True) -> Tolerance:
    ignores_unknown = member.ignore_unknown_tags or member.is_lenient
    return _tolerance(ignores_unknown, member.is_lenient, frozenset(member.echo_tags), reads_body)
