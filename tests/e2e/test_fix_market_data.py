"""Market data over FIX from the real process, with many instruments and with a subscriber that is slow."""

import socket

import pytest

from tests.support.venues import group, session, share, venue_file, with_fix_settings
from tests.support.versions import dictionary_of

SYMBOLS = [f"S{number}" for number in range(600)]
VENUE = with_fix_settings(
    venue_file(
        group("E1", model="order_driven"),
        share("FIRST", "E1", 'isin = "FR0000000011"'),
        *(share(symbol, "E1") for symbol in SYMBOLS),
        session("WATCHER", 'role = "market_data"', 'dialect = "plain"'),
    ),
    max_send_buffer_bytes=2**20,
)


@pytest.fixture
def market(open_venue):
    return open_venue(VENUE, symbol="FIRST")


def watcher_of(market):
    watcher = market.connect("WATCHER", dictionary=dictionary_of("4.2", is_plain=True))
    watcher.logon()
    return watcher


def subscribe(watcher, id, symbols):
    terms = [(262, id), (263, 1), (264, 0), (265, 0), (267, 1), (269, 0), (146, len(symbols))]
    watcher.send("V", terms + [(55, symbol) for symbol in symbols])


def test_long_answers_keep_their_order_and_the_barrier(market):
    watcher = watcher_of(market)
    watcher.send("c", {320: "R", 321: 3})
    subscribe(watcher, "P", SYMBOLS)

    heard = [message.pick(35, 55) for message in watcher.sync()]

    assert heard == [("d", each) for each in ["FIRST", *SYMBOLS]] + [("W", each) for each in SYMBOLS]
    assert [market.instrument(each)["isin"] for each in ("FIRST", "S0")] == ["FR0000000011", None]


def test_a_subscriber_that_does_not_read_is_cut_off_while_trading_goes_on(market):
    watcher, broker = watcher_of(market), market.logon("BROKER1")
    watcher.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    for cents in range(1, 200):
        broker.buy(1, f"{cents / 100:.2f}")
    broker.sync()
    for number in range(100):
        subscribe(watcher, number, ["FIRST"])

    for _ in range(100):
        broker.buy(1, "1.00")
        assert [report[150] for report in broker.sync()] == ["0"]
        if "cut off" in market.process.log:
            break

    assert "cut off" in market.process.log
