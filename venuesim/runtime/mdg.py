"""MDG's two multicast channels, and the wall-clock timers of its health messages and snapshots."""

import asyncio
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Final

from gateway.context import Context
from gateway.jobs import COMMIT, Job
from marketdata.injection import PacketFaults
from marketdata.optiq.feed import NAME, MdgFeed
from marketdata.optiq.packets import is_health_status
from venuesim.runtime.clock import wall_time
from venuesim.runtime.pipeline import Pipeline
from venuesim.runtime.sockets import publisher_on
from venuesim.settings import Settings
from venuewire.optiq.packets import number_of

HEALTH_SECONDS: Final = 2

_SLICE_SECONDS: Final = 0.0005  # Of work on a snapshot, before trading has its turn.
_REST_SECONDS: Final = 0.001
_LEAST_SHARE: Final = 0.1  # Of a busy venue's time, so that a snapshot ends under any load.
_PACKETS_A_SLICE: Final = 64


class MdgService:
    def __init__(self, settings: Settings, context: Context) -> None:
        section = settings.optiq
        assert section is not None
        self._times, self._snapshot_seconds = context.times, section.snapshot_seconds
        group = section.feed_group
        self.publisher = publisher_on(settings, group, section.feed_port, [section.snapshot_port])
        self._snapshots = publisher_on(settings, group, section.snapshot_port, [self.publisher.address[1]])
        self.publisher.instead_of = PacketFaults(context.faults, NAME, is_health_status).instead_of
        self.publisher.number_of = self._snapshots.number_of = number_of
        self.feed = MdgFeed(self.publisher, self._snapshots)
        self.addresses = {
            "optiq_feed": f"{group}:{self.publisher.address[1]}",
            "optiq_snapshot": f"{group}:{self._snapshots.address[1]}",
        }

    def serve(self, pipeline: Pipeline, resources: ExitStack) -> None:
        resources.callback(self.publisher.close)
        resources.callback(self._snapshots.close)
        for name, work in (
            ("MDG publisher", self.publisher.run()),
            ("MDG snapshot publisher", self._snapshots.run()),
            ("MDG health", self._tell_health(pipeline)),
            ("MDG snapshots", self._send_snapshots(pipeline)),
        ):
            task = asyncio.create_task(work, name=name)
            pipeline.depend_on(task)
            resources.callback(task.cancel)

    async def _tell_health(self, pipeline: Pipeline) -> None:
        due = time.monotonic()
        while True:
            due = await _next_beat(due, HEALTH_SECONDS)
            job = _between_batches(lambda: self.feed.tell_health(self._times.market, wall_time()))
            await pipeline.run(job, overtakes=True)

    async def _send_snapshots(self, pipeline: Pipeline) -> None:
        due = time.monotonic()
        while True:
            due = await _next_beat(due, self._snapshot_seconds)
            job = _between_batches(lambda: self.feed.begin_snapshot(self._times.market))
            await pipeline.run(job, overtakes=True)
            seconds = _SLICE_SECONDS
            while self._snapshots.has_backlog or self._work_on_snapshot(seconds):
                paused = time.monotonic()
                await asyncio.sleep(_REST_SECONDS)
                seconds = max((time.monotonic() - paused) * _LEAST_SHARE, _SLICE_SECONDS)

    def _work_on_snapshot(self, seconds: float) -> bool:
        """Returns whether there is more to do."""
        end = time.monotonic() + seconds
        for _ in range(_PACKETS_A_SLICE):
            if not self.feed.continue_snapshot(wall_time()):
                return False
            if time.monotonic() > end:
                break
        return True


def _between_batches(action: Callable[[], None]) -> Job:
    yield COMMIT
    action()


async def _next_beat(last: float, interval: float) -> float:
    """Wait for it, and return when it was due. Beats that were missed are not made up for."""
    due = max(last + interval, time.monotonic())
    await asyncio.sleep(due - time.monotonic())
    return due
