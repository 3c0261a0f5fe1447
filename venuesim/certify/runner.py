"""Runs a profile's cases in turn, and keeps the record."""

import asyncio
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from time import monotonic

import structlog

from gateway.monitor import Entry
from venuesim.certify.context import CaseContext, Failure, NotApplicable
from venuesim.certify.excerpts import read_steps
from venuesim.certify.fixture import own_tls
from venuesim.certify.profile import Case, Profile
from venuesim.certify.prompts import Json, Prompt, Signal
from venuesim.certify.protocols.fix import FixContext
from venuesim.certify.protocols.optiq import OptiqContext
from venuesim.certify.recovery import prepare
from venuesim.certify.results import CaseResult, Run, Status, Step
from venuesim.certify.setup import Setup
from venuesim.client import AsyncSession
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.venue import Venue
from venuewire.address import reachable

log = structlog.get_logger()


class Certification:
    def __init__(
        self,
        profile: Profile,
        setup: Setup,
        *,
        timeout: float,
        without: Collection[str] = (),
        only: Collection[str] = (),
        stays: bool = False,
    ) -> None:
        profile.check_cases(only)
        self.profile = profile
        self.setup = setup
        self.results = {
            case.id: CaseResult(case.id, case.title, case.feature) for case in profile.cases.values()
        }
        self.run = Run(
            profile.name,
            setup.member.comp_id,
            datetime.now(UTC),
            version("venuesim"),
            cases=[*self.results.values()],
            fix_version=setup.member.fix_version,
            dialect=setup.member.dialect,
            logical_access_id=setup.member.logical_access_id,
            notes=setup.notes,
        )
        self.prompt: Prompt | None = None
        self.is_attended = False
        self.is_waiting = False  # For a rerun or the finish, with no case left.
        self.is_finished = False
        self.changed = Signal()
        self.on_prompt: Callable[[Prompt], None] = lambda _: None
        self.on_result: Callable[[CaseResult], None] = lambda _: None
        self._timeout = timeout
        self._stays = stays
        self._chosen = set(only or profile.cases)
        self._current: CaseResult | None = None
        self._preparing: asyncio.Task[None] | None = None
        self._playing: asyncio.Task[tuple[Status, str]] | None = None
        self._context: CaseContext | None = None
        self._is_upset = False  # The last case may have left anything behind.
        self._began_after = 0  # In the message log.
        self._last_warning = ""
        self.declare(without)

    # What the member may ask for

    def declare(self, unused: Collection[str]) -> None:
        """Replace the list of features that the member does not use."""
        self.profile.check_features(unused)
        self.run.unused_features = sorted(set(unused))
        for result in self.results.values():
            if reason := self._excuse(result):
                self._set_aside(result, Status.NOT_APPLICABLE, reason)
            elif result.status is Status.NOT_APPLICABLE:
                self._set_aside(result, Status.NOT_RUN, "")

    def rerun(self, case_id: str) -> None:
        """Forget the case's result. It runs again once the case under way has ended."""
        result = self.results[case_id]
        if reason := self._excuse(result):
            raise VenueError(f"{case_id} is not applicable: {reason}")
        self._chosen.add(case_id)
        self._set_aside(result, Status.NOT_RUN, "")

    def skip(self, case_id: str) -> None:
        """Leave a case out, or break it off. It has then not run, which certifies nothing."""
        result = self.results[case_id]
        if result.status not in (Status.NOT_RUN, Status.RUNNING):
            raise VenueError(f"{case_id} has its result already")
        self._chosen.discard(case_id)
        self._set_aside(result, Status.NOT_RUN, "it was skipped")

    def attend(self) -> None:
        """A person is there. What they are to do has no time limit, and the run stays until they finish."""
        self.is_attended = True
        self._stays = True
        self.changed.notify()

    def answer(self, step: int, answer: Json) -> None:
        prompt = self.prompt
        if prompt is None or prompt.number != step or not prompt.form:
            raise VenueError(f"step {step} is not a question that awaits its answer")
        if missing := [blank.name for blank in prompt.form if blank.name not in answer]:
            raise VenueError(f"the answer lacks {', '.join(missing)}")
        prompt.answer = answer
        self.changed.notify()

    def finish(self, *, now: bool = False) -> None:
        """Stop staying for reruns. `now` also skips the cases that are left."""
        self._stays = False
        if now:
            for result in self.results.values():
                if result.id in self._chosen and result.status in (Status.NOT_RUN, Status.RUNNING):
                    self.skip(result.id)
            if self._preparing is not None:
                self._preparing.cancel()
        self.changed.notify()

    async def so_far(self) -> Run:
        """A copy, in which the case under way has its messages too."""
        cases = {id: replace(result) for id, result in self.results.items()}
        if self._current is not None:
            running = cases[self._current.id]
            running.steps = await self._steps_of(running)
        return replace(self.run, cases=[*cases.values()])

    def _excuse(self, result: CaseResult) -> str | None:
        """Why the case does not apply, if that is known before it runs."""
        run, case = self.run, self.profile.cases[result.id]
        lacking = case.unless.get("optiq" if run.is_optiq else run.dialect) or self.setup.lacks.get(
            case.needs or ""
        )
        is_unused = result.feature in run.unused_features
        return lacking or (f"the member does not use {result.feature}" if is_unused else None)

    def _set_aside(self, result: CaseResult, status: Status, reason: str) -> None:
        if result is self._current and self._playing is not None:
            self._playing.cancel()
            self._end_case()
        result.status, result.reason = status, reason
        result.steps, result.started, result.seconds, result.culprit = [], None, 0, None
        self.changed.notify()

    # The run

    async def conduct(self, venue: Venue, addresses: Mapping[str, str]) -> None:
        setup, why_not_run = self.setup, "the run was interrupted"
        house, house_lp = (
            AsyncSession(
                reachable(addresses["fix"]), name, target=setup.settings.venue.comp_id, tls=own_tls(setup)
            )
            for name in (setup.house, setup.house_lp)
        )
        context = self._context = (OptiqContext if self.run.is_optiq else FixContext)(
            venue,
            addresses,
            setup,
            self._timeout,
            house,
            house_lp,
            self._announce,
            self.changed,
            lambda: self.is_attended,
        )
        venue.monitor.watchers.append(self._watch)
        try:
            async with house, house_lp:
                await house.log_on()
                await house_lp.log_on()
                while (case := await self._next_case()) is not None:
                    if await self._prepare(context) and self._is_due(case):  # Or it was waived meanwhile.
                        await self._attempt(case, context)
        except Failure as absence:
            why_not_run = f"{absence}{self._last_warning}"
        finally:
            interrupted, self.is_finished, self.is_waiting = self._current, True, False
            self._give_up(why_not_run)
            self._end_case()
            if interrupted is not None:
                interrupted.steps = await self._steps_of(interrupted)

    def _give_up(self, reason: str) -> None:
        """On every case that has no result."""
        for result in self.results.values():
            if result.status in (Status.NOT_RUN, Status.RUNNING):
                result.status = Status.NOT_RUN
                result.reason = reason if result.id in self._chosen else result.reason or "it was not chosen"
                self._chosen.discard(result.id)

    def _is_due(self, case: Case) -> bool:
        return case.id in self._chosen and self.results[case.id].status is Status.NOT_RUN

    async def _prepare(self, context: CaseContext) -> bool:
        self._preparing = asyncio.create_task(prepare(context, self.profile.arrival, self._is_upset))
        try:
            return await _runs_to_its_end(self._preparing)
        except Failure as failure:
            if not self.is_attended:
                raise
            self._give_up(str(failure))  # The person can mend their system, and rerun.
            return False

    async def _next_case(self) -> Case | None:
        while True:
            case = next(filter(self._is_due, self.profile.cases.values()), None)
            if case is not None or not self._stays:
                self.is_waiting = False
                return case
            if not self.is_waiting:
                self.is_waiting = True
                # A program that follows the steps would finish before the person had seen the verdict.
                self._announce(
                    "No case is left. Rerun one, or finish.", None if self.is_attended else {"do": "finish"}
                )
            await self.changed.wait(None)

    async def _attempt(self, case: Case, context: CaseContext) -> None:
        result = self._current = self.results[case.id]
        result.status, result.started, began = Status.RUNNING, datetime.now(UTC), monotonic()
        self._is_upset, self._began_after = True, context.venue.monitor.last_number
        self._playing = asyncio.create_task(_verdict(case, context))
        if await _runs_to_its_end(self._playing):
            status, reason = self._playing.result()
            result.culprit = context.culprit() if status is Status.FAILED else None
            seconds, steps = monotonic() - began, await self._steps_of(result)
            if self._current is result:  # Unless it was set aside meanwhile.
                result.status, result.reason, result.seconds, result.steps = status, reason, seconds, steps
                self._is_upset = status is Status.FAILED or case.is_own
                self._end_case()
                self.on_result(result)

    async def _steps_of(self, result: CaseResult) -> list[Step]:
        assert self._context is not None
        venue = self._context.venue
        return await read_steps(venue, result, venue.monitor.last_number, self._as_members)

    def _end_case(self) -> None:
        self._current = None
        if self.prompt is not None:
            self.prompt.is_over = True
        self.changed.notify()

    def _announce(self, text: str, action: Json | None) -> Prompt:
        number = 1 if self.prompt is None else self.prompt.number + 1
        self.prompt = Prompt(number, None if self._current is None else self._current.id, text, action)
        if self._current is not None and self._context is not None:
            # What the venue did to set the scene belongs to the first step.
            after = self._context.venue.monitor.last_number if self._current.steps else self._began_after
            self._current.steps.append(Step(text, fix_version=self.run.fix_version, after=after))
        self.on_prompt(self.prompt)
        self.changed.notify()
        return self.prompt

    def _watch(self, entry: Entry) -> None:
        if entry.kind == "warning":  # A refused Logon has an address in place of a CompID.
            self._last_warning = f" (the last warning was {entry.text}: {entry.detail})"
        if self._context is not None and (members := self._as_members(entry)) is not None:
            self._context.tap.add(members)
            self.changed.notify()

    def _as_members(self, entry: Entry) -> Entry | None:
        """None if it is another's. A Logon comes under an address."""
        if entry.who == self.run.member:
            return entry
        is_logon = entry.kind == "in" and self._context is not None and self._context.is_members(entry)
        return entry._replace(who=self.run.member) if is_logon else None


async def _runs_to_its_end(task: asyncio.Task[object]) -> bool:
    """False if it was cancelled. It does not outlive its caller."""
    try:
        await asyncio.wait([task])
    finally:
        task.cancel()
    if not task.cancelled():
        task.result()
    return not task.cancelled()


async def _verdict(case: Case, context: CaseContext) -> tuple[Status, str]:
    try:
        await case.script(context)
        context.require_no_trouble()
    except Failure as failure:
        await context.settle()  # So that the excerpt has the venue's answer.
        return Status.FAILED, str(failure)
    except NotApplicable as excuse:
        return Status.NOT_APPLICABLE, str(excuse)
    except Exception as error:  # What the member did may have left the script no way on.
        log.exception("case broke off", case=case.id)
        return Status.FAILED, f"the case could not go on: {error}"
    return Status.PASSED, ""
