"""The requests that a session has had answered today, of those that carry no ClOrdID."""

from collections import OrderedDict
from typing import Final

MAX_ANSWERED: Final = 100_000


class Answered:
    """Unlike a ClOrdID, these identifiers may be used again. They only tell a resend from a first try."""

    def __init__(self) -> None:
        self._keys: OrderedDict[str, None] = OrderedDict()  # Oldest first.
        self._unsaved: list[str] = []

    def has(self, key: str) -> bool:
        return key in self._keys

    def add(self, key: str) -> None:
        self._keep(key)
        self._unsaved.append(key)

    def take_unsaved(self) -> list[str]:
        unsaved, self._unsaved = self._unsaved, []
        return unsaved

    def save(self) -> list[str]:
        return list(self._keys)

    def restore(self, keys: list[str]) -> None:
        for key in keys:
            self._keep(key)

    def _keep(self, key: str) -> None:
        self._keys[key] = None
        self._keys.move_to_end(key)
        if len(self._keys) > MAX_ANSWERED:
            self._keys.popitem(last=False)
