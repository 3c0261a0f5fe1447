"""Records of any format, as today's types."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final, TypeVar

from msgspec import DecodeError, Raw, msgpack

from venuesim.store import records
from venuesim.store.format_1 import Batch1, Migration
from venuesim.store.model import Batch

T = TypeVar("T")

# A venue file may give these up. The fingerprint sees to it that no session is lost with them.
_OPTIONAL_PARTS: Final = frozenset({"optiq", "mdg"})


class BatchReader:
    """Reads one folder's batches in order. `shapes` has the type of the part under each name."""

    def __init__(self, shapes: Mapping[str, Any]) -> None:
        self._shapes = shapes
        self._migration = Migration()

    def read(self, path: Path, record: records.Record) -> Batch[object]:
        if record.format == 1:
            return self._migration.convert(decode(path, record, Batch1))
        batch = decode(path, record, Batch[Raw])
        parts: dict[str, object] = {}
        for name, part in batch.parts.items():
            if name in self._shapes:
                parts[name] = decode(path, record, self._shapes[name], part)
            elif name not in _OPTIONAL_PARTS:
                raise records.damaged(
                    path, record.offset, f"this venue has no protocol or feed {name[:40]!r}"
                )
        return Batch(batch.now, batch.exchange, parts, batch.listed, batch.is_new_day)


def decode(path: Path, record: records.Record, kind: type[T], part: Raw | None = None) -> T:
    try:
        return msgpack.decode(record.payload if part is None else part, type=kind)
    except (DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise records.damaged(path, record.offset, str(error)) from None
