"""The run itself, driven through the control API."""

import asyncio
from contextlib import asynccontextmanager

import httpx

from tests.certify.bench import certifying, impatient_for, stop
from venuesim.certify.results import Status
from venuesim.client import AsyncSession

SHARE = "FR0000000001"


class Desk:
    """A person who follows the steps."""

    def __init__(self, api):
        self.api, self.number = api, 0

    async def next_action(self):
        while True:
            step = (await self.api.get("/api/certification", params={"after": self.number})).json()["step"]
            self.number = step["number"]
            if step["action"]:
                return step["action"]

    async def post(self, route, **body):
        return await self.api.post(f"/api/certification/{route}", json=body)

    async def statuses(self):
        return {
            case["id"]: case["status"] for case in (await self.api.get("/api/certification")).json()["cases"]
        }


@asynccontextmanager
async def at_the_desk(**options):
    async with (
        certifying("broker", **options) as (certification, url, serving),
        httpx.AsyncClient(base_url=url, trust_env=False, timeout=30) as api,
    ):
        desk = Desk(api)
        assert await desk.next_action() == {"do": "log_on"}
        host, port = (await api.get("/api/certification")).json()["addresses"]["fix"].split(":")
        async with AsyncSession((host, int(port)), "BROKER1") as session:
            yield desk, await session.log_on(), certification.run, serving


async def test_a_failed_case_is_rerun_on_a_clean_book_over_the_same_connection():
    async with at_the_desk(only=["expiry"], stays=True) as (desk, session, run, serving):
        await desk.next_action()
        await session.buy(SHARE, 99, "47.90")
        assert await desk.next_action() == {"do": "finish"}
        assert (await desk.statuses())["expiry"] == "failed"

        await desk.post("cases/expiry/rerun")
        assert (await desk.next_action())["quantity"] == 100
        assert (await desk.api.get(f"/api/instruments/{SHARE}")).json()["bids"] == []
        await session.expect("8", ExecType=4)
        order = await session.buy(SHARE, 100, "47.90")
        question = {"do": "answer", "about": "order", "fields": ["state", "filled", "leaves"], "order": order}
        assert await desk.next_action() == question

        answer = {"state": " Expired", "filled": "0.0", "leaves": 0}
        assert (await desk.post("answer", step=desk.number - 1, answer=answer)).status_code == 409
        incomplete = await desk.post("answer", step=desk.number, answer={"state": "expired"})
        assert incomplete.json()["detail"] == "the answer lacks filled, leaves"
        await desk.post("answer", step=desk.number, answer=answer)
        assert await desk.next_action() == {"do": "finish"}
        await desk.post("finish")
        await serving
    assert run.counts == {Status.PASSED: 1, Status.NOT_RUN: len(run.cases) - 1}
    assert not run.is_certified


async def test_a_feature_is_declared_unused_in_the_middle_of_its_case():
    async with at_the_desk(only=["immediate-or-cancel"], stays=True) as (desk, *_):
        assert (await desk.next_action())["validity"] == "ioc"
        assert (await desk.post("features", without=["expiry"])).status_code == 422
        assert (await desk.post("features", without=["ioc"])).json()["without"] == ["ioc"]
        assert await desk.next_action() == {"do": "finish"}
        assert (await desk.statuses())["immediate-or-cancel"] == "not_applicable"
        assert (await desk.post("cases/immediate-or-cancel/rerun")).status_code == 409
        assert (await desk.post("cases/nonsense/rerun")).status_code == 404

        await desk.post("features", without=[])
        assert (await desk.next_action())["validity"] == "ioc"


async def test_a_malformed_message_fails_the_case_at_once():
    async with at_the_desk(only=["fill"], timeout=200) as (desk, session, run, serving):
        await desk.next_action()
        session.engine.send("0", {55: SHARE})
        await asyncio.gather(session.sync(), serving, return_exceptions=True)
    assert [case.id for case in run.cases if "message rejected" in case.reason] == ["fill"]


async def test_a_member_that_leaves_fails_its_case_and_runs_no_other():
    async with at_the_desk() as (desk, session, run, serving):
        await desk.next_action()
        with impatient_for("a Logon"):
            session.close()
            await serving
    assert "disconnected" in run.cases[0].reason
    assert run.counts == {Status.FAILED: 1, Status.NOT_RUN: len(run.cases) - 1}


async def test_an_interrupted_case_has_not_run():
    async with at_the_desk() as (desk, _, run, serving):
        await desk.next_action()
        await stop(serving)
    assert {(case.status, case.reason) for case in run.cases} == {(Status.NOT_RUN, "the run was interrupted")}
