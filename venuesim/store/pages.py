"""The file in which every session's old messages lie: one record a page, in slots that are used again."""

import os
from collections.abc import Iterable
from io import FileIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO, Final

import structlog

from venuesim.diagnostics.errors import VenueError
from venuesim.store import records

SLOT_BYTES: Final = 32_768
LOST: Final = -1  # In place of a page that could not be written.

# A page that a session lets go of is retired, since the last snapshot may count on it. It is leaving while
# the next snapshot is written, and free once that is in place.
_FREE, _USED, _RETIRED, _LEAVING = b"-", b"U", b"R", b"L"

log = structlog.get_logger()


class PageFile:
    def __init__(self, path: Path | None) -> None:
        """With no path it is a temporary file, and a page that cannot be written is lost."""
        self._path = path
        self._file: BinaryIO | None = None
        self._slots = bytearray()
        self._is_failing = False

    def claim(self, pages: Iterable[int]) -> None:
        """Take up the pages that a snapshot counts on, or raise VenueError. It changes nothing on disk."""
        assert self._path is not None
        if not (pages := sorted(pages)):
            return
        if not self._path.exists():
            raise VenueError(f"{self._path}: the file is missing")
        with self._path.open("rb", buffering=0) as file:
            for page in pages:
                if _read(file, page) is None:
                    raise records.damaged(self._path, page * SLOT_BYTES, "no whole page of messages is here")
        self._slots = bytearray(_FREE * (pages[-1] + 1))
        for page in pages:
            self._mark(page, _USED)

    def open(self) -> None:
        """Now, and not at the first page, when connections may have taken every descriptor."""
        if self._file is None and self._path is None:
            self._file = TemporaryFile(prefix="venuesim-", buffering=0)  # noqa: SIM115 - `close` does that.
        elif self._file is None and self._path is not None:
            self._path.touch()
            self._file = FileIO(self._path, "r+")

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def write(self, data: bytes) -> int:
        page = self._slots.find(_FREE)
        page = len(self._slots) if page < 0 else page
        try:
            self.open()
            assert self._file is not None
            self._file.seek(page * SLOT_BYTES)
            records.write(self._file, data)
        except OSError as error:
            return self._lose(error)
        self._is_failing = False
        self._mark(page, _USED)
        return page

    def read(self, page: int) -> bytes | None:
        if page == LOST or self._file is None:
            return None
        try:
            data = _read(self._file, page)
        except OSError:
            data = None
        if data is None:
            log.error("stored messages are damaged, and will be gap-filled", offset=page * SLOT_BYTES)
        return data

    def free(self, page: int) -> None:
        if page != LOST:
            self._mark(page, _FREE if self._path is None else _RETIRED)
            self._shrink()

    # Snapshots

    def begin_snapshot(self) -> None:
        self._slots = self._slots.replace(_RETIRED, _LEAVING)

    def sync(self) -> None:
        """Alone among these methods, it may be called from another thread."""
        assert self._file is not None
        records.sync(self._file.fileno())

    def end_snapshot(self) -> None:
        self._slots = self._slots.replace(_LEAVING, _FREE)
        self._shrink()

    def _mark(self, page: int, state: bytes) -> None:
        self._slots[page : page + 1] = state

    def _shrink(self) -> None:
        if self._slots.endswith(_FREE) and self._file is not None:
            self._slots = self._slots.rstrip(_FREE)
            size = len(self._slots) * SLOT_BYTES
            if os.fstat(self._file.fileno()).st_size > size:
                self._file.truncate(size)

    def _lose(self, error: OSError) -> int:
        if self._path is not None:
            raise VenueError(f"cannot use the data folder {self._path.parent}: {error.strerror}") from None
        if not self._is_failing:
            log.error(
                "old messages cannot be kept in a temporary file: resends will skip them", cause=str(error)
            )
        self._is_failing = True
        return LOST


def _read(file: BinaryIO, page: int) -> bytes | None:
    if not 0 <= page < 2**32:
        return None
    file.seek(page * SLOT_BYTES)
    return records.unpack(file.read(SLOT_BYTES))
