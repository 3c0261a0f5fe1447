"""Cases that the user writes as scenarios."""

import pytest
from typer.testing import CliRunner

from examples.reference_member.broker import Broker
from examples.reference_member.optiq.broker import Broker as OptiqBroker
from tests.certify.bench import certify
from tests.support.manual import blocks
from venuesim.certify.reports import write_junit
from venuesim.certify.results import Status
from venuesim.cli import app

VENUE = """
groups = [{ id = "E1", model = "order_driven" }]
instruments = [{ symbol = "ACME", group = "E1", tick = "0.01", reference_price = "48" }]
sessions = [{ comp_id = "ME" }]
firms = [{ id = "ME", limits = { order_quantity = 50 } }]
http = { token = "sesame" }
"""
CASES = """
name: Over our limit
steps:
  - tell: buy 100
  - expect from $member: buy 100 @ 48 as b1
  - expect $member: rejected b1
---
name: Fill
steps:
  - post /api/firms/ME/kill-switch: { on: true }
  - fault: ignore_message $member
  - tell: buy 11
  - expect from $member: buy 10 @ 48
---
name: Never
steps:
  - tell: skip never
  - expect from $member: buy
"""


def obeying(base):
    class Obeys(base):
        async def do_as_told(self, words):
            verb, what, *_ = words.lower().split()
            if verb == "skip":
                await self.api.post("/api/certification/cases/expiry/rerun")
                await self.api.post(f"/api/certification/cases/{what}/skip")
            else:
                await self.do_order(side=verb, quantity=int(what), symbol=self.symbol, price="48")

    return Obeys


@pytest.mark.parametrize(("protocol", "base"), [("fix", Broker), ("optiq", OptiqBroker)])
async def test_the_manuals_case_passes(protocol, base, tmp_path):
    (tmp_path / "case.yaml").write_text(blocks("certification.md", "yaml")[0])
    member = type("Member", (obeying(base),), {"symbol": "FR0000000001"})
    run = await certify("broker", member, protocol=protocol, cases=[tmp_path], only=["a-small-fill"])

    assert (run.cases[-1].status, run.cases[-1].reason) == (Status.PASSED, "")


async def test_they_have_the_files_rules_and_leave_nothing_behind(tmp_path):
    (tmp_path / "venue.toml").write_text(VENUE)
    (tmp_path / "cases.yaml").write_text(CASES)
    member = type("Member", (obeying(Broker),), {"symbol": "ACME"})
    only = ["over-our-limit", "fill2", "never"]
    run = await certify(
        "broker", member, "sesame", venue=tmp_path / "venue.toml", cases=[tmp_path], only=only
    )

    cases = {case.id: case for case in run.cases}
    assert cases["over-our-limit"].status is cases["expiry"].status is Status.PASSED
    assert "cases.yaml: line 13: " in cases["fill2"].reason and "+ buy 11 @ 48" in cases["fill2"].reason
    assert cases["never"].reason == "it was skipped"
    write_junit(run, tmp_path / "r.xml")
    assert "OrderQty(38)=11" in (tmp_path / "r.xml").read_text()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("steps: [{expect NOBODY: nothing}]", 'line 1: unknown session or subject "NOBODY"'),
        (
            f"venue: |{VENUE.replace(chr(10), chr(10) + '  ')}\nsteps: [{{expect $member: nothing}}]",
            "--venue",
        ),
    ],
)
def test_a_bad_case_is_refused_before_the_run(text, words, tmp_path):
    (tmp_path / "case.yaml").write_text(text)
    result = CliRunner().invoke(app, ["certify", "broker", f"--cases={tmp_path}"])
    assert result.exit_code == 2 and words in result.output
