"""Watching the user's own system, for which a session made by hand stands in."""

import asyncio

import pytest

from tests.client.test_sessions import SHARE, done
from venuesim.client import AsyncSession, Message, OptiqSession, Session, SessionError


@pytest.fixture(params=["blocking", "asyncio"])
def watch(request, venue):
    return (venue if request.param == "blocking" else venue.aio).watch


@pytest.fixture
def system(venue):
    with Session(venue.fix_address, "BROKER1") as session:
        yield session


async def test_each_message_is_claimed_once(venue, watch, system):
    system.log_on()
    first, second = system.buy(SHARE, 10, "48", Account="é€"), system.buy(SHARE, 20, "47")
    ours = watch("BROKER1")

    await done(ours.expect_logon())
    assert (await done(ours.expect_sent("NewOrderSingle", OrderQty=20)))["ClOrdID"] == second
    order = await done(ours.expect_sent(Side="buy"))
    assert (order["ClOrdID"], order["Account"]) == (first, "é€")
    await done(ours.expect_nothing_sent(within=0))
    with pytest.raises(AssertionError, match=r"to send NewOrderSingle\(D\) within 0.03 s\nUnread: nothing"):
        await done(ours.expect_sent("D", within=0.03))
    await done(ours.expect_sent("Logon", HeartBtInt=0))

    venue.broker().sell(SHARE, 4, order["Price"])
    await done(ours.expect_received("ExecutionReport", ClOrdID=first, ExecType="partial fill", LastQty=4))
    with pytest.raises(AssertionError, match="to be sent nothing"):
        await done(ours.expect_nothing_received())
    assert [each["ClOrdID"] for each in await done(ours.received())] == [first, second]
    await done(ours.expect_nothing_received())


async def test_a_wait_leaves_the_loop_free_for_their_system(venue):
    ours = venue.aio.watch("BROKER1")
    waits = asyncio.gather(ours.expect_logon(), ours.expect_sent("D"), ours.expect_sent("D"))
    await asyncio.sleep(0)

    async with await AsyncSession(venue.fix_address, "BROKER1").log_on() as system:
        sent = {await system.buy(SHARE, 1, "48"), await system.buy(SHARE, 2, "48")}
        assert {order["ClOrdID"] for order in (await waits)[1:]} == sent


def test_an_old_logon_does_not_pass_for_a_new_one(venue, system):
    ours = venue.watch("BROKER1")
    system.log_on().buy(SHARE, 1, "48")
    ours.expect_sent("D")
    with pytest.raises(AssertionError, match="to disconnect within 0 s"):
        ours.expect_disconnect(within=0)

    venue.fault("drop_connection", "BROKER1")
    ours.expect_disconnect()
    with pytest.raises(
        AssertionError, match=r"(?s)to log on within 0 s.*sent     NewOrderSingle.*disconnected"
    ):
        ours.expect_logon(within=0)
    system.log_on()
    ours.expect_logon(within=0)


def test_a_second_copy_counts_only_when_asked_for_and_a_lost_message_when_it_is_resent(venue, system):
    ours = venue.watch("BROKER1")
    system.log_on()
    venue.fault("duplicate_message", "BROKER1")
    doubled = system.buy(SHARE, 1, "48")
    venue.fault("lose_message", "BROKER1")
    lost = system.buy(SHARE, 2, "48")

    assert [each["ClOrdID"] for each in ours.received()] == [doubled, lost]
    ours.expect_received("8", ClOrdID=doubled, PossDupFlag=True, within=0)


def test_an_optiq_system(venue):
    share, ours = venue.instrument("FR0010000001"), venue.watch("OPTIQLP")
    listings = {"FR0010000001": (share["index"], share["price_decimals"])}

    with OptiqSession(venue.optiq_address, 3, "ISSUER", listings).log_on() as system:
        system.quote("FR0010000001", bid=(10, "0.12"), ask=(10, "0.14"))
        ours.expect_sent("Logon", logicalAccessID=3)
        quote = ours.expect_sent(
            "Quotes", symbol="FR0010000001", bidPx="0.12", lPRole="1(Liquidity_Provider_or_Market_Maker)"
        )
        venue.broker().buy("FR0010000001", 4, "0.14")

        ours.expect_received("QuoteAck", clientOrderID=quote["clientOrderID"])
        with pytest.raises(AssertionError, match="The nearest has lastShares=4, not 5"):
            ours.expect_received("Fill", lastShares=5, within=0)
        assert ours.expect_received("Fill").fields == system.expect("Fill").fields


def test_a_session_is_either_watched_or_played(venue):
    venue.watch("BROKER1")
    venue.broker("BROKER2")

    with pytest.raises(ValueError, match="BROKER1 is watched"):
        venue.broker("BROKER1")
    with pytest.raises(ValueError, match="has logged BROKER2 on itself"):
        venue.watch("BROKER2")


def test_a_reset_ends_a_watch(venue, system):
    ours = venue.watch("BROKER1")
    system.log_on().buy(SHARE, 1, "48")
    venue.reset()

    with pytest.raises(SessionError, match="watch it again"):
        ours.sent()
    assert venue.watch("BROKER1").sent() == []


def test_expect_takes_the_words_that_a_failure_prints_and_marks_a_near_miss(venue):
    broker = venue.broker()
    broker.buy(SHARE, 10, "48")

    with pytest.raises(AssertionError, match=r"The nearest has ExecType\(150\)=0\(new\), not fill\n"):
        broker.expect("ExecutionReport", ExecType="fill", OrderQty=10)
    with pytest.raises(AssertionError, match="did you mean ExecutionReport"):
        broker.expect("ExecutionReprot")
    with pytest.raises(KeyError, match="did you mean LastQty"):
        broker.expect("8", LastQt=1)
    report = broker.expect("ExecutionReport", ExecType="new")
    assert report.matches("ExecutionReport(8)", {"Side": "1(buy)", "OrdType": "Limit"})
    assert not report.matches("8", {"Side": "2(buy)"})


@pytest.mark.parametrize(
    ("status", "word", "other"), [("1", "partial-fill", "fill"), ("2", "fill", "partial fill")]
)
def test_a_fill_has_the_same_word_after_fix_42(status, word, other):
    report = Message([(35, "8"), (150, "F"), (39, status)], fix_version="4.4")

    assert [report.matches("8", {"ExecType": each}) for each in (word, "trade", other)] == [True, True, False]
