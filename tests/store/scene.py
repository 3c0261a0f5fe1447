"""A morning that leaves every kind of state behind, and what must follow from it after a restart.

The folder format-1 holds this scene as the first release stored it. So the values that `check_scene`
expects are fixed for good: new kinds of state need a scene of their own.
"""

from decimal import Decimal

from exchange.errors import ErrorCode
from tests.store.durable import FORMAT_1, resent
from tests.support import feed
from tests.support.fix import BUY
from tests.support.outcomes import (
    AGGRESSOR,
    AUCTION,
    BID_ONLY,
    RESTING,
    ack,
    book,
    cancelled,
    fill,
    of_type,
    quoted,
    rejected,
    summary,
    told,
    triggered,
)

VENUE_FILE = (FORMAT_1 / "venue.toml").read_text()
BID, ASK = (100, "0.10"), (100, "0.20")


def set_scene(venue):
    """Returns all that BROKER1 was sent. The session added halfway puts the first half in a snapshot."""
    venue.start(VENUE_FILE.partition('[[sessions]]\ncomp_id = "FLIGHTY"')[0])
    issuer, away, one, two = map(venue.logon, ("ISSUER1", "AWAY", "BROKER1", "BROKER2"))
    issuer.quote(BID, ASK)  # OrderIDs 1 and 2.
    issuer.sync()
    away.sell(5, "0.14", tags={11: "AWAY"})
    away.logout()
    two.sell(50, "0.15", tags={11: "ICEBERG", 111: 10})
    two.sell(5, "0.15", tags={11: "BEHIND"})
    two.sync()
    one.buy(21, "0.15", tags={11: "TAKER"})  # Four trades: 5, 10, 5, and 1 of the second slice.
    one.buy(10, "0.12", tags={11: "FIRST"})
    one.buy(10, "0.12", tags={11: "SECOND"})
    one.replace("FIRST", BUY, 20, "0.12", tags={11: "DEMOTED"})
    one.buy(10, tags={11: "STOP", 40: 3, 99: "0.22"})
    one.buy(10, "0.15", symbol="UNOPENED", tags={11: "EARLY"})  # OrderID 10.
    seen = one.sync()
    issuer.one_side_only(BID_ONLY, symbol="ONE_SIDED")
    issuer.bulk_quote([("ONE_SIDED", BID, None), ("HALTED", BID, ASK)])
    issuer.quote(BID, ASK, symbol="UNOPENED")
    answers = [message for message in issuer.sync() if message.type == "UJ"]
    assert [summary(answer) for answer in answers] == [quoted(answer[117]) for answer in answers]
    venue.operate("halt", "HALTED")
    venue.operate("resume", "HALTED", at="08:01:00")
    venue.advance(10)

    venue.restart(VENUE_FILE)
    issuer, flighty, one, two = map(venue.logon, ("ISSUER1", "FLIGHTY", "BROKER1", "BROKER2"))
    venue.phase("W4", "halted")
    issuer.quote(BID, ASK, symbol="LEVERAGED")  # OrderIDs 16 and 17.
    issuer.sync()
    two.sell(7, "0.15", tags={11: "LAST"})
    two.sell(10, "0.15", symbol="UNOPENED", tags={11: "EARLY"})
    two.sync()
    flighty.buy(9, "0.11", tags={11: "FLEETING"})
    flighty.sync()
    one.buy(10, "0.21", symbol="LEVERAGED", tags={11: "HIDDEN"})  # OrderID 21.
    seen += one.sync()
    venue.advance(0.2)
    return seen


def check_scene(venue, next_order_id=22):
    """The venue has been started again since the scene was set."""
    issuer, one, two = map(venue.logon, ("ISSUER1", "BROKER1", "BROKER2"))
    _check_what_is_shown(venue)
    _check_absent_members(venue)
    _check_identifiers(one, next_order_id)
    _check_priorities(venue, one, two)
    _check_timers(venue, one)

    issuer.quote(ask=(100, "0.22"))
    issuer.sync()
    slices = [fill("STOP", quantity, "0.15", AGGRESSOR) for quantity in (9, 1)]
    assert told(one) == [triggered("STOP"), *slices]

    venue.phase("W3", "continuous")
    assert told(one) == [fill("EARLY", 10, "0.15", AUCTION)]


def _check_what_is_shown(venue):
    assert venue.get("/api/clock")["now"] == "2026-03-02T08:00:10.200000+01:00"
    phases = {group["id"]: group["phase"] for group in venue.get("/api/groups")}
    assert [phases[f"W{n}"] for n in range(1, 5)] == ["continuous", "continuous", "pre_open", "halted"]
    assert venue.book() == book([(30, "0.12"), BID], [(16, "0.15"), ASK])
    assert Decimal(venue.instrument()["reference_price"]) == Decimal("0.15")
    assert venue.book("LEVERAGED") == book([BID], [ASK])
    assert venue.instrument("LEVERAGED")["lp"]["rfe_deadline"] == "2026-03-02T08:00:10.600000+01:00"
    assert (venue.state("ONE_SIDED"), venue.instrument("ONE_SIDED")["lp"]["one_side"]) == ("open", "bid_only")
    assert venue.instrument("HALTED")["opens_at"] == "2026-03-02T08:01:00+01:00"
    assert venue.instrument("UNOPENED")["indicative"] == {"price": "0.15", "quantity": 10}
    assert venue.state("FROZEN") == "halted"


def _check_absent_members(venue):
    away = venue.connect("AWAY")
    away.next_seq = 1
    away.logon(reset=True)
    assert told(away) == [fill("AWAY", 5, "0.14", RESTING)]

    flighty = venue.logon("FLIGHTY")
    reports = [summary(message) for message in resent(flighty) if message.type == "8"]
    assert reports == [ack("FLEETING"), cancelled("FLEETING")]


def _check_identifiers(one, next_order_id):
    one.buy(1, "0.10", tags={11: "TAKER"})
    one.status("TAKER", BUY)
    one.buy(1, "0.09", tags={11: "NEW"})
    duplicate, status, new = one.sync()
    assert summary(duplicate) == rejected("TAKER", ErrorCode.DUPLICATE_ID)
    assert status.pick(37, 39, 14) == ("6", "2", "21")
    # ExecIDs so far, fills aside: 12 acknowledgements, a replacement, a cancellation and that refusal.
    assert new.pick(37, 17) == (str(next_order_id), "16")


def _check_priorities(venue, one, two):
    venue.listen()
    one.buy(17, "0.15")
    one.sync()
    assert told(two) == [
        fill("ICEBERG", 9, "0.15", RESTING),
        fill("LAST", 7, "0.15", RESTING),
        fill("ICEBERG", 1, "0.15", RESTING),
    ]
    trades = of_type([message for packet in venue.listen() for message in packet.messages], feed.TRADE)
    assert [(trade.id, trade.cumulative, trade.low) for trade in trades] == [
        (number, volume, Decimal("0.14")) for number, volume in ((5, 30), (6, 37), (7, 38))
    ]

    two.sell(11, "0.12")
    two.sync()
    assert told(one) == [fill("SECOND", 10, "0.12", RESTING), fill("DEMOTED", 1, "0.12", RESTING)]


def _check_timers(venue, one):
    venue.advance(0.399)
    assert told(one) == []
    venue.advance(0.001)
    assert told(one) == [fill("HIDDEN", 10, "0.20", AGGRESSOR)]

    venue.advance(49.399)
    assert venue.state("HALTED") == "halted"
    venue.advance(0.001)
    assert venue.state("HALTED") == "open"
