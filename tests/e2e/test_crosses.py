"""Cross orders over FIX, under each of B3's three rules."""

import pytest

from exchange.errors import ErrorCode
from tests.support.fix import BUY, CROSS, SELL
from tests.support.outcomes import CROSS_FILL, published, rejected, told, trade
from tests.support.venues import FUTURES

INDEX = {"unified": 2, "bmf": 3, "bovespa": 4}
STRUCTURED, ERROR_CORRECTION, AVERAGE_PRICE, BLOCK = 1001, 1002, 1003, 1004
BID, TIGHT, WIDE = 75_000, 75_005, 75_010
PRICE, TOO_SMALL = ErrorCode.CROSS_PRICE, ErrorCode.CROSS_TOO_SMALL


@pytest.mark.parametrize(
    ("rule", "ask", "price", "quantity", "purpose", "error"),
    [
        *[(rule, WIDE, 75_005, 1, None, None) for rule in INDEX],
        *[(rule, WIDE, price, 500, BLOCK, PRICE) for rule in INDEX for price in (74_995, 75_015)],
        *[("bovespa", WIDE, price, 1, BLOCK, None) for price in (BID, WIDE)],
        *[("bmf", WIDE, price, 1, STRUCTURED, PRICE) for price in (BID, WIDE)],
        *[("bmf", TIGHT, price, 1, None, None) for price in (BID, TIGHT)],
        *[("unified", TIGHT, price, 500, None, PRICE) for price in (BID, TIGHT)],
        ("unified", WIDE, BID, 1, STRUCTURED, None),
        ("unified", WIDE, WIDE, 1, ERROR_CORRECTION, None),
        *[("unified", WIDE, BID, 500, purpose, None) for purpose in (AVERAGE_PRICE, BLOCK)],
        *[("unified", WIDE, WIDE, 499, purpose, TOO_SMALL) for purpose in (AVERAGE_PRICE, BLOCK)],
    ],
)
def test_a_cross_gets_two_fills_or_one_reject(open_venue, rule, ask, price, quantity, purpose, error):
    market = open_venue(FUTURES, symbol=rule)
    broker = market.logon("C")
    broker.buy(10, BID)
    broker.sell(10, ask)
    broker.sync()

    cross = broker.order(CROSS, quantity, price, tags={2523: purpose})

    if error:
        assert told(broker) == [rejected(cross, error)]
    else:
        assert [each.pick(11, 54, 39, 32, 31, 21010) for each in broker.sync()] == [
            (cross, side, "2", str(quantity), str(price), CROSS_FILL) for side in (BUY, SELL)
        ]
    assert published(market.feed.messages(), INDEX[rule]) == ([] if error else [trade(quantity, price, "1")])
    assert market.book() == ([(10, BID)], [(10, ask)])


@pytest.mark.parametrize(
    "price", [75_001, 77_255, None], ids=["off the tick", "outside the band", "no price"]
)
def test_an_exception_excuses_nothing_else(open_venue, price):
    broker = open_venue(FUTURES, symbol="unified").logon("C")
    broker.order(CROSS, 500, price, tags={2523: BLOCK})
    assert [each.pick(35, 39, 54) for each in broker.sync()] == [("8", "8", CROSS)]


def test_an_unknown_exception_is_malformed(open_venue):
    broker = open_venue(FUTURES, symbol="unified").logon("C")
    broker.order(CROSS, 500, BID, tags={2523: 1005})
    assert [each.pick(35, 371, 373) for each in broker.sync()] == [("3", "2523", "5")]
