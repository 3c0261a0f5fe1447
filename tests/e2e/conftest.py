"""A module changes the venue by overriding `market`, or only the instrument by overriding `symbol`."""

import pytest

from tests.support.outcomes import quoted, told
from tests.support.venues import PLAIN, STANDARD


@pytest.fixture
def symbol():
    return PLAIN


@pytest.fixture
def market(open_venue, symbol):
    return open_venue(STANDARD, symbol=symbol)


@pytest.fixture
def issuer(market):
    return market.logon("ISSUER1")


@pytest.fixture
def broker(market):
    return market.logon("BROKER1")


@pytest.fixture
def other(market):
    return market.logon("BROKER2")


@pytest.fixture
def quote(market, issuer):
    """The QuoteID under which the issuer bids 0.10 and offers 0.20, for 100. The feed is read up to here."""
    quote_id = issuer.quote((100, "0.10"), (100, "0.20"))
    assert told(issuer) == [quoted(quote_id)]
    market.feed.packets()
    return quote_id
