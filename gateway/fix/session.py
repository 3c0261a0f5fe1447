"""A member's FIX session: the numbers and messages that outlive its connections."""

from collections.abc import Iterator
from typing import Final, final

from gateway.context import Context
from gateway.fix.outbox import AS_IS, Outbox
from gateway.fix.reports import ReportWriter
from gateway.fix.saved import SavedSession
from gateway.fix.sender import Sender
from gateway.fix.sent import Sent, cut, sent_between
from gateway.fix.tolerance import tolerance_of
from gateway.fix.values import Stamp, optional
from gateway.logons import Event, State, new_life
from gateway.members import GatewayRules
from gateway.orders.reports import Report
from gateway.orders.trader import Recipient, Trader
from gateway.states import StateMachine
from gateway.transport.message_store import PAGE_BYTES, MessageStore
from gateway.transport.wire import Wire
from venuewire.fix.framing import SOH, frame
from venuewire.fix.messages import SESSION_TYPES
from venuewire.fix.tags import MsgType, Tag

# Beside the session's own, notices and market data, which would mislead if they came late.
_NOT_RESENT: Final = SESSION_TYPES | {
    MsgType.ASK_FOR_QUOTE,
    MsgType.REQUEST_FOR_EXECUTION,
    MsgType.ONE_SIDE_ONLY_NOTICE,
    MsgType.QUOTE_REQUEST,
    MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH,
    MsgType.MARKET_DATA_INCREMENTAL_REFRESH,
    MsgType.MARKET_DATA_REQUEST_REJECT,
}


@final
class Session(Recipient):
    def __init__(
        self,
        trader: Trader,
        rules: GatewayRules,
        context: Context,
        writer: ReportWriter,
        sender: Sender,
        active: "list[Session]",
    ) -> None:
        self.trader = trader
        self.member = trader.member
        self.comp_id = trader.comp_id
        self.version = writer.version
        self.writer = writer
        self.sender = sender
        self.tolerance = tolerance_of(trader.member)
        self.next_in = 1
        self.next_out = 1
        self.wire: Wire | None = None
        self.life: StateMachine[State, Event] = new_life()  # Of its latest connection.
        self.last_sent = 0
        self.outbox = Outbox(writer.version.dialect.begin_string)
        self.store = MessageStore(context.pages, cut, rules.max_resend_messages)
        self.unsent: list[tuple[int, int]] = []  # Ranges of numbers that no connection has carried.
        self._unsealed = 0  # How many messages are in the outbox.
        self._is_active = self._was_reset = False
        self._max_owed = rules.max_owed_messages
        self._times = context.times
        self._stamp = Stamp()
        self._active = active
        self._begin_string = writer.version.dialect.begin_string
        self._comp_ids = optional(Tag.SENDER_COMP_ID, rules.comp_id) + optional(
            Tag.TARGET_COMP_ID, self.comp_id
        )
        self._header_time = self._header_text = ""

    @property
    def sending_time(self) -> str:
        return self._stamp.text(self._times.wall)

    def touch(self) -> None:
        """Take part in the next commit."""
        if not self._is_active:
            self._is_active = True
            self._active.append(self)

    def deliver(self, report: Report, copy_of: str) -> None:
        try:
            type = self.writer.write(self.outbox, report, copy_of)
        except Exception:
            self.outbox.abandon()
            raise
        if type:
            self._finish(type)

    def send(self, type: str, body: str = "") -> None:
        """Each field of the body ends with SOH."""
        self.outbox.write(AS_IS, body)
        self._finish(type)

    def _finish(self, type: str) -> None:
        if not self._unsealed:
            self.touch()
            self.last_sent = self._times.wall
        sending_time = self.sending_time
        if sending_time != self._header_time:
            self._header_time, self._header_text = sending_time, self._header("", sending_time)
        self.outbox.finish(type, self.next_out, self._header_text)
        self.next_out += 1
        self._unsealed += 1

    # Commits and restarts

    def take_messages(self) -> tuple[int, bytes]:
        """The batch's, and how many they are."""
        count, self._unsealed = self._unsealed, 0
        return count, self.outbox.take()

    def seal(self, count: int, data: bytes) -> SavedSession:
        """Store the batch's messages, and return all that the batch changed."""
        self._is_active = False
        if count:
            self.store.hold(self.next_out - count, count, data)
            if self.wire is None or not self.wire.is_alive:
                self.owe(self.next_out - count, self.next_out - 1)
        was_reset, self._was_reset = self._was_reset, False
        return SavedSession(self.comp_id, self.next_in, self.next_out, self.unsent, was_reset, count, data)

    def save(self) -> SavedSession:
        """The whole session. It shares its parts with the live one."""
        pages, count, latest = self.store.save()
        return SavedSession(
            self.comp_id, self.next_in, self.next_out, self.unsent, False, count, latest, pages
        )

    def restore(self, saved: SavedSession) -> None:
        if saved.was_reset:
            self.store.clear()
        if saved.pages:
            self.store.restore(saved.pages, saved.next_out - saved.count)
        if saved.count:
            self.store.append(saved.next_out - saved.count, saved.count, saved.messages)
        self.next_in, self.next_out, self.unsent = saved.next_in, saved.next_out, saved.unsent

    # What the member has missed

    def owe(self, first: int, last: int) -> None:
        """No connection has carried these messages, which are the latest."""
        if self.unsent and self.unsent[-1][1] == first - 1:
            first = self.unsent.pop()[0]
        self.unsent.append((first, last))
        while self.unsent and self.unsent[0][1] < self.store.first:
            del self.unsent[0]

    @property
    def is_as_if_reset(self) -> bool:
        """Nobody has logged on since the numbers began, so a reset would give each message its own again."""
        last = self.next_out - 1
        is_all_owed = self.unsent == [(1, last)] and last <= self._max_owed and self.store.first == 1
        return self.next_in == 1 and (is_all_owed or not last)

    def reset(self) -> list[Sent]:
        """Restart both numbers. Returns the latest of the reports that the member has never been sent."""
        assert not self._unsealed
        owed: list[Sent] = []
        room = self._max_owed
        for first, last in reversed(self.unsent):
            span = sent_between(self.store, max(first, last - room + 1), last)
            owed[:0] = [sent for sent in span if sent.type not in _NOT_RESENT]
            room = max(room - (last - first + 1), 0)
        self.next_in = self.next_out = 1
        self.store.clear()
        self.unsent, self._was_reset = [], True
        self.touch()
        return owed

    def resend(self, first: int, last: int) -> Iterator[bytes]:
        """The range again, with gap fills for what is not resent or no longer held."""
        pieces = (((low, min(high, first - 1)), (max(low, last + 1), high)) for low, high in self.unsent)
        self.unsent = [(low, high) for pair in pieces for low, high in pair if low <= high]
        self.last_sent = self._times.wall
        self.touch()
        return self._repeat(sent_between(self.store, first, last), first, last)

    def _repeat(self, stored: Iterator[Sent], first: int, last: int) -> Iterator[bytes]:
        piece = bytearray()
        for count, sent in enumerate(stored, 1):
            if sent.type not in _NOT_RESENT:
                if sent.number > first:
                    piece += self._gap_fill(first, sent.number)
                piece += self.duplicate(sent)
                first = sent.number + 1
            if len(piece) >= PAGE_BYTES or count % 1000 == 0:
                yield bytes(piece)
                piece.clear()
        if first <= last:
            piece += self._gap_fill(first, last + 1)
        yield bytes(piece)

    def _gap_fill(self, number: int, next_number: int) -> bytes:
        body = optional(Tag.GAP_FILL_FLAG, "Y") + optional(Tag.NEW_SEQ_NO, next_number)
        return self.duplicate(Sent(number, MsgType.SEQUENCE_RESET, self.sending_time, body))

    # Frames

    def framed(self, sent: Sent) -> bytes:
        return self._frame(sent.type, sent.number, self._header("", sent.sending_time), sent.body)

    def duplicate(self, sent: Sent) -> bytes:
        body = f"{Tag.ORIG_SENDING_TIME}={sent.sending_time}{SOH}{sent.body}"
        header = self._header(optional(Tag.POSS_DUP_FLAG, "Y"), self.sending_time)
        return self._frame(sent.type, sent.number, header, body)

    def _header(self, poss_dup: str, sending_time: str) -> str:
        """All that follows MsgSeqNum."""
        return f"{self._comp_ids}{poss_dup}{Tag.SENDING_TIME}={sending_time}{SOH}"

    def _frame(self, type: str, number: int, header: str, body: str) -> bytes:
        return frame(
            f"{Tag.MSG_TYPE}={type}{SOH}{Tag.MSG_SEQ_NUM}={number}{SOH}{header}{body}", self._begin_string
        )
