"""A venue with a data folder."""

import pytest

pytest.register_assert_rewrite("tests.store.durable", "tests.store.members", "tests.store.scene")

from tests.store.durable import DurableVenue  # noqa: E402


@pytest.fixture
def venue(tmp_path):
    """Not started yet."""
    durable = DurableVenue(tmp_path)
    yield durable
    durable.kill()
