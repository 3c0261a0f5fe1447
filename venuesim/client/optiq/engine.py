"""The member's end of an OEG session. It does no I/O, and outlives its connections."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, Final

from venuesim.client.engine import MAX_HELD, MAX_TRANSCRIPT, SessionError
from venuesim.client.mailbox import Mailbox
from venuesim.client.optiq.listings import Listings
from venuesim.client.optiq.message import OptiqMessage, described, nearest, on_the_wire
from venuewire.optiq.explain import refuses
from venuewire.optiq.framing import Framer, Malformed
from venuewire.optiq.messages import encode
from venuewire.optiq.schema import schema_of

_END_OF_DAY: Final = 1
_NUMBER_TOO_HIGH: Final = 3


class OptiqEngine(Mailbox[OptiqMessage]):
    """Answers TestRequests, drops duplicates, and remembers what the next Logon is to ask for.

    Only a Logon can mend a gap, and hanging up would cancel orders. So what follows a gap is delivered.
    """

    def __init__(self, name: str, logical_access_id: int, listings: Listings) -> None:
        super().__init__(name)
        self.logical_access_id = logical_access_id
        self.listings = listings
        self.next_out = 1
        self.last_in: int | None = 0  # All up to it have come. None until the next message says.
        self.transcript: deque[tuple[str, OptiqMessage | str]] = deque(maxlen=MAX_TRANSCRIPT)
        self.on_message: Callable[[OptiqMessage], None] = lambda _: None
        self._past_gap: set[int] = set()
        self._output: deque[bytes] = deque()  # A blocking session's other thread adds to it too.
        self._framer = Framer()
        self._farewell: OptiqMessage | None = None
        # A Heartbeat does not say which TestRequest it answers, so both are counted.
        self._raised = self._passed = 0

    def log_on(self, reset: bool, fields: Mapping[str, Any]) -> None:
        """A new connection begins, so nothing is left of the last one's bytes."""
        self._framer, self._farewell, self._passed = Framer(), None, self._raised
        self._output.clear()
        if reset or "lastMsgSeqNum" in fields:
            self._count_from(fields.get("lastMsgSeqNum", 0))
        usual = {"oEPartitionID": 1, "softwareProvider": "venuesim", "queueingIndicator": 1}
        ours = {"logicalAccessID": self.logical_access_id, "lastMsgSeqNum": self.last_in}
        self.send("Logon", {**usual, **ours, **fields})

    def replayed(self) -> None:
        """A number that is still missing was never used."""
        if self._past_gap:
            self._count_from(max(self._past_gap))

    def send(self, name: str, fields: Mapping[str, Any]) -> None:
        template = schema_of("oeg")[name]
        is_numbered = "clMsgSeqNum" in template.block.places
        number = {"clMsgSeqNum": self.next_out} if is_numbered else {}
        frame = encode(template, **on_the_wire(template, {**number, **fields}, self.listings))
        self.next_out += is_numbered
        self._output.append(frame)
        self.transcript.append(("sent", OptiqMessage(frame, self.listings)))

    def take_output(self) -> bytes:
        return b"".join([self._output.popleft() for _ in range(len(self._output))])

    def feed(self, data: bytes) -> None:
        self._framer.feed(data)
        try:
            while (frame := self._framer.next()) is not None:
                self._receive(OptiqMessage(frame, self.listings))
        except Malformed as malformed:
            raise SessionError(f"{self.name}: {malformed}") from None

    def raise_barrier(self) -> int:
        self._output.append(encode(schema_of("oeg")["TestRequest"]))
        self._raised += 1
        return self._raised

    def has_passed(self, barrier: int) -> bool:
        return self._passed >= barrier

    def abandon(self, barrier: int) -> None:
        self._passed = max(self._passed, barrier)

    def keep_alive(self) -> None:
        """By a TestRequest: then the venue is never idle, and sends no Heartbeat to pass for an answer."""
        self.raise_barrier()

    def message_log(self) -> str:
        """The latest messages, barriers aside."""
        return "\n".join(f"  {direction:8} {message}" for direction, message in self.transcript)

    def not_found(self, name: str | None, fields: Mapping[str, Any]) -> AssertionError:
        return self.failure(f"expected {described(name, fields)}{nearest(self.unread, name, fields)}")

    def rejects(self) -> list[OptiqMessage]:
        return [message for message in self.unread if refuses(message)]

    def why_closed(self) -> str:
        reason = str(self._farewell or "its log has the cause")
        if self._farewell and self._farewell.get("logonRejectCode") == _NUMBER_TOO_HIGH:
            reason += ". On a new day, use log_on(reset=True)"
        return f"{self.name}: the venue closed the connection: {reason}"

    def _receive(self, message: OptiqMessage) -> None:
        if message.name == "Heartbeat":
            self._passed = min(self._passed + 1, self._raised)
            return
        if message.name == "TestRequest":
            self._output.append(encode(schema_of("oeg")["Heartbeat"]))
            return
        is_new = self._is_new(message.fields.get("msgSeqNum"))
        self.transcript.append(("received" if is_new else "repeated", message))
        if message.name == "LogonAck":
            self.is_logged_on, self.next_out = True, message["lastClMsgSeqNum"] + 1
        elif message.name in ("LogonReject", "Logout"):
            self.is_logged_on, self._farewell = False, message
            if message.get("logOutReasonCode") == _END_OF_DAY:
                self._count_from(0)
        elif is_new:
            self.on_message(message)
            self.unread.append(message)

    def _is_new(self, number: int | None) -> bool:
        if number is None:
            return True
        last = number - 1 if self.last_in is None else self.last_in
        if number <= last or number in self._past_gap:
            return False
        if number > last + 1 and not self._past_gap:
            self.transcript.append(("missed", f"msgSeqNum {last + 1}, which the next Logon asks for"))
        if len(self._past_gap) >= MAX_HELD:
            raise SessionError(f"{self.name}: msgSeqNum {last + 1} never came")
        self._past_gap.add(number)
        while last + 1 in self._past_gap:
            last += 1
            self._past_gap.remove(last)
        self.last_in = last
        return True

    def _count_from(self, last: int | None) -> None:
        self.last_in = last
        self._past_gap.clear()
