"""Messages that came ahead of their turn, held until the gap before them is filled."""

from typing import Final

MAX_HELD_BYTES: Final = 32 * 2**20


class Gap:
    def __init__(self, limit: int) -> None:
        self.held: dict[int, str] = {}  # Empty text stands for a message that was served on arrival.
        self._limit = limit
        self._bytes = 0
        self._asked_from = 0
        self._asked_until = 0

    @property
    def overflow(self) -> str | None:
        if len(self.held) > self._limit:
            return f"more than {self._limit} messages"
        return f"more than {MAX_HELD_BYTES} bytes" if self._bytes > MAX_HELD_BYTES else None

    def hold(self, number: int, text: str) -> None:
        if number not in self.held:
            self.held[number] = text
            self._bytes += len(text)

    def take(self, number: int) -> str | None:
        text = self.held.pop(number, None)
        self._bytes -= len(text or "")
        return text

    def drop_before(self, number: int) -> None:
        for passed in [held for held in self.held if held < number]:
            self.take(passed)

    def should_ask(self, expected: int, is_duplicate: bool) -> bool:
        """One open-ended request covers all that follows, unless the resend itself has a hole."""
        if expected <= self._asked_until and not (is_duplicate and expected != self._asked_from):
            return False
        self._asked_from, self._asked_until = expected, max(self.held)
        return True
