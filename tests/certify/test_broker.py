import pytest

from examples.reference_member.broker import Broker
from tests.certify.bench import assert_caught, assert_certified


class CancelsByOrderId(Broker):
    async def send(self, type, client_id, terms):
        await super().send(type, client_id, {**terms, 41: "1"} if type == "F" else terms)


BUGS = {"enter-and-cancel": (CancelsByOrderId, "OrigClOrdID(41)=1")}


async def test_the_reference_member_is_certified():
    await assert_certified("broker")


@pytest.mark.parametrize("case", BUGS)
async def test_a_member_with_the_bug_fails_the_case(case):
    await assert_caught("broker", case, *BUGS[case])
