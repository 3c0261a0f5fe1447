from importlib import import_module

import pytest

from venuesim.certify import profiles


@pytest.mark.parametrize("name", profiles.names())
def test_each_case_has_a_member_that_fails_it(name):
    assert set(import_module(f"tests.certify.test_{name}").BUGS) == set(profiles.find(name).cases)
