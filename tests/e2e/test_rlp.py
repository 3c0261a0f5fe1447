"""RLP orders over FIX, on the feed and in the control API."""

import csv
import io

import pytest

from exchange.errors import ErrorCode
from tests.support import feed
from tests.support.fix import BUY, SELL, retail, rlp
from tests.support.outcomes import (
    LIT_FILL,
    RLP_FILL,
    ack,
    cancel_rejected,
    cancelled,
    expired,
    fills,
    of_type,
    published,
    rejected,
    replaced,
    rlp_orders,
    told,
    trade,
)
from tests.support.process import MANUAL_CLOCK
from tests.support.venues import FUTURES, WIN, shipped

BID, ASK, DAY = 75_000, 75_020, 86_400


@pytest.fixture
def market(open_venue):
    market = open_venue(FUTURES, symbol=WIN)
    market.lit = market.logon("C")
    quote(market.lit)
    market.feed.packets()
    return market


@pytest.fixture
def broker(market):
    return market.logon("A")


def quote(client, bid=BID, ask=ASK):
    client.buy(100, bid)
    client.sell(100, ask)
    client.sync()


def meets_rlp(client, account):
    client.buy(1, ASK, tags=retail(account))
    return {RLP_FILL: True, LIT_FILL: False}[fills(client)[0][2]]


def report(market, firm="A", query=""):
    return market.get(f"/api/firms/{firm}/rlp-report{query}")


def sheet(market, delimiter=","):
    text = market.process.http.get("/api/firms/A/rlp-report.csv").content.decode()
    assert text.startswith("\ufeff"), "a spreadsheet needs the mark to read UTF-8"
    return list(csv.reader(io.StringIO(text[1:], newline=""), delimiter=delimiter))


def pick(figures, names):
    return [figures[name] for name in names.split()]


def test_an_order_is_entered_replaced_and_cancelled_with_no_trace_on_the_feed(market, broker):
    order = broker.sell(50, tags=rlp(2))
    assert [each.pick(150, 40, 211, 44) for each in broker.sync()] == [("0", "W", "2", None)]
    change = broker.replace(order, SELL, 60, tags=rlp(3))
    assert [each.pick(150, 41, 211, 151) for each in broker.sync()] == [("5", order, "3", "60")]
    to_limit = broker.replace(change, SELL, 60, ASK)
    cancel = broker.cancel(change, SELL)
    assert told(broker) == [cancel_rejected(to_limit, ErrorCode.CANNOT_CHANGE), cancelled(cancel)]
    assert market.feed.messages() == []
    assert rlp_orders(broker) == {}


@pytest.mark.parametrize(("ticks", "price"), [(None, 75_015), (2, 75_010), (3, 75_005), (9, 75_005)])
def test_the_improvement_stops_a_tick_from_the_other_side(market, broker, ticks, price):
    order = broker.sell(50, tags=rlp(2))
    change = broker.replace(order, SELL, 50, tags=rlp(ticks))
    assert told(broker) == [ack(order), replaced(change)]
    bid = broker.buy(10, ASK, tags=retail())
    _, *reports = broker.sync()
    assert {each.pick(11, 31, 9730, 21010) for each in reports} == {
        (bid, str(price), "R", RLP_FILL),
        (change, str(price), "A", RLP_FILL),
    }
    assert published(market.feed.messages()) == [trade(10, price, "R")]


def test_only_the_firms_own_retail_flow_meets_it(market, broker):
    broker.sell(50, tags=rlp())
    broker.buy(1, ASK)
    assert fills(broker) == [(1, ASK, LIT_FILL)]
    assert [meets_rlp(client, None) for client in (market.logon("B"), market.logon("D"), broker)] == [
        False,
        False,
        True,
    ]


def test_who_may_enter_one(market, broker):
    first, second = broker.sell(5, tags=rlp()), broker.sell(5, tags=rlp())
    elsewhere = broker.sell(5, symbol="bmf", tags=rlp())
    assert told(broker) == [
        ack(first),
        rejected(second, ErrorCode.RLP_EXISTS),
        rejected(elsewhere, ErrorCode.RLP_NOT_ENABLED),
    ]
    outsider = market.lit.sell(5, tags=rlp())
    assert told(market.lit) == [rejected(outsider, ErrorCode.RLP_NOT_ENABLED)]


@pytest.mark.parametrize(
    "tags", [{211: -1}, {211: "1.5"}, {211: "x"}, {44: ASK}, {59: 1}, {59: 3}, {111: 1}, {54: 8}], ids=str
)
def test_terms_that_make_no_sense_are_refused(broker, tags):
    broker.sell(5, tags=rlp() | tags)
    (answer,) = broker.sync()
    assert answer.pick(35, 39) in [("3", None), ("8", "8")] and answer[58]
    assert rlp_orders(broker) == {}


def test_totals_are_published_at_the_close_and_the_order_expires(market, broker):
    other = market.logon("B")
    order = broker.sell(50, tags=rlp())
    other.buy(50, tags=rlp())
    other.sell(3, BID, tags=retail())
    for quantity in (10, 7):
        broker.buy(quantity, ASK, tags=retail())
    for client in (broker, other):
        client.sync()
    assert of_type(market.feed.messages(), feed.RLP_TOTAL) == []

    market.phase("F1", "closed")

    assert told(broker) == [expired(order)]
    totals = of_type(market.feed.messages(), feed.RLP_TOTAL)
    assert [(each.index, each.firm, each.volume, each.trades) for each in totals] == [
        (1, "A", 17, 2),
        (1, "B", 3, 1),
    ]
    market.advance(DAY)
    assert of_type(market.feed.messages(), feed.RLP_TOTAL) == []


@pytest.mark.parametrize(("firm", "listed", "default"), [("A", "OUT", True), ("CHOOSY", "IN", False)])
def test_accounts_choose_in_the_file_and_through_the_api(market, firm, listed, default):
    client, path, accounts = market.logon(firm), f"/api/firms/{firm}/rlp-accounts", [listed, "NEW", None]
    client.sell(50, tags=rlp())
    assert market.get(path) == {
        "default": "opt_out" if default else "opt_in",
        "accounts": {listed: not default},
    }
    assert [meets_rlp(client, account) for account in accounts] == [not default, default, default]

    market.post(path, account=listed, takes_part=default)
    answer = market.post(path, account="NEW", takes_part=not default)

    assert answer["accounts"] == {listed: default, "NEW": not default}
    assert [meets_rlp(client, account) for account in accounts] == [default, not default, default]
    market.post("/api/reset")
    assert market.get(path)["accounts"] == {listed: not default}


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("NOBODY/rlp-report", None, 404, "NOBODY"),
        ("C/rlp-report.csv", None, 404, "not enabled"),
        ("A/rlp-report?month=2026-13", None, 422, "2026-13"),
        ("C/rlp-accounts", {"account": "1", "takes_part": True}, 404, "not enabled"),
        ("A/rlp-accounts", {"account": "", "takes_part": True}, 422, "account"),
        ("A/rlp-accounts", {"account": "1"}, 422, "takes_part"),
    ],
)
def test_a_bad_request_names_its_cause(market, path, body, status, cause):
    response = market.process.http.request("POST" if body else "GET", f"/api/firms/{path}", json=body)
    assert response.status_code == status and cause in response.text


def test_the_report_as_json_and_csv(market, broker):
    broker.sell(1000, tags=rlp(2))
    for account, quantity in [("1", 10), ("2", 5), ("1", 5), ("OUT", 20)]:
        broker.buy(quantity, ASK, tags=retail(account))
    broker.sync()

    figures = report(market)

    # Two ticks are 10 points, at 0.20 each: 2 for every contract.
    gains = "orders_improved contracts_improved customers_benefited benefit mean_benefit"
    cap = "symbol retail_volume rlp_volume x y cap rlp_share cap_used"
    usage = [WIN, 40, 20, "0.5", "0.15", "0.3", "0.5", "1.66666667"]
    assert pick(figures, f"month over_cap {gains}") == ["2026-03", True, 3, 20, 2, "40", "20"]
    assert [pick(line, cap) for line in figures["instruments"]] == [usage]
    assert [pick(each, "account benefit") for each in figures["customers"]] == [["1", "30"], ["2", "10"]]
    header, *rows = sheet(market)
    whole, line, *customers = (dict(zip(header, row, strict=True)) for row in rows)
    assert pick(whole, f"row {gains}") == ["firm", "3", "20", "2", "40", "20"]
    assert pick(line, cap) == list(map(str, usage))
    assert [pick(each, "account benefit") for each in customers] == [["1", "30"], ["2", "10"]]
    assert pick(report(market, query="?month=2026-02"), gains) == [0, 0, 0, "0", None]


def test_providers_pay_their_fees(market, broker):
    small, host = market.logon("SMALL"), market.logon("HOST")
    broker.sell(50, tags=rlp())
    broker.sync()
    small.buy(10, ASK, tags=retail("1"))
    assert fills(small) == fills(broker) == [(10, 75_015, RLP_FILL)]
    host.sell(50, tags=rlp() | {1: "MAKER"})
    host.buy(30, ASK, tags=retail("1"))
    host.sync()
    fees = [pick(report(market, firm), "fees_received fees_paid benefit") for firm in ("A", "SMALL", "HOST")]
    assert fees == [["0", "0.5", "0"], ["0.5", "0", "10"], ["3", "0", "30"]]


def test_accounts_stay_text_in_a_spreadsheet(market, broker):
    formulas = ["=1+1", "@x", "+1", "-1", " =x", "\tx", "\rx"]
    harmless = ['say "hi"', "a,b", "a,=b", "a;b", "two\nlines", "João", "12-3"]
    cells = {text: f"'{text}" for text in formulas} | {text: text for text in harmless}
    cells |= {"a\t=x": "a\t'=x", "a;=1+1;": "a;'=1+1;", "a\n=1+1;": "a\n'=1+1;"}
    broker.sell(1000, tags=rlp())
    for account in cells:
        broker.buy(1, ASK, tags=retail(account.encode("latin-1")))
    broker.sync()

    assert [each["account"] for each in report(market)["customers"]] == sorted(cells)
    header, _, _, *rows = sheet(market)
    assert [row[header.index("account")] for row in rows] == [cells[account] for account in sorted(cells)]
    assert [
        cell for row in sheet(market, ";") for cell in row if cell.lstrip().startswith(tuple("=+-@"))
    ] == []


def test_x_becomes_last_months_mean_daily_retail_share(market, broker):
    def retail_day(*, provided, other_flow=0):
        if provided:
            broker.sell(10, tags=rlp())
        broker.buy(10, ASK, tags=retail())
        if other_flow:
            broker.buy(other_flow, ASK)
        broker.sync()

    retail_day(provided=True, other_flow=15)  # 10 of 40 sides.
    market.advance(29 * DAY)
    quote(market.lit)
    retail_day(provided=False)  # 10 of 20, on 31 March.
    market.advance(DAY)
    quote(market.lit)
    retail_day(provided=True)

    march, april = report(market, query="?month=2026-03"), report(market)
    assert pick(march["instruments"][0], "x cap rlp_share") == ["0.5", "0.3", "0.5"]
    assert pick(april["instruments"][0], "x cap rlp_share cap_used") == ["0.375", "0.4", "1", "2.5"]


def test_a_plain_session_trades_with_stock_tags_and_a_drop_copy_sees_it_all(market):
    plain, copy = market.logon("A_PLAIN"), market.logon("A_COPY")
    plain.sell(50, tags=rlp())
    plain.buy(10, ASK, tags=retail())
    reports, copies = plain.sync(), copy.sync()

    assert [each.pick(17, 11, 150) for each in copies] == [each.pick(17, 11, 150) for each in reports]
    assert {each.pick(54, 40, 31, 21010) for each in copies[2:]} == {
        (BUY, "2", "75015", RLP_FILL),
        (SELL, "W", "75015", RLP_FILL),
    }
    assert [field for each in reports for field in each.fields if field[0] > 446 or field == (40, "W")] == []


@pytest.mark.parametrize(
    ("text", "symbol", "bid", "ask", "price", "benefit"),
    [
        (shipped("b3.toml"), "WINJ26", 130_000, 130_010, "130005", "10"),
        (shipped("b3.toml"), "WDOJ26", 5400, 5401, "5400.5", "50"),
        (shipped("sandbox.toml") + MANUAL_CLOCK, "WINJ26", 130_000, 130_010, "130005", "10"),
    ],
    ids=["WIN", "WDO", "sandbox"],
)
def test_the_shipped_futures_trade(open_venue, text, symbol, bid, ask, price, benefit):
    market = open_venue(text, symbol=symbol)
    broker = market.logon("BROKER1")
    quote(market.logon("BROKER2"), bid, ask)
    broker.sell(50, tags=rlp())
    broker.buy(10, ask, tags=retail())
    assert fills(broker) == [(10, float(price), RLP_FILL)] * 2
    assert report(market, "BROKER1" if text.startswith("# The sandbox") else "A")["benefit"] == benefit


def test_the_b3_file_keeps_sao_paulo_hours(open_venue):
    market = open_venue(shipped("b3.toml"), symbol="WINJ26")
    broker = market.logon("BROKER1")
    broker.sell(50, tags=rlp())
    market_open = broker.sync()
    market.advance(10 * 3600)
    assert [(each[150], each[60][:17]) for each in market_open + broker.sync()] == [
        ("0", "20260302-12:00:00"),
        ("C", "20260302-21:25:00"),
    ]
