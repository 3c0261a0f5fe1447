"""The prices between which a warrant may trade."""

from typing import TypeAlias

from exchange.orders import BUY, SELL
from exchange.prices import MAX_PRICE, Price, TickTable
from exchange.warrants.rules import WarrantRules
from exchange.warrants.state import LpState

Bounds: TypeAlias = tuple[Price, Price]


def is_present(lp: LpState) -> bool:
    """Both sides stand, or the one side that the LP has announced."""
    return (lp.bid is not None or lp.one_side is SELL) and (lp.ask is not None or lp.one_side is BUY)


def bounds_of(lp: LpState, ticks: TickTable, rules: WarrantRules) -> Bounds | None:
    """The LP's quote, with a virtual price for a side that it need not quote. None while it is absent."""
    bid = None if lp.bid is None else lp.bid.price
    ask = None if lp.ask is None else lp.ask.price
    if bid is not None and ask is not None:
        return bid, ask
    if bid is not None and lp.one_side is BUY:
        return bid, virtual_offer(bid, ticks, rules)
    if ask is not None and lp.one_side is SELL:
        return ticks.lowest, ask
    return None


def virtual_offer(bid: Price, ticks: TickTable, rules: WarrantRules) -> Price:
    """The highest price on the grid within the table's threshold of the bid."""
    threshold = next(step for start, step in reversed(rules.virtual_offers) if ticks.scaled(start) <= bid)
    return ticks.floor(min(bid + ticks.scaled(threshold), MAX_PRICE))


def confine(price: Price, bounds: Bounds) -> Price:
    low, high = bounds
    return low if price < low else high if price > high else price
