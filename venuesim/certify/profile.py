"""A profile: the cases that one kind of member must pass."""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Final, Literal, TypeAlias

from venuesim.certify.context import Context
from venuesim.certify.setup import Setup
from venuesim.diagnostics.errors import VenueError
from venuesim.settings.errors import quoted

Script: TypeAlias = Callable[[Any], Awaitable[None]]  # It takes the Context of the protocols that it serves.

PROTOCOLS: Final = ("fix", "optiq")


@dataclass(frozen=True)
class Case:
    id: str
    title: str
    feature: str | None  # None for a core case, which no member is excused from.
    script: Script
    only: str | None = None  # The protocol whose own need it is. Other members never see it.
    needs: str | None = None  # What a user's venue file may lack.
    # Why it does not apply, by the protocol or the dialect that lacks what it needs.
    unless: Mapping[str, str] = field(default_factory=dict)
    is_own: bool = False  # The user wrote it.


@dataclass
class Profile:
    name: str
    role: Literal["broker", "lp"] = "broker"
    # Waits for the member before each case. If it fails, the run ends and the cases left have not run.
    arrival: Script = Context.logged_on
    parts: tuple[str, ...] = ("share",)  # The instruments that its cases need.
    protocols: tuple[str, ...] = ("fix",)
    cases: dict[str, Case] = field(default_factory=dict)

    def case(
        self,
        title: str,
        feature: str | None = None,
        *,
        only: str | None = None,
        needs: str | None = None,
        **unless: str,
    ) -> Callable[[Script], Script]:
        """Add a case. Its id is the function's name, with hyphens."""

        def add(script: Script) -> Script:
            case = Case(script.__name__.replace("_", "-"), title, feature, script, only, needs, unless)
            self.cases[case.id] = case
            return script

        return add

    def fitted(self, setup: Setup) -> "Profile":
        """With the venue's figures in its cases' titles."""
        figures = {"refresh_ms": setup.refresh_ms}
        return replace(
            self,
            cases={
                id: replace(case, title=case.title.format_map(figures)) for id, case in self.cases.items()
            },
        )

    def over(self, protocol: str) -> "Profile":
        if protocol not in self.protocols:
            raise VenueError(f"--protocol: profile {self.name} cannot be taken over {protocol}")
        return replace(
            self, cases={id: case for id, case in self.cases.items() if case.only in (None, protocol)}
        )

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
