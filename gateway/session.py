"""A member's FIX session: the numbers, messages and identifiers that outlive its connections."""

from collections.abc import Iterator
from typing import Final, Protocol

from exchange.errors import ErrorCode, Refusal
from gateway.answered import Answered
from gateway.archive import Sent, cut, sent_between
from gateway.members import GatewayRules, Member, Role
from gateway.message_store import PAGE_BYTES, MessageStore, Pages
from gateway.state import SavedSession
from gateway.throttle import Input, Throttle
from gateway.times import Times
from venuewire.fix.framing import frame
from venuewire.fix.messages import SESSION_TYPES

# Requests and notices that would mislead if they came late.
_NOT_RESENT: Final = SESSION_TYPES | {"UL", "UM", "UV"}


class Wire(Protocol):
    """A connection, as the protocol sees it. No call waits, and all take effect in order."""

    @property
    def peer(self) -> str: ...

    @property
    def is_alive(self) -> bool: ...

    def write(self, data: bytes) -> None: ...

    def stream(self, pieces: Iterator[bytes]) -> None:
        """Write the pieces only as fast as the peer reads them."""

    def pause(self, seconds: float) -> None:
        """Hold back whatever is written next."""

    def close(self) -> None: ...


class Session:
    def __init__(
        self, member: Member, rules: GatewayRules, times: Times, pages: Pages, active: "dict[str, Session]"
    ) -> None:
        self.member = member
        self.comp_id = member.comp_id
        self.next_in = 1
        self.next_out = 1
        self.wire: Wire | None = None
        self.input: Input | None = None  # Of its latest connection.
        self.last_sent = 0
        self.outbox: list[bytes] = []  # Numbered in this batch, and not yet committed.
        self.store = MessageStore(pages, cut, rules.max_resend_messages)
        self.unsent: list[tuple[int, int]] = []  # Ranges of numbers that no connection has carried.
        self.client_ids: dict[str, int] = {}  # Today's ClOrdIDs, each with its order or 0.
        self.answered = Answered()
        self.phase_requests: dict[str, str] = {}  # The TradSesReqID for each group subscribed to.
        self.throttle = None if member.throttle is None else Throttle(member.throttle)
        self._new_ids: dict[str, int] = {}
        self._was_reset = self._is_new_day = False
        self._max_owed = rules.max_owed_messages
        self._is_plain = member.is_plain
        self._times = times
        self._active = active
        self._comp_ids = f"49={rules.comp_id}\x0156={member.comp_id}\x01"

    def touch(self) -> None:
        """Take part in the next commit."""
        self._active[self.comp_id] = self

    def send(self, type: str, body: str = "", own_tags: str = "") -> None:
        """`own_tags` are the dialect's, which a plain session does without."""
        if not self.outbox:
            self.touch()
            self.last_sent = self._times.wall
        header = f"35={type}\x0134={self.next_out}\x01{self._comp_ids}52={self._times.sending_time}\x01"
        self.outbox.append(frame(f"{header}{body}{'' if self._is_plain else own_tags}"))
        self.next_out += 1

    def claim(self, client_id: str) -> None:
        """A ClOrdID serves one request a day, whether or not that request succeeds."""
        if client_id in self.client_ids:
            raise Refusal(ErrorCode.DUPLICATE_ID, f"ClOrdID {client_id} has already been used")
        self.use(client_id, 0)

    def use(self, client_id: str, order_id: int) -> None:
        self.client_ids[client_id] = self._new_ids[client_id] = order_id

    def start_day(self, open_orders: dict[str, int]) -> None:
        self.client_ids, self._new_ids, self._is_new_day = open_orders, {**open_orders}, True
        self.touch()
        self.answered = Answered()

    def seal(self) -> SavedSession:
        """Store the batch's messages, and return all that the batch changed."""
        count, data = len(self.outbox), b"".join(self.outbox)
        if count:
            self.outbox.clear()
            first, last = self.next_out - count, self.next_out - 1
            self.store.append(first, count, data)
            if self.wire is None or not self.wire.is_alive:
                self.owe(first, last)
        saved = SavedSession(
            self.comp_id,
            self.next_in,
            self.next_out,
            self.unsent,
            self._was_reset,
            self._new_ids,
            count,
            data,
            self.answered.take_unsaved(),
            is_new_day=self._is_new_day,
        )
        self._new_ids, self._was_reset, self._is_new_day = {}, False, False
        return saved

    def owe(self, first: int, last: int) -> None:
        """No connection has carried these messages, which are the latest."""
        if self.unsent and self.unsent[-1][1] == first - 1:
            first = self.unsent.pop()[0]
        self.unsent.append((first, last))
        while self.unsent and self.unsent[0][1] < self.store.first:
            del self.unsent[0]

    def save(self) -> SavedSession:
        """The whole session. It shares its parts with the live one."""
        pages, count, latest = self.store.save()
        return SavedSession(
            comp_id=self.comp_id,
            next_in=self.next_in,
            next_out=self.next_out,
            unsent=self.unsent,
            was_reset=False,
            client_ids=self.client_ids,
            count=count,
            messages=latest,
            answered=self.answered.save(),
            pages=pages,
        )

    def restore(self, saved: SavedSession) -> None:
        if saved.was_reset:
            self.store.clear()
        if saved.is_new_day:
            self.client_ids, self.answered = {}, Answered()
        if saved.pages:
            self.store.restore(saved.pages, saved.next_out - saved.count)
        if saved.count:
            self.store.append(saved.next_out - saved.count, saved.count, saved.messages)
        self.next_in, self.next_out, self.unsent = saved.next_in, saved.next_out, saved.unsent
        self.client_ids.update(saved.client_ids)
        self.answered.restore(saved.answered)

    @property
    def is_as_if_reset(self) -> bool:
        """Nobody has logged on since the numbers began, so a reset would give each message its own again."""
        last = self.next_out - 1
        is_all_owed = self.unsent == [(1, last)] and last <= self._max_owed and self.store.first == 1
        return self.next_in == 1 and (is_all_owed or not last)

    def reset(self) -> list[Sent]:
        """Restart both numbers. Returns the latest of the reports that the member has never been sent."""
        assert not self.outbox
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

    def _repeat(self, archived: Iterator[Sent], first: int, last: int) -> Iterator[bytes]:
        piece = bytearray()
        for count, sent in enumerate(archived, 1):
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
        return self.duplicate(Sent(number, "4", self._times.sending_time, f"123=Y\x0136={next_number}\x01"))

    def framed(self, sent: Sent) -> bytes:
        return frame(
            f"35={sent.type}\x0134={sent.number}\x01{self._comp_ids}52={sent.sending_time}\x01{sent.body}"
        )

    def duplicate(self, sent: Sent) -> bytes:
        return frame(
            f"35={sent.type}\x0134={sent.number}\x01{self._comp_ids}43=Y\x0152={self._times.sending_time}\x01"
            f"122={sent.sending_time}\x01{sent.body}"
        )


def by_firm(sessions: dict[str, Session], role: Role) -> dict[str, list[Session]]:
    firms: dict[str, list[Session]] = {}
    for session in sessions.values():
        if session.member.role is role:
            firms.setdefault(session.member.firm, []).append(session)
    return firms
