"""The checks on one entry of a bulk quote."""

from decimal import Decimal
from typing import TypeAlias

from exchange.commands import BulkQuote, QuoteEntry
from exchange.errors import ErrorCode, Refusal
from exchange.events import RefusedEntry
from exchange.listing import Instrument
from exchange.market import Market
from exchange.orders import BUY, LIMIT, SELL, AccountType, Order, Side
from exchange.prices import Price
from exchange.state import Life
from exchange.warrants.checks import past_its_life
from exchange.warrants.state import LpState

# A side's new price and size, or None to leave it alone. Size 0 deletes it.
SideUpdate: TypeAlias = tuple[Price, int] | None


def read_entry(
    entry: QuoteEntry, instrument: Instrument, lp: LpState
) -> tuple[SideUpdate, SideUpdate] | RefusedEntry:
    """The entry's bid and offer. A fault on either side refuses both."""
    bid = _read_side(entry.bid_price, entry.bid_size, instrument, "bid price", "bid size")
    ask = _read_side(entry.ask_price, entry.ask_size, instrument, "offer price", "offer size")
    if lp.life is Life.KNOCKED_OUT:
        refusal = past_its_life(entry.symbol, lp.life)
        return refuse_entry(entry, refusal.code, refusal.text)
    if lp.life is Life.PAYING and entry.ask_size:
        ask = past_its_life(entry.symbol, lp.life)
    if isinstance(bid, Refusal) or isinstance(ask, Refusal):
        return _faulty_sides(entry.symbol, bid, ask)
    bid_price, ask_price = _price_after(bid, lp.bid), _price_after(ask, lp.ask)
    if bid_price is not None and ask_price is not None and bid_price >= ask_price:
        text = instrument.ticks.text
        return refuse_entry(
            entry, ErrorCode.CROSSED_QUOTE, f"bid {text(bid_price)} is not below offer {text(ask_price)}"
        )
    return bid, ask


def check_risk(sides: tuple[SideUpdate, SideUpdate], bulk: BulkQuote, market: Market) -> RefusedEntry | None:
    """Each side is judged as the order that it would be."""
    faults: list[SideUpdate | Refusal] = [None, None]
    for place, (side, update) in enumerate(zip((BUY, SELL), sides, strict=True)):
        if update is not None and update[1]:
            price, size = update
            quote = new_quote(0, market.symbol, side, price, size, bulk)
            try:
                market.check_risk(quote, None)
            except Refusal as refusal:
                faults[place] = refusal
    return _faulty_sides(market.symbol, faults[0], faults[1]) if any(faults) else None


def new_quote(id: int, symbol: str, side: Side, price: Price, size: int, bulk: BulkQuote) -> Order:
    """One side of a quote, as an order."""
    return Order(
        id=id,
        session=bulk.session,
        firm=bulk.firm,
        client_id=bulk.quote_id,
        symbol=symbol,
        side=side,
        type=LIMIT,
        price=price,
        quantity=size,
        leaves=size,
        account=bulk.account,
        account_type=AccountType.LIQUIDITY_PROVIDER,
        shown=size,
        is_quote=True,
    )


def id_of(side: Order | None) -> int:
    return 0 if side is None else side.id


def _faulty_sides(symbol: str, bid: SideUpdate | Refusal, ask: SideUpdate | Refusal) -> RefusedEntry:
    return RefusedEntry(
        symbol,
        bid.code if isinstance(bid, Refusal) else None,
        ask.code if isinstance(ask, Refusal) else None,
        "; ".join(dict.fromkeys(side.text for side in (bid, ask) if isinstance(side, Refusal))),
    )


def refuse_entry(entry: QuoteEntry, code: ErrorCode, text: str) -> RefusedEntry:
    """Blame the sides that the entry has, or both if it has neither."""
    has_bid = entry.bid_price is not None or entry.bid_size is not None
    has_ask = entry.ask_price is not None or entry.ask_size is not None
    return RefusedEntry(
        entry.symbol, code if has_bid or not has_ask else None, code if has_ask or not has_bid else None, text
    )


def _read_side(
    price: Decimal | Price | None,
    size: int | Decimal | None,
    instrument: Instrument,
    price_name: str,
    size_name: str,
) -> SideUpdate | Refusal:
    if size is None:
        return None if price is None else Refusal(ErrorCode.MISSING_FIELD, f"{size_name} is missing")
    if not size:
        return 0, 0
    if price is None:
        return Refusal(ErrorCode.MISSING_FIELD, f"{price_name} is missing")
    try:
        update = instrument.ticks.quoted(price, price_name), instrument.quantity(size, size_name)
    except Refusal as refusal:
        return refusal
    if update[1] < instrument.lp_min_quantity:
        minimum = instrument.lp_min_quantity
        return Refusal(ErrorCode.QUOTE_TOO_SMALL, f"{size_name} {update[1]} is below the minimum {minimum}")
    return update


def _price_after(update: SideUpdate, standing: Order | None) -> Price | None:
    if update is None:
        return None if standing is None else standing.price
    return update[0] if update[1] else None
