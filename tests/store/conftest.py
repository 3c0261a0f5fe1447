"""A venue with a data folder."""

import pytest

from tests.store.durable import DurableVenue


@pytest.fixture
def venue(tmp_path):
    """Not started yet."""
    durable = DurableVenue(tmp_path)
    yield durable
    durable.kill()
