"""Busting and correcting trades."""

import pytest

from tests.support.fix import FixClient, midpoint
from tests.support.harness import Harness
from tests.support.process import VenueProcess
from tests.support.venues import DARK, LIT, PLAIN, SHARES, STANDARD

FIGURES = (20, 19, 150, 39, 32, 31, 38, 14, 151, 6)


@pytest.fixture
def market(open_venue):
    return open_venue(SHARES, symbol=LIT)


@pytest.fixture
def parties(market):
    """Trade 1 is 10 at 10.00 and trade 2 is 20 at 10.01. The buyer still wants 70; the seller is done."""
    buyer, seller = market.logon("BROKER1"), market.logon("BROKER2")
    seller.sell(10, "10.00")
    seller.sell(20, "10.01")
    seller.sync()
    buyer.buy(100, "10.01")
    buyer.sync()
    seller.sync()
    market.feed.packets()
    return buyer, seller


def figures(client):
    return [report.pick(*FIGURES) for report in client.sync()]


def test_a_bust_is_told_to_both_and_returns_nothing_to_the_book(market, parties):
    buyer, seller = parties
    book = market.book()

    market.post("/api/trades/2/bust")

    assert figures(buyer) == [("1", "2B", "1", "1", "20", "10.01", "80", "10", "70", "10.00")]
    assert figures(seller) == [("1", "2S", "4", "4", "20", "10.01", "20", "0", "0", "0")]
    assert [(message.type, message.original) for message in market.feed.messages()] == [(221, 2)]
    assert market.book() == book


def test_a_correction_is_a_new_trade(market, parties):
    buyer, seller = parties

    corrected = market.post("/api/trades/2/correct", price="10.03", quantity=5)

    assert (corrected["id"], corrected["price"], corrected["quantity"]) == (3, "10.03", 5)
    assert figures(buyer) == [("2", "2B", "1", "1", "5", "10.03", "85", "15", "70", "10.01")]
    assert figures(seller) == [("2", "2S", "4", "4", "5", "10.03", "20", "5", "0", "10.03")]
    cancellation, trade = market.feed.messages()
    assert (cancellation.type, trade.type, trade.volume, trade.cumulative) == (221, 240, 5, 15)
    assert [(each["id"], each["quantity"]) for each in market.get("/api/trades")] == [(3, 5), (2, 0), (1, 10)]


@pytest.mark.parametrize(
    ("path", "body", "status", "detail"),
    [
        ("9/bust", {}, 404, "no trade 9 today"),
        ("1/bust", {}, 409, "already been busted"),
        ("2/correct", {}, 422, "needs a price, a quantity or both"),
        ("2/correct", {"quantity": 21}, 409, "cannot raise the quantity above 20"),
        ("2/correct", {"price": "10.005"}, 409, "not a multiple of the tick"),
    ],
)
def test_a_change_that_cannot_be_made_tells_nobody(market, parties, path, body, status, detail):
    market.post("/api/trades/1/bust")
    parties[0].sync()

    response = market.process.http.post(f"/api/trades/{path}", json=body)

    assert (response.status_code, detail in response.json()["detail"]) == (status, True)
    assert parties[0].sync() == []


def test_a_quotes_fill_can_be_busted(open_venue):
    market = open_venue(STANDARD, symbol=PLAIN)
    issuer, broker = market.logon("ISSUER1"), market.logon("BROKER1")
    quote = issuer.quote(bid=(100, "0.10"), ask=(100, "0.12"))
    issuer.sync()
    broker.buy(10, "0.12")
    broker.sync()
    issuer.sync()

    market.post("/api/trades/1/bust")

    assert [report.pick(11, 20, 19, 14) for report in issuer.sync()] == [(quote, "1", "1S", "0")]
    broker.buy(5, "0.12")
    broker.sync()
    assert [report.pick(38, 14, 151) for report in issuer.sync()] == [("90", "5", "85")]


def test_a_dark_order_goes_on_trading_after_a_bust_and_a_restart(tmp_path):
    with VenueProcess(tmp_path, SHARES, "--data", tmp_path / "data") as process:
        market = Harness(process, DARK)
        broker = market.logon("BROKER1")
        broker.buy(1, "9.99")
        broker.sell(1, "10.01")
        broker.buy(100, tags=midpoint())
        broker.sell(30, tags=midpoint())
        broker.sync()
        market.post("/api/trades/1/bust")
        market.close()
    with VenueProcess(tmp_path, SHARES, "--data", tmp_path / "data") as process:
        assert [trade["quantity"] for trade in process.get(f"/api/trades?symbol={DARK}")] == [0]
        with FixClient(process.fix_address, "BROKER2", symbol=DARK) as seller:
            seller.logon()
            seller.sell(100, tags=midpoint())
            assert [report[32] for report in seller.sync()] == ["0", "70"]
