"""Every member's session, and the point where a batch of their messages is released."""

from collections.abc import Iterable

from exchange.core import Exchange
from exchange.errors import OnFailure, reraise
from gateway.executions import Executions
from gateway.jobs import COMMIT, Job
from gateway.members import GatewayRules, Role
from gateway.message_store import Pages
from gateway.monitor import Monitor
from gateway.parser import Parser
from gateway.rejects import optional
from gateway.reporter import Reporter
from gateway.router import Router
from gateway.sabotage import write_with_faults
from gateway.session import Session
from gateway.state import SavedSession
from gateway.times import Times
from venuewire.faults import AT_ONCE, Fault, FaultKind, Faults


class Gateway:
    def __init__(
        self, rules: GatewayRules, exchange: Exchange, pages: Pages, on_failure: OnFailure = reraise
    ) -> None:
        self.rules = rules
        self.is_holding = (
            False  # Long work has paused. Sessions are served, but requests must wait for its end.
        )
        self.sessions: dict[str, Session] = {}
        self._pages = pages
        self._on_failure = on_failure
        self.times = Times()
        self.parser = Parser()
        self.monitor = Monitor(self.times, rules.log_messages)
        self.faults = Faults()
        self.begin(exchange)

    def begin(self, exchange: Exchange) -> None:
        """Serve this exchange, with sessions that have no history."""
        self._exchange = exchange
        self.faults.armed.clear()
        for session in self.sessions.values():
            session.store.clear()
        self._active: dict[str, Session] = {}
        self.sessions = {
            member.comp_id: Session(member, self.rules, self.times, self._pages, self._active)
            for member in self.rules.members
        }
        self.executions = Executions(exchange, self.sessions, self.times)
        self.reporter = Reporter(exchange, self.sessions, self.executions, self._on_failure)
        self.router = Router(exchange, self.executions, self.sessions, self.times)

    def seal(self) -> list[SavedSession]:
        """End the batch. Returns what it changed in each session, new messages included."""
        batch = [session.seal() for session in self._active.values()]
        self._active.clear()
        return batch

    def release(self, batch: list[SavedSession]) -> None:
        for saved in batch:
            wire = self.sessions[saved.comp_id].wire
            if not saved.count or wire is None:
                continue
            if self.faults.armed:
                for data in write_with_faults(
                    self.sessions[saved.comp_id], wire, saved.messages, self.strike
                ):
                    self.monitor.sent(saved.comp_id, data)
            else:
                was_alive = wire.is_alive
                wire.write(saved.messages)
                self.monitor.sent(saved.comp_id, saved.messages)
                if was_alive and not wire.is_alive:  # It was cut off instead.
                    self.sessions[saved.comp_id].owe(saved.next_out - saved.count, saved.next_out - 1)
                    self.sessions[saved.comp_id].touch()

    def strike(self, kind: FaultKind, session: Session, msg_type: str | None = None) -> Fault | None:
        fault = self.faults.strike(kind, session.comp_id, msg_type)
        if fault is not None:
            self.monitor.note(session.comp_id, "fault", f"{kind} {msg_type or ''}".rstrip())
        return fault

    def inject(self, fault: Fault) -> Job:
        if fault.kind not in AT_ONCE:
            self.faults.armed.append(fault)
            return
        session = self.sessions[fault.session]
        self.monitor.note(session.comp_id, "fault", fault.kind)
        if fault.kind is FaultKind.DROP_CONNECTION:
            yield from self.disconnect(session, "the connection was dropped on demand")
            return
        yield COMMIT
        wire, session.wire = session.wire, None
        for _ in range(fault.count or 1):  # Heartbeats that no connection carries: a gap fill will answer.
            session.send("0")
        yield COMMIT
        session.wire = wire

    def log_out(self, session: Session, reason: str) -> Job:
        return self._part([session], reason or "the member logged out", optional(58, reason))

    def log_out_all(self, reason: str) -> Job:
        return self._part(self.sessions.values(), reason, optional(58, reason))

    def disconnect(self, session: Session, reason: str) -> Job:
        return self._part([session], reason, None)

    def cancel_on_disconnect(self, sessions: Iterable[Session]) -> Job:
        """One step for them all, so that no session's order trades because another's has gone."""
        members = [session.member for session in sessions if session.member.cancel_on_disconnect]
        orders = [order for member in members for order in self._exchange.ledger.open_orders(member.comp_id)]
        quoters = [member.comp_id for member in members if member.role is Role.LP]
        yield from self._exchange.removal(orders, "cancel on disconnect", quoters)

    def restart_numbers(self, sessions: list[Session]) -> Job:
        """The daily reset. Reports that a member has never had are numbered again, and wait for it."""
        reason = "daily sequence reset"
        yield from self._part(sessions, reason, optional(58, reason))
        yield COMMIT
        for session in sessions:
            for sent in () if session.is_as_if_reset else session.reset():
                session.send(sent.type, sent.body)

    def _part(self, sessions: Iterable[Session], reason: str, logout: str | None) -> Job:
        """A Logout, if given its body, leaves after all else has: even what the disconnection cancels."""
        yield COMMIT
        partings = []
        for session in sessions:
            wire, session.wire = session.wire, None
            if wire is not None:
                if logout is not None:
                    session.send("5", logout)
                partings.append((session, wire, b"".join(session.outbox)))
                session.phase_requests.clear()
        if not partings:
            return
        yield from self.cancel_on_disconnect([parting[0] for parting in partings])
        yield COMMIT
        for session, wire, farewell in partings:
            if farewell:
                wire.write(farewell)
                self.monitor.sent(session.comp_id, farewell)
            wire.close()
            self.monitor.note(session.comp_id, "disconnected", reason)
