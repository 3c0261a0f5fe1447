"""The twin venues with their members, their listener and their operator, one request at a time."""

import tomllib
from collections import deque
from contextlib import ExitStack
from datetime import timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import note

from tests.machine import invariants
from tests.machine.blotter import Blotter
from tests.machine.listener import Listener
from tests.machine.member import Member
from tests.machine.twins import Twins
from tests.machine.venue import VENUE_FILE, Venue, watching_the_log
from tests.support.fix import pairs

CONFIGURED = tomllib.loads(VENUE_FILE.read_text())

_SESSION_LEVEL = frozenset("0145A")


class World:
    """The drop copies are always logged on, so the blotters are up to date even while a session is away."""

    def __init__(self, reached):
        self.now = CONFIGURED["clock"]["start"]
        self.members = {keys["comp_id"]: Member(**keys) for keys in CONFIGURED["sessions"]}
        self.blotters = {member.firm: Blotter(member.firm == "LP") for member in self.members.values()}
        self.listener = Listener()
        self.limits = {}  # By firm and account.
        self.killed = set()
        self.instruments = {}
        self.owed = {name: deque() for name in self.members}  # What a drop copy has had, and it has not.
        self.requests = {}  # Today's, by ClOrdID or QuoteID: the session, the type and the fields.
        self._reached = reached
        self._ids = count(1)
        self._leaving = set()  # The sessions whose orders are being cancelled on disconnect.
        self._resources = ExitStack()
        self._resources.enter_context(watching_the_log())
        self._twins = Twins(Path(self._resources.enter_context(TemporaryDirectory())))
        self._resources.callback(self._twins.close)
        self._read()
        self._log_on_drop_copies()

    def close(self):
        self._resources.close()

    # Members

    def request(self, name, type, fields):
        """Send it under a new identifier, unless it has one. Returns what the session hears."""
        self.log_on(name)
        tag = {"UB": 117, "AF": 584}.get(type, 11)
        fields = pairs(fields)
        if tag not in dict(fields):
            fields.insert(0, (tag, f"{type}{next(self._ids)}"))
        self.requests[dict(fields)[tag]] = name, type, fields
        answers = self._send(name, type, fields)
        assert answers, "the request had no answer"
        return answers

    def resend(self, identifier):
        name, type, fields = self.requests[identifier]
        self.log_on(name)
        assert not self._send(name, type, [(97, "Y"), *fields]), "it had been answered already"
        self._reached[f"resent {type}"] += 1

    def log_on(self, name, resets=False):
        member = self.members[name]
        if member.is_connected:
            return
        if resets:
            member.next_in = member.next_out = 1
        self._twins.do(Venue.connect, name)
        member.is_connected = True
        self._send(name, "A", {98: 0, 108: 0, 141: "Y" if resets else None})
        if member.has_gap:
            self._send(name, "2", {7: member.next_in, 16: 0})
        assert member.is_connected and not member.has_gap

    def hang_up(self, name):
        if self.members[name].is_connected:
            self._leaving = {name}
            self.operate(Venue.hang_up, name)
            self._leaving = set()

    # The operator

    def operate(self, action, *arguments):
        """Returns whether the venue accepted it."""
        note(f"# {action.__name__}{arguments}")
        refusal = self._twins.do(action, *arguments)
        self._reached[action.__name__] += refusal is None
        self._read()
        return refusal is None

    def advance(self, seconds):
        """A pause just before each midnight keeps the two days' fills apart."""
        end = self.now + timedelta(seconds=seconds)
        if end.date() != self.now.date():
            midnight = end.replace(hour=0, minute=0, second=0, microsecond=0)
            self._advance_to(midnight - timedelta(microseconds=1))
            for blotter in self.blotters.values():
                blotter.fills.clear()
            self.requests.clear()
            self._advance_to(midnight)
            self._reached["midnight"] += 1
        self._advance_to(end)

    def restart(self, is_orderly):
        self._leaving = set(self.members)
        if is_orderly:
            self._twins.do(Venue.shut_down)
            self._reached["shut_down"] += 1
        note(f"# restart after {'a shutdown' if is_orderly else 'a crash'}")
        self._twins.do(Venue.restart)
        self._reached["restart"] += 1
        self._read()
        self._log_on_drop_copies()
        self._leaving = set()

    def refreshed(self):
        return Listener.from_refresh(self._twins.refresh())

    def _advance_to(self, end):
        seconds, self.now = (end - self.now).total_seconds(), end
        if seconds:
            self.operate(Venue.advance, seconds)

    def _log_on_drop_copies(self):
        for name, member in self.members.items():
            if member.role == "drop_copy":
                self.log_on(name)

    # What comes back

    def _send(self, name, type, fields):
        if type not in "A2":
            note(f"# {name} sends {type} " + " ".join(f"{tag}={value}" for tag, value in pairs(fields)))
        self._twins.do(Venue.send, name, self.members[name].write(type, fields))
        return [message for message in self._read().get(name, []) if message[35] not in _SESSION_LEVEL]

    def _read(self):
        output = self._twins.take_output()
        heard = {name: list(self.members[name].read(data)) for name, data in output.written.items()}
        for name in sorted(heard, key=lambda name: self.members[name].role != "drop_copy"):
            for message in heard[name]:
                self._take(self.members[name], message)
        for name in output.closed:
            self.members[name].is_connected = False
        for packet in output.packets:
            for message in self.listener.hear(packet):
                self._reached[f"feed {message.type}"] += 1
        self.instruments = self._twins.do(Venue.instruments)
        return heard

    def _take(self, member, message):
        self._reached.update(_kinds_of(message))
        blotter = self.blotters[member.firm]
        if message[35] != "8":
            return
        if member.role == "drop_copy":
            self._take_copy(blotter, member.firm, message)
        elif message[20] != "3":
            copy = self.owed[message[56]].popleft()
            assert _body(message) == _body(copy)
        elif message[150] != "8" and 43 not in message:
            self._reached["handed over"] += blotter.orders[int(message[37])].session != member.comp_id
            blotter.read_status(message, member.comp_id)

    def _take_copy(self, blotter, firm, report):
        self.owed[report[109]].append(report)
        before = blotter.orders.get(int(report[37])) if report[150] == "5" else None
        leaves_before = before.leaves if before else 0
        order = blotter.apply(report)
        if report[20] != "0":
            return
        if report[150] in "12" and report[109] in self._leaving:
            assert not self.members[report[109]].cancels_on_disconnect, f"it traded as it left: {report}"
        if order is not None and (report[150] in "05" or report.get(21010) == "5"):
            invariants.order_is_within_limits(self, firm, order, order.leaves > leaves_before)


def _body(report):
    return {tag: value for tag, value in report.items() if tag not in (9, 10, 34, 43, 52, 56, 109, 122)}


def _kinds_of(message):
    """The names under which a message is counted."""
    yield f"35={message[35]}"
    if message[35] == "8" and message[20] == "0":
        yield f"150={message[150]}"
        if message[150] == "0":
            yield from (f"{tag}={message[tag]}" for tag in (40, 59))
            yield from (f"with {tag}" for tag in (110, 111) if tag in message)
        elif message[150] in "4D" and 58 in message:
            yield message[58].split(" for ")[0]
    yield from (f"{tag}={message[tag]}" for tag in (20, 9730, 9939, 9955, 9971, 21010) if tag in message)
