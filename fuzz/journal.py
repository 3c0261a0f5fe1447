"""The target for the data folder's reader."""

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from msgspec import msgpack

from fuzz.choices import Choices
from fuzz.rig import after_a_trade
from venuesim.diagnostics.errors import VenueError
from venuesim.store import records
from venuesim.store.folder import DataFolder
from venuesim.store.model import Preface
from venuesim.store.replay import Replay

_RIG: Final = after_a_trade()
_BATCHES: Final = [msgpack.encode(batch) for batch in _RIG.batches]
_PAYLOADS: Final = [msgpack.encode(Preface({"zone": "Europe/Paris"}, 1)), *_BATCHES]
_STRANGERS: Final[tuple[object, ...]] = (
    None,
    True,
    -1,
    2**64 - 1,
    0.5,
    "",
    "x",
    b"",
    b"x",
    [],
    [[]],
    {},
    {1: 1},
)


def journal(data: bytes) -> None:
    """Only VenueError escapes. Damage that no checksum hides never passes for a record."""
    choices, payloads = Choices(data), [*_PAYLOADS]
    for _ in range(choices.below(3)):
        at = choices.below(len(payloads))
        if choices.below(2):
            payloads[at] = choices.damage(payloads[at])
        else:
            payloads[at] = msgpack.encode(_graft(choices, msgpack.decode(_PAYLOADS[at])))
    files = [b"".join(map(records.pack, part)) for part in (payloads[:2], payloads[2:])]
    for _ in range(choices.below(3)):
        at = choices.below(2)
        files[at] = files[at][: choices.below(2**16)] if choices.rarely() else choices.damage(files[at])
    with TemporaryDirectory() as name:
        path = Path(name)
        (path / "snapshot-00000001").write_bytes(files[0])
        (path / "journal-00000001").write_bytes(files[1])
        with closing(DataFolder(path, fsync=False, snapshot_bytes=2**20)) as folder:
            try:
                folder.fingerprint()
                Replay(folder.batches(_RIG.shapes))
            except VenueError:
                assert payloads != _PAYLOADS or b"".join(files) != b"".join(map(records.pack, _PAYLOADS))
                return
        kept = [record.payload for record in records.read(path / "journal-00000001", may_be_torn=False)]
        assert kept == payloads[2 : 2 + len(kept)]


def _graft(choices: Choices, value: object) -> object:
    """Put a stranger somewhere in a decoded record."""
    if isinstance(value, list) and value and not choices.rarely():
        at = choices.below(len(value))
        return [*value[:at], _graft(choices, value[at]), *value[at + 1 :]]
    if isinstance(value, dict) and value and not choices.rarely():
        key = choices.pick([*value])
        return {**value, key: _graft(choices, value[key])}
    return choices.pick(_STRANGERS)
