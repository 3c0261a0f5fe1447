"""The messages that a session has received and a test has yet to claim."""

from collections import deque
from itertools import count
from typing import Final

from venuesim.client.engine import FixEngine
from venuesim.client.message import Fields, Message, named, named_type, pairs_of, text_of
from venuewire.fix.tags import Tag

MAX_UNREAD: Final = 1_000_000  # Past it the oldest are forgotten.


class Mailbox:
    def __init__(self, engine: FixEngine) -> None:
        self.unread: deque[Message] = deque(maxlen=MAX_UNREAD)
        self.is_logged_on = False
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

    def raise_barrier(self) -> str:
        token = f"sync-{next(self._barriers)}"
        self._awaited.add(token)
        self._engine.send("1", {Tag.TEST_REQ_ID: token})
        return token

    def has_passed(self, token: str) -> bool:
        return token not in self._awaited

    def take(self, type: str | None, fields: Fields) -> Message | None:
        found = next((message for message in self.unread if message.matches(type, fields)), None)
        if found is not None:
            self.unread.remove(found)
        return found

    def take_all(self) -> list[Message]:
        messages = list(self.unread)
        self.unread.clear()
        return messages

    def not_found(self, type: str | None, fields: Fields) -> AssertionError:
        version = self._engine.fix_version
        name = named_type(type, version) if type else "a message"
        wanted = [
            named(tag, "<absent>" if value is None else text_of(value), version)
            for tag, value in pairs_of(fields)
        ]
        return self.failure(f"expected {' '.join([name, *wanted])}")

    def failure(self, what: str) -> AssertionError:
        unread = "".join(f"\n  {message}" for message in self.unread) or " nothing"
        message_log = self._engine.message_log()
        return AssertionError(f"{self._engine.comp_id} {what}\nUnread:{unread}\nConversation:\n{message_log}")

    def why_closed(self) -> str:
        hint = "if this was a Logon, the session may be logged on already. The venue's log has the cause"
        reason = None if self.logout is None else self.logout.get(Tag.TEXT)
        return f"{self._engine.comp_id}: the venue closed the connection" + f": {reason or hint}"
