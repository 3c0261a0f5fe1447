from importlib import import_module

import pytest

from tests.certify import test_optiq
from venuesim.certify import profiles


@pytest.mark.parametrize("name", profiles.names())
def test_each_case_has_a_member_that_fails_it(name):
    assert set(import_module(f"tests.certify.test_{name}").BUGS) == set(profiles.find(name).cases)


@pytest.mark.parametrize(
    "name", [name for name in profiles.names() if "optiq" in profiles.find(name).protocols]
)
def test_so_has_each_that_applies_over_optiq(name):
    cases = profiles.find(name, "optiq").cases.values()
    assert set(test_optiq.BUGS[name]) == {case.id for case in cases if "optiq" not in case.unless}
