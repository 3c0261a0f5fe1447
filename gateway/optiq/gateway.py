"""Every Optiq session, and the point where a batch of their messages is released."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Final

import structlog

from exchange.schedule import SECOND, Time, start_of
from gateway.context import Context
from gateway.jobs import COMMIT, Job
from gateway.logons import Event
from gateway.members import GatewayRules
from gateway.monitor import Entry
from gateway.optiq import codes
from gateway.optiq.injection import write_with_faults
from gateway.optiq.names import Names
from gateway.optiq.outbox import OptiqSplitter
from gateway.optiq.reports import ReportWriter
from gateway.optiq.saved import SavedGateway, SavedSession
from gateway.optiq.session import Session
from gateway.optiq.templates import LOGOUT, OEG
from gateway.orders.manager import OrderManager
from gateway.protocol import Parting, SessionStatus, part
from gateway.transport.message_store import places_in
from gateway.transport.wire import Wire
from venuewire.faults import FaultKind, InjectedFault
from venuewire.optiq.framing import Malformed
from venuewire.optiq.messages import decode, encode

NAME: Final = "optiq"

log = structlog.get_logger()


class OptiqGateway:
    """An OrderEntry. It has no sessions until `begin`."""

    def __init__(self, rules: GatewayRules, context: Context, heartbeat_seconds: float) -> None:
        self.name = NAME
        self.shape: Any = SavedGateway
        self.rules = rules
        self.context = context
        self.heartbeat: Time = int(heartbeat_seconds * SECOND)
        self.sessions: dict[str, Session] = {}
        self._active: list[Session] = []  # Those that take part in the next commit.
        self._sealed: list[tuple[Session, int, bytes]] = []  # Each with what it had carried, and its batch.
        context.monitor.splitters[NAME] = OptiqSplitter()
        if rules.log_messages:
            context.monitor.watchers.append(_log_message)

    def begin(self, orders: OrderManager, now: Time) -> None:
        self.orders = orders
        self.names = Names(orders)
        self.writer = ReportWriter(self.names, self.context)
        self._day = orders.exchange.ledger.day
        for session in self.sessions.values():
            session.store.clear()
        self.sessions, self._active = {}, []
        for trader in orders.traders.values():
            if trader.member.protocol == NAME:
                session = Session(trader, self.rules, self.context, self.names, self.writer, self._active)
                trader.recipient = self.sessions[trader.comp_id] = session

    def statuses(self) -> list[SessionStatus]:
        return [
            SessionStatus(
                each.member, each.trader.is_connected, each.last_client_number + 1, each.last_number + 1
            )
            for each in self.sessions.values()
        ]

    def forget(self) -> None:
        self.names.forget()

    def note_sent(self, who: str, data: bytes) -> None:
        self.context.monitor.sent(NAME, who, data)

    # Commits and restarts

    def seal(self) -> SavedGateway | None:
        if not self._active:
            return None
        parts: list[SavedSession] = []
        for session in self._active:
            carried = session.carried
            saved, data = session.seal()
            parts.append(saved)
            if data:
                self._sealed.append((session, carried, data))
        self._active.clear()
        return SavedGateway(self._day, parts)

    def release(self) -> None:
        sealed, self._sealed = self._sealed, []
        for session, carried, data in sealed:
            if session.wire is not None:
                self._write(session, session.wire, carried, data)
        for session, _, _ in sealed:
            session.store.page_out()

    def _write(self, session: Session, wire: Wire, carried: int, data: bytes) -> None:
        if self.context.faults.armed:
            for written in write_with_faults(session.comp_id, wire, data, self.context):
                self.note_sent(session.comp_id, written)
        else:
            wire.write(data)
            self.note_sent(session.comp_id, data)
        if not wire.is_alive:  # It was cut off instead.
            session.carried = carried
            session.touch()

    def save(self) -> Sequence[SavedGateway]:
        return [SavedGateway(self._day, [session.save() for session in self.sessions.values()])]

    def pages_in(self, parts: list[SavedGateway]) -> list[int]:
        return [page for each in parts for saved in each.sessions for page in places_in(saved.pages)]

    def restore(self, parts: list[SavedGateway]) -> None:
        for each in parts:
            self._day = each.day
            for saved in each.sessions:
                self.sessions[saved.comp_id].restore(saved)

    # Endings

    def disconnect(self, session: Session, reason: str, farewell: bytes = b"") -> Job:
        return part(self.orders, partial(self._let_go, [session], reason, farewell))

    def log_out_all(self, reason: str) -> list[Parting]:
        return self._let_go(self.sessions.values(), reason, _logout(codes.BY_MARKET_OPERATIONS))

    def _let_go(self, sessions: Iterable[Session], reason: str, farewell: bytes) -> list[Parting]:
        partings = []
        for session in sessions:
            wire, session.wire = session.wire, None
            if wire is not None:
                session.life.on(Event.END)
                finish = partial(self.context.hang_up, NAME, session.comp_id, wire, farewell, reason)
                partings.append(Parting(session.trader, finish))
        return partings

    # Midnight

    def deadline(self) -> Time | None:
        """Once the market's day has changed, so that the old day's expiries come before the Logout."""
        exchange = self.orders.exchange
        return None if self._day == exchange.ledger.day else start_of(exchange.ledger.day, exchange.zone)

    def run_due(self, at: Time) -> Job:
        sessions, farewell = list(self.sessions.values()), _logout(codes.END_OF_DAY)
        yield from part(self.orders, partial(self._let_go, sessions, "the day has ended", farewell))
        self._day = self.orders.exchange.ledger.day
        for session in sessions:
            session.start_day()

    # Injected faults

    def inject(self, fault: InjectedFault) -> Job:
        session = self.sessions[fault.session]
        if fault.kind is FaultKind.DROP_CONNECTION:
            yield from self.disconnect(session, "the connection was dropped on demand")
            return
        yield COMMIT
        wire, session.wire = session.wire, None
        session.touch()
        for _ in range(fault.count or 1):  # Empty lists that no connection carries: a replay will bring them.
            number, now = session.outbox.next_number, self.context.times.market * 1_000
            template = OEG["InstrumentSynchronizationList"]
            session.outbox.add(encode(template, msgSeqNum=number, oEGOUTToMember=now, resynchronizationID=0))
        yield COMMIT
        session.wire = wire


def _logout(reason: int) -> bytes:
    return encode(LOGOUT, logOutReasonCode=reason)


def _log_message(entry: Entry) -> None:
    if entry.protocol == NAME:
        try:
            message = repr(decode(OEG, entry.text.encode("latin-1")))
        except Malformed as malformed:
            message = str(malformed)
        log.info(f"optiq {entry.kind}", session=entry.who, message=message)
