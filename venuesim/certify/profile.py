"""A profile: the cases that one kind of member must pass."""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from venuesim.certify.context import CaseContext
from venuesim.diagnostics.errors import VenueError
from venuesim.settings.errors import quoted

Script: TypeAlias = Callable[[CaseContext], Awaitable[None]]


@dataclass(frozen=True)
class Case:
    id: str
    title: str
    feature: str | None  # None for a core case, which no member is excused from.
    script: Script
    needs_full_dialect: bool = False


@dataclass
class Profile:
    name: str
    role: Literal["broker", "lp"] = "broker"
    # Waits for the member before each case. If it fails, the run ends and the cases left have not run.
    arrival: Script = CaseContext.logged_on
    session: Mapping[str, object] = field(default_factory=dict)  # Settings of the member's session.
    cases: dict[str, Case] = field(default_factory=dict)

    def case(
        self, title: str, feature: str | None = None, *, needs_full_dialect: bool = False
    ) -> Callable[[Script], Script]:
        """Add a case. Its id is the function's name, with hyphens."""

        def add(script: Script) -> Script:
            case = Case(script.__name__.replace("_", "-"), title, feature, script, needs_full_dialect)
            self.cases[case.id] = case
            return script

        return add

    @property
    def features(self) -> list[str]:
        return sorted({case.feature for case in self.cases.values() if case.feature})

    def check_features(self, features: Iterable[str]) -> None:
        self._check("optional feature", features, self.features)

    def check_cases(self, ids: Iterable[str]) -> None:
        self._check("case", ids, list(self.cases))

    def _check(self, kind: str, names: Iterable[str], known: list[str]) -> None:
        for name in names:
            if name not in known:
                choice = ", ".join(known) or "none"
                raise VenueError(f"profile {self.name} has no {kind} {quoted(name)}: it has {choice}")
