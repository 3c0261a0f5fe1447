"""Today's trades, and taking them back."""

from bisect import bisect
from datetime import datetime
from itertools import islice
from typing import Annotated, Any, Self

from fastapi import APIRouter, Depends, HTTPException, Query, Response
from pydantic import BaseModel, Field, model_validator

from exchange.commands import Bust
from exchange.schedule import to_datetime
from exchange.state import TradeRecord
from venuesim.api.actions import TheOperator
from venuesim.api.lists import listed
from venuesim.api.requests import NO_FIELDS, Body, TheVenue, find_market
from venuesim.runtime.venue import Venue
from venuesim.settings.errors import InvalidSetting
from venuesim.settings.fields import Exact, Quantity

router = APIRouter(prefix="/trades", tags=["trades"])


class TradeView(BaseModel):
    id: int = Field(description="As on the feed. The fills' ExecIDs are this with B and S")
    symbol: str
    time: datetime
    price: str
    quantity: int = Field(description="0 once it has been busted or corrected")
    kind: str
    buyer: str
    seller: str


class Correction(Body):
    price: Exact | None = None
    quantity: Quantity | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.price is None and self.quantity is None:
            raise InvalidSetting((), "a correction needs a price, a quantity or both")
        return self


@router.get("", response_model=list[TradeView])
async def list_trades(
    venue: TheVenue, symbol: str | None = None, limit: Annotated[int, Query(ge=1, le=10_000)] = 100
) -> Response:
    """The latest first, with their firms."""
    ledger = venue.exchange.ledger
    ids = reversed(ledger.trades if symbol is None else ledger.trade_ids[find_market(venue, symbol).symbol])
    # Midnight, a bust or a reset may come between two slices.
    return await listed(
        [_fields(venue, ledger.trades[each]) for each in islice(ids, limit)], TradeView.model_validate
    )


@router.post("/{trade_id}/bust", dependencies=NO_FIELDS)
async def bust_trade(venue: TheVenue, operator: TheOperator, trade_id: int) -> TradeView:
    """Cancel a trade. Both parties get a report with 20=1, and the feed message 221."""
    await operator.execute(Bust(_group_of(venue, trade_id), trade_id), **_place(venue, trade_id))
    return _view(venue, _find(venue, trade_id))


@router.post("/{trade_id}/correct", openapi_extra=Correction.openapi())
async def correct_trade(
    venue: TheVenue,
    operator: TheOperator,
    trade_id: int,
    body: Annotated[Correction, Depends(Correction.read)],
) -> TradeView:
    """Put a new trade in its place, which is returned. Both parties get a report with 20=2."""
    correction = Bust(_group_of(venue, trade_id), trade_id, body.price, body.quantity)
    await operator.execute(correction, body, **_place(venue, trade_id))
    return _view(venue, _find(venue, _find(venue, trade_id).corrected_by))


def _find(venue: Venue, trade_id: int) -> TradeRecord:
    trade = venue.exchange.ledger.trades.get(trade_id)
    if trade is None:
        raise HTTPException(404, f"there has been no trade {trade_id} today")
    return trade


def _group_of(venue: Venue, trade_id: int) -> str:
    buy, _ = venue.exchange.ledger.parties(_find(venue, trade_id))
    return venue.exchange.markets[buy.symbol].instrument.group


def _place(venue: Venue, trade_id: int) -> dict[str, Any]:
    """A scenario names a trade by its place in the day, among those of the instruments that it keeps."""
    ledger = venue.exchange.ledger
    counts = {symbol: count for symbol, ids in ledger.trade_ids.items() if (count := bisect(ids, trade_id))}
    return {"symbol": ledger.parties(_find(venue, trade_id))[0].symbol, "trades": counts}


def _view(venue: Venue, trade: TradeRecord) -> TradeView:
    return TradeView.model_validate(_fields(venue, trade))


def _fields(venue: Venue, trade: TradeRecord) -> dict[str, object]:
    exchange = venue.exchange
    buy, sell = exchange.ledger.parties(trade)
    return {
        "id": trade.id,
        "symbol": buy.symbol,
        "time": to_datetime(trade.at, exchange.zone),
        "price": exchange.markets[buy.symbol].instrument.ticks.text(trade.price),
        "quantity": trade.quantity,
        "kind": trade.kind,
        "buyer": buy.firm,
        "seller": sell.firm,
    }
