"""The member's end of a FIX session, on simplefix. It does no I/O, and outlives its connections."""

from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Final

import simplefix
from sortedcontainers import SortedDict

from venuesim.client.message import Fields, Message, Value, pairs_of, text_of
from venuewire.fix.framing import Framer, Garbled, frame
from venuewire.fix.messages import BEGIN_STRING, SESSION_TYPES

MAX_MESSAGE_BYTES: Final = 2**24
MAX_KEPT: Final = 100_000  # Of messages sent, for resends, and of those held during a gap.
MAX_TRANSCRIPT: Final = 1_000

_REWRITTEN: Final = frozenset({8, 9, 10, 34, 35, 43, 49, 52, 56, 122})


class SessionError(Exception):
    """The session cannot go on. The text says why."""


class FixEngine:
    """Numbers messages, answers TestRequests and ResendRequests, and mends gaps."""

    def __init__(self, comp_id: str, target: str) -> None:
        self.comp_id = comp_id
        self.target = target
        self.resets_on_logon = False  # As the venue file's reset_on_logon.
        self.next_out = 1
        self.next_in = 1
        self.transcript: deque[tuple[str, Message | str]] = deque(maxlen=MAX_TRANSCRIPT)
        self._sent: dict[int, Message] = {}
        self.connected()

    def connected(self) -> None:
        """A new connection begins, so nothing is left of the last one's bytes."""
        self._framer = Framer(MAX_MESSAGE_BYTES)
        self._output = bytearray()
        # None stands for one that has been dealt with.
        self._held: SortedDict[int, Message | None] = SortedDict()

    def log_on(self, heartbeat: int, reset: bool, password: str | None) -> None:
        reset = reset or self.resets_on_logon
        if reset:
            self.next_in = self.next_out = 1
            self._sent.clear()
        self.send("A", {98: 0, 108: heartbeat, 141: reset or None, 554: password})

    def send(self, type: str, fields: Fields = ()) -> None:
        """A field whose value is None is left out."""
        message = self.write(type, self.next_out, fields)
        if type not in SESSION_TYPES:
            self._sent[self.next_out] = message
        self._sent.pop(self.next_out - MAX_KEPT, None)
        self.next_out += 1

    def write(self, type: str, number: int, fields: Fields) -> Message:
        header: dict[int, Value] = {
            8: BEGIN_STRING,
            35: type,
            34: number,
            49: self.comp_id,
            56: self.target,
            52: datetime.now(UTC),
        }
        pairs = [
            (tag, text_of(value)) for tag, value in pairs_of(header) + pairs_of(fields) if value is not None
        ]
        encoder = simplefix.FixMessage()
        for tag, value in pairs:
            encoder.append_pair(tag, value)
        self._output += encoder.encode()
        message = Message(pairs)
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
            if text is None:
                return
            parser = simplefix.FixParser()
            parser.append_buffer(frame(text))
            message = Message(
                (int(tag), value.decode("latin-1")) for tag, value in parser.get_message().pairs
            )
            self.transcript.append(("received", message))
            yield from self.sequence(message)

    def sequence(self, message: Message) -> Iterator[Message]:
        number = int(message[34])
        is_urgent = message.type in ("A", "2", "5") and message.get(43) != "Y"
        if is_urgent:  # These cannot wait for a gap to be filled.
            yield from self.deliver(message)
        if number < self.next_in:
            if message.get(43) != "Y" and message.type != "5":
                raise SessionError(f"MsgSeqNum too low, expecting {self.next_in} but received {number}")
            return
        if number > self.next_in and not self._held and message.type != "5":
            self.ask_for_resend()
        if len(self._held) >= MAX_KEPT:
            raise SessionError(f"MsgSeqNum {self.next_in} never came")
        self._held.setdefault(number, None if is_urgent else message)
        # One that a gap fill has passed is still delivered, so that no barrier's answer is lost.
        while self._held and self._held.peekitem(0)[0] <= self.next_in:
            first, due = self._held.popitem(0)
            self.next_in = max(self.next_in, first + 1)
            if due is not None:
                yield from self.deliver(due)

    def ask_for_resend(self) -> None:
        self.send("2", {7: self.next_in, 16: 0})

    def deliver(self, message: Message) -> Iterator[Message]:
        if message.type == "1":
            self.send("0", {112: message[112]})
        elif message.type == "2":
            self.resend(int(message[7]), min(int(message[16]) or self.next_out, self.next_out - 1))
        elif message.type == "4":
            self.next_in = max(self.next_in, int(message[36]))
        else:
            yield message

    def resend(self, first: int, last: int) -> None:
        for number in [number for number in self._sent if first <= number <= last]:
            self.gap_fill(first, number)
            message = self._sent[number]
            body = [(tag, value) for tag, value in message.fields if tag not in _REWRITTEN]
            self.write(message.type, number, [(43, "Y"), (122, message[52]), *body])
            first = number + 1
        self.gap_fill(first, last + 1)

    def gap_fill(self, first: int, next_number: int) -> None:
        if first < next_number:
            now = datetime.now(UTC)
            self.write("4", first, [(43, "Y"), (122, now), (123, "Y"), (36, next_number)])

    def conversation(self) -> str:
        """The latest messages with their tags' names, barriers aside."""
        return "\n".join(
            f"  {direction:8} {message}"
            for direction, message in self.transcript
            if isinstance(message, str) or not (message.get(112) or "").startswith("sync-")
        )
