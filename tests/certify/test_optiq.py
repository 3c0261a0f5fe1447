"""The profiles over OEG. BUGS gives each case a faulty member, and words from its reason for failing."""

import asyncio
from contextlib import nullcontext

import pytest

from examples.reference_member.optiq.broker import Broker
from examples.reference_member.optiq.issuer import NOTHING, Issuer
from examples.reference_member.optiq.midpoint import MidpointBroker
from gateway.monitor import Entry
from tests.certify.bench import assert_caught, certify, impatient_for
from venuesim.certify.reports import write_html
from venuesim.certify.reports.wording import line_of, transcript
from venuesim.certify.results import Status


def ignoring(base, name, **fields):
    class Deaf(base):
        async def on_message(self, message):
            if not message.matches(name, **fields):
                await super().on_message(message)

    return Deaf


def always_sending(base, **fields):
    class Stuck(base):
        def terms(self, **instruction):
            return super().terms(**instruction) | fields

    return Stuck


def logging_on(base, **fields):
    class Particular(base):
        def logon_fields(self):
            return super().logon_fields() | fields

    return Particular


class DropsTheDateFromTheOrderId(Broker):
    def naming(self, order):
        return {"orderID": order.id >> 16}


class BooksFillsAtTheLimit(Broker):
    async def about_order(self, order):
        return await super().about_order(order) | {"mean_price": self.orders[int(order)].terms["orderPx"]}


class KeepsOnlyTheLastFill(Broker):
    def on_fill(self, order, fill):
        order.fills.clear()
        super().on_fill(order, fill)


class NamesByTheFirstId(Broker):
    def naming(self, order):
        return {"origClientOrderID": next(id for id, each in self.orders.items() if each is order)}


class ChainsItsIdsAsInFix(Broker):
    def on_ack(self, order, ack):
        super().on_ack(order, ack)
        self.latest = ack["clientOrderID"]

    def naming(self, order):
        return {"origClientOrderID": self.latest}


class ReplacesBeforeTheAnswer(Broker):
    def new_terms(self, order, quantity, price):
        order.terms = super().new_terms(order, quantity, price)
        return order.terms


class TakesAnyAnswerAsCancelled(Broker):
    def on_reject(self, reject):
        self.by_id[reject["orderID"]].state = "cancelled"


class TakesEveryKillAsACancel(Broker):
    def on_kill(self, order, kill):
        order.state, order.leaves = "cancelled", 0


class MassCancelsTheGroup(Broker):
    async def do_mass_cancel(self, symbol):
        await self.session.mass_cancel(instrumentGroupCode="E1")


class RepeatsAnOrderThatDidNotTrade(Broker):
    async def do_order(self, **instruction):
        await super().do_order(**instruction)
        await super().do_order(**instruction)


class SendsABatchAtOnce(Broker):
    async def do_orders(self, orders, rate, burst):
        await asyncio.gather(*(self.do_order(**instruction) for instruction in orders))


class QuotesOneAtATime(Issuer):
    async def send(self, entries, answers_rfe=False):
        for symbol, quote in entries.items():
            await super().send({symbol: quote})


class WithdrawsOnlyTheBid(Issuer):
    async def do_withdraw(self, symbol):
        await self.send({symbol: {"bid": NOTHING}})


class ReadsNoErrorCodes(Issuer):
    def is_accepted(self, answer):
        return True


class ForgetsEarlierFills(Issuer):
    def on_fill(self, symbol, fill):
        self.traded.clear()
        super().on_fill(symbol, fill)


class NeverFlagsItsAnswer(Issuer):
    async def on_request_for_execution(self, symbol):
        await self.quote_again(symbol)


class AnnouncesWithItsQuoteStanding(Issuer):
    async def do_withdraw(self, symbol):
        pass


class AlwaysAnnouncesBidOnly(Issuer):
    async def announce(self, symbol, side):
        await super().announce(symbol, "bid")


class QuotesAgainSlowly(Issuer):
    async def quote_again(self, symbol):
        await asyncio.sleep(0.1)
        await super().quote_again(symbol)


class OffersDuringPayment(Issuer):
    async def do_payment_after_knock_out(self, symbol, price, size):
        await self.session.payment_after_knock_out(symbol)
        await self.send({symbol: {"bid": (size, price), "offer": (size, "0.06")}})


class RoundsPricesToTheTick(MidpointBroker):
    async def about_order(self, order):
        return await super().about_order(order) | {"mean_price": f"{self.orders[int(order)].mean_price:.2f}"}


class ReplacesWithoutTheFlags(MidpointBroker):
    def new_terms(self, order, quantity, price):
        return super().new_terms(order, quantity, price) | {"darkExecutionInstruction": 0}


class TakesASweepAsEnded(MidpointBroker):
    def on_swept(self, order, type):
        order.state, order.leaves = "cancelled", 0


BUGS = {
    "broker": {
        "enter-and-cancel": (DropsTheDateFromTheOrderId, "the CancelRequest has orderID="),
        "fill": (BooksFillsAtTheLimit, "mean_price as 48.00, but it is 48.08"),
        "partial-fills": (KeepsOnlyTheLastFill, "filled as 25, but it is 55"),
        "replace-chain": (ChainsItsIdsAsInFix, "origClientOrderID=2, not 1"),
        "replace-refused": (ReplacesBeforeTheAnswer, "price as 47.95, but it is 47.90"),
        "reject": (ignoring(Broker, "Reject"), "state as pending, but it is rejected"),
        "cancel-loses-to-fill": (TakesAnyAnswerAsCancelled, "state as cancelled, but it is filled"),
        "unsolicited-cancel": (ignoring(Broker, "Kill", clientOrderID=None), "open, but it is cancelled"),
        "expiry": (TakesEveryKillAsACancel, "state as cancelled, but it is expired"),
        "immediate-or-cancel": (always_sending(Broker, timeInForce=0), "timeInForce=0(Day), not 3"),
        "mass-cancel": (MassCancelsTheGroup, "symbolIndex=null"),
        "reserved-instrument": (RepeatsAnOrderThatDidNotTrade, "sent another request"),
        "throttle": (SendsABatchAtOnce, "TechnicalReject"),
        "throttle-reject": (ignoring(Broker, "TechnicalReject"), "state as pending, but it is rejected"),
        "bust-and-correction": (ignoring(Broker, "TradeBustNotification"), "filled as 70, but it is 20"),
        "replay": (logging_on(Broker, lastMsgSeqNum=None), "lastMsgSeqNum=null, which skips a message"),
        "cancel-on-disconnect": (ignoring(Broker, "Kill", killReason=11), "open, but it is cancelled"),
        "persistent-order": (always_sending(Broker, executionInstruction=0), "lacks bit 3"),
        "knocked-out-warrant": (ignoring(Broker, "Kill", killReason=9), "open, but it is cancelled"),
    },
    "issuer": {
        "bulk-quote": (QuotesOneAtATime, "no entry for FR0010000002"),
        "withdraw": (WithdrawsOnlyTheBid, "a side still stands"),
        "partly-refused": (ReadsNoErrorCodes, "bid_size as 5000, but it is 1000"),
        "quote-fills": (ForgetsEarlierFills, "sold as 0, but it is 450"),
        "afq-after-fill": (ignoring(Issuer, "AskForQuote", aFQReason=5), "a quote that reopens"),
        "afq-after-cancel": (ignoring(Issuer, "AskForQuote", aFQReason=2), "a quote that reopens"),
        "rfe": (NeverFlagsItsAnswer, "rFEAnswer=0"),
        "bid-only": (AnnouncesWithItsQuoteStanding, "errorCode=2306"),
        "offer-only": (AlwaysAnnouncesBidOnly, "lPActionCode=4(Bid_Only), not 5(Offer_Only)"),
        "presence": (QuotesAgainSlowly, "absent for"),
        "replay": (logging_on(Issuer, lastMsgSeqNum=0), "sold as 600, but it is 300"),
        "knock-out": (ignoring(Issuer, "Kill", killReason=16), "bid_size as 1000, but it is 0"),
        "payment-after-knock-out": (OffersDuringPayment, "error 2005"),
    },
    "midpoint": {
        "dark-order": (RoundsPricesToTheTick, "mean_price as 48.00, but it is 48.005"),
        "dark-limit": (always_sending(MidpointBroker, orderPx=4800), "orderPx=4800(4.800), not 48.00"),
        "dark-replace": (ReplacesWithoutTheFlags, "darkExecutionInstruction sets []"),
        "minimum-acceptable-quantity": (always_sending(MidpointBroker, minOrderQty=None), "minOrderQty=null"),
        "minimum-execution-size": (
            always_sending(MidpointBroker, darkExecutionInstruction=1),
            "['dark'], not",
        ),
        "sweep": (TakesASweepAsEnded, "state as cancelled, but it is open"),
        "sweep-replace": (ignoring(MidpointBroker, "Ack", ackType=23), "orderType=8(Mid_Point_Peg), not 2"),
        "volume-cap": (ignoring(MidpointBroker, "Reject"), "state as pending, but it is rejected"),
        "self-trade-prevention": (always_sending(MidpointBroker, accountType=1), "the house account type"),
    },
}


def not_passed(run):
    return {case.id: (case.status, case.reason) for case in run.cases if case.status is not Status.PASSED}


@pytest.mark.parametrize("name", ["issuer", "midpoint"])
async def test_the_reference_member_is_certified(name):
    run = await certify(name, protocol="optiq")
    assert run.is_certified and not not_passed(run), not_passed(run)


async def test_the_reference_broker_is_certified_and_its_report_speaks_optiq(tmp_path):
    run = await certify("broker", protocol="optiq")

    why = "Optiq tells brokers of one-side periods on MDG, and not over OEG"
    assert not_passed(run) == {"one-side-notices": (Status.NOT_APPLICABLE, why)}
    assert run.is_certified
    step, order, *later = transcript(run.cases[0].steps[0])
    assert step.endswith("at 47.90. FR0000000001 is symbolIndex 5, with 3 price decimals.")
    assert "-> NewOrder " in order and "orderSide=1(Buy)" in order and "orderPx=47900" in order
    assert any("<- Ack " in line and "ackType=0(New_Order_Ack)" in line for line in later)
    write_html(run, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "Optiq OEG" in page and "<b>TradeBustNotification</b>" in page
    assert "FIX" not in page and "ClOrdID" not in page


@pytest.mark.parametrize(("name", "case"), [(name, case) for name in BUGS for case in BUGS[name]])
async def test_a_member_with_the_bug_fails_the_case(name, case, monkeypatch):
    monkeypatch.setattr("venuesim.certify.profiles.issuer.ABSENCE_SECONDS", 0.2)
    monkeypatch.setattr("venuesim.certify.protocols.optiq._SECOND_THOUGHT_SECONDS", 0.1)
    with impatient_for("reopens") if case.startswith("afq") else nullcontext():
        await assert_caught(name, case, *BUGS[name][case], protocol="optiq")


async def test_a_member_may_queue_and_name_orders_by_their_first_ids():
    member = logging_on(NamesByTheFirstId, queueingIndicator=1)
    run = await certify("broker", member, protocol="optiq", only=["replace-chain", "throttle-reject"])

    results = {case.id: case for case in run.cases}
    assert results["replace-chain"].status is Status.PASSED
    assert results["throttle-reject"].status is Status.NOT_APPLICABLE
    assert "queueingIndicator 1" in results["throttle-reject"].reason


async def test_a_member_that_queues_must_still_keep_within_the_throttle():
    member = logging_on(SendsABatchAtOnce, queueingIndicator=1)
    await assert_caught("broker", "throttle", member, "the throttle queued it", protocol="optiq")


@pytest.mark.parametrize(
    ("name", "base", "first", "second"),
    [
        ("issuer", Issuer, "payment-after-knock-out", "quote-fills"),
        ("issuer", Issuer, "knock-out", "quote-fills"),
        ("broker", Broker, "knocked-out-warrant", "reserved-instrument"),
    ],
)
async def test_a_warrant_is_new_again_for_the_next_case(name, base, first, second):
    reruns = [second]

    class Reruns(base):
        async def do_finish(self):
            route = f"cases/{reruns.pop()}/rerun" if reruns else "finish"
            await self.api.post(f"/api/certification/{route}")

    run = await certify(name, Reruns, protocol="optiq", only=[first], stays=True)
    assert not {first, second} & not_passed(run).keys(), not_passed(run)


async def test_a_member_may_withdraw_by_a_mass_cancel():
    class MassCancels(Issuer):
        async def do_withdraw(self, symbol):
            await self.session.mass_cancel(symbol)

    run = await certify("issuer", MassCancels, protocol="optiq", only=["withdraw"])
    assert "withdraw" not in not_passed(run), not_passed(run)


def test_a_frame_that_cannot_be_read_is_shown_as_bytes():
    line = line_of(Entry(1, 0, 0, "BROKER1", "in", "\x03\x00<", protocol="optiq"), "4.2")
    assert str(line).endswith("Unreadable frame that begins 03 00 3c")
