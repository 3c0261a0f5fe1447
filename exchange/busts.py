"""The operator takes a trade back, or corrects it."""

from dataclasses import replace

from exchange.commands import Bust
from exchange.errors import ErrorCode, Refusal
from exchange.events import TradeBusted, TradeKind
from exchange.market import Market
from exchange.orders import Order
from exchange.state import TradeRecord


def bust(market: Market, trade: TradeRecord, command: Bust) -> None:
    """No quantity returns to the book, and the reference price stays. A correction is a new trade."""
    ledger, instrument = market.ledger, market.instrument
    if not trade.quantity:
        raise Refusal(ErrorCode.TOO_LATE, f"trade {trade.id} has already been busted or corrected")
    is_correction = command.price is not None or command.quantity is not None
    price = trade.price if command.price is None else instrument.ticks.price(command.price)
    quantity = trade.quantity if command.quantity is None else instrument.quantity(command.quantity)
    if quantity > trade.quantity:
        raise Refusal(
            ErrorCode.BAD_QUANTITY, f"a correction cannot raise the quantity above {trade.quantity}"
        )
    if not is_correction:
        quantity = 0
    buy, sell = (_as_it_stands(market, order) for order in ledger.parties(trade))
    market.unfill(buy, sell, trade.quantity - quantity, trade.quantity * trade.price - quantity * price)
    new_id = ledger.next_trade_id() if is_correction else None
    ledger.amend_trade(replace(trade, quantity=0, corrected_by=new_id or 0))
    if new_id is not None:
        buyer, seller = (order.copy() if order.is_quote else order.id for order in (buy, sell))
        ledger.add_trade(
            market.symbol, TradeRecord(new_id, trade.at, price, quantity, trade.kind, buyer, seller)
        )
    buy, sell, kind = ledger.record(buy), ledger.record(sell), TradeKind(trade.kind)
    market.report_bust(
        TradeBusted(
            market.symbol, trade.id, trade.price, trade.quantity, buy, sell, kind, new_id, price, quantity
        )
    )


def _as_it_stands(market: Market, order: Order) -> Order:
    """The ledger has only a copy of a quote, which must do once the quote has left the book."""
    if not order.is_quote:
        market.ledger.orders.add(order)  # It is about to change, and may have been packed.
        return order
    standing = (each for each in market.book.side(order.side).orders() if each.id == order.id)
    return next(standing, order.copy())
