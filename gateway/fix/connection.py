"""One FIX connection's input, from the first byte to the last: framing, pace, and admission to a session."""

from typing import Final, final

from exchange.schedule import SECOND, Time
from gateway.fix.admission import logon_refusal, restarts_numbers, version_refusal
from gateway.fix.gateway import NAME, FixGateway
from gateway.fix.session_protocol import SessionProtocol
from gateway.fix.tolerance import IGNORING_UNKNOWN
from gateway.fix.values import optional, timestamp_text
from gateway.jobs import COMMIT, Job
from gateway.logons import ENDED, Event, new_life
from gateway.transport.reader import DONE, HELD, SLICE_BYTES, SLICE_REPORTS, SLICED, THROTTLED, Reader
from gateway.transport.wire import Wire
from venuewire.fix.dialects import BEGIN_STRINGS
from venuewire.fix.framing import SOH, Framer, Garbled, Unreadable, frame
from venuewire.fix.messages import BEGIN_STRING, SESSION_TYPES
from venuewire.fix.tags import MsgType, Tag
from venuewire.fix.text import readable

_GARBLED_COST: Final = 200


@final
class FixConnection(Reader):
    def __init__(self, gateway: FixGateway, wire: Wire, now: Time) -> None:
        super().__init__()
        self._life = new_life()
        self._gateway = gateway
        self._context = gateway.context
        self._wire = wire
        self._framer = Framer(gateway.rules.max_message_bytes, ())
        self._protocol: SessionProtocol | None = None  # From the Logon on.
        self._logon_deadline = now + int(gateway.rules.logon_seconds * SECOND)
        self._received = 0
        self._backlog_since: Time = 0
        self._throttled_until: Time = 0
        self._waiting: str | None = None  # The request that is throttled or held.

    @property
    def is_open(self) -> bool:
        return self._life.state is not ENDED

    @property
    def unread(self) -> int:
        return self._framer.unread

    @property
    def received(self) -> int:
        return self._received

    @property
    def taken(self) -> int:
        return self._received - self._framer.unread

    def feed(self, data: bytes) -> None:
        if self.is_open:
            self._received += len(data)
            self._framer.feed(data)

    def work(self) -> Job:
        if not self.is_behind:
            self._backlog_since = self._context.times.wall
        self.pace = DONE
        if self._framer.unread > SLICE_BYTES // 4:
            yield COMMIT  # The answers to earlier jobs need not wait for this long one.
        if self._protocol is not None and self._protocol.unfinished is not None and self.is_open:
            yield from self._protocol.go_on(self._protocol.unfinished)
        reporter = self._gateway.orders.reporter
        budget, last_size, most_reports = SLICE_BYTES, 0, reporter.count + SLICE_REPORTS
        while self.is_open:
            protocol = self._protocol
            is_answering = protocol is not None and protocol.unfinished is not None
            if is_answering or budget <= last_size or reporter.count > most_reports:
                self.pace = SLICED
                return
            if protocol is not None and protocol.has_next:
                if self._must_wait(protocol, protocol.next_text):
                    return
                yield from protocol.take_next()
                budget -= _GARBLED_COST
                continue
            try:
                text, self._waiting = self._waiting or self._framer.next(), None
                if text is None:
                    return
                if protocol is not None and self._must_wait(protocol, text):
                    self._waiting = text
                    return
                last_size = len(text)
                budget -= last_size
                job = self._admit(text) if protocol is None else protocol.receive(text, self._backlog_since)
            except Garbled as garbled:
                budget -= _GARBLED_COST
                self._drop(str(garbled))
            except Unreadable as unreadable:
                if protocol is None:
                    self._refuse(str(unreadable))
                else:
                    yield from self._gateway.log_out(protocol.session, str(unreadable))
            else:
                yield from job

    def deadline(self) -> Time | None:
        if not self.is_open:
            return None
        if self._protocol is None:
            return self._logon_deadline
        heartbeat = self._protocol.deadline()
        if self.pace is not THROTTLED:
            return heartbeat
        return min(heartbeat or self._throttled_until, self._throttled_until)

    def tick(self) -> Job:
        if not self.is_open:
            return
        if self._protocol is not None:
            if self.is_behind:  # Its messages are waiting for us, so it is not the silent one.
                self._protocol.hear()
                if self.pace is THROTTLED:
                    self.pace = SLICED
            yield from self._protocol.tick()
        elif self._context.times.wall >= self._logon_deadline:
            self._refuse(f"no Logon within {self._gateway.rules.logon_seconds:g} seconds")

    def end(self, reason: str) -> Job:
        if self.is_open and self._protocol is not None:
            yield from self._gateway.disconnect(self._protocol.session, reason)
        elif self.is_open:
            self._close()

    def _must_wait(self, protocol: SessionProtocol, text: str) -> bool:
        """A request waits by being read no further, so all input keeps its order and TCP bounds it."""
        throttle, is_holding = protocol.session.trader.throttle, self._context.is_holding
        if (throttle is None and not is_holding) or not text or text[3 : text.find(SOH)] in SESSION_TYPES:
            return False
        if is_holding or throttle is None:
            self.pace = HELD
        elif (until := throttle.holds_input_until(self, self._context.times.wall)) is not None:
            self.pace, self._throttled_until = THROTTLED, until
        return self.pace is not DONE

    def _drop(self, reason: str) -> None:
        if self._protocol is None:
            self._refuse(f"the first message is garbled: {reason}")
        else:
            self._context.monitor.warn(self._protocol.session.comp_id, "frame dropped", reason)

    def _admit(self, text: str) -> Job:
        gateway, begin_string = self._gateway, self._framer.begin_string.decode("latin-1")
        try:
            logon = gateway.logon_parser.parse(text, IGNORING_UNKNOWN)
        except Garbled as garbled:
            self._context.monitor.received(NAME, self._wire.peer, text)
            return self._drop(str(garbled))
        comp_id = logon.fields.get(Tag.SENDER_COMP_ID, "")
        session = gateway.sessions.get(comp_id)
        self._context.monitor.received(NAME, self._wire.peer, text, "" if session is None else comp_id)
        if logon.type != MsgType.LOGON:
            return self._refuse(f"the first message is of type {logon.type[:20]}, not Logon")
        if session is None:
            masked = readable(f"{Tag.SENDER_COMP_ID}={comp_id}")  # A password may have run into it.
            comp_id = masked.partition("=")[2].removesuffix("|")
            reason = f"SenderCompID {comp_id[:40]} is not a session of this venue: see its [[sessions]]"
            return self._refuse(reason, comp_id[:40], says_why=True)
        if session.wire is not None:
            # No Logout: it could upset the numbers of an engine that is reconnecting too early.
            return self._refuse(f"{comp_id} is already logged on", comp_id)
        member, parser = session.member, gateway.parsers[session.version]
        dialect = session.version.dialect
        if begin_string == dialect.begin_string:
            try:
                logon = parser.parse(text, session.tolerance)
            except Garbled as garbled:
                return self._drop(str(garbled))
        if (refusal := version_refusal(logon, begin_string, comp_id, dialect)) is not None:
            return self._refuse(refusal, comp_id, says_why=True, otherwise=dialect.begin_string)
        starts_afresh = restarts_numbers(logon, member)
        next_out = 1 if starts_afresh else session.next_out
        if (
            refusal := logon_refusal(logon, member, gateway.rules, self._context.times.wall, next_out)
        ) is not None:
            # Engines count a Logout, and one that they count wrongly would hide a report from them.
            is_ahead = (logon.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM) or 0) > next_out
            return self._refuse(refusal, comp_id, says_why=next_out == 1 or is_ahead)
        yield COMMIT  # What was numbered while the member was away must not reach the new connection.
        self._life.on(Event.LOGON)
        self._framer.expect([begin_string])
        session.wire, session.life = self._wire, self._life
        session.trader.is_connected, session.trader.input = True, self
        self._protocol = SessionProtocol(gateway, session, parser)
        yield from self._protocol.log_on(logon)
        return None

    def _refuse(
        self, reason: str, comp_id: str = "", says_why: bool = False, otherwise: str = BEGIN_STRING
    ) -> None:
        """Turn the connection away. A Logout that says why is outside any session's numbering.

        It is in the version that came, if that is one of ours, and `otherwise` if not.
        """
        self._context.monitor.warn(comp_id or self._wire.peer, "logon refused", reason)
        if comp_id and says_why:
            fields = (
                optional(Tag.MSG_TYPE, MsgType.LOGOUT),
                optional(Tag.MSG_SEQ_NUM, 1),
                optional(Tag.SENDER_COMP_ID, self._gateway.rules.comp_id),
                optional(Tag.TARGET_COMP_ID, comp_id),
                optional(Tag.SENDING_TIME, timestamp_text(self._context.times.wall)),
                optional(Tag.TEXT, reason),
            )
            given = self._framer.begin_string.decode("latin-1")
            self._wire.write(frame("".join(fields), given if given in BEGIN_STRINGS.values() else otherwise))
        self._close()

    def _close(self) -> None:
        self._life.on(Event.END)
        self._wire.close()
