"""The FIX session protocol on one connection, from the Logon onwards. It does no I/O."""

from collections.abc import Iterator
from typing import Final

from exchange.errors import ErrorCode, Refusal
from exchange.schedule import SECOND, Time
from gateway.admission import duplicate_fault, header_fault, logon_refusal
from gateway.gaps import Gap
from gateway.hub import Gateway
from gateway.jobs import COMMIT, Job, job_of
from gateway.message import Fault, Message, out_of_range
from gateway.rejects import reject
from gateway.resends import is_repeat
from gateway.session import Session
from venuewire.faults import FaultKind
from venuewire.fix.messages import SESSION_TYPES

_OWN_NUMBERING: Final = frozenset("4A")  # SequenceReset and Logon may set the numbers.
_IGNORE: Final = FaultKind.IGNORE_MESSAGE
_REFUSE: Final = FaultKind.REFUSE_ORDER
_ON_DEMAND: Final = Refusal(ErrorCode.INJECTED_FAULT, "refused on demand, by an injected fault")


class Conversation:
    def __init__(self, gateway: Gateway, session: Session) -> None:
        self.session = session
        self._gateway = gateway
        self._times = gateway.times
        self._gap = Gap(gateway.rules.max_gap_messages)
        self._interval: Time = 0
        self._last_heard: Time = 0
        self._is_probing = False

    def log_on(self, logon: Message) -> Job:
        session, fields = self.session, logon.fields
        owed = []
        if fields.get(141) or session.member.reset_on_logon:
            owed = session.reset()
            self._gap = Gap(self._gateway.rules.max_gap_messages)
        if fields[34] < session.next_in:
            yield from self._too_low(fields[34])
            return
        self._interval = fields[108] * SECOND
        self.hear()
        session.send("A", f"98=0\x01108={fields[108]}\x01" + ("141=Y\x01" if fields.get(141) else ""))
        self._gateway.monitor.note(session.comp_id, "logged on", f"MsgSeqNum {fields[34]}")
        yield from self._count(logon)
        for sent in owed:
            session.send(sent.type, sent.body)

    def receive(self, message: Message, arrived: Time) -> Job:
        """The job that deals with the message. Nearly always that is the router's."""
        session, fields, gateway = self.session, message.fields, self._gateway
        if gateway.faults.armed and not fields.get(43) and gateway.strike(_IGNORE, session, message.type):
            return job_of()
        fault = header_fault(fields, session.comp_id, self._gateway.rules, arrived, self._times.wall)
        if fault is None and fields.get(34) == session.next_in and message.type not in _OWN_NUMBERING:
            return self._take(message)
        return self._receive_irregular(message, fault)

    @property
    def has_next(self) -> bool:
        """Whether a message that came early has reached its turn."""
        return self.session.next_in in self._gap.held

    @property
    def next_text(self) -> str:
        return self._gap.held[self.session.next_in]

    def take_next(self) -> Job:
        session = self.session
        text = self._gap.take(session.next_in)
        if text:
            yield from self._take(self._gateway.parser.parse(text, session.member.ignore_unknown_tags))
        else:
            session.next_in += 1
        if self._gap.held and not self.has_next and session.wire is not None:
            self._ask_for_gap(False)

    # Heartbeats

    def hear(self) -> None:
        self._last_heard, self._is_probing = self._times.wall, False

    def deadline(self) -> Time | None:
        if not self._interval:
            return None
        return min(self.session.last_sent + self._interval, self._silence_limit())

    def tick(self) -> Job:
        now, session = self._times.wall, self.session
        if not self._interval:
            return
        if now < self._silence_limit():
            if now >= session.last_sent + self._interval:
                self._beat(FaultKind.WITHHOLD_HEARTBEATS, "")
        elif self._is_probing:
            yield from self._gateway.log_out(session, "no answer to a TestRequest")
        else:
            self._last_heard, self._is_probing = now, True
            session.send("1", f"112={self._times.sending_time}\x01")

    def _beat(self, unless: FaultKind, body: str) -> None:
        if self._gateway.strike(unless, self.session) is None:
            self.session.send("0", body)
        elif not body:
            self.session.last_sent = self._times.wall

    def _silence_limit(self) -> Time:
        """A fifth of the interval is allowed for transmission, before the probe and again after it."""
        return self._last_heard + self._interval * 6 // 5

    # Messages in their turn

    def _take(self, message: Message) -> Job:
        self.session.next_in += 1
        fault = message.fault or (duplicate_fault(message) if message.fields.get(43) else None)
        if fault is None and message.type not in SESSION_TYPES:
            gateway = self._gateway
            if is_repeat(self.session, message):  # First: any refusal would contradict the earlier answer.
                return job_of()
            if gateway.faults.armed and message.type == "D" and gateway.strike(_REFUSE, self.session):
                self.session.use(message.fields[11], self.session.client_ids.get(message.fields[11], 0))
                gateway.executions.refuse_order(self.session, message.fields, _ON_DEMAND)
                return job_of()
            return gateway.router.route(self.session, message)
        return self._serve(message, fault)

    def _serve(self, message: Message, fault: Fault | None) -> Job:
        session, fields = self.session, message.fields
        if fault is not None:
            self._reject(message, fault)
        elif message.type == "1":
            yield COMMIT
            self._beat(FaultKind.IGNORE_TEST_REQUESTS, f"112={fields[112]}\x01")
        elif message.type == "2":
            yield from self._resend(message)
        elif message.type == "3":
            reason = f"message {fields[45]}: {fields.get(58, 'no reason given')}"
            self._gateway.monitor.warn(session.comp_id, "member rejected a message", reason)
        elif message.type == "4":
            self._skip_to(message)
        elif message.type == "5":
            yield from self._gateway.log_out(session, "")
        elif message.type == "A":
            self._reject(message, Fault(35, None, "The session is already logged on"))

    def _resend(self, request: Message) -> Job:
        session, first, last = self.session, request.fields[7], request.fields[16]
        latest = session.next_out - 1
        if not 1 <= first <= latest:
            self._reject(request, out_of_range(7, f"must be from 1 to {latest}, the last message sent"))
            return
        if last and last < first:
            self._reject(request, out_of_range(16, f"must be 0, or at least {first}"))
            return
        yield COMMIT
        if session.wire is not None:
            last = min(last or latest, latest)
            self._gateway.monitor.note(session.comp_id, "resending", f"{first} to {last}")
            session.wire.stream(self._watched(session.resend(first, last)))

    def _watched(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            if piece:
                self._gateway.monitor.sent(self.session.comp_id, piece)
            yield piece

    def _skip_to(self, reset: Message) -> None:
        session, number = self.session, reset.fields[36]
        if number < session.next_in:
            self._reject(reset, out_of_range(36, f"must be at least {session.next_in}, not {number}"))
        else:
            session.next_in = number
            self._gap.drop_before(number)

    # Messages out of turn

    def _receive_irregular(self, message: Message, header: Fault | None) -> Job:
        session, fields, type = self.session, message.fields, message.type
        number = fields.get(34)
        is_sound = message.fault is None
        if number is None or number < 0:
            yield from self._gateway.log_out(session, "MsgSeqNum (34) is missing or unreadable")
        elif header is not None:
            session.next_in += number == session.next_in
            self._reject(message, header)
            yield from self._gateway.log_out(session, header.text)
        elif type == "A" and fields.get(141):
            yield from self._log_on_again(message)
        elif type == "4" and not fields.get(123):  # A reset, unlike a gap fill, ignores its own number.
            yield from self._serve(message, message.fault)
        elif number == session.next_in:
            yield from self._take(message)
        elif is_sound and type == "5" and not fields.get(43):
            yield from self._gateway.log_out(
                session, "" if number > session.next_in else self._low_text(number)
            )
        elif is_sound and type == "2":
            # Served at once, or two ends that each wait for a resend would wait for ever.
            yield from self._resend(message)
            yield from self._count(message)
        elif number > session.next_in:
            yield from self._hold(number, message.text, bool(fields.get(43)))
        elif not fields.get(43):
            yield from self._too_low(number)
        elif fault := duplicate_fault(message):
            self._reject(message, fault)

    def _log_on_again(self, logon: Message) -> Job:
        refusal = logon_refusal(logon, self.session, self._gateway.rules, self._times.wall)
        if refusal is None:
            yield COMMIT
            yield from self.log_on(logon)
        else:
            yield from self._gateway.log_out(self.session, refusal)

    def _count(self, message: Message) -> Job:
        """Account for the number of a message that has been served already."""
        number = message.fields[34]
        if number == self.session.next_in:
            self.session.next_in += 1
        elif number > self.session.next_in:
            yield from self._hold(number, "", False)

    def _hold(self, number: int, text: str, is_duplicate: bool) -> Job:
        self._gap.hold(number, text)
        if overflow := self._gap.overflow:
            reason = f"{overflow} arrived while MsgSeqNum {self.session.next_in} was still missing"
            yield from self._gateway.log_out(self.session, reason)
        else:
            self._ask_for_gap(is_duplicate)

    def _ask_for_gap(self, is_duplicate: bool) -> None:
        session = self.session
        if self._gap.should_ask(session.next_in, is_duplicate):
            self._gateway.monitor.note(session.comp_id, "gap", f"asking for {session.next_in} onwards")
            session.send("2", f"7={session.next_in}\x0116=0\x01")

    def _too_low(self, number: int) -> Job:
        return self._gateway.log_out(self.session, self._low_text(number))

    def _low_text(self, number: int) -> str:
        return f"MsgSeqNum too low, expecting {self.session.next_in} but received {number}"

    def _reject(self, message: Message, fault: Fault) -> None:
        reject(self.session, message, fault)
        self._gateway.monitor.warn(self.session.comp_id, "message rejected", fault.text)
