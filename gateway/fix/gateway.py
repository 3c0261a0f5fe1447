"""Every FIX session, and the point where a batch of their messages is released."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Final

import structlog

from exchange.schedule import Time, next_occurrence
from gateway.context import Context
from gateway.fix.injection import write_with_faults
from gateway.fix.inquiries import Desk
from gateway.fix.parser import Parser
from gateway.fix.reports import ReportWriter
from gateway.fix.saved import SavedSession
from gateway.fix.sender import Sender
from gateway.fix.sent import SPLITTER
from gateway.fix.session import Session
from gateway.fix.values import optional
from gateway.fix.versions import FIX_42, VERSIONS, Style
from gateway.jobs import COMMIT, Job
from gateway.logons import Event
from gateway.members import GatewayRules
from gateway.monitor import Entry
from gateway.orders.manager import OrderManager
from gateway.protocol import Parting, SessionStatus, part
from gateway.transport.message_store import places_in
from gateway.transport.wire import Wire
from venuewire.faults import FaultKind, InjectedFault
from venuewire.fix.tags import MsgType, Tag
from venuewire.fix.text import readable

NAME: Final = "fix"
MAX_LOGGED_TEXT: Final = 500

log = structlog.get_logger()


class FixGateway:
    """An OrderEntry. It has no sessions until `begin`."""

    def __init__(self, rules: GatewayRules, context: Context) -> None:
        self.name = NAME
        self.shape: Any = list[SavedSession]
        self.rules = rules
        self.context = context
        self.sessions: dict[str, Session] = {}
        self.desk: Desk | None = None  # Without one, it serves no market data.
        spoken = {
            FIX_42,
            *[VERSIONS[member.fix_version] for member in rules.members if member.protocol == NAME],
        }
        self.parsers = {version: Parser(version.dialect) for version in spoken}
        self.logon_parser = self.parsers[FIX_42]  # It reads any version's well enough to tell whose it is.
        self._writers: dict[Style, ReportWriter] = {}
        self._active: list[Session] = []  # Those that take part in the next commit.
        self._sealed: list[tuple[Session, int, bytes]] = []  # Each with a count of messages, and those.
        self._resets: dict[str, Time] = {}  # When each session with a daily reset has its next.
        self._deadline: Time | None = None
        context.monitor.splitters[NAME] = SPLITTER
        if rules.log_messages:
            context.monitor.watchers.append(_log_message)

    def begin(self, orders: OrderManager, now: Time) -> None:
        self.orders = orders
        for session in self.sessions.values():
            session.store.clear()
        self.sessions, self._active, self._resets = {}, [], {}
        for trader in orders.traders.values():
            member = trader.member
            if member.protocol == NAME:
                version = VERSIONS[member.fix_version]
                style = Style(
                    version, member.is_plain, frozenset(member.echo_tags), member.has_standard_states
                )
                if style not in self._writers:
                    self._writers[style] = ReportWriter(style, self.context.times)
                sender = Sender(trader, version, orders.exchange)
                session = Session(
                    trader, self.rules, self.context, self._writers[style], sender, self._active
                )
                trader.recipient = self.sessions[member.comp_id] = session
        self._plan_resets(self.sessions.values(), now)

    def statuses(self) -> list[SessionStatus]:
        return [
            SessionStatus(session.member, session.trader.is_connected, session.next_in, session.next_out)
            for session in self.sessions.values()
        ]

    def forget(self) -> None:
        for parser in self.parsers.values():
            parser.forget()

    def note_sent(self, comp_id: str, data: bytes, count: int = 0) -> None:
        self.context.monitor.sent(NAME, comp_id, data, count)

    # Commits and restarts

    def seal(self) -> list[SavedSession] | None:
        if not self._active:
            return None
        parts: list[SavedSession] = []
        for session in self._active:
            count, messages = session.take_messages()
            parts.append(session.seal(count, messages))
            if count:
                self._sealed.append((session, count, messages))
        self._active.clear()
        return parts

    def release(self) -> None:
        sealed, self._sealed = self._sealed, []
        for session, count, messages in sealed:
            if session.wire is not None:
                self._write(session, session.wire, count, messages)
        for session, _, _ in sealed:
            session.store.page_out()

    def _write(self, session: Session, wire: Wire, count: int, messages: bytes) -> None:
        if self.context.faults.armed:
            for data in write_with_faults(session, wire, messages, self.context):
                self.note_sent(session.comp_id, data)
            return
        was_alive = wire.is_alive
        wire.write(messages)
        self.note_sent(session.comp_id, messages, count)
        if was_alive and not wire.is_alive:  # It was cut off instead.
            session.owe(session.next_out - count, session.next_out - 1)
            session.touch()

    def save(self) -> Sequence[list[SavedSession]]:
        return [[session.save() for session in self.sessions.values()]]

    def pages_in(self, parts: list[list[SavedSession]]) -> list[int]:
        return [page for sessions in parts for saved in sessions for page in places_in(saved.pages)]

    def restore(self, parts: list[list[SavedSession]]) -> None:
        for sessions in parts:
            for saved in sessions:
                self.sessions[saved.comp_id].restore(saved)

    # Endings

    def log_out(self, session: Session, reason: str) -> Job:
        return part(self.orders, partial(self._let_go, [session], reason, optional(Tag.TEXT, reason)))

    def answer_logout(self, session: Session, text: str | None) -> Job:
        """`text` is the member's own."""
        reason = f"the member logged out: {text[:MAX_LOGGED_TEXT]}" if text else "the member logged out"
        return part(self.orders, partial(self._let_go, [session], reason, ""))

    def disconnect(self, session: Session, reason: str) -> Job:
        return part(self.orders, partial(self._let_go, [session], reason, None))

    def log_out_all(self, reason: str) -> list[Parting]:
        return self._let_go(self.sessions.values(), reason, optional(Tag.TEXT, reason))

    def _let_go(self, sessions: Iterable[Session], reason: str, logout: str | None) -> list[Parting]:
        """Each is sent a Logout, if that is given its body."""
        partings = []
        for session in sessions:
            wire, session.wire = session.wire, None
            if wire is not None:
                session.life.on(Event.END)
                if self.desk is not None:
                    self.desk.part(session)
                if logout is not None:
                    session.send(MsgType.LOGOUT, logout)
                finish = partial(
                    self.context.hang_up, NAME, session.comp_id, wire, session.outbox.peek(), reason
                )
                partings.append(Parting(session.trader, finish))
        return partings

    # The daily reset

    def deadline(self) -> Time | None:
        return self._deadline

    def run_due(self, at: Time) -> Job:
        """Reports that a member has never had are numbered again, and wait for it."""
        sessions = [self.sessions[comp_id] for comp_id, due in self._resets.items() if due <= at]
        reason = "daily sequence reset"
        yield from part(self.orders, partial(self._let_go, sessions, reason, optional(Tag.TEXT, reason)))
        for session in sessions:
            if not session.is_as_if_reset:
                for sent in session.reset():
                    session.send(sent.type, sent.body)
        self._plan_resets(sessions, at)

    def _plan_resets(self, sessions: Iterable[Session], after: Time) -> None:
        for session in sessions:
            if (daily := session.member.daily_reset) is not None:
                self._resets[session.comp_id] = next_occurrence(daily, after, self.orders.exchange.zone)
        self._deadline = min(self._resets.values(), default=None)

    # Injected faults

    def inject(self, fault: InjectedFault) -> Job:
        session = self.sessions[fault.session]
        if fault.kind is FaultKind.DROP_CONNECTION:
            yield from self.disconnect(session, "the connection was dropped on demand")
            return
        yield COMMIT
        wire, session.wire = session.wire, None
        for _ in range(fault.count or 1):  # Heartbeats that no connection carries: a gap fill will answer.
            session.send(MsgType.HEARTBEAT)
        yield COMMIT
        session.wire = wire


def _log_message(entry: Entry) -> None:
    if entry.protocol == NAME:
        log.info(f"fix {entry.kind}", session=entry.who, message=readable(entry.text))
