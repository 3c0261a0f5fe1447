"""The price at which orders trade: one pair at a time, or a whole book in an auction."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from exchange.book import Book, BookSide
from exchange.orders import BUY, Order
from exchange.prices import MAX_PRICE, Price


class Auction(NamedTuple):
    price: Price
    quantity: int


def market_order_price(earlier: Order, later: Order, book: Book, reference: Price) -> Price:
    """A resting market order has no price to offer, so it pays the best that anyone else would."""
    prices = [p for p in (reference, book.side(earlier.side).best_limit(), later.price) if p is not None]
    return max(prices) if earlier.side is BUY else min(prices)


def volume_at(book: Book, price: Price) -> int:
    demand = _quantities(book.bids, price, MAX_PRICE)
    supply = _quantities(book.asks, 0, price)
    return min(sum(demand.values()), sum(supply.values()))


def auction_price(book: Book, reference: Price) -> Auction | None:
    """The most volume, then the least surplus, then the price nearest the reference."""
    bid, ask = book.bids.best(), book.asks.best()
    if bid is None or ask is None:
        return None
    lowest = 0 if ask.price is None else ask.price
    highest = MAX_PRICE if bid.price is None else bid.price
    if lowest > highest:
        return None
    ranges = [
        ((min(demand, supply), -abs(demand - supply)), low, high)
        for low, high, demand, supply in _ranges(book, lowest, highest)
    ]
    best = max(merit for merit, _, _ in ranges)
    ends = [end for merit, low, high in ranges if merit == best for end in (low, high)]
    return Auction(min(max(reference, ends[0]), ends[-1]), best[0])


def _ranges(book: Book, lowest: Price, highest: Price) -> Iterator[tuple[Price, Price, int, int]]:
    """Each limit price and each gap between two, upwards, with the demand and the supply there."""
    bids = _quantities(book.bids, lowest, highest)
    asks = _quantities(book.asks, lowest, highest)
    demand, supply = sum(bids.values()), asks.get(None, 0)
    previous = lowest
    for price in sorted(price for price in bids.keys() | asks.keys() if price is not None):
        if previous < price:
            yield previous, price, demand, supply
        supply += asks.get(price, 0)
        yield price, price, demand, supply
        demand -= bids.get(price, 0)
        previous = price
    if previous < highest:
        yield previous, highest, demand, supply


def _quantities(side: BookSide, lowest: Price, highest: Price) -> dict[Price | None, int]:
    levels = takewhile(lambda level: level.price is None or lowest <= level.price <= highest, side.levels())
    return {level.price: level.quantity for level in levels}
