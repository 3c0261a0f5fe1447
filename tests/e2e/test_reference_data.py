"""What the feed and the API say of an instrument's terms, and of its expiry."""

import subprocess
import sys
from decimal import Decimal

import pytest

from tests.store.durable import DurableVenue
from tests.support import feed
from tests.support.outcomes import of_type
from tests.support.process import address
from tests.support.venues import group, share, venue_file, warrant

DAY = 86_400
TERMS = 'currency = "EUR"\nunderlying = "FR0000120271"\nstrike = "62.125"\nkind = "put"\n'
VENUE = venue_file(
    group("W1"),
    group("E1", model="order_driven"),
    warrant("TODAY", "W1") + "expiry = 2026-03-02\n" + TERMS,
    share("FUTURE", "E1", "expiry = 2026-03-02"),
    warrant("PAST", "W1") + "expiry = 2026-02-27\n",
    share("LIVE", "E1"),
)
TODAY, FUTURE, PAST, LIVE, ADDED = range(1, 6)
ENTRY = {"symbol": "ADDED", "group": "W1", "tick": "0.01", "reference_price": 1, "lp": "ISSUER"}


@pytest.fixture
def market(open_venue):
    return open_venue(VENUE, symbol="TODAY")


def messages(packets):
    return [message for packet in packets for message in packet.messages]


def refresh(market):
    with feed.RecoveryClient(address(market.process.ready["feed_tcp"])) as client:
        client.send(feed.request(22))
        client.read()
        return messages(client.refresh())


def states(published):
    """Every InstrumentState that each instrument was given."""
    given = {}
    for message in of_type(published, feed.STATE):
        given.setdefault(message.index, set()).add(message.state)
    return given


def terms(published, index):
    (message,) = (each for each in of_type(published, feed.REFERENCE) if each.index == index)
    return message.underlying, message.strike, message.strike_currency, message.cfi


def test_an_expired_instrument_does_not_trade_on_the_feed_whatever_its_group_does(market):
    assert states(messages(market.start_of_day)) == {TODAY: {"H"}, FUTURE: {""}, PAST: {"H"}, LIVE: {""}}
    expired = {TODAY: {"H"}, FUTURE: {"H"}, PAST: {"H"}, LIVE: {""}}
    assert [each["expired"] for each in market.get("/api/instruments")] == [False, False, True, False]

    for _ in range(2):
        market.advance(DAY)
        assert states(market.feed.messages()) == states(refresh(market)) == expired

    for phase in ("halted", "closed", "pre_open", "continuous"):
        for group_id, symbol in (("W1", "TODAY"), ("E1", "FUTURE")):
            market.operate("halt", symbol)
            market.phase(group_id, phase)
            market.operate("resume", symbol, at="23:00:00")
            assert market.instrument(symbol)["opens_at"] is None
            market.operate("resume", symbol)
    published = [each for each in of_type(market.feed.messages(), feed.STATE) if each.index != LIVE]
    assert {(each.state, each.opening_time) for each in published} == {("H", "")}
    assert states(refresh(market)) == expired
    assert [each["expired"] for each in market.get("/api/instruments")] == [True, True, True, False]


def test_the_terms_are_in_message_553_and_the_api(market):
    for published in (messages(market.start_of_day), refresh(market)):
        assert terms(published, TODAY) == ("FR0000120271", Decimal("62.125"), "EUR", "RWXXPX")
        assert terms(published, LIVE) == ("", 0, "", "")
    keys = ("underlying", "strike", "strike_currency", "kind")
    assert [market.instrument()[key] for key in keys] == ["FR0000120271", "62.125", "EUR", "put"]
    assert [market.instrument("LIVE")[key] for key in keys] == [None] * 4


@pytest.mark.parametrize(
    ("kind", "cfi"),
    [("call", "RWXXCX"), ("call_and_put", "RWXXBX"), ("long", "RFXXCX"), ("short", "RFXXPX")],
)
@pytest.mark.parametrize("strike", ["8E+3", "42.94967293", "4294967293"])
def test_each_kind_and_any_strike_that_fits_is_published(market, kind, cfi, strike):
    market.post("/api/instruments", **ENTRY, kind=kind, strike=strike)

    assert terms(market.feed.messages(), ADDED) == ("", Decimal(strike), "", cfi)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("underlying", "FR00001202710"),
        ("underlying", "ÉTOILE"),
        ("strike", "42.94967296"),
        ("strike", 2**32),
        ("strike", 0),
        ("strike", "at the money"),
        ("strike_currency", "EURO"),
        ("kind", "bonus"),
    ],
)
def test_what_the_feed_cannot_carry_is_refused_by_name(market, key, value):
    response = market.process.http.post("/api/instruments", json=ENTRY | {key: value})

    assert response.status_code == 422
    assert response.json()["detail"].startswith(f"entry 1: {key}: ")


def test_listen_shows_the_terms_and_the_state(market):
    market.advance(DAY)
    command = ["listen", "--tcp", market.process.ready["feed_tcp"], "--symbol", "TODAY", "--count", "2"]

    printed = subprocess.check_output([sys.executable, "-m", "venuesim", *command], text=True, timeout=30)

    reference, state = printed.splitlines()
    assert "UnderlyingWISINCode=FR0000120271 CFI=RWXXPX (put)" in reference
    assert "StrikePrice=62.125 StrikeCurrency=EUR" in reference
    assert state.endswith("not trading")


def test_an_added_instrument_keeps_its_terms_and_its_expiry_over_a_restart(tmp_path):
    venue = DurableVenue(tmp_path)
    venue.start(VENUE)
    try:
        given = {"underlying": "NDX", "strike": 21000.5, "strike_currency": "usd", "kind": "long"}
        venue.post("/api/instruments", **ENTRY, **given, currency="EUR", expiry="2026-03-01")
        assert states(venue.feed.messages())[ADDED] == {"H"}
        for _ in ("from the journal", "from midnight's snapshot"):
            venue.restart()
            published = refresh(venue)
            assert terms(published, ADDED) == ("NDX", Decimal("21000.5"), "USD", "RFXXCX")
            assert states(published)[ADDED] == {"H"}
            venue.advance(DAY)
            assert states(venue.feed.messages())[ADDED] == {"H"}
    finally:
        venue.kill()
