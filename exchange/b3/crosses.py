"""Where between the best bid and ask a cross may be registered."""

from typing import Final

from exchange.book import Book
from exchange.errors import ErrorCode, Refusal
from exchange.listing import Instrument
from exchange.order_driven.rules import CrossRule
from exchange.orders import CrossPurpose
from exchange.prices import Price

_NEED_SIZE: Final = (CrossPurpose.BLOCK, CrossPurpose.AVERAGE_PRICE)


def check_cross(
    rule: CrossRule,
    price: Price,
    quantity: int,
    purpose: CrossPurpose | None,
    book: Book,
    instrument: Instrument,
) -> None:
    ticks, bid, ask = instrument.ticks, book.bids.best_limit(), book.asks.best_limit()
    subject = f"{rule} cross rule: price {ticks.text(price)}"
    if bid is not None and price < bid:
        raise Refusal(ErrorCode.CROSS_PRICE, f"{subject} is below the best bid {ticks.text(bid)}")
    if ask is not None and price > ask:
        raise Refusal(ErrorCode.CROSS_PRICE, f"{subject} is above the best ask {ticks.text(ask)}")
    if price not in (bid, ask) or rule is CrossRule.BOVESPA:
        return
    subject += f" is at the best {'bid' if price == bid else 'ask'}, which needs"
    if rule is CrossRule.BMF:
        if bid is None or ask is None or ticks.above(bid) != ask:
            raise Refusal(ErrorCode.CROSS_PRICE, f"{subject} a spread of one tick")
    elif purpose is None:
        raise Refusal(ErrorCode.CROSS_PRICE, f"{subject} one of the four exceptions")
    elif purpose in _NEED_SIZE and quantity < instrument.cross_min_quantity:
        text = (
            f"{subject} a quantity of {instrument.cross_min_quantity} for a {purpose} cross, not {quantity}"
        )
        raise Refusal(ErrorCode.CROSS_TOO_SMALL, text)
