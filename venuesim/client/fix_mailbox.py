"""A FIX session's mailbox."""

from itertools import count

from venuesim.client.engine import FixEngine
from venuesim.client.mailbox import Mailbox
from venuesim.client.message import Fields, Message, described, nearest
from venuewire.fix.explain import is_problem_among
from venuewire.fix.tags import Tag


class FixMailbox(Mailbox[Message]):
    def __init__(self, engine: FixEngine) -> None:
        super().__init__(engine.comp_id)
        self.logout: Message | None = None
        self._engine = engine
        self._barriers = count(1)
        self._awaited: set[str] = set()

    def feed(self, data: bytes) -> None:
        for message in self._engine.receive(data):
            if message.type == "0":
                self._awaited.discard(message.get(Tag.TEST_REQ_ID) or "")
            elif message.type == "A":
                self.is_logged_on, self.logout = True, None
            elif message.type == "5":
                if self.is_logged_on:  # It is the venue's own idea, so it is owed an answer.
                    self._engine.send("5")
                self.is_logged_on, self.logout = False, message
            else:
                self.unread.append(message)

    def take_output(self) -> bytes:
        return self._engine.take_output()

    def raise_barrier(self) -> int:
        barrier = next(self._barriers)
        self._awaited.add(_token(barrier))
        self._engine.send("1", {Tag.TEST_REQ_ID: _token(barrier)})
        return barrier

    def has_passed(self, barrier: int) -> bool:
        return _token(barrier) not in self._awaited

    def abandon(self, barrier: int) -> None:
        self._awaited.discard(_token(barrier))

    def keep_alive(self) -> None:
        self._engine.send("0")

    def message_log(self) -> str:
        return self._engine.message_log()

    def not_found(self, type: str | None, fields: Fields) -> AssertionError:
        wanted = described(type, fields, self._engine.fix_version)
        return self.failure(f"expected {wanted}{nearest(self.unread, type, fields)}")

    def rejects(self) -> list[Message]:
        return [message for message in self.unread if is_problem_among(message.fields)]

    def why_closed(self) -> str:
        hint = "if this was a Logon, the session may be logged on already. The venue's log has the cause"
        reason = None if self.logout is None else self.logout.get(Tag.TEXT)
        return f"{self.name}: the venue closed the connection" + f": {reason or hint}"


def _token(barrier: int) -> str:
    return f"sync-{barrier}"
