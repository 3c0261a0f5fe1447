"""Every member's session, and the point where a batch of their messages is released."""

from exchange.commands import Cancel, WithdrawQuotes
from exchange.core import Exchange
from exchange.ledger import in_cancelling_order
from gateway.executions import Executions
from gateway.jobs import COMMIT, Job
from gateway.members import GatewayRules, Role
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
    def __init__(self, rules: GatewayRules, exchange: Exchange) -> None:
        self.rules = rules
        self.times = Times()
        self.parser = Parser()
        self.monitor = Monitor(self.times, rules.log_messages)
        self.faults = Faults()
        self.begin(exchange)

    def begin(self, exchange: Exchange) -> None:
        """Serve this exchange, with sessions that have no history."""
        self._exchange = exchange
        self.faults.armed.clear()
        self._active: dict[str, Session] = {}
        self.sessions = {
            member.comp_id: Session(member, self.rules, self.times, self._active)
            for member in self.rules.members
        }
        self.executions = Executions(exchange, self.sessions, self.times)
        self.reporter = Reporter(exchange, self.sessions, self.executions)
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
        return self.disconnect(session, reason or "the member logged out", optional(58, reason))

    def log_out_all(self, reason: str) -> Job:
        for session in self.sessions.values():
            if session.wire is not None:
                yield from self.log_out(session, reason)

    def disconnect(self, session: Session, reason: str, logout: str | None = None) -> Job:
        """A Logout, if given its body, leaves after all else has: even what the disconnection cancels."""
        yield COMMIT
        wire, session.wire = session.wire, None
        if wire is None:
            return
        if logout is not None:
            session.send("5", logout)
        farewell = b"".join(session.outbox)
        session.phase_requests.clear()
        yield from self.cancel_on_disconnect(session)
        yield COMMIT
        if farewell:
            wire.write(farewell)
            self.monitor.sent(session.comp_id, farewell)
        wire.close()
        self.monitor.note(session.comp_id, "disconnected", reason)

    def cancel_on_disconnect(self, session: Session) -> Job:
        member, markets = session.member, self._exchange.markets
        if not member.cancel_on_disconnect:
            return
        if member.role is Role.LP:
            quoted = (market.instrument for market in markets.values() if market.instrument.lp == member.firm)
            for group in dict.fromkeys(instrument.group for instrument in quoted):
                yield WithdrawQuotes(group, member.comp_id)
        for order in in_cancelling_order(self._exchange.ledger.open_orders(member.comp_id)):
            if order.leaves:
                yield Cancel(markets[order.symbol].instrument.group, order.id, None, "cancel on disconnect")

    def restart_numbers(self, session: Session) -> Job:
        """The daily reset. Reports that the member has never had are numbered again, and wait for it."""
        yield from self.log_out(session, "daily sequence reset")
        yield COMMIT
        for sent in session.reset():
            session.send(sent.type, sent.body)
