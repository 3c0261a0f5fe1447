"""The sandbox venue with no sockets, no tasks and nothing that catches a stray exception."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Final

from exchange.errors import Refusal
from exchange.models import new_exchange
from exchange.schedule import SECOND, Time
from gateway.context import Context
from gateway.fix.connection import FixConnection
from gateway.fix.gateway import FixGateway
from gateway.jobs import Job, Step
from gateway.monitor import Monitor
from gateway.orders.manager import NAME as ORDERS
from gateway.orders.manager import OrderManager
from gateway.orders.saved import SavedTraders
from gateway.transport.wire import Fence
from marketdata.utp.feed import UtpFeed
from marketdata.view import PublicView
from tests.support.pages import PagesInMemory
from venuesim.settings import load
from venuesim.store.model import Batch
from venuewire.fix.framing import SOH, Framer, frame
from venuewire.fix.text import readable

START: Final = 1_772_442_000 * SECOND
START_TEXT: Final = "20260302-09:00:00"

_SETTINGS: Final = load(Path(__file__).parents[1] / "tests/support/warrants.toml")
_GROUPS, _LISTING, _RULES = _SETTINGS.group_rules(), _SETTINGS.listing(), _SETTINGS.gateway_rules()
_ISSUER, _BROKER, _OTHER = _RULES.members
_RULES: Final = replace(
    _RULES,
    members=(
        replace(_ISSUER, cancel_on_disconnect=True),
        replace(_BROKER, reset_on_logon=False),
        replace(_OTHER, firm=_BROKER.firm, ignore_unknown_tags=True, cancel_on_disconnect=True),
    ),
)


class _Unprinted(Monitor):
    def received(self, protocol: str, who: str, text: str, session: str = "") -> None:
        assert SOH not in readable(text)

    def note(self, who: str, event: str, detail: str) -> None:
        pass

    def warn(self, who: str, event: str, reason: str) -> None:
        pass


class CheckingWire:
    """Keeps what is written to it, which must be whole messages of fields with values."""

    peer = "fuzzer"

    def __init__(self) -> None:
        self.is_alive = True
        self.messages: list[dict[int, str]] = []

    def write(self, data: bytes) -> None:
        assert self.is_alive, data
        framer = Framer(len(data))
        framer.feed(data)
        while (text := framer.next()) is not None:
            fields = [field.partition("=") for field in text[:-1].split(SOH)]
            assert all(tag.isdecimal() and value for tag, _, value in fields), text
            self.messages.append({int(tag): value for tag, _, value in fields})
        assert not framer.unread, data

    def stream(self, pieces: Iterator[bytes]) -> None:
        for piece in pieces:
            self.write(piece)

    def pause(self, seconds: float) -> None:
        pass

    def delay(self, seconds: float) -> None:
        pass

    def wait_for(self, fence: Fence) -> None:
        pass

    def close(self) -> None:
        self.is_alive = False


class _Nowhere:
    has_backlog = False

    def publish(self, packets: list[bytes]) -> None:
        pass

    def after_backlog(self, then: Callable[[], None]) -> None:
        then()


class Rig:
    """The wall clock stands still, and `advance` moves the market's."""

    def __init__(self) -> None:
        self.now: Time = START
        self.exchange = new_exchange(_GROUPS, _LISTING, _SETTINGS.zone, START)
        context = Context(PagesInMemory())
        context.monitor = _Unprinted(context.times)
        context.times.set(START, START)
        self.orders = OrderManager(_RULES.members, self.exchange, context.times)
        self.gateway = FixGateway(_RULES, context)
        self.gateway.begin(self.orders, START)
        self.view = PublicView(self.exchange)
        self.feed = UtpFeed(_SETTINGS.recovery_rules(), _Nowhere())
        self.feed.begin(self.view, START, [])
        self.shapes = {
            ORDERS: SavedTraders,
            self.gateway.name: self.gateway.shape,
            self.feed.name: self.feed.shape,
        }
        self.batches: list[Batch[object]] = []
        self.wires: dict[str, CheckingWire] = {}
        self._connections: dict[str, FixConnection] = {}

    def connect(self, name: str) -> None:
        self.wires[name] = CheckingWire()
        self._connections[name] = FixConnection(self.gateway, self.wires[name], START)

    def write(self, name: str, data: bytes) -> None:
        connection = self._connections[name]
        connection.feed(data)
        self.run(connection.work())
        while connection.has_work:
            self.run(connection.work())

    def header(self, comp_id: str, type: str) -> list[str]:
        """The fields that the venue expects next. Logs the member on first, if need be."""
        session = self.gateway.sessions[comp_id]
        rest = [f"49={comp_id}", "56=VENUE", f"52={START_TEXT}"]
        if session.wire is None:
            self.connect(comp_id)
            number = 1 if session.member.reset_on_logon else session.next_in
            self.write(comp_id, message(["35=A", f"34={number}", *rest, "98=0", "108=30"]))
        return [f"35={type}", f"34={session.next_in}", *rest]

    def send(self, comp_id: str, type: str, body: str) -> None:
        self.write(comp_id, message(self.header(comp_id, type) + body.split()))

    def hang_up(self, name: str) -> None:
        self.run(self._connections[name].finish("hung up"))

    def advance(self, duration: Time) -> None:
        end = self.now + duration
        while self.now < end:
            self.now = min(max(self.exchange.deadline(), self.now), end)
            self.gateway.context.times.set(self.now, START)
            self.run(command for command in self.exchange.due(self.now))

    def run(self, job: Job) -> None:
        refusal = None
        while True:
            try:
                command = next(job) if refusal is None else job.throw(refusal)
            except StopIteration:
                return self._commit()
            refusal = None
            if isinstance(command, Step):
                self._commit()
                continue
            try:
                events = self.exchange.execute(command, self.now)
            except Refusal as refused:
                refusal = refused
            else:
                self.orders.reporter.report(events)
                self.view.follow(events, self.now)

    def _commit(self) -> None:
        changes = self.exchange.take_changes()
        self.view.flush(changes.markets, self.now)
        sealed = zip(
            self.shapes, (self.orders.seal(), self.gateway.seal(), self.feed.seal(START)), strict=True
        )
        parts = {name: part for name, part in sealed if part is not None}
        self.batches.append(Batch(self.now, self.exchange.save(changes), parts))
        self.gateway.release()
        self.feed.release()


def message(fields: list[str]) -> bytes:
    return frame(SOH.join(fields) + SOH)


def after_a_trade() -> Rig:
    """The issuer quotes in both groups, and BROKER1 has bought 10 and has order A resting."""
    rig = Rig()
    sides = "132=0.10 134=100 133=0.15 135=100"
    rig.send("ISSUER1", "UB", f"117=Q1 295=1 55=FR0010000001 {sides}")
    rig.send("ISSUER1", "UB", f"117=Q2 295=1 55=FR0020000001 {sides}")
    for client_id, price in (("Z", "0.15"), ("A", "0.11")):
        rig.send("BROKER1", "D", f"11={client_id} 55=FR0010000001 54=1 38=10 40=2 44={price} 60={START_TEXT}")
    return rig
