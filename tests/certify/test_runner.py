"""The run itself, driven through the control API."""

import asyncio
from contextlib import asynccontextmanager
from unittest.mock import patch
from xml.etree import ElementTree

import httpx

from tests.certify.bench import certifying, impatient_for, stop
from venuesim.certify.context import Context
from venuesim.certify.results import Status
from venuesim.client import AsyncSession

SHARE = "FR0000000001"


class Person:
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

    async def state(self, **query):
        return (await self.api.get("/api/certification", params=query)).json()

    async def statuses(self):
        return {case["id"]: case["status"] for case in (await self.state())["cases"]}


@asynccontextmanager
async def following_the_steps(**options):
    async with (
        certifying("broker", **options) as (certification, url, serving),
        httpx.AsyncClient(base_url=url, trust_env=False, timeout=30) as api,
    ):
        person = Person(api)
        assert await person.next_action() == {"do": "log_on"}
        host, port = (await api.get("/api/certification")).json()["addresses"]["fix"].split(":")
        async with AsyncSession((host, int(port)), "BROKER1") as session:
            yield person, await session.log_on(), certification.run, serving


async def test_a_failed_case_is_rerun_on_a_clean_book_over_the_same_connection():
    async with following_the_steps(only=["expiry"], stays=True) as (person, session, run, serving):
        await person.next_action()
        await session.buy(SHARE, 99, "47.90")
        assert await person.next_action() == {"do": "finish"}
        assert (await person.statuses())["expiry"] == "failed"

        await person.post("cases/expiry/rerun")
        assert (await person.next_action())["quantity"] == 100
        assert (await person.api.get(f"/api/instruments/{SHARE}")).json()["bids"] == []
        await session.expect("8", ExecType=4)
        order = await session.buy(SHARE, 100, "47.90")
        question = {"do": "answer", "about": "order", "fields": ["state", "filled", "leaves"], "order": order}
        assert await person.next_action() == question

        answer = {"state": " Expired", "filled": "0.0", "leaves": 0}
        assert (await person.post("answer", step=person.number - 1, answer=answer)).status_code == 409
        incomplete = await person.post("answer", step=person.number, answer={"state": "expired"})
        assert incomplete.json()["detail"] == "the answer lacks filled, leaves"
        await person.post("answer", step=person.number, answer=answer)
        assert await person.next_action() == {"do": "finish"}
        await person.post("finish")
        await serving
    assert run.counts == {Status.PASSED: 1, Status.NOT_RUN: len(run.cases) - 1}
    assert not run.is_certified


async def test_a_feature_is_declared_unused_in_the_middle_of_its_case():
    async with following_the_steps(only=["immediate-or-cancel"], stays=True) as (person, *_):
        assert (await person.next_action())["validity"] == "ioc"
        assert (await person.post("features", without=["expiry"])).status_code == 422
        assert (await person.post("features", without=["ioc"])).json()["without"] == ["ioc"]
        assert await person.next_action() == {"do": "finish"}
        assert (await person.statuses())["immediate-or-cancel"] == "not_applicable"
        assert (await person.post("cases/immediate-or-cancel/rerun")).status_code == 409
        assert (await person.post("cases/nonsense/rerun")).status_code == 404

        await person.post("features", without=[])
        assert (await person.next_action())["validity"] == "ioc"


async def test_a_malformed_message_fails_the_case_at_once():
    async with following_the_steps(only=["fill"], timeout=200) as (person, session, run, serving):
        await person.next_action()
        session.engine.send("0", {55: SHARE})
        await asyncio.gather(session.sync(), serving, return_exceptions=True)
    assert [case.id for case in run.cases if "message rejected" in case.reason] == ["fill"]


async def test_a_member_that_leaves_fails_its_case_and_runs_no_other():
    async with following_the_steps() as (person, session, run, serving):
        await person.next_action()
        with impatient_for("a Logon"):
            session.close()
            await serving
    assert "disconnected" in run.cases[0].reason
    assert run.counts == {Status.FAILED: 1, Status.NOT_RUN: len(run.cases) - 1}


async def test_an_interrupted_case_has_not_run():
    async with following_the_steps() as (person, _, run, serving):
        await person.next_action()
        await stop(serving)
    assert {(case.status, case.reason) for case in run.cases} == {(Status.NOT_RUN, "the run was interrupted")}


async def test_a_run_that_a_person_attends_waits_for_them_and_stays():
    async with following_the_steps(only=["expiry", "fill"]) as (person, session, run, serving):
        assert (await person.post("attend")).json()["attended"]
        await person.next_action()
        with patch.object(Context, "timeout", property(lambda _: 0), create=True):
            await person.post("cases/fill/skip")
            await person.next_action()
            await session.sync()  # With no person there, the step would be over by now.
        await session.buy(SHARE, 100, "47.90")
        await person.next_action()
        step = (await person.state())["step"]
        assert step["form"] == [
            {
                "name": "state",
                "kind": "choice",
                "choices": ["open", "filled", "cancelled", "expired", "rejected"],
            },
            {"name": "filled", "kind": "whole", "choices": []},
            {"name": "leaves", "kind": "whole", "choices": []},
        ]
        answer = {"state": "expired", "filled": 0, "leaves": 0}
        assert (await person.post("answer", step=step["number"], answer=answer)).json()["step"]["form"] == []
        state = await person.state(after=step["number"])
        assert state["waiting"] and state["step"]["action"] is None and not serving.done()
        assert (await person.post("cases/expiry/skip")).status_code == 409

        page = await person.api.get("/api/certification/report")
        assert "certification-broker.html" in page.headers["content-disposition"]
        assert "1 passed" in page.text and "it was skipped" in page.text
        junit = await person.api.get("/api/certification/report", params={"format": "junit"})
        assert ElementTree.fromstring(junit.content).get("errors") == str(len(run.cases) - 1)

        await person.post("cases/fill/rerun")
        assert (await person.next_action())["side"] == "sell"
        await person.post("finish", now=True)
        await serving
    assert {case.reason for case in run.cases} == {"", "it was skipped", "it was not chosen"}


async def test_a_run_is_finished_while_it_waits_for_the_logon():
    async with certifying("broker") as (certification, _, serving):
        certification.attend()
        while certification.prompt is None:
            await certification.changed.wait(None)
        certification.finish(now=True)
        await serving
    assert {case.reason for case in certification.run.cases} == {"it was skipped"}
