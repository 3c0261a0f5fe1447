"""The FIX session protocol on one connection, from the Logon onwards. It does no I/O."""

from collections.abc import Iterator
from functools import partial
from typing import Final

from exchange.schedule import SECOND, Time
from gateway.fix.admission import (
    RESET_CURE,
    application_violation,
    duplicate_violation,
    header_violation,
    logon_refusal,
    restarts_numbers,
)
from gateway.fix.complaints import complaint
from gateway.fix.gaps import Gap
from gateway.fix.gateway import MAX_LOGGED_TEXT, NAME, FixGateway
from gateway.fix.inquiries import request_in
from gateway.fix.message import Message, Violation, out_of_range
from gateway.fix.parser import Parser
from gateway.fix.session import Session
from gateway.fix.tolerance import tolerance_of
from gateway.fix.values import optional
from gateway.jobs import COMMIT, PAUSE, Job, job_of
from gateway.logons import PROBING, Event
from gateway.orders.manager import ON_DEMAND
from gateway.orders.requests import Inquiry, OrderRequest, Remark
from gateway.orders.resends import is_repeat
from venuewire.faults import FaultKind
from venuewire.fix.messages import SESSION_TYPES
from venuewire.fix.tags import MsgType, Tag

_OWN_NUMBERING: Final = frozenset({MsgType.SEQUENCE_RESET, MsgType.LOGON})  # These may set the numbers.


class SessionProtocol:
    def __init__(self, gateway: FixGateway, session: Session, parser: Parser) -> None:
        self.session = session
        self.unfinished: Job | None = None  # A long answer. No later message is read before its end.
        self._gateway = gateway
        self._parser = parser
        self._dialect = session.version.dialect
        self._context = gateway.context
        self._times = gateway.context.times
        self._monitor = gateway.context.monitor
        self._gap = Gap(gateway.rules.max_gap_messages)
        self._interval: Time = 0
        self._last_heard: Time = 0

    def log_on(self, logon: Message) -> Job:
        session, fields = self.session, logon.fields
        owed = []
        if restarts_numbers(logon, session.member):
            owed = session.reset()
            self._gap = Gap(self._gateway.rules.max_gap_messages)
        if fields[Tag.MSG_SEQ_NUM] < session.next_in:
            yield from self._too_low(fields[Tag.MSG_SEQ_NUM])
            return
        self._interval = fields[Tag.HEART_BT_INT] * SECOND
        self.hear()
        terms = optional(Tag.ENCRYPT_METHOD, 0) + optional(Tag.HEART_BT_INT, fields[Tag.HEART_BT_INT])
        reset = optional(Tag.RESET_SEQ_NUM_FLAG, "Y" if fields.get(Tag.RESET_SEQ_NUM_FLAG) else None)
        number = session.next_out
        session.send(
            MsgType.LOGON, terms + reset + optional(Tag.DEFAULT_APPL_VER_ID, self._dialect.appl_ver_id)
        )
        self._monitor.note(session.comp_id, "logged on", f"MsgSeqNum {fields[Tag.MSG_SEQ_NUM]}")
        if (expected := fields.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM, number)) < number:
            yield from self._send_again(expected, number)
        yield from self._count(logon)
        for sent in owed:
            session.send(sent.type, sent.body)

    def receive(self, text: str, arrived: Time) -> Job:
        """The job that deals with a frame. Nearly always that is the order manager's. Raises Garbled."""
        session = self.session
        self._monitor.received(NAME, session.comp_id, text)
        message = self._parser.parse(text, session.tolerance)
        self.hear()
        session.touch()
        if self._context.faults.armed and self._is_ignored(message):
            return job_of()
        violation = header_violation(message, session.comp_id, self._gateway.rules, arrived, self._times.wall)
        number: int | None = message.get(Tag.MSG_SEQ_NUM)
        is_due = number is not None and number == session.next_in
        if violation is None and is_due and message.type not in _OWN_NUMBERING:
            return self._take(message)
        return self._receive_irregular(message, violation)

    def _is_ignored(self, message: Message) -> bool:
        if message.fields.get(Tag.POSS_DUP_FLAG):
            return False
        return self._context.strike(FaultKind.IGNORE_MESSAGE, self.session.comp_id, message.type) is not None

    @property
    def has_next(self) -> bool:
        """Whether a message that came early has reached its turn."""
        return len(self._gap.held) > 0 and self.session.next_in in self._gap.held

    @property
    def next_text(self) -> str:
        return self._gap.held[self.session.next_in]

    def take_next(self) -> Job:
        session = self.session
        session.touch()
        text = self._gap.take(session.next_in)
        if text:
            yield from self._take(self._parser.parse(text, session.tolerance))
        else:
            session.next_in += 1
        if self._gap.held and not self.has_next and session.wire is not None:
            self._ask_for_gap(False)

    # Heartbeats

    def hear(self) -> None:
        self._last_heard = self._times.wall
        if self.session.life.state is PROBING:
            self.session.life.on(Event.HEARD)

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
        elif session.life.state is PROBING:
            yield from self._gateway.log_out(session, "no answer to a TestRequest")
        else:
            self._last_heard = now
            session.life.on(Event.SILENCE)
            session.send(MsgType.TEST_REQUEST, optional(Tag.TEST_REQ_ID, session.sending_time))

    def _beat(self, unless: FaultKind, body: str) -> None:
        if self._context.strike(unless, self.session.comp_id) is None:
            self.session.send(MsgType.HEARTBEAT, body)
        elif not body:
            self.session.last_sent = self._times.wall

    def _silence_limit(self) -> Time:
        """A fifth of the interval is allowed for transmission, before the probe and again after it."""
        return self._last_heard + self._interval * 6 // 5

    # Messages in their turn

    def _take(self, message: Message) -> Job:
        session = self.session
        session.next_in += 1
        violation = message.violation
        if violation is not None and message.type not in session.sender.types:
            # It will be refused whatever its body holds.
            message = self._parser.parse(message.text, tolerance_of(session.member, reads_body=False))
            violation = message.violation
        if violation is None and not message.structure.is_ordinary:
            violation = application_violation(message, self._dialect)
            if violation is None and message.get(Tag.POSS_DUP_FLAG):
                violation = duplicate_violation(message)
        if violation is not None or message.type in SESSION_TYPES:
            return self._serve(message, violation)
        orders, request = self._gateway.orders, request_in(message, session, self._gateway.desk)
        if isinstance(request, Remark):
            self._monitor.warn(session.comp_id, *complaint(message, session.member, self._dialect))
        elif isinstance(request, Inquiry):
            request.answer = partial(self.go_on, request.answer())
        if (
            self._context.faults.armed
            and isinstance(request, OrderRequest)
            and not is_repeat(session.trader, request)
            and self._context.strike(FaultKind.REFUSE_ORDER, session.comp_id)
        ):
            orders.refuse(session.trader, request, ON_DEMAND)
            return job_of()
        return orders.submit(session.trader, request)

    def go_on(self, answer: Job) -> Job:
        """As far as its next pause. That holds up this connection, where the pipeline's would hold up all."""
        self.unfinished = None
        for step in answer:
            if step is PAUSE:
                self.unfinished = answer
                return
            yield step

    def _serve(self, message: Message, violation: Violation | None) -> Job:
        session, fields = self.session, message.fields
        if violation is not None:
            self._reject(message, violation)
        elif message.type == MsgType.TEST_REQUEST:
            yield COMMIT
            if session.wire is not None:
                self._context.barrier(session.wire)
            self._beat(FaultKind.IGNORE_TEST_REQUESTS, optional(Tag.TEST_REQ_ID, fields[Tag.TEST_REQ_ID]))
        elif message.type == MsgType.RESEND_REQUEST:
            yield from self._resend(message)
        elif message.type == MsgType.REJECT:
            self._monitor.warn(session.comp_id, *complaint(message, session.member, self._dialect))
        elif message.type == MsgType.SEQUENCE_RESET:
            self._skip_to(message)
        elif message.type == MsgType.LOGOUT:
            yield from self._gateway.answer_logout(session, fields.get(Tag.TEXT))
        elif message.type == MsgType.LOGON:
            self._reject(message, Violation(Tag.MSG_TYPE, None, "The session is already logged on"))

    def _resend(self, request: Message) -> Job:
        session, first, last = self.session, request.fields[Tag.BEGIN_SEQ_NO], request.fields[Tag.END_SEQ_NO]
        latest = session.next_out - 1
        if not 1 <= first <= latest:
            self._reject(
                request, out_of_range(Tag.BEGIN_SEQ_NO, f"must be from 1 to {latest}, the last message sent")
            )
            return
        if last and last < first:
            self._reject(request, out_of_range(Tag.END_SEQ_NO, f"must be 0, or at least {first}"))
            return
        yield from self._send_again(first, min(last or latest, latest))

    def _send_again(self, first: int, last: int) -> Job:
        session = self.session
        yield COMMIT
        if session.wire is not None:
            self._monitor.note(session.comp_id, "resending", f"{first} to {last}")
            session.wire.stream(self._watched(session.resend(first, last)))

    def _watched(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            if piece:
                self._gateway.note_sent(self.session.comp_id, piece)
            yield piece

    def _skip_to(self, reset: Message) -> None:
        session, number = self.session, reset.fields[Tag.NEW_SEQ_NO]
        if number < session.next_in:
            self._reject(
                reset, out_of_range(Tag.NEW_SEQ_NO, f"must be at least {session.next_in}, not {number}")
            )
        else:
            session.next_in = number
            self._gap.drop_before(number)

    # Messages out of turn

    def _receive_irregular(self, message: Message, header: Violation | None) -> Job:
        session, fields, type = self.session, message.fields, message.type
        number = fields.get(Tag.MSG_SEQ_NUM)
        is_sound = message.violation is None
        if number is None or number < 0:
            yield from self._gateway.log_out(session, "MsgSeqNum (34) is missing or unreadable")
        elif header is not None:
            session.next_in += number == session.next_in
            self._reject(message, header)
            yield from self._gateway.log_out(session, header.text)
        elif type == MsgType.LOGON and fields.get(Tag.RESET_SEQ_NUM_FLAG):
            yield from self._log_on_again(message)
        elif type == MsgType.SEQUENCE_RESET and not fields.get(Tag.GAP_FILL_FLAG):
            # A reset, unlike a gap fill, ignores its own number.
            yield from self._serve(message, message.violation)
        elif number == session.next_in:
            yield from self._take(message)
        elif is_sound and type == MsgType.LOGOUT and not fields.get(Tag.POSS_DUP_FLAG):
            if number > session.next_in:
                yield from self._gateway.answer_logout(session, fields.get(Tag.TEXT))
            else:
                self._monitor.note(
                    session.comp_id, "member's Logout", fields.get(Tag.TEXT, "")[:MAX_LOGGED_TEXT]
                )
                yield from self._too_low(number)
        elif is_sound and type == MsgType.RESEND_REQUEST:
            # Served at once, or two ends that each wait for a resend would wait for ever.
            yield from self._resend(message)
            yield from self._count(message)
        elif number > session.next_in:
            yield from self._hold(number, message.text, bool(fields.get(Tag.POSS_DUP_FLAG)))
        elif not fields.get(Tag.POSS_DUP_FLAG):
            yield from self._too_low(number)
        elif violation := duplicate_violation(message):
            self._reject(message, violation)

    def _log_on_again(self, logon: Message) -> Job:
        refusal = logon_refusal(logon, self.session.member, self._gateway.rules, self._times.wall, next_out=1)
        if refusal is None:
            yield COMMIT
            yield from self.log_on(logon)
        else:
            yield from self._gateway.log_out(self.session, refusal)

    def _count(self, message: Message) -> Job:
        """Account for the number of a message that has been served already."""
        number = message.fields[Tag.MSG_SEQ_NUM]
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
            self._monitor.note(session.comp_id, "gap", f"asking for {session.next_in} onwards")
            session.send(
                MsgType.RESEND_REQUEST,
                optional(Tag.BEGIN_SEQ_NO, session.next_in) + optional(Tag.END_SEQ_NO, 0),
            )

    def _too_low(self, number: int) -> Job:
        return self._gateway.log_out(self.session, self._low_text(number))

    def _low_text(self, number: int) -> str:
        return f"MsgSeqNum too low, expecting {self.session.next_in} but received {number}{RESET_CURE}"

    def _reject(self, message: Message, violation: Violation) -> None:
        self.session.send(MsgType.REJECT, self.session.writer.reject(message, violation))
        self._monitor.warn(self.session.comp_id, "message rejected", violation.text)
