"""The member's end of a FIX session, on simplefix. It does no I/O, and outlives its connections."""

from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Final

from sortedcontainers import SortedDict

from venuesim.client.codec import decode, encode, in_wire_order
from venuesim.client.message import Fields, Message, Value, pairs_of, text_of
from venuewire.fix.dialects import APPL_VER_IDS, BEGIN_STRINGS, DEFAULT_VERSION
from venuewire.fix.framing import Framer, Garbled, Unreadable, frame
from venuewire.fix.glossary import version_named
from venuewire.fix.messages import SESSION_TYPES
from venuewire.fix.tags import Tag

MAX_MESSAGE_BYTES: Final = 2**24
MAX_KEPT: Final = 100_000  # Of messages sent, for resends.
MAX_HELD: Final = 100_000  # Of messages received during a gap.
MAX_TRANSCRIPT: Final = 1_000

_REWRITTEN: Final = frozenset(
    {
        Tag.BEGIN_STRING,
        Tag.BODY_LENGTH,
        Tag.CHECK_SUM,
        Tag.MSG_SEQ_NUM,
        Tag.MSG_TYPE,
        Tag.POSS_DUP_FLAG,
        Tag.SENDER_COMP_ID,
        Tag.SENDING_TIME,
        Tag.TARGET_COMP_ID,
        Tag.ORIG_SENDING_TIME,
    }
)


class SessionError(Exception):
    """The session cannot do as asked, or cannot go on. The text says why."""


class FixEngine:
    """Numbers messages, answers TestRequests and ResendRequests, and mends gaps.

    It can resend what went out under its latest `max_kept` numbers, and fills the gap over the rest.
    """

    def __init__(
        self, comp_id: str, target: str, max_kept: int = MAX_KEPT, fix_version: str = DEFAULT_VERSION
    ) -> None:
        if max_kept < 0:
            raise ValueError(f"max_kept must be 0 or more, not {max_kept}")
        self.comp_id = comp_id
        self.target = target
        self.fix_version = version_named(fix_version)
        self._begin_string = BEGIN_STRINGS[self.fix_version]
        self.resets_on_logon = False  # As the venue file's reset_on_logon.
        self.next_out = 1
        self.next_in = 1
        self.transcript: deque[tuple[str, Message | str]] = deque(maxlen=MAX_TRANSCRIPT)
        self._max_kept = max_kept
        self._sent: SortedDict[int, bytes] = SortedDict()
        self.connected()

    def connected(self) -> None:
        """A new connection begins, so nothing is left of the last one's bytes."""
        self._framer = Framer(MAX_MESSAGE_BYTES, [self._begin_string])
        self._output = bytearray()
        # None stands for one that has been dealt with.
        self._held: SortedDict[int, Message | None] = SortedDict()

    def log_on(self, heartbeat: int, reset: bool, password: str | None) -> None:
        reset = reset or self.resets_on_logon
        if reset:
            self.next_in = self.next_out = 1
            self._sent.clear()
        self.send(
            "A",
            {
                Tag.ENCRYPT_METHOD: 0,
                Tag.HEART_BT_INT: heartbeat,
                Tag.RESET_SEQ_NUM_FLAG: reset or None,
                Tag.PASSWORD: password,
                Tag.DEFAULT_APPL_VER_ID: APPL_VER_IDS.get(self.fix_version),
            },
        )

    def send(self, type: str, fields: Fields = ()) -> None:
        """A field whose value is None is left out. One that the engine would write replaces the engine's."""
        start = len(self._output)
        given = self.write(type, self.next_out, fields).get(Tag.MSG_SEQ_NUM) or ""
        number = int(given) if given.isdecimal() else 0
        if number < self.next_out:  # With an old MsgSeqNum, or none, it has used up no number.
            return
        if type not in SESSION_TYPES:
            self._sent[number] = bytes(self._output[start:])
        self.next_out = number + 1
        while self._sent and self._sent.peekitem(0)[0] <= number - self._max_kept:
            self._sent.popitem(0)

    def write(self, type: str, number: int, fields: Fields) -> Message:
        header: dict[int, Value] = {
            Tag.BEGIN_STRING: self._begin_string,
            Tag.MSG_TYPE: type,
            Tag.MSG_SEQ_NUM: number,
            Tag.SENDER_COMP_ID: self.comp_id,
            Tag.TARGET_COMP_ID: self.target,
            Tag.SENDING_TIME: datetime.now(UTC),
        }
        given = pairs_of(fields)
        if any(tag in (Tag.BODY_LENGTH, Tag.CHECK_SUM) for tag, _ in given):
            raise SessionError("BodyLength(9) and CheckSum(10) cannot be set: the client works them out")
        header |= {tag: value for tag, value in given if tag in header}
        pairs = [*header.items(), *((tag, value) for tag, value in given if tag not in header)]
        texts = ((tag, text_of(value)) for tag, value in pairs if value is not None)
        message = Message(in_wire_order(texts, self.fix_version), fix_version=self.fix_version)
        self._output += encode(message)
        self.transcript.append(("sent", message))
        return message

    def take_output(self) -> bytes:
        output, self._output = bytes(self._output), bytearray()
        return output

    def receive(self, data: bytes) -> Iterator[Message]:
        """Each message once, in sequence. Raises SessionError if the venue's numbers go backwards."""
        self._framer.feed(data)
        while True:
            try:
                text = self._framer.next()
            except Garbled as garbled:
                self.transcript.append(("dropped", str(garbled)))
                continue
            except Unreadable as unreadable:
                raise SessionError(f"{self.comp_id}: {unreadable}") from None
            if text is None:
                return
            message = decode(frame(text, self._begin_string), self.fix_version)
            self.transcript.append(("received", message))
            yield from self.sequence(message)

    def sequence(self, message: Message) -> Iterator[Message]:
        number = int(message[Tag.MSG_SEQ_NUM])
        is_urgent = message.type in ("A", "2", "5") and message.get(Tag.POSS_DUP_FLAG) != "Y"
        if is_urgent:  # These cannot wait for a gap to be filled.
            yield from self.deliver(message)
        if number < self.next_in:
            if message.get(Tag.POSS_DUP_FLAG) != "Y" and message.type != "5":
                raise SessionError(f"MsgSeqNum too low, expecting {self.next_in} but received {number}")
            return
        if number > self.next_in and not self._held and message.type != "5":
            self.ask_for_resend()
        if len(self._held) >= MAX_HELD:
            raise SessionError(f"MsgSeqNum {self.next_in} never came")
        self._held.setdefault(number, None if is_urgent else message)
        # One that a gap fill has passed is still delivered, so that no barrier's answer is lost.
        while self._held and self._held.peekitem(0)[0] <= self.next_in:
            first, due = self._held.popitem(0)
            self.next_in = max(self.next_in, first + 1)
            if due is not None:
                yield from self.deliver(due)

    def ask_for_resend(self) -> None:
        self.send("2", {Tag.BEGIN_SEQ_NO: self.next_in, Tag.END_SEQ_NO: 0})

    def deliver(self, message: Message) -> Iterator[Message]:
        if message.type == "1":
            self.send("0", {Tag.TEST_REQ_ID: message[Tag.TEST_REQ_ID]})
        elif message.type == "2":
            self.resend(
                int(message[Tag.BEGIN_SEQ_NO]),
                min(int(message[Tag.END_SEQ_NO]) or self.next_out, self.next_out - 1),
            )
        elif message.type == "4":
            self.next_in = max(self.next_in, int(message[Tag.NEW_SEQ_NO]))
        else:
            yield message

    def resend(self, first: int, last: int) -> None:
        for number in list(self._sent.irange(first, last)):
            self.gap_fill(first, number)
            message = decode(self._sent[number], self.fix_version)
            body = [(tag, value) for tag, value in message.fields if tag not in _REWRITTEN]
            self.write(
                message.type,
                number,
                [(Tag.POSS_DUP_FLAG, "Y"), (Tag.ORIG_SENDING_TIME, message.get(Tag.SENDING_TIME)), *body],
            )
            first = number + 1
        self.gap_fill(first, last + 1)

    def gap_fill(self, first: int, next_number: int) -> None:
        if first < next_number:
            now = datetime.now(UTC)
            self.write(
                "4",
                first,
                [
                    (Tag.POSS_DUP_FLAG, "Y"),
                    (Tag.ORIG_SENDING_TIME, now),
                    (Tag.GAP_FILL_FLAG, "Y"),
                    (Tag.NEW_SEQ_NO, next_number),
                ],
            )

    def message_log(self) -> str:
        """The latest messages with their tags' names, barriers aside."""
        return "\n".join(
            f"  {direction:8} {message}"
            for direction, message in self.transcript
            if isinstance(message, str) or not (message.get(Tag.TEST_REQ_ID) or "").startswith("sync-")
        )
