"""What the console reads and does: lists, the operator's view, the inspector and the ticket."""

import pytest

from tests.support.fix import frame, midpoint, rlp
from tests.support.venues import DARK, FUTURES, LEVERAGED, LIT, PLAIN, SERVICES, SHARES, SYMBOLS, WIN


@pytest.fixture
def venue(open_venue):
    return open_venue(SERVICES, symbol=PLAIN)


@pytest.fixture
def http(venue):
    return venue.process.http


@pytest.fixture
def issuer(venue):
    issuer = venue.logon("ISSUER1")
    issuer.quote((100, "0.10"), (200, "0.20"))
    issuer.sync()
    return issuer


@pytest.fixture
def inspect(venue, http):
    """The entries since the test began."""
    start = venue.get("/api/messages?limit=0")["last"]
    return lambda **query: http.get("/api/messages", params={"after": start, **query}).json()["entries"]


def operator(venue, symbol=None):
    return venue.get(f"/api/instruments/{symbol or venue.symbol}/operator")


def values(entry, *tags):
    return tuple({field["tag"]: field["value"] for field in entry["fields"]}.get(tag) for tag in tags)


def buy(quantity, price, *more):
    return {"type": "D", "fields": [[55, PLAIN], [54, 1], [38, quantity], [40, "2"], [44, price], *more]}


@pytest.mark.parametrize(
    ("query", "symbols", "total"),
    [
        ("", SYMBOLS, 5),
        ("offset=1&limit=2", ["IN_TENS", "RIVALS"], 5),
        ("search=in", ["PLAIN", "IN_TENS"], 2),
        ("group=W1&search=L&limit=1", ["PLAIN"], 2),
        ("offset=9", [], 5),
    ],
)
def test_instruments_are_searched_and_paged(http, query, symbols, total):
    response = http.get(f"/api/instruments?{query}")
    assert [each["symbol"] for each in response.json()] == symbols
    assert response.headers["X-Total-Count"] == str(total)


def test_the_list_has_best_prices_and_counts_trades(venue, issuer):
    venue.post("/api/sessions/BROKER1/messages", **buy(10, "0.20"))
    quoted, unquoted = venue.get("/api/instruments?limit=2")
    assert [quoted[key] for key in ("bid", "ask", "trades")] == ["0.10", "0.20", 1]
    assert [unquoted[key] for key in ("bid", "ask", "trades")] == [None, None, 0]


def test_the_operator_sees_ten_levels_the_bounds_and_stops(venue, issuer):
    broker = venue.logon("BROKER1")
    for cents in range(20, 35):
        broker.sell(5, f"0.{cents}")
    broker.buy(7, tags={40: "3", 99: "0.30"})
    broker.sync()

    shown = operator(venue)

    assert shown["asks"] == [
        {"price": "0.20", "quantity": 205, "orders": 2, "lp": True},
        *({"price": f"0.{cents}", "quantity": 5, "orders": 1, "lp": False} for cents in range(21, 30)),
    ]
    assert shown["bounds"] == {"low": "0.10", "high": "0.20", "virtual": None}
    [stop] = shown["hidden"]
    assert [stop[key] for key in ("place", "firm", "stop_price", "leaves")] == ["stops", "BROKER1", "0.30", 7]
    public = venue.instrument()
    assert all(shown[key] == public[key] for key in public.keys() - {"bids", "asks"})


@pytest.mark.parametrize(
    ("code", "quote", "virtual"), [("A", {"bid": (9, "0.10")}, "high"), ("V", {"ask": (9, "0.20")}, "low")]
)
def test_the_side_that_is_not_quoted_has_a_virtual_bound(venue, code, quote, virtual):
    issuer = venue.logon("ISSUER1")
    issuer.send("UO", {11: "ONE", 55: PLAIN, 9970: code})
    issuer.quote(**quote)
    issuer.sync()
    assert operator(venue)["bounds"]["virtual"] == virtual


def test_the_operator_sees_orders_that_wait_for_the_lp(venue, issuer):
    issuer.quote((100, "0.10"), (200, "0.20"), symbol=LEVERAGED)
    issuer.sync()
    broker = venue.logon("BROKER1")
    broker.buy(5, "0.20", symbol=LEVERAGED)
    broker.buy(6, "0.20", symbol=LEVERAGED)
    broker.sync()
    assert ("waiting", 6) in [
        (each["place"], each["leaves"]) for each in operator(venue, LEVERAGED)["hidden"]
    ]


def test_dark_orders_are_all_counted_and_some_shown(open_venue):
    venue = open_venue(SHARES, symbol=DARK)
    broker = venue.logon("BROKER1")
    broker.buy(1, "10.00")
    broker.sell(1, "10.01")
    for _ in range(30):
        broker.buy(100, "11", tags=midpoint(minimum=40))
    broker.sync()
    shown = operator(venue)
    assert (shown["midpoint"], shown["hidden_total"], len(shown["hidden"])) == ("10.005", 30, 25)
    assert {(each["place"], each["minimum"]) for each in shown["hidden"]} == {("dark", 40)}


def test_the_operator_sees_rlp_orders(open_venue):
    venue = open_venue(FUTURES, symbol=WIN)
    provider = venue.logon("A")
    provider.buy(100, tags=rlp())
    provider.sync()
    assert [(each["place"], each["firm"]) for each in operator(venue)["hidden"]] == [("rlp", "A")]


def test_the_inspector_explains_messages_newest_first(venue, issuer, inspect):
    broker = venue.logon("BROKER1")
    broker.buy(10, "0.20")
    broker.sync()

    [order] = inspect(type="D")
    assert inspect(type="newordersingle") == [order]
    assert (order["session"], order["kind"], order["name"]) == ("BROKER1", "in", "NewOrderSingle")
    assert (order["summary"], order["is_problem"]) == ("buy 10 PLAIN limit at 0.20", False)
    assert {"tag": 54, "name": "Side", "value": "1", "meaning": "buy"} in order["fields"]
    assert [values(each, 150) for each in inspect(type="8", session="BROKER1")] == [("2",), ("0",)]
    assert [(each["kind"], *values(each, 49)) for each in inspect(type="A", session="BROKER1")] == [
        ("out", "VENUE"),
        ("in", "BROKER1"),
    ]
    assert len(inspect(limit=2)) == 2
    assert inspect(after=venue.get("/api/messages")["last"]) == []


def test_every_problem_gives_its_reason(venue, issuer, inspect):
    broker = venue.logon("BROKER1")
    broker.buy(10, "0.20", symbol="NOWHERE")
    broker.buy("many", "0.20")
    broker.send_raw(frame("35=0|")[:-4] + b"999\x01")
    broker.sync()
    issuer.quote((1, "0.1"), (1, "0.2"), symbol="RIVALS")
    issuer.sync()
    stranger = venue.connect("STRANGER")
    stranger.send("A", {98: 0, 108: 0})
    stranger.until_closed()

    found = inspect(problems=True)

    assert all(each["is_problem"] for each in found)
    summaries = {each["name"]: each["summary"] for each in found}
    assert "NOWHERE is not listed" in summaries["ExecutionReport"]
    assert "OrderQty (38) is many" in summaries["Reject"]
    assert "CheckSum is 999" in summaries["frame dropped"]
    assert "ISSUER is not the LP of RIVALS" in summaries["BulkQuoteAck"]
    assert "STRANGER is not a session" in summaries["logon refused"]


def test_a_password_is_neither_shown_nor_found(venue, http, inspect):
    venue.logon("GUARDED", tags={554: "sesame"})
    [logon] = inspect(search="49=guarded|")
    assert values(logon, 554) == ("***",)
    assert inspect(search="sesame") == inspect(search="554=s") == []
    assert "sesame" not in http.get("/api/messages").text


def test_the_ticket_trades_for_a_connected_session_and_uses_no_number(venue, issuer):
    broker = venue.logon("BROKER1")

    replies = venue.post("/api/sessions/BROKER1/messages", **buy(10, 0.2))["replies"]

    assert [values(each, 150, 14) for each in replies] == [("0", "0"), ("2", "10")]
    assert [each.pick(34, 17) for each in broker.sync()] == [values(each, 34, 17) for each in replies]
    [ticket] = venue.get("/api/messages?since=reset&search=ticket")["entries"]
    assert (ticket["summary"], *values(ticket, 38)) == ("ticket: buy 10 PLAIN limit at 0.2", "10")


def test_the_ticket_quotes_lists_and_cancels_for_absent_sessions(venue):
    quote = [[295, 1], [55, PLAIN], [132, "0.10"], [134, 5], [133, "0.20"], [135, 5]]
    [answer] = venue.post("/api/sessions/ISSUER1/messages", type="UB", fields=quote)["replies"]
    assert (values(answer, 297), venue.state()) == (("0",), "open")

    venue.post("/api/sessions/BROKER1/messages", **buy(10, "0.11", [11, "MINE"]))
    assert venue.get("/api/sessions/BROKER1/orders") == [
        {"client_id": "MINE", "symbol": PLAIN, "side": "buy", "type": "limit", "price": "0.11"}
        | {"quantity": 10, "leaves": 10, "stop_price": None, "other_terms": [[54, "1"], [40, "2"], [59, "0"]]}
    ]
    venue.post("/api/sessions/BROKER1/messages", type="F", fields=[[41, "MINE"], [55, PLAIN], [54, 1]])
    assert venue.get("/api/sessions/BROKER1/orders") == []


def test_the_ticket_is_held_to_the_session_s_role(venue):
    [reply] = venue.post("/api/sessions/ISSUER1/messages", **buy(10, "0.11"))["replies"]
    assert (reply["type"], reply["is_problem"], values(reply, 45)) == ("j", True, ("0",))


@pytest.mark.parametrize(
    ("ticket", "cause"),
    [
        (buy("many", 1), "OrderQty (38) is many"),
        ({"type": "D", "fields": [[55, PLAIN]]}, "Side (54)"),
        ({"type": "5"}, "Logout is a session message"),
        ({"type": "ZZ"}, "MsgType"),
        ({"type": ""}, "MsgType"),
        (buy(1, 1, [49, "BROKER2"]), "SenderCompID (49) belongs to the header"),
        (buy(1, 1, [58, "a\x0144=2"]), "no SOH"),
        (buy(1, 1, [58, "€"]), "Latin-1"),
        (buy(1, 1, [58]), "should be a pair"),
        (buy(1, 1, ["Text", "a"]), "should be a tag number"),
        (buy(1, None), "should be text"),
    ],
)
def test_a_malformed_ticket_is_refused_and_sends_nothing(venue, http, ticket, cause):
    before = venue.get("/api/sessions")
    response = http.post("/api/sessions/BROKER1/messages", json=ticket)
    assert (response.status_code, venue.get("/api/sessions")) == (422, before)
    assert cause in response.json()["detail"]


def test_unknown_sessions_and_groups_are_not_found(http):
    assert http.post("/api/sessions/NOBODY/messages", json=buy(1, 1)).status_code == 404
    assert http.get("/api/sessions/NOBODY/orders").status_code == 404
    assert http.get("/api/instruments?group=W9").status_code == 404


def test_indicators_can_leave_out_the_instruments(venue, issuer):
    venue.advance(5)
    whole = venue.get("/api/indicators")
    assert venue.get("/api/indicators?instruments=false") == [lp | {"instruments": []} for lp in whole]


@pytest.mark.parametrize(
    ("text", "symbol", "side", "price", "tags"),
    [
        (SHARES, LIT, "5", "49.00", {59: 1, 111: 100, 18: "6", 1: "ACCOUNT", 21015: 1}),
        (SHARES, LIT, "1", "47.00", {59: 6, 432: "20260304", 126: "20260303-10:00:00"}),
        (SHARES, LIT, "1", "49.50", {40: 4, 99: "49.00"}),
        (SHARES, DARK, "1", None, midpoint(minimum=100, each_fill=True, prevent=True)),
        (FUTURES, WIN, "1", None, rlp(improvement=2)),
    ],
    ids=["short iceberg", "good till", "stop", "dark", "rlp"],
)
def test_a_replace_with_an_open_orders_other_terms_changes_only_what_it_names(
    open_venue, text, symbol, side, price, tags
):
    venue = open_venue(text)
    name = "A" if symbol == WIN else "BROKER1"
    broker = venue.logon(name)
    broker.order(side, 500, price, symbol=symbol, tags=tags)
    [entered] = broker.sync()
    [order] = venue.get(f"/api/sessions/{name}/orders")
    named = {41: order["client_id"], 55: symbol, 38: 600, 44: order["price"], 99: order["stop_price"]}

    fields = [pair for pair in named.items() if pair[1]] + order["other_terms"]
    venue.post(f"/api/sessions/{name}/messages", type="G", fields=fields)

    [replaced] = broker.sync()
    kept = (1, 54, 40, 44, 99, 59, 432, 111, 110, 211)
    assert replaced.pick(150, 38, *kept) == ("5", "600", *entered.pick(*kept))
    [after] = venue.get(f"/api/sessions/{name}/orders")
    assert after["other_terms"] == order["other_terms"]
    assert {tag for tag in tags if tag in (18, 126)} <= dict(after["other_terms"]).keys()
