"""Mid-point orders on the wire: their tags, their reports, and what the public sees of them."""

import pytest

from exchange.errors import ErrorCode
from tests.support import feed
from tests.support.fix import BUY, SELL, midpoint
from tests.support.outcomes import (
    AGGRESSOR,
    RESTING,
    ack,
    book,
    cancel_rejected,
    cancelled,
    dark_orders,
    fill,
    of_type,
    rejected,
    replaced,
    summary,
    swept,
    told,
)
from tests.support.process import MANUAL_CLOCK, address
from tests.support.venues import DARK, LIT, SHARES, shipped

MID = "10.005"


@pytest.fixture
def market(open_venue):
    """The lit book is 9.99 to 10.02, and the feed is read up to here."""
    market = open_venue(SHARES, symbol=DARK)
    maker = market.logon("LENIENT")
    maker.buy(100, "9.99")
    maker.sell(100, "10.02")
    maker.sync()
    market.feed.packets()
    return market


def refresh(market):
    with feed.RecoveryClient(address(market.process.ready["feed_tcp"])) as client:
        client.send(feed.request(22))
        assert feed.verdict(client.read())[2] == "A"
        return [message for packet in client.refresh() for message in packet.messages]


def eligibility(messages):
    return [
        (each.index, each.eligible, each.threshold / 10**each.scale, each.capped)
        for each in of_type(messages, feed.DARK_ELIGIBILITY)
    ]


def test_a_dark_trade_at_a_half_tick_is_flagged_to_both_members_and_on_the_feed(market, broker, other):
    resting = broker.buy(50, tags=midpoint(minimum=20))
    assert [each.pick(150, 40, 110, 44) for each in broker.sync()] == [("0", "P", "20", None)]

    incoming = other.sell(20, tags=midpoint())

    (_, sold), (bought,) = other.sync(), broker.sync()
    assert (summary(sold), sold[21010]) == (fill(incoming, 20, MID, AGGRESSOR), "33")
    assert (summary(bought), bought[21010]) == (fill(resting, 20, MID, RESTING), "33")
    (shown,) = market.feed.messages()
    assert (shown.volume, float(shown.price), shown.mechanism, shown.condition) == (20, float(MID), "3", "D")


@pytest.mark.parametrize(("each_fill", "left"), [(False, []), (True, [40])], ids=["MAQ", "MES"])
def test_flag_4_says_whether_fills_add_up_to_the_minimum(broker, other, each_fill, left):
    other.sell(20, tags=midpoint())
    other.sell(20, tags=midpoint())
    other.sync()

    broker.buy(40, tags=midpoint(minimum=30, each_fill=each_fill))

    assert list(dark_orders(broker).values()) == left


@pytest.mark.parametrize(("stp_id", "trades"), [(7, False), (8, True)])
def test_flag_5_prevents_a_self_trade_under_one_identifier(market, broker, stp_id, trades):
    broker.buy(10, tags=midpoint(prevent=True) | {6399: 2, 2362: 7})
    broker.sell(10, tags=midpoint(prevent=True) | {6399: 2, 2362: stp_id})

    assert [each[150] for each in broker.sync()] == (list("0022") if trades else list("004"))


def test_a_sweep_is_restated_between_its_dark_and_lit_fills_and_is_then_a_lit_order(market, broker, other):
    other.sell(10, tags=midpoint())
    other.sync()

    order = broker.buy(150, "10.02", tags=midpoint(sweep=True, minimum=10))

    reports = broker.sync()
    assert list(map(summary, reports)) == [
        ack(order),
        fill(order, 10, MID, AGGRESSOR),
        swept(order),
        fill(order, 100, "10.02", AGGRESSOR),
    ]
    assert reports[2].pick(39, 40, 151, 110) == ("1", "2", "140", None)
    assert int(reports[2][21004]) > int(reports[0][21004])
    as_dark = broker.replace(order, BUY, 150, "10.01", tags=midpoint())
    as_lit = broker.replace(order, BUY, 150, "10.01", tags={20052: "0 0 0 0 0 0"})
    assert told(broker) == [cancel_rejected(as_dark, 2101), replaced(as_lit)]
    assert market.book() == book([(40, "10.01"), (100, "9.99")])


@pytest.mark.parametrize(
    ("tags", "code"),
    [
        ({55: LIT}, ErrorCode.NOT_DARK),
        ({20052: "0 0 0 0 0 0"}, ErrorCode.DARK_INSTRUCTION),
        ({20052: None}, ErrorCode.DARK_INSTRUCTION),
        ({40: 2, 1094: None}, ErrorCode.DARK_INSTRUCTION),
        ({1094: None}, ErrorCode.UNSUPPORTED),
        ({1094: 1}, ErrorCode.UNSUPPORTED),
        ({110: 11}, ErrorCode.BAD_QUANTITY),
        ({59: 1}, ErrorCode.UNSUPPORTED),
    ],
    ids=str,
)
def test_a_refusal_names_its_rule_and_leaves_no_order(market, broker, tags, code):
    order = broker.buy(10, "10", tags=midpoint() | tags)

    assert told(broker) == [rejected(order, code)]
    assert (dark_orders(broker), market.feed.messages()) == ({}, [])


@pytest.mark.parametrize(
    "change",
    [
        midpoint(sweep=True),
        midpoint(each_fill=True),
        midpoint(prevent=True),
        {40: 2, 1094: None, 20052: None},
        {54: SELL},
        {59: 3},
    ],
    ids=str,
)
def test_a_replace_that_changes_more_than_price_and_quantity_finds_no_order(broker, change):
    order = broker.buy(10, "10", tags=midpoint())

    request = broker.replace(order, BUY, 20, "10", tags=midpoint() | change)

    assert told(broker) == [ack(order), cancel_rejected(request, 2101)]
    assert dark_orders(broker) == {order: 10}


def test_a_resting_dark_order_leaves_no_public_trace(market, broker):
    before = market.instrument(), refresh(market)

    order = broker.buy(10, "10", tags=midpoint())
    larger = broker.replace(order, BUY, 20, "10.01", tags=midpoint())
    assert told(broker) == [ack(order), replaced(larger)]
    assert (market.instrument(), refresh(market)) == before

    request = broker.cancel(larger, BUY)
    assert told(broker) == [cancelled(request)]
    assert market.feed.messages() == []


def test_the_volume_cap_is_published_and_lets_only_large_orders_in(market, broker):
    opening = [message for packet in market.start_of_day for message in packet.messages]
    assert eligibility(opening)[-1:] == eligibility(refresh(market)) == [(1, 1, 50_000, 0)]

    market.operate("volume-cap", on=True)

    assert eligibility(market.feed.messages()) == eligibility(refresh(market)) == [(1, 1, 50_000, 1)]
    small, large = (broker.buy(size, "10", tags=midpoint()) for size in (4997, 4998))  # At 10.005.
    assert told(broker) == [rejected(small, ErrorCode.VOLUME_CAP), ack(large)]

    market.operate("volume-cap", on=False)

    assert eligibility(market.feed.messages()) == [(1, 1, 50_000, 0)]
    small = broker.buy(1, tags=midpoint())
    assert told(broker) == [ack(small)]


@pytest.mark.parametrize(("symbol", "body"), [(LIT, {"on": True}), ("UNLISTED", {"on": True}), (DARK, {})])
def test_the_cap_needs_a_dark_book_and_a_setting(market, symbol, body):
    response = market.process.http.post(f"/api/instruments/{symbol}/volume-cap", json=body)

    assert response.is_client_error
    assert market.feed.messages() == []


def test_a_colleague_takes_over_dark_orders_and_cancels_them_all(market):
    desk, colleague = market.logon("DESK1"), market.logon("DESK2")
    order = desk.buy(10, tags=midpoint())
    desk.sync()

    colleague.send("U18", {11: "MINE"})
    assert [each.pick(11, 20, 40) for each in colleague.sync()] == [(order, "3", "P")]
    assert (dark_orders(desk), dark_orders(colleague)) == ({}, {order: 10})

    colleague.send("q", {11: "ALL", 530: 1, 55: DARK})
    assert [each.pick(35, 150, 533) for each in colleague.sync()] == [("8", "4", None), ("r", None, "1")]
    assert (dark_orders(colleague), market.feed.messages()) == ({}, [])


def test_drop_copies_follow_a_sweep(market):
    copy, plain, desk = map(market.logon, ["BANK_COPY", "PLAIN_COPY", "DESK1"])

    desk.sell(10, tags=midpoint())
    desk.buy(20, tags=midpoint(sweep=True))

    reports = [each.pick(17, 150, 40, 21010) for each in desk.sync()]
    assert sorted(report[1] for report in reports) == list("00122D")
    assert [each.pick(17, 150, 40, 21010) for each in copy.sync()] == reports
    copies = plain.sync()
    assert [each[17] for each in copies] == [report[0] for report in reports]
    assert [tag for each in copies for tag, _ in each.fields if tag > 446] == []


def test_cancel_on_disconnect_takes_dark_orders(market, broker):
    wary = market.logon("WARY")
    wary.buy(10, tags=midpoint())
    wary.sync()

    wary.drop()

    order = broker.sell(10, tags=midpoint())
    assert told(broker) == [ack(order)]


def test_the_sandboxs_share_trades_in_the_dark(open_venue):
    broker = open_venue(shipped("sandbox.toml") + MANUAL_CLOCK, symbol="FR0000000001").logon("BROKER1")
    broker.buy(10, "47.99")
    broker.sell(10, "48.02")
    broker.buy(5, tags=midpoint())

    order = broker.sell(5, tags=midpoint())

    assert fill(order, 5, "48.005", AGGRESSOR) in told(broker)


def test_a_mass_cancel_cannot_move_the_midpoint_into_its_own_dark_order(market, broker):
    other = market.logon("WARY")
    lit = broker.buy(10, "10.01")
    broker.sync()
    other.buy(10, "10.01", tags=midpoint())
    other.sync()
    dark = broker.sell(10, tags=midpoint())
    broker.sync()

    broker.send("q", {11: "ALL", 530: 7})

    assert [report.pick(11, 150) for report in broker.sync()] == [(dark, "4"), (lit, "4"), ("ALL", None)]
    assert told(other) == []
