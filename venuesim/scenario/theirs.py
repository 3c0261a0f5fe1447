"""Expectations of the user's own system. It keeps its own time, so they wait, and read the message log."""

from collections.abc import Iterator
from functools import partial
from itertools import takewhile
from typing import Any, Final
from urllib.parse import quote

from venuesim.client import Message
from venuesim.client.logged import Logged
from venuesim.client.traffic import LOGON_SECONDS, MESSAGE_SECONDS, QUIET_SECONDS
from venuesim.scenario import optiq, reports, sent
from venuesim.scenario.comparison import Failure, Manner, Seen, Wanted, compare, paired
from venuesim.scenario.document import Node
from venuesim.scenario.fixture import Cast, Fixture, Play
from venuesim.scenario.names import Names
from venuesim.scenario.step_parser import StepParser

MAX_LISTED: Final = 200


class Expectation:
    """Of the next messages in one direction. What comes after them is left for a later step."""

    def __init__(
        self,
        cast: Cast,
        comp_id: str,
        entries: list[Node],
        manner: Manner,
        within: float | None,
        *,
        is_sent: bool,
    ) -> None:
        self._comp_id, self._manner, self._within = comp_id, manner, within
        self._kind = "in" if is_sent else "out"
        self._wanted: list[Wanted] = []
        self._given: dict[int, str] = {}  # The names that "as" gives, by place in the list.
        is_optiq = cast.login(comp_id).protocol == "optiq"
        for place, entry in enumerate(entries):
            parser = StepParser(entry)
            name = parser.after("as")
            if is_optiq:
                self._wanted.append(optiq.wanted(parser, cast, is_sent=is_sent))
            else:
                self._wanted.append((sent.wanted if is_sent else reports.wanted)(parser, cast, comp_id))
            if name:
                self._given[place], cast.their_names[name] = name, comp_id
        asked = [dict(each.attributes) for each in self._wanted]
        self._types = {each.get("MsgType") or each.get("message") for each in asked}
        self._takes_repeats = any("PossDupFlag" in each or "msgSeqNum" in each for each in asked)

    def play(self, fixture: Fixture) -> None:
        traffic, is_sent = fixture.watched[self._comp_id], self._kind == "in"
        if self._wanted:
            seconds = fixture.patience(self._within, MESSAGE_SECONDS, is_answer=not is_sent)
        else:
            seconds = QUIET_SECONDS * is_sent if self._within is None else self._within
        is_in_time = fixture.wait(partial(self._has_come, fixture), seconds)
        came = self._candidates(fixture)
        came = came[: len(self._wanted)] if self._wanted and self._manner != "includes" else came
        names = self._named(fixture, came)
        wanted, shown = names.filled(self._wanted), self._seen(fixture, came, names)
        what = f"from {self._comp_id}" if is_sent else self._comp_id
        compare(what if is_in_time else f"{what}, after {seconds:g} s", wanted, shown, self._manner)
        fixture.names = names
        fixture.has_acted |= is_sent and bool(came)
        if came:
            last = came[max(paired(wanted, shown, self._manner))].number
            traffic.claim(*takewhile(lambda each: each.number <= last, traffic.messages(self._kind)))

    def _has_come(self, fixture: Fixture) -> bool:
        fixture.watched[self._comp_id].read()
        came = self._candidates(fixture)
        if not came or not self._wanted:
            return bool(came)
        came = came if self._manner == "includes" else came[: len(self._wanted)]
        names = self._named(fixture, came)
        wanted, shown = names.filled(self._wanted), self._seen(fixture, came, names)
        if self._manner == "exactly" and not all(map(Wanted.fits, wanted, shown)):
            return True  # No later message could mend it.
        if self._manner == "includes":
            return len(paired(wanted, shown, self._manner)) == len(wanted)
        return len(came) == len(wanted)

    def _candidates(self, fixture: Fixture) -> list[Logged]:
        traffic = fixture.watched[self._comp_id]
        return [
            each
            for each in traffic.messages(self._kind)
            if (not each.is_housekeeping or each.type in self._types)
            and (self._takes_repeats or not traffic.is_repeat(each))
        ]

    def _named(self, fixture: Fixture, came: list[Logged]) -> Names:
        """Each name goes to the first message that fits its entry, so a later entry can use it."""
        names, free = fixture.names.copy(), list(came)
        for place, wanted in enumerate(self._wanted[: max(self._given, default=-1) + 1]):
            (filled,) = names.filled([wanted])
            logged = next(
                (each for each in free if filled.fits(seen(fixture, self._comp_id, each, names))), None
            )
            if logged and logged.message:
                at = free.index(logged)
                del free[at if self._manner == "in any order" else 0 : at + 1]
                if place in self._given:
                    names.give(self._given[place], self._comp_id, logged.message)
        return names

    def _seen(self, fixture: Fixture, came: list[Logged], names: Names) -> list[Seen]:
        return [seen(fixture, self._comp_id, each, names) for each in came]


def seen(fixture: Fixture, comp_id: str, logged: Logged, names: Names) -> Seen:
    traffic, message = fixture.watched[comp_id], logged.message
    assert message is not None
    naming = partial(names.of, comp_id=None if traffic.login.role == "drop_copy" else comp_id)
    if not isinstance(message, Message):
        return optiq.seen(message, naming, traffic.client_ids)
    return (
        sent.seen(message, naming) if logged.kind == "in" else reports.seen(names.incoming(message), naming)
    )


def connection(comp_id: str, state: str, within: float | None) -> Play:
    def play(fixture: Fixture) -> None:
        seconds = fixture.patience(within, LOGON_SECONDS if state == "up" else MESSAGE_SECONDS)
        if not fixture.wait(partial(fixture.watched[comp_id].claim_state, state == "up"), seconds):
            raise Failure(
                f"{comp_id} did not {'log on' if state == 'up' else 'disconnect'} within {seconds:g} s"
            )

    return play


def unread(fixture: Fixture, comp_id: str) -> list[Seen]:
    """What it has been sent."""
    traffic = fixture.watched[comp_id]
    traffic.read()
    return [seen(fixture, comp_id, each, fixture.names) for each in traffic.news("out")]


def open_orders(fixture: Fixture, comp_id: str) -> list[tuple[list[str], Any]]:
    """Each with the names that it answers to. Their session cannot be made to ask, so the API is asked."""
    orders = fixture.venue.get(f"/api/sessions/{quote(comp_id, safe='')}/orders")
    if len(orders) >= MAX_LISTED:
        raise Failure(f"{comp_id} has {MAX_LISTED} open orders or more, and the API lists no more")
    return [(fixture.names.of(order["client_id"], comp_id), order) for order in orders]


def refusals(fixture: Fixture) -> Iterator[tuple[str, Seen]]:
    for comp_id, traffic in fixture.watched.items():
        traffic.read()
        yield from ((comp_id, seen(fixture, comp_id, each, fixture.names)) for each in traffic.rejects())
