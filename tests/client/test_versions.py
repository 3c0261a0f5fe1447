"""The client, and the tools that are built on it, with a session of each version and dialect."""

import pytest

from tests.support.every_version import EVERY_VERSION, SHARE, STYLES, TURBO, WARRANT
from venuesim.client import Message, Session, SessionError

pytestmark = pytest.mark.venue(text=EVERY_VERSION)
each_style = pytest.mark.parametrize("style", STYLES)
each_later_version = pytest.mark.parametrize("style", ["44plain", "50full"])


def parsed(text):
    return Message((int(tag), value) for tag, value in (field.split("=") for field in text.split("|")))


@each_style
def test_a_broker_trades_and_recovers(venue, style):
    broker = venue.broker(f"B{style}")
    order = broker.replace(broker.buy(SHARE, 100, "48.00"), 80)
    broker.close()
    venue.broker("BROKER2").sell(SHARE, 30, "48.00")

    fill = broker.log_on().expect("8", ClOrdID=order, LastQty=30, PossDupFlag=True)

    assert fill["LastShares"] == "30" and fill.fix_version == STYLES[style][0]
    words = ("=1(partial fill)", "LastShares(32)") if "42" in style else ("=F(trade)", "LastQty(32)")
    assert all(word in repr(fill) for word in words)
    broker.expect("8", ClOrdID=broker.cancel(order), ExecType=4)


@each_style
def test_an_issuer_quotes_as_its_dialect_does(venue, style):
    issuer = venue.lp(f"L{style}")
    entries = [(WARRANT, (10, "0.12"), (20, "0.14")), ("NONE", (1, "1"), None), ("NOR", None, (1, "1"))]

    answer = issuer.expect("b" if "plain" in style else "UJ", QuoteID=issuer.bulk_quote(entries))

    assert [entry["Symbol"] for entry in answer.entries()] == ["NONE", "NOR"]
    assert venue.book(WARRANT) == {"bids": [(10, "0.12")], "asks": [(20, "0.14")]}


async def test_an_asyncio_session_takes_its_version_from_the_venue_file(async_venue):
    issuer, broker = await async_venue.lp("L50plain"), await async_venue.broker("B44plain")
    await issuer.quote(TURBO, (10, "2.49"), (10, "2.51"))
    await broker.buy(TURBO, 5, "2.51")

    request = await issuer.expect("R", Text="RFE")

    assert (request["BeginString"], request.entries()[0]["Symbol"]) == ("FIXT.1.1", TURBO)


def test_a_market_data_session_follows_a_book(venue):
    prices, broker = venue.market_data(), venue.broker()
    broker.buy(SHARE, 10, "47")
    what = [("NoMDEntryTypes", 2), (269, 0), (269, 1), ("NoRelatedSym", 1), (55, SHARE)]

    prices.send("V", [(262, "m"), (263, 1), (264, 0), (265, 1), *what])
    broker.sell(SHARE, 20, "49")

    (bid,), (offer,) = prices.expect("W").entries(), prices.expect("X", within=5).entries()
    assert bid.matches(None, {"MDEntryType": 0, "MDEntryPx": 47, "MDEntrySize": 10})
    assert offer.matches(None, {"MDEntryType": 1, "MDEntryPx": 49, "MDEntrySize": 20})


def test_a_later_header_field_goes_in_the_header(venue):
    with Session(venue.fix_address, "B50plain", fix_version="5.0SP2").log_on() as broker:
        broker.expect("8", ClOrdID=broker.buy(SHARE, 1, "48", ApplVerID=9, OrderCapacity="P"), ExecType=0)


def test_a_session_in_the_wrong_version_is_told_the_cure(venue):
    with Session(venue.fix_address, "B44plain") as broker, pytest.raises(SessionError, match="fix_version"):
        broker.log_on()


@pytest.mark.parametrize("options", [{"fix_version": "4.3"}, {"dialect": "stock"}])
def test_an_unknown_version_or_dialect_is_refused(options):
    with pytest.raises(ValueError, match=next(iter(options.values()))):
        Session("127.0.0.1:1", "A", **options)


def test_entries_end_where_their_group_does():
    answer = parsed("8=FIX.4.4|35=b|297=0|296=2|302=1|295=2|299=a|55=A|299=b|302=2|295=1|299=c|368=1|10=000")
    prices = parsed("8=FIXT.1.1|35=W|55=A|268=2|269=0|270=1|269=1|270=2|813=0|10=000")

    assert [each.fields for each in answer.entries()] == [
        [(299, "a"), (55, "A")],
        [(299, "b")],
        [(299, "c"), (368, "1")],
    ]
    assert [len(each.entries()) for each in answer.entries("NoQuoteSets")] == [2, 1]
    assert [each.fields for each in prices.entries()] == [[(269, "0"), (270, "1")], [(269, "1"), (270, "2")]]
    assert prices.entries()[1].matches(None, {"MDEntryPx": "2.0"})


@each_later_version
@pytest.mark.parametrize(
    ("kind", "is_resent"),
    [
        ("lose_message", True),
        ("garble_message", True),
        ("duplicate_message", False),
        ("skip_sequence", False),
    ],
)
def test_a_fault_on_the_way_out_is_mended(venue, style, kind, is_resent):
    broker = venue.broker(f"B{style}")
    venue.fault(kind, broker.comp_id)

    broker.expect("8", ClOrdID=broker.buy(SHARE, 10, "48"), PossDupFlag=is_resent or None)

    broker.expect_nothing()
    sign = {"garble_message": "dropped", "duplicate_message": "PossDupFlag"}.get(kind, "ResendRequest")
    assert sign in venue.conversation()


@each_later_version
def test_an_order_is_ignored_or_refused_on_demand(venue, style):
    broker = venue.broker(f"B{style}")
    venue.fault("ignore_message", broker.comp_id, msg_type="D")
    venue.fault("refuse_order", broker.comp_id)

    order = broker.buy(SHARE, 10, "48")

    broker.expect("8", ClOrdID=order, ExecType=8, ErrorCode=1008 if "full" in style else None, within=5)
    assert "ResendRequest" in venue.conversation()


@each_style
def test_the_ticket_and_the_inspector_follow_the_session(venue, style):
    version, dialect = STYLES[style]
    venue.broker("BROKER2").sell(SHARE, 5, "48")
    order = [[55, SHARE], [54, 1], [38, 5], [40, 2], [44, "48"]]

    _, fill = venue.post(f"/api/sessions/B{style}/messages", type="D", fields=order)["replies"]

    assert fill["summary"].startswith("fill: buy 5" if version == "4.2" else "trade: buy 5")
    assert ("LastShares" if version == "4.2" else "LastQty") in [field["name"] for field in fill["fields"]]
    (listed,) = (each for each in venue.get("/api/sessions") if each["comp_id"] == f"B{style}")
    assert (listed["fix_version"], listed["dialect"]) == (version, dialect)
