"""Runs a profile's cases in turn, and keeps the record."""

import asyncio
from collections.abc import Callable, Collection
from datetime import UTC, datetime
from importlib.metadata import version
from time import monotonic

import structlog

from gateway.monitor import Entry
from venuesim.certify.context import CaseContext, Failure, NotApplicable
from venuesim.certify.fixture import HOUSE, HOUSE_LP, clean
from venuesim.certify.profile import Case, Profile
from venuesim.certify.prompts import Json, Prompt, Signal
from venuesim.certify.protocols.fix import FixContext
from venuesim.certify.protocols.optiq import OptiqContext
from venuesim.certify.results import CaseResult, Run, Status, Step
from venuesim.client import AsyncSession
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.venue import Venue
from venuewire.address import reachable
from venuewire.fix.dialects import DEFAULT_VERSION

log = structlog.get_logger()


class Certification:
    def __init__(
        self,
        profile: Profile,
        member: str,
        *,
        timeout: float,
        without: Collection[str] = (),
        only: Collection[str] = (),
        stays: bool = False,
        fix_version: str = DEFAULT_VERSION,
        dialect: str = "full",
        logical_access_id: int | None = None,
    ) -> None:
        profile.check_cases(only)
        self.profile = profile
        self.results = {
            case.id: CaseResult(case.id, case.title, case.feature) for case in profile.cases.values()
        }
        self.run = Run(
            profile.name,
            member,
            datetime.now(UTC),
            version("venuesim"),
            [],
            [*self.results.values()],
            fix_version,
            dialect,
            logical_access_id,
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
        self._playing: asyncio.Task[None] | None = None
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

    def _excuse(self, result: CaseResult) -> str | None:
        """Why the case does not apply, if that is known before it runs."""
        run = self.run
        lacking = self.profile.cases[result.id].unless.get("optiq" if run.is_optiq else run.dialect)
        is_unused = result.feature in run.unused_features
        return lacking or (f"the member does not use {result.feature}" if is_unused else None)

    def _set_aside(self, result: CaseResult, status: Status, reason: str) -> None:
        if result is self._current and self._playing is not None:
            self._playing.cancel()
            self._end_case()
        result.status, result.reason = status, reason
        result.steps, result.started, result.seconds = [], None, 0
        self.changed.notify()

    # The run

    async def conduct(self, venue: Venue) -> None:
        address = reachable(venue.addresses["fix"])
        why_not_run = "the run was interrupted"
        try:
            async with AsyncSession(address, HOUSE) as house, AsyncSession(address, HOUSE_LP) as house_lp:
                context = (OptiqContext if self.run.is_optiq else FixContext)(
                    venue,
                    self.run.member,
                    self._timeout,
                    house,
                    house_lp,
                    self._announce,
                    self.changed,
                    self._is_persons_turn,
                )
                venue.monitor.watchers.append(lambda entry: self._watch(context, entry))
                await house.log_on()
                await house_lp.log_on()
                while (case := await self._next_case()) is not None:
                    self._preparing = asyncio.create_task(self._prepare(context))
                    if await _runs_to_its_end(self._preparing) and self._is_due(
                        case
                    ):  # Or it was waived meanwhile.
                        await self._attempt(case, context)
        except Failure as absence:
            why_not_run = f"{absence}{self._last_warning}"
        finally:
            for result in self.results.values():
                if result.status in (Status.NOT_RUN, Status.RUNNING):
                    result.status = Status.NOT_RUN
                    result.reason = (
                        why_not_run if result.id in self._chosen else result.reason or "it was not chosen"
                    )
            self.is_finished, self.is_waiting = True, False
            self._end_case()

    def _is_due(self, case: Case) -> bool:
        return case.id in self._chosen and self.results[case.id].status is Status.NOT_RUN

    def _is_persons_turn(self) -> bool:
        return self.is_attended and self.prompt is not None and self.prompt.action is not None

    async def _prepare(self, context: CaseContext) -> None:
        context.expects_trouble = True
        await self.profile.arrival(context)
        await clean(context)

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
        context.expects_trouble = False
        self._playing = asyncio.create_task(_verdict(case, context, result))
        await _runs_to_its_end(self._playing)
        if self._current is result:
            result.seconds = monotonic() - began
            self._end_case()
            self.on_result(result)

    def _end_case(self) -> None:
        self._current = None
        if self.prompt is not None:
            self.prompt.is_over = True
        self.changed.notify()

    def _announce(self, text: str, action: Json | None) -> Prompt:
        number = 1 if self.prompt is None else self.prompt.number + 1
        self.prompt = Prompt(number, None if self._current is None else self._current.id, text, action)
        if self._current is not None:
            self._current.steps.append(Step(text, fix_version=self.run.fix_version))
        self.on_prompt(self.prompt)
        self.changed.notify()
        return self.prompt

    def _watch(self, context: CaseContext, entry: Entry) -> None:
        if entry.kind == "warning":  # A refused Logon has an address in place of a CompID.
            self._last_warning = f" (the last warning was {entry.text}: {entry.detail})"
        if (
            entry.kind == "in" and entry.who != self.run.member and context.is_members(entry)
        ):  # So has every Logon.
            entry = entry._replace(who=self.run.member)
        if entry.who == self.run.member:
            context.tap.add(entry)
            if self._current is not None and self._current.steps:
                self._current.steps[-1].add(entry)
            self.changed.notify()


async def _runs_to_its_end(task: asyncio.Task[None]) -> bool:
    """False if it was cancelled. It does not outlive its caller."""
    try:
        await asyncio.wait([task])
    finally:
        task.cancel()
    if not task.cancelled():
        task.result()
    return not task.cancelled()


async def _verdict(case: Case, context: CaseContext, result: CaseResult) -> None:
    try:
        await case.script(context)
        context.require(context.expects_trouble or not context.tap.trouble, context.tap.trouble or "")
    except Failure as failure:
        result.status, result.reason = Status.FAILED, str(failure)
    except NotApplicable as excuse:
        result.status, result.reason = Status.NOT_APPLICABLE, str(excuse)
    except Exception as error:  # What the member did may have left the script no way on.
        log.exception("case broke off", case=case.id)
        result.status, result.reason = Status.FAILED, f"the case could not go on: {error}"
    else:
        result.status = Status.PASSED
