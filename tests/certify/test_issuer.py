import asyncio
from contextlib import nullcontext

import pytest

from examples.reference_member.issuer import BID, NOTHING, Issuer
from tests.certify.bench import assert_caught, assert_certified, impatient_for


class QuotesOneAtATime(Issuer):
    async def send(self, entries):
        for symbol, quote in entries.items():
            await super().send({symbol: quote})


class WithdrawsOnlyTheBid(Issuer):
    async def do_withdraw(self, symbol):
        await self.send({symbol: {BID: NOTHING}})


class ReadsOnlyTheQuoteStatus(Issuer):
    def refused_in(self, acknowledgement):
        return set()


class KeepsOnlyTheLastFill(Issuer):
    def on_fill(self, fill):
        self.traded[fill[55]][fill[54]] = int(fill[32])


def deaf_to(ignored):
    class Deaf(Issuer):
        async def on_ask_for_quote(self, symbol, reason):
            if reason != ignored:
                await super().on_ask_for_quote(symbol, reason)

    return Deaf


class AnswersLate(Issuer):
    async def on_request_for_execution(self, symbol):
        await asyncio.sleep(0.65)
        await super().on_request_for_execution(symbol)


class AnnouncesWithItsQuoteStanding(Issuer):
    async def do_withdraw(self, symbol):
        pass


class AlwaysAnnouncesBidOnly(Issuer):
    async def announce(self, symbol, side):
        await super().announce(symbol, "bid")


class QuotesAgainSlowly(Issuer):
    async def quote_again(self, symbol):
        await asyncio.sleep(1.1)
        await super().quote_again(symbol)


BUGS = {
    "bulk-quote": (QuotesOneAtATime, "no entry for FR0010000002"),
    "withdraw": (WithdrawsOnlyTheBid, "a side still stands"),
    "partly-refused": (ReadsOnlyTheQuoteStatus, "bid_size as 5000, but it is 1000"),
    "quote-fills": (KeepsOnlyTheLastFill, "sold as 150, but it is 450"),
    "afq-after-fill": (deaf_to("X"), "a quote that reopens FR0010000001 did not come"),
    "afq-after-cancel": (deaf_to("C"), "a quote that reopens FR0010000001 did not come"),
    "rfe": (AnswersLate, "the limit is 600"),
    "bid-only": (AnnouncesWithItsQuoteStanding, "the venue refused"),
    "offer-only": (AlwaysAnnouncesBidOnly, "(9970)=A"),
    "presence": (QuotesAgainSlowly, "absent for"),
}


async def test_the_reference_member_is_certified():
    await assert_certified("issuer")


@pytest.mark.parametrize("case", BUGS)
async def test_a_member_with_the_bug_fails_the_case(case):
    with impatient_for("reopens") if case.startswith("afq") else nullcontext():
        await assert_caught("issuer", case, *BUGS[case])
