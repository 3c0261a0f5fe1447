"""The messages that a session has received and a test has yet to claim, in any protocol."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from typing import Final, Generic, TypeVar

M = TypeVar("M")

MAX_UNREAD: Final = 1_000_000  # Past it the oldest are forgotten.


class Mailbox(ABC, Generic[M]):
    """All that a connection needs of a protocol. It does no I/O."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.unread: deque[M] = deque(maxlen=MAX_UNREAD)
        self.is_logged_on = False

    @abstractmethod
    def feed(self, data: bytes) -> None:
        """Raises SessionError if the session cannot go on."""

    @abstractmethod
    def take_output(self) -> bytes: ...

    @abstractmethod
    def raise_barrier(self) -> int:
        """Send a TestRequest, and give what `has_passed` knows it by."""

    @abstractmethod
    def has_passed(self, barrier: int) -> bool: ...

    @abstractmethod
    def abandon(self, barrier: int) -> None:
        """Its answer is no longer awaited."""

    @abstractmethod
    def keep_alive(self) -> None: ...

    @abstractmethod
    def message_log(self) -> str: ...

    @abstractmethod
    def why_closed(self) -> str: ...

    @abstractmethod
    def rejects(self) -> list[M]:
        """The unread messages that refuse something."""

    def take(self, is_wanted: Callable[[M], bool]) -> M | None:
        found = next(filter(is_wanted, self.unread), None)
        if found is not None:
            self.unread.remove(found)
        return found

    def take_all(self) -> list[M]:
        messages = list(self.unread)
        self.unread.clear()
        return messages

    def failure(self, what: str) -> AssertionError:
        unread = "".join(f"\n  {message}" for message in self.unread) or " nothing"
        return AssertionError(f"{self.name} {what}\nUnread:{unread}\nConversation:\n{self.message_log()}")
