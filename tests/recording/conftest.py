import pytest

from tests.recording.sessions import VENUE
from venuesim.client import Venue


@pytest.fixture(scope="package")
def process():
    with Venue.start(text=VENUE) as venue:
        yield venue


@pytest.fixture
def live(process):
    process.reset()
    return process
