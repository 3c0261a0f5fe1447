"""One connection's bytes, from the first to the last: framing, and admission to a session. No I/O."""

from typing import Final

from exchange.schedule import SECOND, Time
from gateway.admission import logon_refusal
from gateway.conversation import Conversation
from gateway.hub import Gateway
from gateway.jobs import COMMIT, PAUSE, Job
from gateway.session import Wire
from venuewire.fix.framing import SOH, Framer, Garbled, Unreadable, frame
from venuewire.fix.messages import SESSION_TYPES
from venuewire.fix.text import readable

# One job reads up to about this much, so that a busy member cannot keep the others waiting.
SLICE_BYTES: Final = 14_000
SLICE_REPLIES: Final = 2_000  # Or until it has caused this many messages, as a few mass requests can.
_GARBLED_COST: Final = 200


class Link:
    def __init__(self, gateway: Gateway, wire: Wire, now: Time) -> None:
        self.has_work = False
        self.is_held = False  # Its next message is a request, which must wait for long work to end.
        self._received = 0
        self._gateway = gateway
        self._wire = wire
        self._framer = Framer(gateway.rules.max_message_bytes)
        self._conversation: Conversation | None = None
        self._is_refused = False
        self._logon_deadline = now + int(gateway.rules.logon_seconds * SECOND)
        self._backlog_since: Time = 0
        self._throttled_until: Time | None = None
        self._waiting: str | None = None  # The message that the throttle holds.

    @property
    def unread(self) -> int:
        return self._framer.unread

    @property
    def received(self) -> int:
        return self._received

    @property
    def taken(self) -> int:
        return self._received - self._framer.unread

    @property
    def is_behind(self) -> bool:
        """Whether input is waiting, for its turn or for the throttle."""
        return self.has_work or (self._throttled_until is not None and self.is_open)

    @property
    def is_open(self) -> bool:
        conversation = self._conversation
        return not self._is_refused if conversation is None else conversation.session.wire is self._wire

    def feed(self, data: bytes) -> None:
        if self.is_open:
            self._received += len(data)
            self._framer.feed(data)

    def work(self) -> Job:
        """Deal with the next slice of input. `has_work` then says whether more is waiting."""
        gateway = self._gateway
        if not self.is_behind:
            self._backlog_since = gateway.times.wall
        self.has_work, self.is_held, self._throttled_until = False, False, None
        if self._framer.unread > SLICE_BYTES // 4:
            yield COMMIT  # The answers to earlier jobs need not wait for this long one.
        budget, last_size, reported = SLICE_BYTES, 0, gateway.executions.count
        while self.is_open:
            if budget <= last_size or (last_size and gateway.executions.count - reported > SLICE_REPLIES):
                self.has_work = True
                return
            conversation = self._conversation
            if conversation is not None and conversation.has_next:
                if self._must_wait(conversation, conversation.next_text):
                    return
                conversation.session.touch()
                yield from conversation.take_next()
                budget -= _GARBLED_COST
                continue
            try:
                text, self._waiting = self._waiting or self._framer.next(), None
                if text is None:
                    return
                if conversation is not None and self._must_wait(conversation, text):
                    self._waiting = text
                    return
                last_size = len(text)
                budget -= last_size
                if conversation is None:
                    job = self._admit(text)
                else:
                    session = conversation.session
                    gateway.monitor.received(session.comp_id, text)
                    message = gateway.parser.parse(text, session.member.ignore_unknown_tags)
                    conversation.hear()
                    session.touch()
                    job = conversation.receive(message, self._backlog_since)
            except Garbled as garbled:
                budget -= _GARBLED_COST
                self._drop(str(garbled))
            except Unreadable as unreadable:
                yield from self.end(str(unreadable), log_out=True)
            else:
                yield from job

    def deadline(self) -> Time | None:
        if not self.is_open:
            return None
        if self._conversation is None:
            return self._logon_deadline
        heartbeat, throttle = self._conversation.deadline(), self._throttled_until
        return heartbeat if throttle is None else min(heartbeat or throttle, throttle)

    def tick(self) -> Job:
        if not self.is_open:
            return
        if self._conversation is not None:
            if self.is_behind:  # Its messages are waiting for us, so it is not the silent one.
                self._conversation.hear()
                self.has_work = True
            yield from self._conversation.tick()
        elif self._gateway.times.wall >= self._logon_deadline:
            self._refuse(f"no Logon within {self._gateway.rules.logon_seconds:g} seconds")

    def finish(self, reason: str) -> Job:
        """The peer will send no more. What it has sent still counts, so this job may not overtake."""
        yield from self.work()
        while self.has_work:
            yield PAUSE
            yield from self.work()
        yield from self.end(reason, log_out=False)

    def end(self, reason: str, log_out: bool) -> Job:
        if not self.is_open:
            return
        if self._conversation is not None:
            ending = self._gateway.log_out if log_out else self._gateway.disconnect
            yield from ending(self._conversation.session, reason)
        elif log_out:
            self._refuse(reason)
        else:
            self._is_refused = True
            self._wire.close()

    def _must_wait(self, conversation: Conversation, text: str) -> bool:
        """A throttle queues by reading no further, so all input keeps its order and TCP bounds it."""
        throttle = conversation.session.throttle
        is_holding = self._gateway.is_holding
        if (throttle is None and not is_holding) or not text or text[3 : text.find(SOH)] in SESSION_TYPES:
            return False
        if is_holding or throttle is None:
            self.has_work = self.is_held = True
            return True
        self._throttled_until = throttle.holds_input_until(self, self._gateway.times.wall)
        return self._throttled_until is not None

    def _drop(self, reason: str) -> None:
        if self._conversation is None:
            self._refuse(f"the first message is garbled: {reason}")
        else:
            self._gateway.monitor.warn(self._conversation.session.comp_id, "frame dropped", reason)

    def _admit(self, text: str) -> Job:
        gateway = self._gateway
        gateway.monitor.received(self._wire.peer, text)
        try:
            logon = gateway.parser.parse(text, True)
        except Garbled as garbled:
            return self._drop(str(garbled))
        comp_id = logon.fields.get(49, "")
        session = gateway.sessions.get(comp_id)
        if logon.type != "A":
            return self._refuse(f"the first message is of type {logon.type[:20]}, not Logon")
        if session is None:
            comp_id = readable(f"49={comp_id}")[3:-1]  # A password may have run into it.
            return self._refuse(
                f"SenderCompID {comp_id[:40]} is not a session of this venue", comp_id[:40], True
            )
        if session.wire is not None:
            # No Logout: it could upset the numbers of an engine that is reconnecting too early.
            return self._refuse(f"{comp_id} is already logged on", comp_id)
        logon = gateway.parser.parse(text, session.member.ignore_unknown_tags)
        if refusal := logon_refusal(logon, session, gateway.rules, gateway.times.wall):
            # Engines count a Logout, and one that they count wrongly would hide a report from them.
            starts_afresh = logon.fields.get(141) or session.member.reset_on_logon or session.next_out == 1
            return self._refuse(refusal, comp_id, says_why=bool(starts_afresh))
        yield COMMIT  # What was numbered while the member was away must not reach the new connection.
        session.wire, session.input = self._wire, self
        self._conversation = Conversation(gateway, session)
        yield from self._conversation.log_on(logon)
        return None

    def _refuse(self, reason: str, comp_id: str = "", says_why: bool = False) -> None:
        """Turn the connection away. A Logout that says why is outside any session's numbering."""
        gateway = self._gateway
        gateway.monitor.warn(comp_id or self._wire.peer, "logon refused", reason)
        if comp_id and says_why:
            header = f"35=5\x0134=1\x0149={gateway.rules.comp_id}\x0156={comp_id}\x01"
            self._wire.write(frame(f"{header}52={gateway.times.sending_time}\x0158={reason}\x01"))
        self._is_refused = True
        self._wire.close()
