"""What a certification run found. The runner fills it in and the reports read it."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Final

from gateway.monitor import Entry
from venuewire.fix.dialects import DEFAULT_VERSION
from venuewire.fix.glossary import TITLES

MAX_STEP_ENTRIES: Final = 500
MAX_ENTRY_CHARACTERS: Final = 8_192


class Status(StrEnum):
    NOT_RUN = "not_run"
    RUNNING = "running"
    PASSED = "passed"
    FAILED = "failed"
    NOT_APPLICABLE = "not_applicable"


@dataclass
class Step:
    text: str
    entries: list[Entry] = field(default_factory=list)
    omitted: int = 0  # Entries that did not fit.
    fix_version: str = DEFAULT_VERSION
    after: int = 0  # The last number in the message log before it began.
    is_whole: bool = True  # Unless the log has since had to forget a part of it.

    def add(self, entry: Entry, culprit: int | None = None) -> None:
        """A full step keeps its start and its end, and the entry with the culprit's number."""
        if len(self.entries) >= MAX_STEP_ENTRIES:
            middle = MAX_STEP_ENTRIES // 2
            del self.entries[middle + (self.entries[middle].number == culprit)]
            self.omitted += 1
        if len(entry.text) > MAX_ENTRY_CHARACTERS:
            entry = entry._replace(text=entry.text[:MAX_ENTRY_CHARACTERS] + "...")
        self.entries.append(entry)


@dataclass
class CaseResult:
    id: str
    title: str
    feature: str | None = None  # What a member declares unused to be excused from the case.
    status: Status = Status.NOT_RUN
    reason: str = ""
    started: datetime | None = None
    seconds: float = 0
    steps: list[Step] = field(default_factory=list)
    culprit: int | None = None  # The number, in the message log, of the message that failed it.


@dataclass
class Run:
    profile: str
    member: str
    started: datetime
    version: str  # The venue's.
    unused_features: list[str] = field(default_factory=list)  # As the member declared them.
    cases: list[CaseResult] = field(default_factory=list)
    fix_version: str = DEFAULT_VERSION
    dialect: str = "full"
    logical_access_id: int | None = None  # If there is one, the two above mean nothing.
    notes: list[str] = field(default_factory=list)  # How the venue differs from the user's file.

    @property
    def is_optiq(self) -> bool:
        return self.logical_access_id is not None

    @property
    def protocol(self) -> str:
        return "Optiq OEG" if self.is_optiq else f"{TITLES[self.fix_version]} {self.dialect}"

    @property
    def counts(self) -> Counter[Status]:
        return Counter(case.status for case in self.cases)

    @property
    def is_certified(self) -> bool:
        statuses = set(self.counts)
        return Status.PASSED in statuses and statuses <= {Status.PASSED, Status.NOT_APPLICABLE}
