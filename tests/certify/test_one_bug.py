"""One bug fails one case, and the excerpt has the message that did it."""

import asyncio
import io

import pytest
from rich.console import Console

from examples.reference_member.broker import Broker
from examples.reference_member.launch import take_part
from tests.certify import test_optiq, test_session
from tests.certify.bench import certify, certifying, impatient_for, stop
from tests.certify.test_session import with_engine
from venuesim.certify.reports import print_case
from venuesim.certify.results import Status
from venuesim.client.engine import FixEngine

RESENDING = "cancel-loses-to-fill"


def resending(changes):
    class Rewrites(FixEngine):
        def write(self, type, number, fields):
            is_resent = type == "F" and 43 in dict(fields)
            return super().write(type, number, dict(fields) | changes if is_resent else fields)

    return with_engine(Rewrites, Broker)


class NeverResends(FixEngine):
    def resend(self, first, last):
        pass


class GetsTheFirstOfABatchWrong(Broker):
    """The other nine are still to come when its case has failed."""

    async def do_orders(self, orders, rate, burst):
        await super().do_orders([orders[0] | {"quantity": 11}, *orders[1:]], rate, burst)


class RejectsExpiry(Broker):
    async def on_message(self, message):
        if message.get(150) == "C":
            self.session.engine.send("3", {45: message[34], 58: "unknown ExecType"})
            await self.session.sync()
        await super().on_message(message)


class HangsUpOnABusinessReject(Broker):
    def on_business_reject(self, order, reject):
        self.session.close()


# The one case that each fails, and what the marked message has.
MEMBERS = {
    "no OrigSendingTime": (resending({122: None}), {}, RESENDING, ["OrderCancelRequest(F)", "(43)=Y"]),
    "an unknown tag": (resending({7777: "x"}), {}, RESENDING, ["OrderCancelRequest(F)", "7777=x"]),
    "a batch goes on": (GetsTheFirstOfABatchWrong, {}, "throttle", ["OrderQty(38)=11"]),
    "a Reject": (RejectsExpiry, {}, "expiry", ["Reject(3)", "unknown ExecType"]),
    "it hangs up": (HangsUpOnABusinessReject, {}, "throttle-reject", None),
    "Optiq": (test_optiq.SendsABatchAtOnce, {"protocol": "optiq"}, "throttle", ["orderPx=47850"]),
}


def excerpt_of(case):
    console = Console(file=io.StringIO(), width=2_000)
    print_case(case, console)
    return console.file.getvalue()


def failures(run):
    return {case.id: case for case in run.cases if case.status not in (Status.PASSED, Status.NOT_APPLICABLE)}


async def test_a_broker_with_one_bug_fails_one_case_of_the_whole_profile():
    runs = await asyncio.gather(
        *(certify("broker", member, **options) for member, options, *_ in MEMBERS.values())
    )

    for (bug, (_, _, case, words)), run in zip(MEMBERS.items(), runs, strict=True):
        failed = failures(run)
        assert list(failed) == [case], (bug, {id: each.reason for id, each in failed.items()})
        lines = excerpt_of(failed[case]).splitlines()
        assert any(" -> " in line for line in lines), bug
        marked = [line for line in lines if line.lstrip().startswith(">>")]
        assert len(marked) == bool(words), (bug, lines)
        assert all(word in marked[0] for word in words or ()), (bug, marked)


@pytest.mark.parametrize(
    "member", [test_session.resending_with({122: None}), test_session.resending_with({43: None})]
)
async def test_a_bad_resend_leaves_the_next_session_cases_alone(member):
    cases = ["resend", "duplicates", "reconnect", "venue-logout", "logout"]
    run = await certify("session", member, only=cases)

    assert [id for id in failures(run) if id in cases] == ["resend"]


async def test_a_gap_that_is_never_filled_is_given_up():
    with impatient_for("the resend of the cancel"), impatient_for("messages before number"):
        run = await certify("broker", with_engine(NeverResends, Broker))

    assert list(failures(run)) == [RESENDING]


async def test_no_case_starts_on_a_session_that_stays_disorderly_and_a_person_can_rerun():
    with impatient_for("a Heartbeat with TestReqID"):
        async with certifying("session") as (certification, url, _):
            certification.attend()
            member = asyncio.create_task(take_part(url, kind=with_engine(test_session.ForgetsTheTestReqID)))
            while not certification.is_waiting:
                await certification.changed.wait(None)
            await stop(member)

    first, *others = certification.run.cases
    assert first.status is Status.FAILED
    assert {case.status for case in others} == {Status.NOT_RUN}
    assert "the session did not become orderly again: a Heartbeat with TestReqID" in others[0].reason
