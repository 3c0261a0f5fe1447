"""Certification in the later versions, and of a plain session."""

from datetime import UTC, datetime

import pytest

from examples.reference_member.broker import Broker, Order
from examples.reference_member.issuer import Issuer
from examples.reference_member.rlp import RetailBroker
from tests.certify.bench import assert_caught, certify
from tests.certify.test_issuer import ReadsOnlyTheQuoteStatus
from venuesim.certify.reports.wording import transcript
from venuesim.certify.results import Status


def others(run):
    return {case.id: case.status for case in run.cases if case.status is not Status.PASSED}


async def assert_passes(name, case_id, member, version, dialect="plain"):
    run = await certify(name, member, only=[case_id], fix_version=version, dialect=dialect)
    (case,) = (case for case in run.cases if case.id == case_id)
    assert case.status is Status.PASSED, case.reason
    return "\n".join(line for step in case.steps for line in transcript(step))


@pytest.mark.parametrize(
    ("name", "version", "excused"),
    [("broker", "4.4", ["one-side-notices"]), ("issuer", "5.0sp2", ["bid-only", "offer-only"])],
)
async def test_the_reference_member_is_certified_on_a_plain_session(name, version, excused):
    run = await certify(name, fix_version=version, dialect="plain")

    assert others(run) == dict.fromkeys(excused, Status.NOT_APPLICABLE)
    assert run.is_certified


async def test_a_plain_mass_cancel_in_42_needs_no_report():
    await assert_passes("broker", "mass-cancel", None, "4.2")


class IgnoresBusts(Broker):
    def on_report(self, order, report):
        if report[150] != "H":
            super().on_report(order, report)


class AddsAMinimum(Broker):
    def terms(self, **instruction):
        return super().terms(**instruction) | {110: 10}


@pytest.mark.parametrize(
    ("name", "case", "member", "words"),
    [
        ("broker", "bust-and-correction", IgnoresBusts, "filled as 50, but it is 20"),
        ("broker", "enter-and-cancel", AddsAMinimum, "the venue refused the NewOrderSingle"),
        ("issuer", "partly-refused", ReadsOnlyTheQuoteStatus, "bid_size as 5000, but it is 1000"),
    ],
)
async def test_a_bug_is_caught_without_the_dialects_tags(name, case, member, words):
    await assert_caught(name, case, member, words, fix_version="4.4", dialect="plain")


class CancelsByOrderID(Broker):
    def on_report(self, order, report):
        super().on_report(order, report)
        self.order_id = report[37]

    async def send(self, type, client_id, terms):
        await super().send(type, client_id, terms | ({41: None, 37: self.order_id} if type == "F" else {}))


class CancelsItsQuote(Issuer):
    async def do_withdraw(self, symbol):
        del self.wanted[symbol]
        self.pending["Z1"] = {}
        await self.session.send("Z", {117: "Z1", 298: 1, 295: 1, 55: symbol})


class SendsBothSides(RetailBroker):
    async def do_order(self, **instruction):
        order = self.orders["b"] = Order("b", self.terms(**instruction))
        sides = [(552, 2), (54, 1), (11, "b"), (38, 20), (54, 2), (11, "s"), (38, 20)]
        terms = [(55, order.terms[55]), (60, datetime.now(UTC)), (40, 2), (44, order.terms[44])]
        await self.session.send("s", [(548, "x"), (549, 1), (550, 0), *sides, *terms])


class NamesTheNextNumber(Broker):
    def new_session(self, comp_id, target):
        session = super().new_session(comp_id, target)
        engine, send = session.engine, session.engine.send
        engine.send = lambda type, fields=(): send(
            type, {**fields, 789: engine.next_in} if type == "A" else fields
        )
        engine.ask_for_resend = lambda: None
        return session


@pytest.mark.parametrize(
    ("name", "case", "member", "version", "shown"),
    [
        ("broker", "partial-fills", CancelsByOrderID, "5.0sp2", "ExecType(150)=F(trade)"),
        ("issuer", "withdraw", CancelsItsQuote, "4.4", "QuoteCancel(Z)"),
        ("rlp", "cross", SendsBothSides, "4.4", "NewOrderCross(s)"),
        ("session", "reconnect", NamesTheNextNumber, "4.4", "NextExpectedMsgSeqNum(789)"),
    ],
)
async def test_a_versions_own_way_passes(name, case, member, version, shown):
    assert shown in await assert_passes(name, case, member, version)
