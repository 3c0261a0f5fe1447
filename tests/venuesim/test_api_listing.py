"""Instruments that are added while the venue runs."""

import pytest

from tests.support.venues import DARK, PLAIN, SHARES, STANDARD, SYMBOLS


def warrant(symbol, **keys):
    return {"symbol": symbol, "group": "W1", "tick": 0.01, "reference_price": "0.13", "lp": "ISSUER"} | keys


@pytest.fixture
def venue(open_venue):
    return open_venue(STANDARD, symbol="NEW")


@pytest.fixture
def http(venue):
    return venue.process.http


def symbols(venue):
    return [each["symbol"] for each in venue.get("/api/instruments")]


def test_a_new_warrant_is_announced_and_trades_at_once(venue):
    issuer, broker = venue.logon("ISSUER1"), venue.logon("BROKER1")
    assert symbols(venue) == SYMBOLS

    [listed] = venue.post("/api/instruments", **warrant("NEW"))

    assert (listed["index"], listed["state"], symbols(venue)) == (6, "reserved", [*SYMBOLS, "NEW"])
    assert [(each.type, each.index) for each in venue.feed.messages()][:2] == [(553, 6), (505, 6)]
    issuer.quote((100, "0.10"), (100, "0.20"))
    issuer.sync()
    broker.buy(10, "0.20")
    assert broker.sync()[-1].pick(150, 31) == ("2", "0.20")


def test_each_follows_its_group_and_takes_the_next_free_index(venue, http):
    entries = [warrant("A", group="W3"), warrant("B", index=6), warrant("C")]
    listed = http.post("/api/instruments", json=entries).json()
    assert [(each["index"], each["state"]) for each in listed] == [
        (7, "call"),
        (6, "reserved"),
        (8, "reserved"),
    ]
    venue.phase("W3", "closed")
    assert venue.state("A") == "closed"


def test_its_day_begins_when_it_is_listed(venue):
    venue.advance(100)
    venue.post("/api/instruments", **warrant("NEW"))
    venue.advance(7)
    assert venue.get("/api/instruments/NEW/indicators")["open_seconds"] == 7


def test_a_share_may_have_a_dark_book(open_venue):
    venue = open_venue(SHARES, symbol=DARK)
    venue.post("/api/instruments", symbol="S", group="E1", tick=1, reference_price=9, dark=True)
    assert venue.instrument("S")["dark"] == {"lis_threshold": None, "volume_cap": False}


@pytest.mark.parametrize(
    ("second", "status", "detail"),
    [
        (warrant(PLAIN), 409, 'entry 2: symbol: duplicate: "PLAIN" is already listed'),
        (warrant("NEW"), 409, "entry 2: symbol: duplicate"),
        (warrant("B", index=1), 409, "entry 2: index: duplicate"),
        (warrant("B", group="W9"), 422, "entry 2: group: unknown group"),
        (warrant("B", lp="BROKER1"), 422, "entry 2: lp: no session"),
        (warrant("B", tick="fine"), 422, "entry 2: tick: not a number"),
        (warrant("B", dark=True), 422, "entry 2: dark: the warrants model"),
        (warrant("B", lots=1), 422, 'entry 2: unknown key "lots"'),
        ({"symbol": "B"}, 422, "entry 2: group: is required"),
        ("B", 422, "the body should be a JSON object"),
    ],
)
def test_one_bad_entry_refuses_them_all(venue, http, second, status, detail):
    response = http.post("/api/instruments", json=[warrant("NEW"), second])
    assert (response.status_code, response.json()["detail"][: len(detail)]) == (status, detail)
    assert (symbols(venue), venue.feed.messages()) == (SYMBOLS, [])


@pytest.mark.parametrize(
    ("body", "status"),
    [(b"", 422), (b"[]", 422), (b" " * (8 * 2**20 + 1), 413)],
    ids=["none", "empty", "huge"],
)
def test_a_body_without_instruments_is_refused(http, body, status):
    assert http.post("/api/instruments", content=body).status_code == status


def test_a_sheet_is_read_as_people_save_it(venue, http):
    sheet = "Symbol;Group;Tick;Reference price;LP;Name\r\nNEW;w1;0,01;0,13;issuer;Call à 12\r\n"
    [listed] = http.post("/api/instruments/sheet", content=sheet.encode("utf-16")).json()
    assert [listed[key] for key in ("group", "reference_price", "name")] == ["W1", "0.13", "Call à 12"]

    again = http.post("/api/instruments/sheet", content=sheet.encode())
    assert (again.status_code, again.json()["detail"][:24]) == (409, "row 2: symbol: duplicate")
    assert http.post("/api/instruments/sheet", content=b"").status_code == 422
    assert "not a form" in http.post("/api/instruments/sheet", files={"file": sheet}).json()["detail"]


def test_an_lp_s_indicators_cover_a_long_list(venue, http):
    http.post("/api/instruments", json=[warrant(f"W{number}", lp="RIVAL") for number in range(1200)])
    venue.advance(2)
    figures = {each["lp"]: each for each in venue.get("/api/indicators")}["RIVAL"]
    assert (figures["open_seconds"], len(figures["instruments"])) == (2 * 1201, 1201)


def test_a_reset_takes_them_away(venue):
    venue.post("/api/instruments", **warrant("NEW"))
    assert "NEW" in symbols(venue)
    venue.post("/api/reset")
    assert symbols(venue) == SYMBOLS
    assert venue.post("/api/instruments", **warrant("NEW"))[0]["index"] == 6
