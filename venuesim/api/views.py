"""An instrument as the API shows it."""

import sys
from datetime import date, datetime
from typing import Final, Literal

from fastapi import Response
from pydantic import BaseModel, Field

from exchange.level import Row
from exchange.market import Market
from exchange.orders import Order, Side
from exchange.prices import Price
from exchange.state import HaltReason, Life, TradingState
from exchange.warrants.market import WarrantMarket
from venuesim.api.clock import local
from venuesim.api.lists import json_array, json_with
from venuesim.runtime.venue import Venue

OneSide = Literal["bid_only", "offer_only"]
_ONE_SIDE: Final[dict[Side | None, OneSide]] = {Side.BUY: "bid_only", Side.SELL: "offer_only"}


class Level(BaseModel):
    price: str | None = Field(description="Null for market orders", examples=["0.10"])
    quantity: int


class LpView(BaseModel):
    firm: str
    bid: Level | None
    ask: Level | None
    one_side: OneSide | None
    rfe_deadline: datetime | None = Field(description="When the pending request for execution runs out")


class Collars(BaseModel):
    low: str
    high: str


class DarkTerms(BaseModel):
    lis_threshold: str | None
    volume_cap: bool


class InstrumentSummary(BaseModel):
    symbol: str
    index: int
    group: str
    name: str
    isin: str | None
    currency: str
    lot: int
    price_decimals: int = Field(description="The scale of its prices on the binary wires")
    underlying: str | None
    strike: str | None
    strike_currency: str | None
    kind: str | None = Field(examples=["call"])
    expiry: date | None = Field(description="The last trading day")
    expired: bool = Field(description="That day has passed, so it stays closed")
    state: TradingState
    life: Life = Field(description="Only a warrant is ever other than active")
    reference_price: str
    bid: str | None = Field(description="The best displayed limit")
    ask: str | None = Field(description="The best displayed limit")
    trades: int = Field(description="How many there have been today")


class InstrumentState(InstrumentSummary):
    reason: HaltReason | None = Field(description="Why it is reserved or halted, apart from its group")
    opens_at: datetime | None
    previous_close: str
    indicative: Level | None = Field(description="What the auction would come to now, in a call")
    collars: Collars | None = Field(description="Outside these a trade starts a call")
    lp: LpView | None
    dark: DarkTerms | None


class InstrumentView(InstrumentState):
    bids: list[Level] = Field(description="Every displayed level, best first")
    asks: list[Level] = Field(description="Every displayed level, best first")


def summary(market: Market) -> InstrumentSummary:
    instrument = market.instrument
    return InstrumentSummary(
        symbol=instrument.symbol,
        index=instrument.index,
        group=instrument.group,
        name=instrument.name,
        isin=instrument.isin or None,
        currency=instrument.currency,
        lot=instrument.lot,
        price_decimals=instrument.ticks.scale,
        underlying=instrument.underlying or None,
        strike=None if instrument.strike is None else f"{instrument.strike:f}",
        strike_currency=instrument.strike_currency or None,
        kind=instrument.kind or None,
        expiry=instrument.expiry,
        expired=instrument.has_expired(market.ledger.day),
        state=market.state.trading,
        life=market.life,
        reference_price=instrument.ticks.text(market.state.reference),
        bid=price_text(market, market.book.bids.best_limit()),
        ask=price_text(market, market.book.asks.best_limit()),
        trades=len(market.ledger.trade_ids.get(instrument.symbol, ())),
    )


async def view(venue: Venue, market: Market) -> Response:
    """An InstrumentView. The book is copied at one instant, and then written in slices."""
    state, (bids, asks) = state_of(venue, market), market.depth(sys.maxsize)

    def level(row: Row) -> Level:
        return _level(market, row[0], row[1])

    text = json_with(state, bids=await json_array(bids, level), asks=await json_array(asks, level))
    return Response(text, media_type="application/json")


def state_of(venue: Venue, market: Market) -> InstrumentState:
    ticks, state, auction = market.instrument.ticks, market.state, market.indicative()
    band = market.collars()
    listed = summary(market)
    return InstrumentState(
        **dict(listed),
        reason=state.reason,
        opens_at=None if listed.expired else local(venue, state.opens_at),
        previous_close=ticks.text(state.previous_close),
        indicative=None if auction is None else _level(market, auction.price, auction.quantity),
        lp=_lp(venue, market) if isinstance(market, WarrantMarket) else None,
        collars=None if band is None else Collars(low=ticks.text(band[0]), high=ticks.text(band[1])),
        dark=_dark(market) if market.instrument.dark else None,
    )


def price_text(market: Market, price: Price | None) -> str | None:
    return None if price is None else market.instrument.ticks.text(price)


def _dark(market: Market) -> DarkTerms:
    threshold = market.instrument.lis_threshold
    return DarkTerms(
        lis_threshold=None if threshold is None else f"{threshold:f}", volume_cap=market.is_volume_capped
    )


def _lp(venue: Venue, market: WarrantMarket) -> LpView:
    def side(quote: Order | None) -> Level | None:
        return None if quote is None else _level(market, quote.price, quote.leaves)

    lp = market.lp
    return LpView(
        firm=market.instrument.lp,
        bid=side(lp.bid),
        ask=side(lp.ask),
        one_side=_ONE_SIDE.get(lp.one_side),
        rfe_deadline=local(venue, lp.rfe_deadline),
    )


def _level(market: Market, price: Price | None, quantity: int) -> Level:
    return Level(price=price_text(market, price), quantity=quantity)
