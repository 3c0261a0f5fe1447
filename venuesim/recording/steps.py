"""Events as a scenario's steps: what each did, and after it what came of it."""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Final, TypeVar

from exchange.schedule import Time
from venuesim.recording import operations
from venuesim.recording.events import Action, Caveats, Event, Link, Message, Report, Request
from venuesim.recording.quotes import entries_of
from venuesim.recording.reports import expected
from venuesim.recording.requests import RequestWriter
from venuesim.recording.scope import Scope
from venuesim.recording.timing import duration
from venuesim.recording.words import is_word, scalar
from venuesim.settings.sessions import SessionEntry
from venuewire.fix.explain import is_problem_among
from venuewire.fix.tags import MsgType, Tag

M = TypeVar("M", bound=Message)

MAX_ENTRIES: Final = 500  # Of an expectation.
MAX_QUOTES_CHECKED: Final = 10  # Of one message.

_NOT_RESENT: Final = (
    MsgType.ASK_FOR_QUOTE,
    MsgType.REQUEST_FOR_EXECUTION,
    MsgType.ONE_SIDE_ONLY_NOTICE,
    MsgType.QUOTE_REQUEST,
    MsgType.REJECT,
)
_SIDES: Final = (("bid", Tag.BID_PX, Tag.BID_SIZE), ("ask", Tag.OFFER_PX, Tag.OFFER_SIZE))
_QUOTE_ACKS: Final = (MsgType.BULK_QUOTE_ACK, MsgType.MASS_QUOTE_ACKNOWLEDGEMENT)
_IDS: Final = (Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID, Tag.QUOTE_ID)
_TICKETS_ID: Final = re.compile("T-[0-9a-f]{12}")


class StepWriter:
    def __init__(
        self,
        logins: Mapping[str, SessionEntry],
        scope: Scope,
        symbols: set[str],
        default_symbol: str | None,
        caveats: Caveats,
    ) -> None:
        self._logins = logins
        self._scope = scope
        self._symbols = symbols
        self._default = default_symbol
        self._caveats = caveats
        self._writers = {
            name: RequestWriter(login, symbols, default_symbol) for name, login in logins.items()
        }
        self._has_begun = False
        self._is_connected: dict[str, bool] = {}  # In the scenario, which sends a ticket over a connection.
        self._due: defaultdict[str, list[Report]] = defaultdict(list)  # Sent, and not yet expected.
        self._owed: defaultdict[str, list[Report]] = defaultdict(list)  # To be sent at the next logon.
        self._names_of_orders: defaultdict[str, set[str]] = defaultdict(set)  # By OrderID.
        self._short_names: dict[str, str] = {}
        self._tickets = (f"ticket{number}" for number in count(1))
        self._ids: set[str] = set()
        self._has_periods = False  # One-side periods, which brokers are told of.
        self._quote: Request | None = None  # If the last step was one.

    def foresee(self, event: Event) -> None:
        """Call with every event, before `lines`."""
        if isinstance(event, Request):
            self._ids.add(event.get(Tag.CL_ORD_ID) or event.get(Tag.QUOTE_ID))
            self._has_periods |= event.type == MsgType.START_ONE_SIDE_ONLY
        elif isinstance(event, Action):
            self._has_periods |= event.verb == "payment-after-knock-out"

    def lines(self, events: Sequence[Event], start: Time, grain: Time) -> Iterator[str]:
        clock = start
        for event in events:
            if (now := event.market - event.market % grain) > clock:
                yield from self._step(f"advance: {duration(now - clock)}")
                clock = now
            if isinstance(event, Action):
                if operations.is_played(event, self._caveats):
                    yield from self._step(operations.step(event, self._symbols))
            elif isinstance(event, Report):
                self._note(event)
            elif isinstance(event, Request):
                yield from self._request(event)
            elif isinstance(event, Link):
                yield from self._link(event)
        yield from self._looks()

    def closing(self, is_whole: bool) -> Iterator[str]:
        """`is_whole` says that the last request's reports are all known."""
        unchecked = [
            name
            for name in self._is_connected
            if name not in self._scope.subjects or name in self._scope.inexact
        ]
        if not is_whole:
            yield "- ignore: all"
        else:
            yield from _listed("ignore", unchecked)
            yield "- expect others: nothing"

    def _request(self, request: Request) -> Iterator[str]:
        name = request.session
        if not self._is_connected.get(name):
            yield from self._link(Link(request.wall, request.market, name, "connect"))
            if self._hears_notices(self._logins[name]):
                self._scope.inexact.add(name)
        if request.is_refused_on_demand:
            yield from self._step("fault: " + scalar(f"refuse_order {shlex.quote(name)}"))
        line = self._writers[name].line(self._renamed(self._without_order_id(request)))
        yield from self._step(f"{scalar(name)}: {scalar(line)}")
        self._quote = request if name in self._scope.subjects and entries_of(request) else None

    def _hears_notices(self, login: SessionEntry) -> bool:
        """A session that was away has no record of them, and its stand-in is connected."""
        return login.role == "lp" or (login.dialect == "full" and self._has_periods)

    def _link(self, link: Link) -> Iterator[str]:
        name, is_connecting = link.session, link.verb.startswith("connect")
        is_first = name not in self._is_connected
        if is_connecting == self._is_connected.get(name, False):
            return
        if link.verb == "drop":
            yield from self._step("fault: " + scalar(f"drop_connection {shlex.quote(name)}"))
        elif not is_first:
            yield from self._step(f"{scalar(name)}: {link.verb}")
        elif self._has_begun and name in self._scope.subjects:  # The others are there from the start.
            yield from self._step(f"{scalar(name)}: connect")
        self._is_connected[name] = is_connecting
        self._due[name] += self._owed.pop(name, [])

    def _note(self, report: Report) -> None:
        name = report.session
        report = self._renamed(report)
        if name in self._scope.inexact:  # Some of its orders may have been left out.
            report.fields = [field for field in report.fields if field[0] != Tag.TOTAL_AFFECTED_ORDERS]
        self._names_of_orders[report.get(Tag.ORDER_ID)].add(report.get(Tag.CL_ORD_ID))
        if report.is_carried or self._is_connected.get(name):
            self._due[name].append(report)
        elif report.type not in _NOT_RESENT:
            self._owed[name].append(report)

    def _step(self, step: str) -> Iterator[str]:
        yield from self._looks()
        self._has_begun = True
        yield f"- {step}"

    def _looks(self) -> Iterator[str]:
        for name, reports in self._due.items():
            reports.sort(key=lambda report: report.place)
            lines = [expected(report, self._logins[name], self._default) for report in reports[:MAX_ENTRIES]]
            is_partial = name in self._scope.inexact or len(reports) > MAX_ENTRIES
            if len(reports) > MAX_ENTRIES:
                self._caveats.add(f"Of {name}'s {len(reports):,} reports at once, {MAX_ENTRIES} are checked.")
            yield from _listed(f"expect {shlex.quote(name)}{' includes' * is_partial}", lines)
        quote, self._quote = self._quote, None
        if quote is not None and _stands(self._due[quote.session]):
            yield from self._quoted_prices(quote)
        self._due.clear()

    def _quoted_prices(self, quote: Request) -> Iterator[str]:
        """No report repeats them, so a changed one would otherwise go unnoticed until it traded."""
        entries = {entry[Tag.SYMBOL]: entry for entry in entries_of(quote) or []}
        for symbol, entry in entries.items() if len(entries) <= MAX_QUOTES_CHECKED else ():
            sides = [
                f"{side} {entry[price]}"
                for side, price, size in _SIDES
                if price in entry and entry.get(size, "").strip("0.")
            ]
            if sides and is_word(symbol):
                key = "expect quote" if symbol == self._default else f"expect quote {symbol}"
                yield f"- {scalar(key)}: {scalar(' '.join(sides))}"

    def _without_order_id(self, request: Request) -> Request:
        """Orders are numbered anew when some are left out, and a ClOrdID of the same order will do."""
        order_id = request.get(Tag.ORDER_ID)
        if not order_id or request.is_malformed:
            return request
        name = request.get(Tag.ORIG_CL_ORD_ID) or request.get(Tag.CL_ORD_ID)
        is_same = self._short_names.get(name, name) in self._names_of_orders.get(order_id, ())
        if is_same or (request.session not in self._scope.subjects and request.get(Tag.ORIG_CL_ORD_ID)):
            return replace(request, fields=[field for field in request.fields if field[0] != Tag.ORDER_ID])
        self._caveats.add(
            f"{request.session} names an order by its OrderID, which holds only if no order is left out."
        )
        return request

    def _renamed(self, message: M) -> M:
        """The venue gives a ticket a long id, which nobody would look for."""
        if isinstance(message, Request) and not message.number:
            for id in (message.get(Tag.CL_ORD_ID), message.get(Tag.QUOTE_ID)):
                if _TICKETS_ID.fullmatch(id) and id not in self._short_names:
                    self._short_names[id] = next(name for name in self._tickets if name not in self._ids)
        short = self._short_names
        return replace(
            message,
            fields=[
                (tag, short.get(value, value) if tag in _IDS else value) for tag, value in message.fields
            ],
        )


def _stands(reports: list[Report]) -> bool:
    """A quote was taken whole, and nothing has traded."""
    if len(reports) != 1 or reports[0].type not in _QUOTE_ACKS:
        return False
    return not is_problem_among([(Tag.MSG_TYPE, reports[0].type), *reports[0].fields])


def _listed(key: str, entries: Sequence[str]) -> Iterator[str]:
    if len(entries) == 1:
        yield f"- {scalar(key)}: {scalar(entries[0])}"
    elif entries:
        yield f"- {scalar(key)}:"
        yield from (f"    - {scalar(entry)}" for entry in entries)
