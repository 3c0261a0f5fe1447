"""The encoder, driven by a real exchange and read back through the decoder."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal as D
from zoneinfo import ZoneInfo

from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import msgpack

from exchange.commands import (
    BulkQuote,
    Bust,
    ChangePhase,
    Cross,
    Halt,
    NewOrder,
    QuoteEntry,
    Resume,
    StartOneSide,
)
from exchange.errors import Refusal
from exchange.listing import Instrument
from exchange.models import new_exchange
from exchange.orders import BUY, SELL, OrderType, Validity
from exchange.prices import TickTable
from exchange.schedule import MINUTE, Phase, to_time
from exchange.warrants.rules import WarrantRules
from marketdata.utp.saved import SavedFeed
from tests.support.encoding import Encoding
from venuewire.feed import FeedBook, FeedDecoder, Level

PARIS = ZoneInfo("Europe/Paris")
TEN = to_time(datetime(2026, 3, 2, 10, 0, 0, 1_234, PARIS))
WALL = to_time(datetime(2026, 3, 2, 0, 0, 1, tzinfo=UTC))  # A Monday.
DAY = 24 * 60 * MINUTE


class Feed:
    def __init__(self, phase=Phase.CONTINUOUS, count=1, lot=1, rfe=False):
        ticks = TickTable([(D(0), D("0.01"))])
        instruments = [
            Instrument(
                symbol=f"W{n}",
                index=n,
                group="G",
                ticks=ticks,
                reference_price=100,
                lot=lot,
                lp="LP",
                category="warrant",
                currency="EUR",
            )
            for n in range(1, count + 1)
        ]
        self.now = TEN
        self.exchange = new_exchange([WarrantRules(id="G", phase=phase, rfe=rfe)], instruments, PARIS, TEN)
        self.encoder, self.decoder, self.book = Encoding(self.exchange, 7), FeedDecoder(), FeedBook()
        self.encoder.start(TEN)
        self.opening = self.flush()

    def execute(self, *commands):
        for command in commands:
            self.encoder.encode(self.exchange.execute(command, self.now), self.now)

    def flush(self):
        self.raw = self.encoder.flush(self.exchange.take_changes().markets, self.now, WALL)
        self.packets = [self.decoder.decode(data) for data in self.raw]
        for packet in self.packets:
            self.book.apply(packet)
        return [message for packet in self.packets for message in packet.messages]

    def refreshed(self):
        decoder, book = FeedDecoder(), FeedBook()
        for data in self.encoder.refresh(self.now, WALL):
            book.apply(decoder.decode(data))
        return book

    def restart(self, state):
        self.encoder = Encoding(self.exchange, 7)
        self.encoder.restore(msgpack.decode(msgpack.encode(state), type=SavedFeed), self.now)

    def batch(self, *commands):
        self.execute(*commands)
        return self.flush()

    def advance(self, span):
        until = self.now + span
        while (deadline := self.exchange.deadline()) <= until:
            self.now = deadline
            for command in self.exchange.due(deadline):
                self.execute(command)
        self.now = until


def quote(bid="0.09", ask="0.12", size=100, symbols=("W1",), ask_size=None):
    ask_size = size if ask_size is None else ask_size
    return BulkQuote("G", "lp", "LP", "q", [QuoteEntry(s, D(bid), size, D(ask), ask_size) for s in symbols])


def order(side, quantity, price, **terms):
    kind = OrderType.LIMIT if price else OrderType.MARKET
    return NewOrder("G", "W1", "b", "B", "c", side, kind, quantity, price and D(price), **terms)


def public(view):
    return view.bids, view.asks, view.indicative, replace(view, quotes={})


def types(messages):
    return [message["MsgType"] for message in messages]


def pick(messages, kind, names):
    return [tuple(m[name] for name in names.split()) for m in messages if m["MsgType"] == kind]


LEVEL = "QuoteNumber BidSize BidPrice AskSize AskPrice QuoteCondition"
STATE = "InstrumentState HaltReason ActionAffectingState PeriodSide"


def test_the_day_starts_with_a_reset_reference_data_and_states():
    feed = Feed(count=2, lot=10)

    assert [(p.type, p.number, p.body) for p in feed.packets] == [(1, 1, {"NextSeqNum": 2}), (501, 2, {})]
    assert {(p.send_time, p.service_id, p.delivery_flag) for p in feed.packets} == {(86_401_000, 7, 0)}
    assert types(feed.opening) == [550, 553, 553, 551, 516, 505, 505]
    assert [m["SourceSeqNum"] for m in feed.opening if "SourceSeqNum" in m] == [1, 2, 3, 4, 5]
    names = (
        "SymbolIndex InstrumentCode InstrumentGroupCode InstrumentCategory LastAdjPrice FixPriceTick LotSize"
    )
    assert pick(feed.opening, 553, names)[1] == (2, "W2", "G", "W", D("0.1"), D("0.01"), 10)
    assert pick(feed.opening, 505, STATE) == [("H", "R", "N", "")] * 2
    assert pick(feed.opening, 516, "SourceTime SourceTimeMicroSecs ClassState") == [(36_000_001, 234, "COCO")]


def test_only_changed_levels_are_sent_and_a_batch_conflates_them():
    feed = Feed()
    feed.batch(quote())

    assert feed.batch(quote()) == feed.raw == []
    messages = feed.batch(order(BUY, 5, "0.08"), order(BUY, 6, "0.08"))
    assert pick(messages, 140, LEVEL + " NumberBidOrders") == [(2, 11, D("0.08"), 0, 0, "0", 2)]
    assert pick(feed.batch(order(BUY, 1, "0.10")), 140, LEVEL) == [
        (1, 1, D("0.10"), 100, D("0.12"), "1"),
        (2, 100, D("0.09"), 0, 0, "2"),
        (3, 11, D("0.08"), 0, 0, "0"),
    ]


def test_trades_carry_the_days_totals_and_mark_the_end_of_each_run():
    feed = Feed()
    feed.batch(quote(), order(SELL, 1, "0.11"), order(SELL, 2, "0.11"))

    messages = feed.batch(order(BUY, 7, "0.12"), order(SELL, 100, "0.09"))

    assert pick(
        messages, 240, "Volume Price TradCond2 TickDirection CumulativeQuantity VariationLastPrice"
    ) == [
        (1, D("0.11"), "0", "+", 1, 10),
        (2, D("0.11"), "1", "0", 3, 10),
        (4, D("0.12"), "1", "+", 7, 20),
        (100, D("0.09"), "1", "-", 107, -10),
    ]
    assert pick(messages, 240, "HighestPrice LowestPrice TradCond3 OpeningTradeIndicator")[-1] == (
        D("0.12"),
        D("0.09"),
        "0",
        "S",
    )
    assert pick(messages, 505, STATE) == [("H", "R", "R", "")]


def test_a_cross_is_flagged():
    messages = Feed().batch(quote(), Cross("G", order(BUY, 5, "0.10")))

    assert pick(messages, 240, "Volume TradCond3 TickDirection") == [(5, "1", "0")]


def test_a_call_shows_its_indicative_price_and_ends_in_an_auction():
    feed = Feed(Phase.PRE_OPEN)
    messages = feed.batch(quote(), order(BUY, 10, "0.12"), order(BUY, 20, "0.12"))
    assert pick(messages, 530, "IMPrice IMVolume Variation") == [(D("0.12"), 30, 20)]
    assert pick(messages, 140, LEVEL)[:2] == [
        (n, 30, D("0.12"), size, D("0.12"), "0") for n, size in ((0, 30), (1, 100))
    ]
    assert types(feed.batch(order(BUY, 1, "0.01"))) == [140]

    messages = feed.batch(ChangePhase("G", Phase.CONTINUOUS))

    assert [kind for kind in types(messages) if kind != 140] == [516, 240, 240, 245, 505, 516]
    assert pick(messages, 516, "ClassState") == [("COAU",), ("COCO",)]
    assert pick(messages, 240, "OpeningTradeIndicator TradCond2") == [("O", "0"), ("O", "1")]
    assert pick(messages, 245, "FirstPrice LastPrice CumulativeQuantity TickDirection") == [
        (D("0.12"), D("0.12"), 30, "+")
    ]
    assert feed.book["W1"].indicative is None


def test_an_indicative_price_that_vanishes_in_the_call_is_sent_as_zeros():
    feed = Feed(Phase.PRE_OPEN)
    feed.batch(quote(), order(BUY, 10, "0.12"))

    assert pick(feed.batch(quote(ask="0.13")), 530, "IMPrice IMVolume Variation") == [(0, 0, 0)]
    assert feed.book["W1"].indicative is None


def test_a_valuation_is_one_lot_that_adds_no_volume():
    feed = Feed(Phase.PRE_OPEN, lot=10)

    messages = feed.batch(quote(), ChangePhase("G", Phase.CONTINUOUS), ChangePhase("G", Phase.CLOSED))

    names = "Price HighestPrice Volume CumulativeQuantity TradCond3 OpeningTradeIndicator"
    assert pick(messages, 240, names) == [(D("0.105"), D("0.105"), 10, 0, "4", flag) for flag in "OS"]


def test_a_halt_carries_local_times():
    messages = Feed().batch(Halt("G", "W1"), Resume("G", "W1", TEN + 5 * MINUTE))

    assert pick(messages, 505, STATE + " StartDateHalting StartTimeHalting ProgOpeningTime") == [
        ("H", "M", "M", "", "20260302", "100000", ""),
        ("H", "M", "", "", "20260302", "100000", "100500"),
    ]


def test_one_side_only_periods_are_announced():
    feed = Feed()

    assert pick(feed.batch(StartOneSide("G", "W1", "lp", "LP", "o", BUY)), 505, STATE) == [
        ("H", "R", "Y", "A")
    ]
    assert feed.book["W1"].period_side == "A"
    assert pick(feed.batch(quote()), 505, STATE) == [("H", "R", "Z", "A"), ("", "", "O", "")]


def test_sizes_and_variations_saturate():
    feed = Feed()
    feed.batch(*[order(BUY, 10**9, None)] * 5)
    assert feed.book["W1"].bids == [Level(None, 2**32 - 1, 5, False)]

    messages = feed.batch(*[quote("3999999", "4000000", 10**9)] * 5)

    assert pick(messages, 240, "CumulativeQuantity VariationLastPrice")[-1] == (2**32 - 1, D("21474836.47"))


def test_packets_are_filled():
    feed = Feed(count=150)
    symbols = list(feed.exchange.markets)
    feed.batch(quote(symbols=symbols))

    feed.batch(quote(ask="0.11", symbols=symbols))

    assert [len(data) for data in feed.raw] == [16 + 26 * 52] * 5 + [16 + 20 * 52]


def test_midnight_closes_the_old_day_and_restarts_the_numbers():
    feed = Feed()
    feed.batch(
        quote(), order(BUY, 3, "0.12"), order(BUY, 5, "0.05", validity=Validity.GTD, expires=date(2026, 3, 9))
    )

    feed.advance(DAY)
    feed.flush()

    old, reset, new = feed.packets
    assert (old.number, reset.type, reset.number, new.number) == (4, 1, 1, 2)
    assert pick(old.messages, 140, "QuoteNumber BidSize SourceTime") == [
        (1, 5, 86_399_999),
        (2, 0, 86_399_999),
    ]
    assert types(new.messages) == [550, 553, 551, 516, 505, 140]
    names = "SourceSeqNum SourceTime EventDate LastAdjPrice PrevVolumeTraded"
    assert pick(new.messages, 553, names) == [(1, 0, "20260303", D("0.12"), 3)]
    assert feed.book["W1"].bids == [Level(D("0.05"), 5, 1, False)]
    messages = feed.batch(quote(ask="0.11"), order(BUY, 2, "0.11"))
    assert pick(messages, 240, "CumulativeQuantity HighestPrice VariationLastPrice") == [
        (2, D("0.11"), D("-8.33"))
    ]


def test_a_refresh_restates_everything_and_uses_up_no_number():
    feed = Feed()
    feed.batch(quote(), order(BUY, 3, "0.12"), ChangePhase("G", Phase.PRE_OPEN))
    *_, last = feed.batch(order(BUY, 5, "0.12"))

    [packet] = map(feed.decoder.decode, feed.encoder.refresh(feed.now, WALL))

    assert (packet.number, packet.delivery_flag) == (4, 1)
    assert types(packet.messages) == [580, 550, 553, 551, 516, 505, 240, 140, 140, 530, 140, 581]
    assert packet.messages[0]["LastSeqNum"] == packet.messages[-1]["LastSeqNum"] == 4
    assert feed.batch(order(BUY, 1, "0.01"))[0]["SourceSeqNum"] == last["SourceSeqNum"] + 1
    assert feed.packets[0].number == 5


def test_a_refresh_after_a_bust_has_the_volume_that_is_left():
    feed = Feed()
    feed.batch(quote(), order(BUY, 3, "0.12"), order(SELL, 4, "0.09"), order(BUY, 5, "0.12"))
    views = []
    for trade_id in (1, 3, 2):
        feed.batch(Bust("G", trade_id))
        views.append(feed.refreshed()["W1"])
        assert feed.book["W1"].volume == views[-1].volume

    assert [(view.last_price, view.volume) for view in views] == [(D("0.12"), 9), (D("0.09"), 4), (None, 0)]


def test_a_refresh_shows_no_sign_of_a_restart():
    feed = Feed()
    feed.batch(quote(), order(BUY, 3, "0.12"))
    feed.advance(MINUTE + 1)
    before = list(feed.encoder.refresh(feed.now, WALL))

    feed.restart(feed.encoder.save(everything=True))

    assert list(feed.encoder.refresh(feed.now, WALL)) == before


def test_only_statistics_that_changed_are_saved():
    feed = Feed(count=2)
    assert list(feed.encoder.save(everything=False).statistics) == ["W1", "W2"]
    feed.batch(quote(), order(BUY, 3, "0.12"))

    assert [list(feed.encoder.save(everything).statistics) for everything in (False, False, True)] == [
        ["W1"],
        [],
        ["W1", "W2"],
    ]


def test_a_restored_encoder_goes_on_as_if_it_had_never_stopped():
    steady, restarted = feeds = Feed(), Feed()
    for feed in feeds:
        feed.batch(quote(), order(BUY, 3, "0.12"), order(BUY, 1, "0.05"))
    restarted.restart(restarted.encoder.save(everything=True))

    assert restarted.flush() == []
    assert public(restarted.refreshed()["W1"]) == public(steady.book["W1"])
    for feed in feeds:
        feed.batch(order(SELL, 2, "0.09"))
    assert restarted.raw == steady.raw


def test_an_instrument_that_the_saved_state_lacks_is_announced():
    feed = Feed(count=2)
    state = feed.encoder.save(everything=True)
    del state.statistics["W2"]

    feed.restart(state)

    assert [(m["MsgType"], m["Symbol"]) for m in feed.flush()] == [(553, "W2"), (505, "W2")]
    assert list(feed.encoder.save(everything=False).statistics) == ["W2"]


PRICES = st.integers(1, 30).map(lambda cents: D(cents) / 100)
SIDES = st.sampled_from([BUY, SELL])
STEPS = st.one_of(
    st.builds(order, SIDES, st.integers(1, 50), PRICES | st.none()),
    st.builds(
        order,
        SIDES,
        st.integers(1, 50),
        PRICES,
        validity=st.just(Validity.GTD),
        expires=st.just(date(2026, 6, 1)),
    ),
    st.builds(quote, PRICES, PRICES, st.integers(0, 60), ask_size=st.integers(0, 60)),
    st.builds(
        ChangePhase,
        st.just("G"),
        st.sampled_from([Phase.PRE_OPEN, Phase.CONTINUOUS, Phase.HALTED, Phase.CLOSED]),
    ),
    st.sampled_from(
        [Halt("G", "W1"), Resume("G", "W1"), StartOneSide("G", "W1", "lp", "LP", "o", SELL), MINUTE, DAY]
    ),
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.booleans(), st.booleans(), st.lists(st.lists(STEPS, min_size=1, max_size=4), min_size=5, max_size=20)
)
def test_the_book_rebuilt_from_the_feed_is_the_displayed_book(rfe, deep, batches):
    feed = Feed(rfe=rfe)
    market = feed.exchange.markets["W1"]
    feed.execute(*(order(BUY, 1, D(cents) / 100) for cents in range(1, 13) if deep))
    for batch in batches:
        for step in batch:
            with suppress(Refusal):
                feed.advance(step) if isinstance(step, int) else feed.execute(step)
        feed.flush()

        view, auction = feed.book["W1"], market.indicative()
        assert [view.bids, view.asks] == [
            [(price and D(price) / 1000, *rest) for price, *rest in rows] for rows in market.depth(10)
        ]
        assert view.indicative == (auction and (D(auction.price) / 1000, auction.quantity))
        assert (
            view.halt_reason == {None: "", "no LP": "R", "manual": "M", "resuming": "M"}[market.state.reason]
        )
        assert view.period_side == ("V" if market.lp.one_side else "")
        late = feed.refreshed()
        assert (late.phases, public(late["W1"])) == (feed.book.phases, public(view))
