"""One Optiq connection's input, from the first byte to the last: framing, pace, and admission."""

from typing import Final, final

from exchange.schedule import SECOND, Time
from gateway.jobs import COMMIT, Job
from gateway.logons import ENDED, Event, new_life
from gateway.optiq.admission import logon_refusal, logon_reject
from gateway.optiq.gateway import NAME, OptiqGateway
from gateway.optiq.session_protocol import SessionProtocol
from gateway.optiq.templates import LOGON, OEG, REQUESTS
from gateway.transport.reader import DONE, HELD, SLICE_BYTES, SLICE_REPORTS, SLICED, THROTTLED, Reader
from gateway.transport.wire import Wire
from venuewire.optiq.framing import Framer, Malformed, block_length, template_id, version_of
from venuewire.optiq.messages import decode
from venuewire.optiq.schema import OLDEST_VERSION

_LEAST_COST: Final = 100  # Of a message, in bytes of a slice: a short one may draw a long answer.


@final
class OptiqConnection(Reader):
    def __init__(self, gateway: OptiqGateway, wire: Wire, now: Time) -> None:
        super().__init__()
        self._life = new_life()
        self._gateway = gateway
        self._context = gateway.context
        self._wire = wire
        self._framer = Framer(gateway.rules.max_message_bytes)
        self._protocol: SessionProtocol | None = None  # From the Logon on.
        self._logon_deadline = now + int(gateway.rules.logon_seconds * SECOND)
        self._received = 0
        self._queued_up_to = 0  # The input that had come while the throttle held it back.
        self._throttled_until: Time = 0
        self._waiting: bytes | None = None  # The request that is throttled or held.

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
            if self.pace is THROTTLED:
                self._queued_up_to = self._received

    def work(self) -> Job:
        self.pace = DONE
        if self._framer.unread > SLICE_BYTES // 4:
            yield COMMIT  # The answers to earlier jobs need not wait for this long one.
        reporter = self._gateway.orders.reporter
        budget, cost, most_reports = SLICE_BYTES, 0, reporter.count + SLICE_REPORTS
        while self.is_open:
            if budget <= cost or reporter.count > most_reports:
                self.pace = SLICED
                return
            protocol = self._protocol
            try:
                frame = self._framer.next() if self._waiting is None else self._waiting
                self._waiting = None
                if frame is None:
                    return
                if protocol is None:
                    job = self._admit(frame)
                elif self._must_wait(protocol, frame):
                    self._waiting = frame
                    return
                else:
                    job = protocol.receive(frame, self.taken <= self._queued_up_to)
                cost = max(len(frame) * 3 // 2, _LEAST_COST)  # About its size in FIX.
                budget -= cost
            except Malformed as malformed:
                job = self._give_up(str(malformed))
            yield from job
            self._gateway.writer.asked = None

    def deadline(self) -> Time | None:
        if not self.is_open:
            return None
        if self._protocol is None:
            return self._logon_deadline
        heartbeat = self._protocol.deadline()
        return min(heartbeat, self._throttled_until) if self.pace is THROTTLED else heartbeat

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

    def _must_wait(self, protocol: SessionProtocol, frame: bytes) -> bool:
        """A request waits by being read no further, so all input keeps its order and TCP bounds it."""
        throttle, is_holding = protocol.session.trader.throttle, self._context.is_holding
        if (throttle is None and not is_holding) or template_id(frame) not in REQUESTS:
            return False
        if is_holding or throttle is None:
            self.pace = HELD
        elif (until := throttle.holds_input_until(self, self._context.times.wall)) is not None:
            self.pace, self._throttled_until, self._queued_up_to = THROTTLED, until, self._received
        return self.pace is not DONE

    def _give_up(self, reason: str) -> Job:
        if self._protocol is None:
            self._refuse(f"the first message is not one of Optiq's: {reason}")
        else:
            self._context.monitor.warn(self._protocol.session.comp_id, "frame dropped", reason)
            yield from self.end(reason)

    def _admit(self, frame: bytes) -> Job:
        gateway, id = self._gateway, template_id(frame)
        is_cut = block_length(frame) < LOGON.block.size and version_of(frame) >= OLDEST_VERSION
        logon = decode(OEG, frame) if id == LOGON.id and not is_cut else None
        comp_id = "" if logon is None else gateway.names.sessions.get(logon["logicalAccessID"], "")
        self._context.monitor.received(NAME, self._wire.peer, frame, comp_id)
        if id != LOGON.id:
            return self._refuse(f"the first message is {OEG.name_of(id)}, not Logon")
        if logon is None:
            return self._refuse(f"the Logon's block has {block_length(frame)} bytes, not {LOGON.block.size}")
        session = gateway.sessions.get(comp_id)
        yield COMMIT  # What was numbered while the member was away reaches it only by the replay.
        if (refusal := logon_refusal(logon, session)) is not None:
            answer = logon_reject(refusal, session)
            self._wire.write(answer)
            gateway.note_sent(self._wire.peer, answer)
            return self._refuse(refusal.text, comp_id)
        assert session is not None
        self._life.on(Event.LOGON)
        session.wire, session.life = self._wire, self._life
        session.trader.is_connected, session.trader.input = True, self
        self._protocol = SessionProtocol(gateway, session)
        yield from self._protocol.log_on(logon)
        return None

    def _refuse(self, reason: str, comp_id: str = "") -> None:
        self._context.monitor.warn(comp_id or self._wire.peer, "logon refused", reason)
        self._close()

    def _close(self) -> None:
        self._life.on(Event.END)
        self._wire.close()
