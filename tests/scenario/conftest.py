import pytest

from venuesim.client import Venue


@pytest.fixture(scope="session")
def default_venue():
    with Venue.start() as venue:
        yield venue
