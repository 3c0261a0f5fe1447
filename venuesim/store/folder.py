"""The files of a data folder.

`snapshot-N` is the whole venue as it stood when `journal-N` was begun. Its markets and orders may be a
little newer, since they are encoded between batches: that journal sets right whatever changed meanwhile.

A snapshot appears whole or not at all, and older files go only once it is there, so a crash at any instant
leaves a snapshot and every journal since. It does not hold the sessions' old messages, but says where they
are in `messages`.
"""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path
from shutil import copyfileobj
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Final

import structlog
from msgspec import msgpack

from venuesim.diagnostics.errors import VenueError
from venuesim.store import records
from venuesim.store.decoding import BatchReader, decode
from venuesim.store.model import Batch, Preface
from venuesim.store.pages import PageFile

_NAME: Final = re.compile(r"(snapshot|journal)-([0-9]{8})(\.part)?")
_SPOOL_BYTES: Final = 4 * 2**20  # More of a snapshot than this waits for its writer on disk.
_JOURNAL_PER_SNAPSHOT: Final = 3  # So writing snapshots costs a fixed share of the work, at any size.

log = structlog.get_logger()


class _Draft:
    """A snapshot that is being encoded."""

    def __init__(
        self,
        folder: Path,
        fingerprint: dict[str, str],
        gradual: Iterator[Batch[object]],
        history: list[Batch[object]],
    ) -> None:
        self.fingerprint = fingerprint
        self.gradual = gradual
        self.history = history
        self.count = len(history)  # Of its records, after the preface.
        self.spool: IO[bytes] = SpooledTemporaryFile(_SPOOL_BYTES, dir=str(folder))  # noqa: SIM115

    def add(self, payload: bytes) -> int:
        self.count += 1
        return records.write(self.spool, payload)


class DataFolder:
    def __init__(self, path: Path, fsync: bool, snapshot_bytes: int) -> None:
        self.path = path
        self.pages = PageFile(path / "messages")
        self._fsync = fsync
        self._snapshot_bytes = snapshot_bytes
        self._encode = msgpack.Encoder().encode
        self._writer = ThreadPoolExecutor(1, "snapshot")
        self._draft: _Draft | None = None
        self._writing: Future[int] | None = None
        self._journal: FileIO | None = None
        self._read_up_to: tuple[Path, int] | None = None
        self._journal_size = self._snapshot_size = 0
        with self._naming_errors():
            path.mkdir(parents=True, exist_ok=True)
            self._lock = _lock(path)
            self._number = max(self._numbers("journal"), default=0)

    def fingerprint(self) -> dict[str, str] | None:
        """What the stored state needs of the venue file. None if nothing is stored."""
        with self._naming_errors():
            if not self._numbers("snapshot"):
                if any(self._file("journal", number).stat().st_size for number in self._numbers("journal")):
                    raise VenueError(f"{self.path}: there is a journal, but its snapshot is missing")
                return None
            path = self._file("snapshot", max(self._numbers("snapshot")))
            for record in records.read(path, may_be_torn=False):
                return decode(path, record, Preface).fingerprint
            raise records.damaged(path, 0, "the file is empty")

    def batches(self, shapes: Mapping[str, Any], *, resume: bool = True) -> Iterator[Batch[object]]:
        """All that is stored, in order. The folder then resumes, unless it is to stay untouched for now."""
        with self._naming_errors():
            first, reader = max(self._numbers("snapshot")), BatchReader(shapes)
            yield from self._read_snapshot(self._file("snapshot", first), reader)
            for number in range(first, max(first, self._number) + 1):
                path, end = self._file("journal", number), 0
                if not path.exists():
                    raise VenueError(f"{path}: the file is missing")
                for record in records.read(path, may_be_torn=number == self._number):
                    yield reader.read(path, record)
                    end = record.end
                self._journal_size += end
        self._read_up_to = path, end
        if resume:
            self.resume()

    def claim(self, pages: list[int]) -> None:
        with self._naming_errors():
            self.pages.claim(pages)

    def resume(self) -> None:
        """Take more batches, after the last whole one that was read."""
        assert self._read_up_to is not None
        path, end = self._read_up_to
        with self._naming_errors():
            if end < path.stat().st_size:
                log.warning("dropped a torn record", file=str(path), offset=end)
                os.truncate(path, end)
            self._journal = FileIO(path, "a")
            self.pages.open()

    def append(self, batch: Batch[object]) -> None:
        """Store the batch, or raise VenueError."""
        assert self._journal is not None
        try:
            self._journal_size += records.write(self._journal, self._encode(batch))
            if self._fsync:
                records.sync(self._journal.fileno())
        except OSError as error:
            raise self._failure(error) from None

    @property
    def is_writing(self) -> bool:
        """Whether another snapshot would have to wait for the last."""
        if self._writing is not None and self._writing.done():
            self.wait()
        return self._writing is not None or self._draft is not None

    @property
    def is_journal_long(self) -> bool:
        return self._journal_size > max(self._snapshot_bytes, _JOURNAL_PER_SNAPSHOT * self._snapshot_size)

    @property
    def is_drafting(self) -> bool:
        return self._draft is not None

    def begin_snapshot(
        self,
        fingerprint: dict[str, str],
        live: Iterable[Batch[object]],
        gradual: Iterator[Batch[object]],
        history: list[Batch[object]],
    ) -> None:
        """Begin a new journal, and a snapshot in place of any that is still a draft.

        `live` is encoded at once, and `gradual` by `draft`. `history` must be of parts that no longer change.
        """
        self.wait()
        self._drop_draft()
        try:
            draft = self._draft = _Draft(self.path, fingerprint, gradual, history)
            for batch in live:
                draft.add(self._encode(batch))
            if self._journal is not None:
                self._journal.close()
            self._number += 1
            self._journal, self._journal_size = FileIO(self._file("journal", self._number), "w"), 0
            if self._fsync:
                _sync_folder(self.path)
            self.pages.open()
        except OSError as error:
            raise self._failure(error) from None
        self.pages.begin_snapshot()

    def draft(self, size: float) -> None:
        """Encode about that many more bytes of the snapshot. Once whole, it is written in the background.

        Call it only when all that has happened is in the journal.
        """
        draft = self._draft
        assert draft is not None
        with self._naming_errors():
            while (batch := next(draft.gradual, None)) is not None:
                size -= draft.add(self._encode(batch))
                if size <= 0:
                    return
        self._draft, self._writing = None, self._writer.submit(self._write_snapshot, self._number, draft)

    def wait(self) -> None:
        """Return once the last snapshot is in place, or raise VenueError."""
        writing, self._writing = self._writing, None
        if writing is not None:
            with self._naming_errors():
                self._snapshot_size = writing.result()
                self.pages.end_snapshot()

    def close(self) -> None:
        self._drop_draft()
        self._writer.shutdown()
        self.pages.close()
        if self._journal is not None:
            self._journal.close()
        self._lock.close()

    def _read_snapshot(self, path: Path, reader: BatchReader) -> Iterator[Batch[object]]:
        left = 0
        for record in records.read(path, may_be_torn=False):
            if record.offset:
                yield reader.read(path, record)
                left -= 1
            else:
                left = decode(path, record, Preface).records
            self._snapshot_size = record.end
        if left:
            raise records.damaged(path, self._snapshot_size, "the snapshot ends early")

    def _drop_draft(self) -> None:
        draft, self._draft = self._draft, None
        if draft is not None:
            with suppress(OSError):
                draft.spool.close()

    def _write_snapshot(self, number: int, draft: _Draft) -> int:
        path = self._file("snapshot", number)
        part = path.with_suffix(".part")
        try:
            with draft.spool as spool, part.open("wb") as file:
                records.write(file, msgpack.encode(Preface(draft.fingerprint, draft.count)))
                spool.seek(0)
                copyfileobj(spool, file)
                for batch in draft.history:
                    records.write(file, msgpack.encode(batch))
                file.flush()
                size = file.tell()
                # Whatever the setting: what it replaces is about to be deleted.
                records.sync(file.fileno())
                self.pages.sync()
            with self._file("journal", number).open("ab") as journal:  # The snapshot has some of its changes.
                records.sync(journal.fileno())
            part.replace(path)
        except OSError:
            with suppress(OSError):
                part.unlink()
            raise
        _sync_folder(self.path)
        for old in list(self.path.iterdir()):
            if (name := _NAME.fullmatch(old.name)) and int(name[2]) < number:
                old.unlink()
        return size

    def _file(self, kind: str, number: int) -> Path:
        return self.path / f"{kind}-{number:08d}"

    def _numbers(self, kind: str) -> list[int]:
        names = (_NAME.fullmatch(file.name) for file in self.path.iterdir())
        return [int(name[2]) for name in names if name and name[1] == kind and not name[3]]

    @contextmanager
    def _naming_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> VenueError:
        return VenueError(f"cannot use the data folder {self.path}: {error.strerror or error}")


def _lock(folder: Path) -> FileIO:
    """The system releases the lock when the process ends, however it ends."""
    file = FileIO(folder / "lock", "a")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise VenueError(f"the data folder {folder} is in use by another venuesim process") from None
    return file


def _sync_folder(folder: Path) -> None:
    if sys.platform != "win32":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            records.sync(descriptor)
        finally:
            os.close(descriptor)
