"""A fault of the venue's own costs as little as it can, and health tells the truth about the rest."""

import asyncio
from dataclasses import replace

import pytest

from exchange.commands import Halt
from exchange.events import Accepted, RlpTotal
from exchange.orders import BUY, LIMIT, Order
from gateway.jobs import COMMIT
from tests.support.venues import PLAIN, STANDARD
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.venue import Venue
from venuesim.settings import load


@pytest.fixture
async def venue(tmp_path):
    (tmp_path / "venue.toml").write_text(STANDARD)
    running = Venue(load(tmp_path / "venue.toml"), tmp_path / "data")
    await running.start()
    yield running
    await running.stop()


async def test_a_message_that_cannot_be_written_costs_only_itself(venue):
    engine, session = venue._engine, venue.fix.sessions["BROKER1"]
    order = Order(1, "BROKER1", "BROKER1", "A", PLAIN, BUY, LIMIT, 100, 10, 10)
    events = [Accepted(replace(order, symbol="UNLISTED")), Accepted(order)]
    events += [RlpTotal(PLAIN, "A", -1, 0), RlpTotal(PLAIN, "B", 1, 1)]
    packets = venue.utp.feed.history.last

    def tell():
        engine.tell(events)
        yield COMMIT

    await venue.run(tell())

    assert (session.next_out, venue.utp.feed.history.last) == (2, packets + 1)
    await venue.check_health()


async def test_health_fails_once_a_commit_has(venue):
    await venue.check_health()
    venue._engine._folder._journal.close()
    with pytest.raises(VenueError):
        await venue.advance(1)

    with pytest.raises(VenueError, match="closed file"):
        await venue.check_health()


async def test_health_fails_if_a_groups_task_has_ended(venue):
    for task in asyncio.all_tasks():
        if task.get_name() == "group W1":
            task.cancel()
    await asyncio.sleep(0)
    with pytest.raises(VenueError):
        await venue.execute(Halt("W1", PLAIN))

    with pytest.raises(VenueError):
        await venue.check_health()
