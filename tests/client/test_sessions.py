"""The client's sessions, blocking and asyncio, against a venue that misbehaves."""

from inspect import isawaitable

import pytest

from venuesim.client import SessionError

SHARE = "FR0000000001"


async def done(result):
    return await result if isawaitable(result) else result


@pytest.fixture(params=["blocking", "asyncio"])
async def broker(request, venue):
    return await done((venue if request.param == "blocking" else venue.aio).broker())


async def reports(session):
    return [(message["ClOrdID"], message["ExecType"]) for message in await done(session.receive())]


@pytest.mark.parametrize(
    ("kind", "options", "sign"),
    [
        ("skip_sequence", {"count": 3}, "sent     ResendRequest(2)"),
        ("lose_message", {}, "sent     ResendRequest(2)"),
        ("lose_message", {"count": 2}, "sent     ResendRequest(2)"),
        ("garble_message", {}, "dropped"),
        ("duplicate_message", {}, "PossDupFlag(43)=Y"),
        ("delay_message", {"seconds": 0.05}, "ExecutionReport(8)"),
        ("ignore_message", {}, "received ResendRequest(2)"),
    ],
)
async def test_each_report_comes_once_and_in_order(venue, broker, kind, options, sign):
    venue.fault(kind, "BROKER1", **options)

    orders = [await done(broker.buy(SHARE, 10, "48")) for _ in range(3)]

    assert await reports(broker) == [(order, "0") for order in orders]
    assert sign in venue.conversation()
    assert venue.book(SHARE)["bids"] == [(30, "48.00")]


async def test_a_dropped_session_says_so_and_fetches_what_it_missed(venue, broker):
    order = await done(broker.buy(SHARE, 10, "48"))
    venue.fault("drop_connection", "BROKER1")
    venue.broker("BROKER2").sell(SHARE, 10, "48")

    with pytest.raises(SessionError, match="BROKER1: the venue closed the connection"):
        await done(broker.sync())
    await done(broker.log_on())

    assert await reports(broker) == [(order, "0"), (order, "2")]


@pytest.mark.parametrize("reset", [False, True])
async def test_an_order_outlives_a_logout(broker, reset):
    order = await done(broker.buy(SHARE, 10, "48"))
    await done(broker.log_out())
    await done(broker.log_on(reset=reset))

    replaced = await done(broker.replace(order, 20))
    cancel = await done(broker.cancel(replaced))

    assert await reports(broker) == [(order, "0"), (replaced, "5"), (cancel, "4")]


async def test_a_session_can_come_straight_back_after_closing(broker):
    for _ in range(20):
        broker.close()
        await done(broker.log_on())

    await done(broker.expect_nothing())


async def test_a_failed_expectation_names_the_tags(broker):
    await done(broker.buy(SHARE, 10, "48"))

    with pytest.raises(AssertionError) as failure:
        await done(broker.expect("8", ExecType=2))

    assert str(failure.value).startswith("BROKER1 expected ExecutionReport(8) ExecType(150)=2(fill)\n")
    assert "sent     NewOrderSingle(D)" in str(failure.value)
    with pytest.raises(AssertionError, match="expected no message"):
        await done(broker.expect_nothing())
