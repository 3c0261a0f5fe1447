"""Every member's session, and the point where a batch of their messages is released."""

from exchange.core import Exchange
from gateway.executions import Executions
from gateway.jobs import COMMIT, Job
from gateway.members import GatewayRules
from gateway.monitor import Monitor
from gateway.parser import Parser
from gateway.reporter import Reporter
from gateway.router import Router
from gateway.session import Session
from gateway.times import Times


class Gateway:
    def __init__(self, rules: GatewayRules, exchange: Exchange) -> None:
        self.rules = rules
        self.times = Times()
        self.parser = Parser()
        self.monitor = Monitor(rules.log_messages)
        self.begin(exchange)

    def begin(self, exchange: Exchange) -> None:
        """Serve this exchange, with sessions that have no history."""
        self._active: dict[str, Session] = {}
        self.sessions = {
            member.comp_id: Session(member, self.rules, self.times, self._active)
            for member in self.rules.members
        }
        self.executions = Executions(exchange, self.sessions, self.times)
        self.reporter = Reporter(exchange, self.sessions, self.executions)
        self.router = Router(exchange, self.executions, self.reporter)

    def seal(self) -> list[tuple[Session, bytes]]:
        """End the batch. Returns each session that took part, with its new messages."""
        batch = [(session, session.seal()) for session in self._active.values()]
        self._active.clear()
        return batch

    def release(self, batch: list[tuple[Session, bytes]]) -> None:
        for session, data in batch:
            if data and session.wire is not None:
                session.wire.write(data)
                self.monitor.sent(session.comp_id, data)

    def log_out(self, session: Session, reason: str) -> Job:
        """The Logout follows everything else, on every session and on the feed."""
        yield COMMIT
        if session.wire is not None:
            session.send("5", f"58={reason}\x01" if reason else "")
            yield from self.disconnect(session, reason or "the member logged out")

    def log_out_all(self, reason: str) -> Job:
        for session in self.sessions.values():
            if session.wire is not None:
                yield from self.log_out(session, reason)

    def disconnect(self, session: Session, reason: str) -> Job:
        yield COMMIT
        if session.wire is not None:
            session.wire.close()
            session.wire = None
            session.phase_requests.clear()
            self.monitor.note(session.comp_id, "disconnected", reason)
