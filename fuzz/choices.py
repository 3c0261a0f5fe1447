"""A fuzzer's bytes, read as a series of decisions. Atheris and Hypothesis can both supply them."""

from collections.abc import Sequence
from io import BytesIO
from typing import TypeVar

T = TypeVar("T")


class Choices:
    """Once the bytes run out, every number is zero."""

    def __init__(self, data: bytes) -> None:
        self._stream, self._size = BytesIO(data), len(data)

    def __bool__(self) -> bool:
        return self._stream.tell() < self._size

    def take(self, count: int) -> bytes:
        return self._stream.read(count)

    def below(self, limit: int) -> int:
        return int.from_bytes(self.take(1 if limit <= 256 else 2)) % limit

    def pick(self, options: Sequence[T]) -> T:
        return options[self.below(len(options))]

    def rarely(self) -> bool:
        return self.below(16) == 15

    def blob(self) -> bytes:
        return self.take(self.below(24))

    def damage(self, data: bytes) -> bytes:
        """Overwrite, insert or cut out a few bytes."""
        at = self.below(len(data) + 1)
        patch = self.take(self.below(5))
        return data[:at] + patch + data[at + (self.below(5) if self.rarely() else len(patch)) :]
