"""The transparency indicators: how well each LP has served its instruments today."""

import asyncio
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any, Final

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel, Field

from exchange.schedule import Time
from exchange.warrants.indicators import summarise
from exchange.warrants.market import WarrantMarket
from exchange.warrants.state import Tally
from venuesim.api.lists import json_with
from venuesim.api.requests import TheVenue, find_market

_SLICE: Final = 500  # Instruments that are read at a time. Trading goes on between slices.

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


@router.get("/indicators", response_model=list[LpIndicators])
async def list_indicators(venue: TheVenue, instruments: bool = True) -> Response:
    """Each LP's figures over all its instruments and, unless `instruments` is false, for each of them."""
    markets = list(venue.exchange.markets.values())
    sums: defaultdict[str, list[tuple[Tally, int]]] = defaultdict(list)
    listed: defaultdict[str, list[str]] = defaultdict(list)
    for start in range(0, len(markets), _SLICE):
        if start:
            await asyncio.sleep(0)
        now, alike = venue.now(), defaultdict(list)
        for market in markets[start : start + _SLICE]:
            if isinstance(market, WarrantMarket):
                alike[market.instrument.lp, market.instrument.ticks.scale].append(market.tally(now))
                if instruments:
                    listed[market.instrument.lp].append(_of(market, now).model_dump_json())
        for (lp, scale), tallies in alike.items():
            sums[lp].append((_sum(tallies), scale))
    answers = []
    for lp, parts in sums.items():
        rows = f"[{','.join(listed[lp])}]"
        answers.append(json_with(Figures(**_figures(lp, parts)), instruments=rows))
    return Response(f"[{','.join(answers)}]", media_type="application/json")


@router.get("/instruments/{symbol:path}/indicators")
async def get_indicators(venue: TheVenue, symbol: str) -> InstrumentIndicators:
    market = find_market(venue, symbol)
    if not isinstance(market, WarrantMarket):
        raise HTTPException(404, f"{symbol} has no LP, and so no indicators")
    return _of(market, venue.now())


def _of(market: WarrantMarket, now: Time) -> InstrumentIndicators:
    figures = _figures(market.instrument.lp, [(market.tally(now), market.instrument.ticks.scale)])
    return InstrumentIndicators(**figures, symbol=market.symbol)


def _sum(tallies: Sequence[Tally]) -> Tally:
    total = Tally(*(sum(map(attrgetter(field.name), tallies)) for field in fields(Tally)))
    total.answer_longest = max(tally.answer_longest for tally in tallies)
    return total


def _figures(lp: str, tallies: Sequence[tuple[Tally, int]]) -> dict[str, Any]:
    figures = summarise(tallies)
    spread = None if figures.mean_spread is None else f"{figures.mean_spread.normalize():f}"
    return vars(figures) | {"lp": lp, "mean_spread": spread}
