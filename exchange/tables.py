"""State that belongs to no order and no market, kept in rows so that a batch stores only what it changed."""

from collections.abc import Iterator
from typing import Generic, TypeAlias, TypeVar

from msgspec import convert

from exchange.saved import SavedRow

Key: TypeAlias = tuple[str, ...]
V = TypeVar("V")


class Table(Generic[V]):
    def __init__(self, name: str, kind: type[V]) -> None:
        self.name = name  # Stored, so it never changes.
        self.rows: dict[Key, V] = {}
        self._kind = kind
        self._changed: dict[Key, None] = {}

    @property
    def has_changed(self) -> bool:
        return bool(self._changed)

    def put(self, key: Key, value: V) -> None:
        self.rows[key] = value
        self._changed[key] = None

    def edit(self, key: Key) -> V:
        """The row, made if it is missing, for the caller to change in place."""
        if key not in self.rows:
            self.rows[key] = self._kind()
        self._changed[key] = None
        return self.rows[key]

    def drop(self, key: Key) -> None:
        if self.rows.pop(key, None) is not None:
            self._changed[key] = None

    def save(self, everything: bool) -> Iterator[SavedRow]:
        keys, self._changed = self.rows if everything else self._changed, {}
        return (SavedRow(self.name, key, self.rows.get(key)) for key in keys)

    def restore(self, row: SavedRow) -> None:
        if row.value is not None:
            self.rows[row.key] = convert(row.value, self._kind)
