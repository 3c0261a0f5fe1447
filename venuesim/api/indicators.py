"""The transparency indicators: how well each LP has served its instruments today."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from exchange.schedule import Time
from exchange.warrants.indicators import summarise
from exchange.warrants.market import WarrantMarket
from venuesim.api.requests import TheVenue, find_market

router = APIRouter(tags=["indicators"])


class Figures(BaseModel):
    """Means are weighted by time, and are null while there is nothing to average."""

    lp: str
    open_seconds: float = Field(description="Time spent open or reserved")
    presence: float | None = Field(description="The share of that time with the LP present, from 0 to 1")
    mean_spread: str | None
    mean_size: float | None
    one_sided_seconds: float
    rfes: int
    rfes_answered: int
    mean_response_ms: float | None
    max_response_ms: float | None


class InstrumentIndicators(Figures):
    symbol: str


class LpIndicators(Figures):
    instruments: list[InstrumentIndicators]


@router.get("/indicators")
async def list_indicators(venue: TheVenue, instruments: bool = True) -> list[LpIndicators]:
    """Each LP's figures over all its instruments and, unless `instruments` is false, for each of them."""
    now = venue.now()
    by_lp = defaultdict(list)
    for market in venue.exchange.markets.values():
        if isinstance(market, WarrantMarket):
            by_lp[market.instrument.lp].append(market)
    return [
        LpIndicators(
            **_figures(markets, now), instruments=[_of(market, now) for market in markets if instruments]
        )
        for markets in by_lp.values()
    ]


@router.get("/instruments/{symbol:path}/indicators")
async def get_indicators(venue: TheVenue, symbol: str) -> InstrumentIndicators:
    market = find_market(venue, symbol)
    if not isinstance(market, WarrantMarket):
        raise HTTPException(404, f"{symbol} has no LP, and so no indicators")
    return _of(market, venue.now())


def _of(market: WarrantMarket, now: Time) -> InstrumentIndicators:
    return InstrumentIndicators(**_figures([market], now), symbol=market.symbol)


def _figures(markets: Sequence[WarrantMarket], now: Time) -> dict[str, Any]:
    """The figures over markets that have the same LP."""
    figures = summarise([(market.tally(now), market.instrument.ticks.scale) for market in markets])
    spread = None if figures.mean_spread is None else f"{figures.mean_spread.normalize():f}"
    return vars(figures) | {"lp": markets[0].instrument.lp, "mean_spread": spread}
