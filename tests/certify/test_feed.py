import asyncio

import pytest

from examples.reference_member.feed import FeedHandler
from tests.certify.bench import assert_caught, assert_certified
from venuewire.feed import Retransmit, layouts


class KeepsTheFirstAskPrice(FeedHandler):
    def apply(self, packet):
        for message in [each for each in packet.messages if each["MsgType"] == layouts.QUOTE.type]:
            known = self.book.by_index[message["SymbolIndex"]].quotes.get(message["QuoteNumber"])
            if known and known["AskSize"] and known["AskPrice"] != message["AskPrice"]:
                message.update(AskPrice=known["AskPrice"])
        super().apply(packet)


class DiscardsTheRefresh(FeedHandler):
    def apply(self, packet):
        if packet.delivery_flag == 1:
            packet.messages[:] = [each for each in packet.messages if each["MsgType"] != layouts.QUOTE.type]
        super().apply(packet)


class RejoinsWithoutRefresh(FeedHandler):
    async def do_join_feed(self):
        if not hasattr(self, "book"):
            await super().do_join_feed()


class TakesPacketsAsTheyCome(FeedHandler):
    def on_live(self, packet):
        self.apply(packet)


class DiscardsRetransmissions(FeedHandler):
    def apply(self, packet):
        if packet.delivery_flag == 2:
            packet.messages.clear()
        super().apply(packet)


class AsksForTheWrongPacket(FeedHandler):
    async def recover(self, request):
        if isinstance(request, Retransmit):
            self.synchroniser._asked = request = Retransmit(1, 1)
            await super().recover(request)
            self.synchroniser.give_up()
        else:
            await super().recover(request)


class IgnoresHeartbeats(FeedHandler):
    def on_live(self, packet):
        if packet.type != layouts.HEARTBEAT.type:
            super().on_live(packet)


class AddsUpEveryTrade(FeedHandler):
    volume = 0

    def on_live(self, packet):
        self.volume += sum(
            each["Volume"] for each in packet.messages if each["MsgType"] == layouts.TRADE.type
        )
        super().on_live(packet)

    async def about_book(self, symbol, packet):
        return await super().about_book(symbol, packet) | {"volume": self.volume}


BUGS = {
    "book": (KeepsTheFirstAskPrice, "ask as 48.1"),
    "late-join": (DiscardsTheRefresh, "bid as 47.8"),
    "gap": (DiscardsRetransmissions, "bid_size as 100, but it is 111"),
    "gap-before-heartbeat": (IgnoresHeartbeats, "a request for packet"),
    "duplicates": (AddsUpEveryTrade, "volume as 66, but it is 33"),
    "reordering": (TakesPacketsAsTheyCome, "bid_size as 144, but it is 199"),
}
SHORT_WAIT = 3  # For a request that never comes.


async def test_the_reference_member_is_certified():
    await assert_certified("feed")


@pytest.mark.parametrize("case", [case for case in BUGS if case != "gap-before-heartbeat"])
async def test_a_member_with_a_wrong_book_fails_the_case(case):
    await assert_caught("feed", case, *BUGS[case])


async def test_a_member_that_does_not_ask_for_what_it_lacks_fails_the_case():
    await asyncio.gather(
        assert_caught("feed", "gap-before-heartbeat", *BUGS["gap-before-heartbeat"], timeout=SHORT_WAIT),
        assert_caught("feed", "gap", AsksForTheWrongPacket, "a request for packet", timeout=SHORT_WAIT),
        assert_caught(
            "feed", "late-join", RejoinsWithoutRefresh, "a request for a refresh", timeout=SHORT_WAIT
        ),
    )
