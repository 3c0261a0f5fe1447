"""The matching tasks, one for each trading group, and the order in which they take their turns.

Jobs wait in one queue, in order of arrival. The task of the group that the next command is for executes
it, and goes on for as long as the commands are its own. It then hands the turn to another group's task,
or commits the batch if no job is left. So each book has one writer, and the outcome depends only on the
order of arrival, never on how the work fell into batches.

A long job pauses now and then. The loop runs meanwhile, and so do the jobs that may overtake it: those
of the sessions' own business, such as a Logon or a TestRequest.
"""

import asyncio
from collections import deque
from typing import Final

import structlog

from exchange.commands import Command
from exchange.errors import Refusal
from exchange.schedule import Time
from gateway.jobs import COMMIT, PAUSE, Job, Step, job_of
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.engine import Engine
from venuesim.runtime.vigil import Vigil

log = structlog.get_logger()

_LONGEST_SLEEP: Final = 10.0  # The loop's timers stand still while a laptop sleeps; the wall clock does not.
_FINISHED: Final = Command("")


class Pipeline:
    def __init__(self, engine: Engine, failure: asyncio.Future[None]) -> None:
        self._engine = engine
        self._failure = failure
        self._has_failed = failure.done
        self._is_closed = False
        self._loop = asyncio.get_running_loop()
        self._vigil = Vigil(self._loop)
        self._jobs: deque[tuple[Job, bool]] = deque()  # Each with whether it may overtake.
        self._job: Job | None = None
        self._paused: Job | None = None
        self._has_rested = self._is_commit_queued = False
        self._closed: asyncio.Future[None] = self._loop.create_future()
        self._is_busy = False
        self._timer: asyncio.TimerHandle | None = None
        self._timer_due: Time | None = None
        self._turns: dict[str, asyncio.Future[Command]] = {
            group: self._loop.create_future() for group in engine.exchange.groups
        }
        self._tasks = [
            asyncio.create_task(self._match(group), name=f"group {group}") for group in self._turns
        ]

    def submit(self, job: Job, overtakes: bool = False) -> None:
        if not self._has_failed():
            self._jobs.append((job, overtakes))
            self._go_on()

    async def run(self, job: Job, overtakes: bool = False) -> None:
        """Return once all that the job caused has been stored and released, or raise what it raised."""
        done: asyncio.Future[None] = self._loop.create_future()
        self.submit(self._reporting(job, done), overtakes)
        await asyncio.wait((done, self._failure, self._closed), return_when=asyncio.FIRST_COMPLETED)
        if not (done.done() or self._failure.done()):
            raise VenueError("the venue has stopped")
        (done if done.done() else self._failure).result()

    def depend_on(self, task: asyncio.Task[None]) -> None:
        """If the task fails, so does the venue: barriers would otherwise wait for it for ever."""

        def ended(task: asyncio.Task[None]) -> None:
            if not (task.cancelled() or self._failure.done()):
                self._failure.set_exception(
                    VenueError(f"internal error in {task.get_name()}: {task.exception()!r}")
                )

        task.add_done_callback(ended)

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        if self._timer is not None:
            self._timer.cancel()
        self._is_closed = self._is_busy = True  # For good: no job starts after this.
        if not self._closed.done():
            self._closed.set_result(None)

    def _go_on(self) -> None:
        if not self._is_busy:
            self._is_busy = True
            self._vigil.note_work()
            self._hand_over(self._next_command(None))

    async def _match(self, group: str) -> None:
        while True:
            command: Command | None = await self._turns[group]
            self._turns[group] = self._loop.create_future()
            while command is not None and command.group == group:
                command = self._next_command(self._execute(command))
            self._hand_over(command)

    def _hand_over(self, command: Command | None) -> None:
        if command is None:
            return
        if (turn := self._turns[command.group]).done():
            self._fail(VenueError(f"internal error: the task of group {command.group} has ended"))
        else:
            turn.set_result(command)

    def _execute(self, command: Command) -> Refusal | None:
        try:
            return self._engine.execute(command)
        except Exception as error:
            self._fail(error)
            return None

    def _next_command(self, refusal: Refusal | None) -> Command | None:
        try:
            return self._run_jobs(refusal)
        except Exception as error:  # Or the turn would be lost, and trading would stop unnoticed.
            self._fail(error)
            return None

    def _run_jobs(self, refusal: Refusal | None) -> Command | None:
        """Run jobs until one has a command for a group. With none left, commit and fall idle."""
        while not (self._has_failed() or self._is_closed):
            job = self._job
            if job is None:
                job = self._job = self._next_job() if self._paused is None else self._next_in_pause()
            if job is None:
                self._engine.commit()
                self._set_timer()
                self._is_busy = False
                self._vigil.note_idle()
                if self._engine.wants_commit and not self._is_commit_queued:
                    self._is_commit_queued = True
                    self._loop.call_soon(self._loop.call_soon, self._commit_again)
                break
            step: Command | Step
            try:
                if self._engine.exchange.follow_ups:
                    return self._engine.exchange.follow_ups.popleft()
                step = next(job, _FINISHED) if refusal is None else job.throw(refusal)
            except StopIteration:
                step = _FINISHED
            except Exception:
                log.exception("job failed")
                step = _FINISHED
            refusal = None
            if step is _FINISHED:
                self._job = None
            elif not isinstance(step, Command):
                self._engine.commit()
                if step is PAUSE:
                    self._pause(job)
            elif step.group in self._turns:
                return step
            else:
                refusal = self._execute(step)
        return None

    def _next_job(self) -> Job | None:
        return (self._engine.time.read_clock() or self._jobs.popleft()[0]) if self._jobs else None

    def _pause(self, job: Job) -> None:
        assert self._paused is None, "a job that overtakes may not pause"
        self._job, self._paused, self._has_rested = None, job, False
        self._engine.context.is_holding = True
        self._loop.call_soon(self._loop.call_soon, self._rest)  # Two hops, so that the sockets are looked at.

    def _commit_again(self) -> None:
        self._is_commit_queued = False
        self._go_on()

    def _rest(self) -> None:
        self._has_rested = True
        self._go_on()

    def _next_in_pause(self) -> Job | None:
        self._engine.time.read_wall_clock()
        for place, (job, overtakes) in enumerate(self._jobs):
            if overtakes:
                del self._jobs[place]
                return job
        if not self._has_rested:
            return None
        paused, self._paused = self._paused, None
        self._engine.context.is_holding = False
        return paused

    def _fail(self, error: Exception) -> None:
        """Members could no longer be told the truth, so nothing more is sent."""
        if isinstance(error, VenueError):
            self._failure.set_exception(error)
        else:
            self._failure.set_exception(VenueError(f"internal error: {error!r}"))
            log.exception("the venue failed")

    def _reporting(self, job: Job, done: asyncio.Future[None]) -> Job:
        try:
            yield from job
        except Exception as error:
            done.set_exception(error)
        else:
            self._timer_due = None  # The job may have moved the clock.
            yield COMMIT
            done.set_result(None)

    def _set_timer(self) -> None:
        if self._paused is not None:  # The long job fires the timers.
            return
        due = self._engine.time.deadline()
        if self._timer_due is not None and self._timer_due <= due:
            return
        if self._timer is not None:
            self._timer.cancel()
        delay = self._engine.time.clock.seconds_until(due)
        self._timer_due = due
        self._timer = (
            None
            if delay is None
            else self._loop.call_later(min(max(delay, 0.001), _LONGEST_SLEEP), self._wake)
        )

    def _wake(self) -> None:
        self._timer_due = None
        self.submit(job_of())
