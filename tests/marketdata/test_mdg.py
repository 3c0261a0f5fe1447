"""What MDG says, entry by entry."""

import struct
from datetime import time
from decimal import Decimal

import lz4.block

from exchange import commands
from exchange.order_driven.rules import OrderDrivenRules
from exchange.orders import BUY, SELL, OrderType, Validity
from exchange.schedule import Phase, Schedule
from exchange.warrants.rules import WarrantRules
from tests.support.b3 import quoted_future
from tests.support.core import Venue, listed, new_warrant, quoted_warrant
from tests.support.mdg import Listener, Mdg, assert_same_book, on_air, worded
from tests.support.share import Share, new_share, quoted_share
from venuewire.optiq.packets import packet_header

STATUS, MARKET, ORDER, PRICE = "MarketStatusChange", "MarketUpdate", "OrderUpdate", "PriceUpdate"
TRADE = "FullTradeInformation"


def only(entries, name):
    return [entry for entry in entries if entry["message"] == name]


def bust(desk, trade_id, **correction):
    desk.venue.execute(commands.Bust("G", trade_id, **correction))


# The day


def test_a_day_begins_with_reference_data_and_then_the_books_as_they_stand():
    share = new_share()
    share.buy(10, "9.90")
    packets = (mdg := Mdg(share.venue)).packets()
    entries = mdg.entries_in(packets)

    assert [(entry.get("rebroadcastIndicator"), *worded(entry)) for entry in entries] == [
        (None, "StartOfDay"),
        (0, "Timetable"),
        (0, "StandingData"),
        (0, "status", 1, 0, 4),
        (0, "order", 3, None, None, None, 0),
        (0, "market", 254, None, 0),
        (1, "price", 12, "10.00", None),
        (1, "order", 5, 1, None, "9.90", 10),
        (1, "market", 1, "9.90", 10),
        (1, "market", 2, None, 0),
        (1, "market", 3, "9.90", 10),
        (1, "TechnicalNotification"),
        (1, "status", 5, 0, 4),
    ]
    assert [message["mDSeqNum"] for packet in packets for message in packet.messages] == list(range(12))
    assert [(each.number, each.flags, each.channel) for each in packets] == [(1, 512, 1), (2, 0, 1)]
    assert entries[0]["sessionTradingDay"] == 56 * 365 + 14 + 31 + 28 + 1


def test_each_group_is_a_pattern_whose_times_are_utc():
    phases = [(time(7, 15), Phase.PRE_OPEN), (time(9), Phase.CONTINUOUS), (time(17, 30, 5), Phase.CLOSED)]
    groups = [WarrantRules(id="G"), OrderDrivenRules(id="SHARES", schedule=Schedule(tuple(phases)))]
    share = listed("S", "SHARES", 7, lot=5, dark=True, lis_threshold=Decimal(650), name="Société Générale SA")
    entries = Mdg(Venue(groups, [listed(lp="ISSUER"), share])).entries()

    assert [
        (table["patternID"], [(phase["phaseTime"], phase["phaseId"]) for phase in table["Timetables"]])
        for table in only(entries, "Timetable")
    ] == [(1, [(0, 5)]), (2, [(61500, 3), (80000, 5), (163005, 2)])]
    names = "symbolIndex instrumentGroupCode priceDecimals amountDecimals lotSize darkEligibility"
    names += " darkLISThreshold"
    assert [
        [*map(data.get, names.split()), data["EMMPatternRep"][0]["patternID"], data["instrumentName"]]
        for data in only(entries, "StandingData")
    ] == [[1, "G", 3, 3, 1, 0, None, 1, "W"], [7, "SH", 3, 3, 5, 1, 650_000, 2, "Societe Generale S"]]


def test_midnight_ends_the_day_and_restarts_every_numbering():
    share = new_share()
    share.buy(10, "9.90")
    share.buy(20, "9.80", validity=Validity.GTC)
    mdg = on_air(share)
    mdg.snapshot()
    mdg.begin_snapshot()
    share.advance(86_400)
    expiry, end, start, rest = mdg.packets()

    assert worded(mdg.entries_in([expiry])[0]) == ("order", 2, None, 1, None, 0)
    assert (end.number, end.flags, end.messages[0].name) == (expiry.number + 1, 512, "EndOfDay")
    assert end.messages[0]["mDSeqNum"] == expiry.messages[-1]["mDSeqNum"]
    assert start.messages[0]["sessionTradingDay"] == end.messages[0]["sessionTradingDay"] + 1
    assert (start.number, rest.messages[0]["mDSeqNum"]) == (1, 1)
    assert ("order", 5, 2, None, "9.80", 20) in map(worded, mdg.entries_in([rest]))
    assert not mdg.continue_snapshot()
    assert mdg.snapshot()[0].number == 1


def test_a_restart_is_counted_until_midnight_and_a_bust_still_repeats_its_trade():
    share = quoted_share()
    mdg = on_air(share)
    share.buy(10, "10.10")
    mdg.commit()
    share.sell(10, "9.90")
    mdg.commit()
    mdg = Mdg(share.venue, Mdg(share.venue, mdg.parts).feed.save())

    assert {packet.restarts for packet in mdg.packets()} == {2}
    assert [worded(each)[-1] for each in only(mdg.entries_in(mdg.snapshot()), TRADE)] == [0b1010, 0b0100]
    bust(share, 2)
    assert mdg.told(TRADE) == [("trade", 24, "9.90", "10", 0b0100)]
    share.advance(86_400)
    assert mdg.packets()[-1].restarts == 0


def test_health_goes_alone_on_both_channels_and_repeats_the_latest_number():
    mdg = Mdg(new_share().venue)
    latest = mdg.packets()[-1]
    mdg.tell_health()

    packets = mdg.packets() + mdg.snapshots.take()
    assert [(each.number, each.flags, each.channel) for each in packets] == [(3, 512, 1), (1, 513, 2)]
    assert [[(each.name, each["mDSeqNum"]) for each in packet.messages] for packet in packets] == [
        [("HealthStatus", latest.messages[-1]["mDSeqNum"])]
    ] * 2


def test_a_clock_beyond_the_fields_range_does_not_stop_the_feed():
    share = Share(Venue([OrderDrivenRules(id="G")], [listed("S")], "2999-01-04 10:00"), "S")
    mdg = on_air(share)
    share.cross(10, "0.10")

    assert [entry["eventTime"] for entry in mdg.entries()] == [2**64 // 1_000 * 1_000] * 2


def test_the_packet_number_overflows_into_the_flags():
    assert packet_header(7, 2 * 2**32 + 5, 1, 9, 2) == struct.pack("<QIHH", 7, 5, 0b010_001_1, 2)


# Orders and trades


def test_a_sweep_is_summed_up_before_its_trades_and_the_book_follows():
    share = new_share(auction_band="5")
    share.sell(10, "10.00")
    share.sell(20, "10.20")
    mdg = on_air(share)
    share.buy(35, "10.20")

    assert mdg.told() == [
        ("market", 97, "10.20", 30),
        ("market", 24, "10.00", 10),
        ("market", 24, "10.20", 20),
        ("trade", 1, "10.00", "10", 0b1010),
        ("trade", 1, "10.20", "20", 0b1000),
        ("order", 2, None, 1, None, 0),
        ("order", 2, None, 2, None, 0),
        ("order", 1, 3, None, "10.20", 5),
        ("market", 14, "10.71", None),
        ("market", 15, "9.69", None),
        ("market", 1, "10.20", 5),
        ("market", 2, None, 0),
        ("market", 3, "10.20", 5),
        ("market", 6, "10.00", 0),
        ("market", 6, "10.20", 0),
    ]


def test_a_triggered_stop_is_an_aggressor_of_its_own_and_was_never_shown():
    share = quoted_share()
    mdg = on_air(share)
    share.sell(7, stop="9.90")
    assert mdg.told() == []

    share.sell(5, "9.90")
    assert mdg.told(MARKET)[:4] == [("market", type, "9.90", size) for size in (5, 7) for type in (90, 24)]


def test_every_command_of_a_batch_is_told():
    share = new_share()
    mdg = on_air(share)
    share.buy(10, "9.90")
    share.replace("1", 8, "9.90")
    share.replace("1", 8, "9.80")
    share.cancel("1")

    assert mdg.told(ORDER) == [
        ("order", 1, 1, None, "9.90", 10),
        ("order", 4, 1, None, "9.90", 8),
        ("order", 6, 2, 1, "9.80", 8),
        ("order", 2, None, 2, None, 0),
    ]


def test_an_iceberg_looks_like_one_limit_order_after_another():
    share = new_share()
    mdg = on_air(share)
    share.sell(100, "10.00", peak=10)
    share.buy(10, "10.00")

    orders = only(mdg.entries(), ORDER)
    assert {order["orderType"] for order in orders} == {2}
    assert [*map(worded, orders)] == [
        ("order", 1, 1, None, "10.00", 10),
        ("order", 2, None, 1, None, 0),
        ("order", 1, 3, None, "10.00", 10),
    ]


def test_a_dark_trade_shows_and_its_orders_do_not():
    share = quoted_share()
    mdg = on_air(share)
    share.dark_buy(50)
    assert mdg.told() == []

    share.advance(0.25)
    share.dark_sell(30)
    update, trade = mdg.entries()
    assert (worded(update), worded(trade)) == (
        ("market", 35, "10.00", 30),
        ("trade", 33, "10.00", "30", 0b100),
    )
    assert [trade[name] for name in ("mMTMarketMechanism", "mMTTransactionCategory", "transactionType")] == [
        3,
        "D",
        2,
    ]
    assert trade["tradingDateTime"] == "2026-03-02T09:00:00.250000Z"
    assert trade["mifidExecutionID"] == "0000000001" + "001" + "0000000001"


def test_an_rlp_trade_is_a_lit_trade_that_leaves_the_book_alone():
    future = quoted_future()
    mdg = on_air(future)
    future.rlp_ask("A")
    future.retail("A", 10, 75_000)

    assert mdg.told() == [
        ("market", 97, "75000.00", 10),
        ("market", 24, "75000.00", 10),
        ("trade", 1, "75000", "10", 0b1010),
    ]


def test_a_bust_repeats_the_trade_and_a_correction_adds_one():
    share = quoted_share()
    mdg = on_air(share)
    share.cross(100, "10.00")
    update, trade = mdg.entries()
    assert (worded(update), worded(trade)) == (
        ("market", 30, "10.00", 100),
        ("trade", 5, "10.00", "100", 0b10),
    )

    share.advance(60)
    bust(share, 1, price=Decimal("10.01"))
    entries = mdg.entries()
    assert [*map(worded, entries)] == [
        ("market", 50, "10.00", 100),
        ("trade", 24, "10.00", "100", 0b10),
        ("market", 30, "10.01", 100),
        ("trade", 5, "10.01", "100", 0),
    ]
    changed = {name for name in trade if trade[name] != entries[1][name]}
    assert changed == {
        "mDSeqNum",
        "eventTime",
        "publicationDateTime",
        "tradeType",
        "mMTModificationIndicator",
    }
    assert entries[1]["mMTModificationIndicator"] == "CANC"


# States


def test_a_call_has_an_indicative_price_and_ends_in_an_auction():
    share = new_share("pre_open")
    mdg = on_air(share)
    share.buy(30, type=OrderType.MARKET_TO_LIMIT)
    assert mdg.told(MARKET) == [("market", 1, None, 30), ("market", 3, None, 30)]
    share.sell(10, "10.00")
    (price,) = only(mdg.entries(), PRICE)
    assert (worded(price), price["imbalanceQty"], price["imbalanceQtySide"]) == (
        ("price", 14, "10.00", 10),
        20,
        1,
    )

    share.change_phase("continuous")
    assert mdg.told(STATUS, PRICE, TRADE, ORDER) == [
        ("status", 4, 0, 4),
        ("price", 26, "10.00", 10),
        ("trade", 1, "10.00", "10", 0b11),
        ("order", 2, None, 2, None, 0),
        ("order", 4, 1, None, "10.00", 20),
        ("status", 5, 0, 4),
        ("price", 14, None, 0),
    ]


def test_each_phase_has_its_state_period_and_qualifier():
    share = new_share("closed")
    mdg = on_air(share)
    for phase in (
        "pre_open",
        "continuous",
        "halted",
        "continuous",
        "closing_call",
        "trade_at_last",
        "closed",
    ):
        share.change_phase(phase)

    fields = ("bookState", "statusReason", "tradingPeriod", "phaseQualifier")
    assert [
        tuple(map(each.get, fields)) if "bookState" in each else worded(each) for each in mdg.entries()
    ] == [
        (3, 0, 1, 1),
        (4, 0, 1, 1),
        (5, 0, 2, 1),
        (8, 15, 2, 1),
        (5, 0, 2, 1),
        (3, 0, 3, 1),
        (4, 0, 3, 1),
        ("price", 33, "10.00", None),
        (5, 0, 3, 4),
        ("price", 33, "10.00", None),
        (2, 0, 3, 1),
    ]


def test_a_bands_call_says_why():
    share = new_share(auction_band="5")
    share.sell(10, "11.00")
    mdg = on_air(share)
    share.buy(10, "11.00")
    share.advance(120)

    assert mdg.told(STATUS) == [("status", 3, 4, 4), ("status", 4, 0, 4), ("status", 5, 0, 4)]


# Warrants


def test_a_warrant_has_levels_that_mark_the_lp_and_neither_orders_nor_summaries():
    warrant = new_warrant()
    mdg = on_air(warrant)
    warrant.quote((100, "0.10"), (100, "0.15"))
    assert mdg.told()[2:] == [("market", 58, "0.10", 100), ("market", 59, "0.15", 100), ("status", 5, 0, 4)]

    warrant.buy(10, "0.15")
    assert mdg.told(MARKET, ORDER) == [
        ("market", 24, "0.15", 10),
        ("market", 2, "0.15", 90),
        ("market", 61, "0.15", 90),
    ]
    warrant.quote(bid=(100, "0.11"))
    assert mdg.told() == [("market", 1, "0.11", 100), ("market", 5, "0.10", 0), ("market", 58, "0.11", 100)]


def test_a_one_sided_period_has_a_virtual_price():
    warrant = new_warrant()
    mdg = on_air(warrant)
    warrant.one_side(SELL)
    warrant.quote(ask=(100, "0.15"))
    told = mdg.told()
    assert (told[0], told[1], told[-1]) == (
        ("status", 9, 8, 2),
        ("market", 70, "0.01", None),
        ("status", 5, 0, 2),
    )

    warrant.quote(bid=(100, "0.10"))
    told = mdg.told()
    assert (told[0], told[-1]) == (("market", 70, None, None), ("status", 5, 0, 4))
    warrant.quote(0, 0)
    warrant.one_side(BUY)
    warrant.quote(bid=(100, "0.10"))
    assert ("market", 71, "0.14", None) in mdg.told()


def test_a_one_sided_period_that_ends_with_the_day_has_no_status_of_its_own():
    warrant = new_warrant()
    warrant.one_side(SELL)
    mdg = on_air(warrant)
    warrant.change_phase("closed")

    assert mdg.told(STATUS) == [("status", 2, 0, 4)]


def test_levels_are_sent_in_the_order_of_their_types():
    warrant = quoted_warrant()
    warrant.buy(10, "0.12")
    mdg = on_air(warrant)
    warrant.quote(ask=(100, "0.12"))

    assert [entry["updateType"] for entry in only(mdg.entries(), MARKET)] == [24, 1, 2, 5, 6, 59]


def test_the_life_of_a_leverage_product():
    warrant = quoted_warrant()
    mdg = on_air(warrant)
    for step in ("knock_in", "knock_out", "payment_after_knock_out"):
        warrant.change_life(step)
    warrant.quote(bid=(100, "0.05"))
    warrant.change_phase("closed")

    assert mdg.told(STATUS, PRICE) == [
        ("status", 5, 11, 4),
        ("status", 8, 13, 4),
        ("status", 9, 8, 3),
        ("status", 5, 0, 3),
        ("price", 23, "0.05", None),
        ("price", 33, "0.05", None),
        ("status", 2, 0, 3),
    ]


# Snapshots


def test_a_snapshot_has_everything_in_its_order():
    share = new_share(auction_band="5")
    mdg = on_air(share)
    share.sell(30, "10.00")
    share.buy(10, "10.00")
    last = mdg.entries()[-1]["mDSeqNum"]
    (packet,) = mdg.snapshot()
    start, *entries, end = mdg.entries_in([packet])

    assert (packet.flags, packet.channel) == (1 | 128 | 256, 2)
    assert (start["lastMDSeqNum"], end["lastMDSeqNum"]) == (last, last)
    assert {entry["rebroadcastIndicator"] for entry in entries} == {1}
    assert [*map(worded, entries)] == [
        ("Timetable",),
        ("StandingData",),
        ("status", 5, 0, 4),
        ("market", 1, None, 0),
        ("market", 2, "10.00", 20),
        ("market", 4, "10.00", 20),
        ("market", 14, "10.50", None),
        ("market", 15, "9.50", None),
        ("order", 5, 1, None, "10.00", 20),
        ("price", 12, "10.00", None),
        ("trade", 1, "10.00", "10", 0b1010),
    ]


def test_a_snapshot_has_the_last_fifty_trades_of_fifteen_minutes():
    share = quoted_share()
    mdg = on_air(share)
    for _ in range(60):
        share.advance(1)
        share.buy(1, "10.10")

    def ids():
        return [int(each["mifidExecutionID"][-10:]) for each in only(mdg.entries_in(mdg.snapshot()), TRADE)]

    assert ids() == list(range(11, 61))
    share.advance(15 * 60 - 1.5)
    assert ids() == [59, 60]


def test_a_long_snapshot_stays_true_to_its_instant_while_every_book_changes():
    instruments = [listed(f"S{index}", index=index, reference="50") for index in range(1, 31)]
    venue = Venue([OrderDrivenRules(id="G")], instruments)
    desks = [Share(venue, each.symbol) for each in instruments]
    for cents in range(1, 2_101):
        desks[10].buy(cents * 37, f"{cents * 7 % 2_101 / 100:.2f}")
    mdg, early, late = Mdg(venue), Listener(), Listener()
    early.hear(mdg.packets())
    mdg.begin_snapshot()
    steps = 0
    while mdg.continue_snapshot():
        steps += 1
        desks[steps * 7 % 30].sell(steps, "0.01")
        desks[10].cancel(str(steps))
        mdg.commit()

    for datagram in mdg.snapshots.datagrams:
        assert len(datagram) <= 1_400
        assert lz4.block.decompress(datagram[16:], uncompressed_size=8_192)
    packets = mdg.snapshots.take()
    assert [each.flags for each in packets] == [129, *[1] * (len(packets) - 2), 257]
    levels = [each["price"] for each in mdg.entries_in(packets) if each.get("updateType") == 3]
    assert steps > 30 and levels == sorted(levels, reverse=True)
    mdg.tell_health()
    late.hear(mdg.real_time.take()[-1:] + packets)
    assert not late.synchroniser.is_in_step  # The snapshot does not reach the first message that it queued.
    late.hear(mdg.snapshot())
    assert_same_book(late.book["S11"], desks[10].market)
    alone = Listener()
    for message in (message for packet in packets for message in packet.messages):
        alone.book.apply(message)
    assert alone.book.by_index == early.book.by_index
