"""An instrument as only the operator may see it: with its bounds and its hidden orders."""

from itertools import islice
from typing import Final, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from exchange.level import Row
from exchange.market import Market
from exchange.midpoint.pool import DarkPool
from exchange.order_driven.market import OrderDrivenMarket
from exchange.orders import Order, OrderType, Place, Side
from exchange.warrants.market import WarrantMarket
from venuesim.api.requests import TheVenue, find_market
from venuesim.api.views import InstrumentState, Level, price_text, state_of

LEVELS: Final = 10
MAX_HIDDEN: Final = 25  # Of the stops, of the waiting orders, and of each side of a hidden book.

router = APIRouter(tags=["instruments"])


class DepthLevel(Level):
    orders: int
    lp: bool = Field(description="The LP's quote is at this price")


class Bounds(BaseModel):
    low: str
    high: str
    virtual: Literal["low", "high"] | None = Field(description="The side that the LP does not quote")


class QuotedPrices(BaseModel):
    bid: str | None
    ask: str | None


class HiddenOrder(BaseModel):
    id: int
    place: Place
    firm: str
    session: str
    side: Side
    type: OrderType
    price: str | None
    stop_price: str | None
    quantity: int
    leaves: int
    minimum: int


class OperatorView(InstrumentState):
    bids: list[DepthLevel]
    asks: list[DepthLevel]
    bounds: Bounds | None = Field(description="A warrant trades only between these")
    quote: QuotedPrices = Field(description="The LP's")
    midpoint: str | None = Field(description="Where the dark book matches, while it may")
    hidden: list[HiddenOrder]
    hidden_total: int


@router.get("/instruments/{symbol:path}/operator")
async def get_operator_view(venue: TheVenue, symbol: str) -> OperatorView:
    """The instrument's state, its ten best levels, and the orders that members cannot see."""
    market = find_market(venue, symbol)
    bids, asks = ([_level(market, row) for row in rows] for rows in market.depth(LEVELS))
    hidden, total = _hidden(market)
    bid, ask = (None if side is None else price_text(market, side.price) for side in market.quotes())
    return OperatorView(
        **dict(state_of(venue, market)),
        bids=bids,
        asks=asks,
        bounds=_bounds(market),
        quote=QuotedPrices(bid=bid, ask=ask),
        midpoint=_midpoint(market),
        hidden=[_order(market, order) for order in hidden],
        hidden_total=total,
    )


def _level(market: Market, row: Row) -> DepthLevel:
    price, quantity, orders, has_lp = row
    return DepthLevel(price=price_text(market, price), quantity=quantity, orders=orders, lp=has_lp)


def _bounds(market: Market) -> Bounds | None:
    if not isinstance(market, WarrantMarket) or (bounds := market.bounds()) is None:
        return None
    low, high = map(market.instrument.ticks.text, bounds)
    lp = market.lp
    return Bounds(low=low, high=high, virtual="low" if lp.bid is None else "high" if lp.ask is None else None)


def _midpoint(market: Market) -> str | None:
    pool = market.annexes.get(OrderType.MIDPOINT) if isinstance(market, OrderDrivenMarket) else None
    return price_text(market, pool.midpoint) if isinstance(pool, DarkPool) else None


def _hidden(market: Market) -> tuple[list[Order], int]:
    parts = [(iter(market.stops), market.stops.count)]
    if isinstance(market, WarrantMarket):
        parts.append((iter(market.waiting.values()), len(market.waiting)))
    if isinstance(market, OrderDrivenMarket):
        parts += [part for annex in market.annexes.values() for part in annex.glance()]
    shown = [order for orders, _ in parts for order in islice(orders, MAX_HIDDEN)]
    return shown, sum(count for _, count in parts)


def _order(market: Market, order: Order) -> HiddenOrder:
    return HiddenOrder(
        id=order.id,
        place=order.place,
        firm=order.firm,
        session=order.session,
        side=order.side,
        type=order.type,
        price=price_text(market, order.price),
        stop_price=price_text(market, order.stop_price),
        quantity=order.quantity,
        leaves=order.leaves,
        minimum=order.minimum,
    )
