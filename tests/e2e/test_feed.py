"""The multicast feed, as a listener sees it."""

from decimal import Decimal

from tests.support import feed
from tests.support.fix import BUY
from tests.support.outcomes import book, of_type
from tests.support.venues import SYMBOLS


def test_the_day_starts_with_a_sequence_reset_reference_data_and_states(market):
    first, *rest = [packet for packet in market.start_of_day if packet.type != feed.HEARTBEAT]
    assert (first.type, first.seq, first.raw[16:]) == (feed.SEQUENCE_RESET, 1, (2).to_bytes(4))
    assert {(packet.type, packet.delivery) for packet in rest} == {(feed.MARKET_DATA, 0)}

    messages = [message for packet in rest for message in packet.messages]
    start, *references, end = messages[: len(SYMBOLS) + 2]
    assert [(each.type, each.indicator) for each in (start, end)] == [(550, "S"), (551, "E")]
    assert [(each.index, each.symbol, each.group, each.lot) for each in references] == list(
        zip(range(1, 6), SYMBOLS, ["W1", "W1", "W1", "W2", "W3"], [1, 10, 1, 1, 1], strict=True)
    )
    assert {(each.category, each.tick, each.price) for each in references} == {
        ("W", Decimal("0.01"), Decimal("0.13"))
    }
    phases = {each.group: each.state for each in of_type(messages, feed.GROUP_STATE)}
    assert phases == {"W1": "COCO", "W2": "COCO", "W3": "COCA"}
    states = of_type(messages, feed.STATE)
    assert [(each.index, each.action) for each in states] == [(index, "N") for index in range(1, 6)]
    assert [(each.state, each.halt_reason) for each in states[:4]] == [("H", "R")] * 4
    assert of_type(messages, feed.COLLARS) == []


def test_an_idle_feed_repeats_its_last_number_in_heartbeats(market):
    heartbeat = market.feed.wait_for_packet()

    assert (heartbeat.type, len(heartbeat.raw)) == (feed.HEARTBEAT, 16)
    assert heartbeat.seq == market.start_of_day[-1].seq


def test_ten_levels_are_shown_and_the_eleventh_moves_up(market, broker):
    prices = [f"0.{cents}" for cents in range(30, 19, -1)]
    orders = [broker.buy(5, price) for price in prices]
    broker.buy(2, prices[1])
    broker.sync()
    levels = [(5, prices[0]), (7, prices[1])] + [(5, price) for price in prices[2:]]
    market.feed.packets()
    assert market.feed.book() == book(levels[:10])
    assert market.feed.level(2).bid_orders == 2

    broker.cancel(orders[0], BUY)
    broker.sync()

    market.feed.packets()
    assert market.feed.book() == book(levels[1:])


def test_the_lps_mark_follows_its_quote_down_the_book(market, broker, quote):
    broker.buy(5, "0.12")
    broker.sync()

    market.feed.packets()
    assert [market.feed.level(number).lp for number in (1, 2)] == ["1", "2"]


def test_trades_carry_the_days_totals_and_the_market_time(market, broker, other, quote):
    for price in ("0.14", "0.14", "0.16"):
        other.sell(5, price)
    other.sync()
    market.advance(1.5)

    broker.buy(15, "0.16")
    broker.sync()
    broker.sell(1)
    broker.sync()

    trades = of_type(market.feed.messages(), feed.TRADE)
    assert [(each.price * 100, each.cumulative, each.low * 100, each.high * 100) for each in trades] == [
        (14, 5, 14, 14),
        (14, 10, 14, 14),
        (16, 15, 14, 16),
        (10, 16, 10, 16),
    ]
    assert [each.direction for each in trades[1:]] == ["0", "+", "-"]
    assert [each.last_of_run == "1" for each in trades] == [False, True, True, True]
    assert {each.time for each in trades} == {8 * 3_600_000 + 1_500}
    assert len({each.id for each in trades}) == 4
