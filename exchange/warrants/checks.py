"""What the warrants model refuses."""

from datetime import date
from typing import Final

from exchange.book import Book
from exchange.commands import ChangeLife
from exchange.errors import ErrorCode, Refusal
from exchange.listing import Instrument
from exchange.orders import BUY, LIMIT, MARKET, SELL, AccountType, Order, OrderType, Side, Validity
from exchange.prices import Price, TickTable
from exchange.schedule import Phase
from exchange.state import CLOSED, Life, LifeStep, TradingState
from exchange.warrants.bounds import Bounds, confine
from exchange.warrants.rules import WarrantRules
from exchange.warrants.state import LpState

_TYPES: Final = frozenset({LIMIT, MARKET, OrderType.STOP, OrderType.STOP_LIMIT})
_VALIDITIES: Final = frozenset({Validity.DAY, Validity.GTD})
_LP_ACCOUNT: Final = AccountType.LIQUIDITY_PROVIDER


def check_order(order: Order, phase: Phase, replaces: Order | None) -> None:
    if order.type not in _TYPES:
        raise Refusal(ErrorCode.UNSUPPORTED, f"the warrants model takes no {order.type} orders")
    if order.account_type is _LP_ACCOUNT:
        raise Refusal(ErrorCode.UNSUPPORTED, "the liquidity provider account type is for bulk quotes only")
    if order.instructions is not None and order.instructions.stp_rule is not None:
        raise Refusal(ErrorCode.UNSUPPORTED, "the warrants model has no self-trade prevention")
    if order.validity in _VALIDITIES:
        return
    if order.validity is not Validity.AT_OPENING:
        raise Refusal(ErrorCode.UNSUPPORTED, f"the warrants model takes Day and GTD, not {order.validity}")
    if order.type is not MARKET:
        raise Refusal(ErrorCode.UNSUPPORTED, "only a market order can be for the opening")
    if phase is not Phase.PRE_OPEN and replaces is None:
        raise Refusal(ErrorCode.WRONG_PHASE, "market-on-opening orders are taken in the pre-opening only")


def check_stop(side: Side, stop: Price, bounds: Bounds, one_side: Side | None, ticks: TickTable) -> None:
    """A stop on quote must lie beyond the quote that would trigger it."""
    bid, offer = bounds
    if side is BUY and stop <= offer:
        # The virtual offer is never published, so it is not named here either.
        level = "the bid-only threshold" if one_side is BUY else f"the LP's offer {ticks.text(offer)}"
        raise Refusal(ErrorCode.EXECUTABLE_STOP, f"executable price: a buy stop must be above {level}")
    if side is SELL and one_side is SELL:
        raise Refusal(ErrorCode.EXECUTABLE_STOP, "executable price: no sell stops while offer only")
    if side is SELL and stop >= bid:
        raise Refusal(
            ErrorCode.EXECUTABLE_STOP,
            f"executable price: a sell stop must be below the LP's bid {ticks.text(bid)}",
        )


def check_cross(price: Price, bounds: Bounds, book: Book, rules: WarrantRules, ticks: TickTable) -> None:
    if rules.rfe:
        raise Refusal(ErrorCode.CROSS_NOT_ALLOWED, f"group {rules.id} has RFE, so it takes no cross orders")
    if confine(price, bounds) != price:
        raise Refusal(ErrorCode.CROSS_PRICE, f"cross price {ticks.text(price)} is outside the LP's bounds")
    bid, ask = book.bids.best_limit(), book.asks.best_limit()
    if bid is not None and price < bid:
        raise Refusal(
            ErrorCode.CROSS_PRICE, f"cross price {ticks.text(price)} is below the best bid {ticks.text(bid)}"
        )
    if ask is not None and price > ask:
        raise Refusal(
            ErrorCode.CROSS_PRICE, f"cross price {ticks.text(price)} is above the best ask {ticks.text(ask)}"
        )


def check_one_side(
    firm: str, instrument: Instrument, trading: TradingState, lp: LpState, today: date
) -> None:
    if firm != instrument.lp:
        raise Refusal(ErrorCode.NOT_THE_LP, f"{firm} is not the LP of {instrument.symbol}")
    if trading is CLOSED:
        raise Refusal(ErrorCode.WRONG_PHASE, instrument.why_closed(today))
    if lp.life is not Life.ACTIVE:
        raise past_its_life(instrument.symbol, lp.life)
    if lp.bid is not None or lp.ask is not None:
        raise Refusal(ErrorCode.QUOTES_STANDING, f"cancel the quote on {instrument.symbol} first")


def check_life_step(command: ChangeLife, instrument: Instrument, life: Life, today: date) -> None:
    if command.session and command.firm != instrument.lp:
        raise Refusal(ErrorCode.NOT_THE_LP, f"{command.firm} is not the LP of {instrument.symbol}")
    if instrument.has_expired(today):
        raise Refusal(ErrorCode.WRONG_PHASE, instrument.why_closed(today))
    is_payment = command.step is LifeStep.PAYMENT
    if is_payment and life is Life.ACTIVE:
        text = f"payment after knock-out needs {instrument.symbol} to be knocked out first"
        raise Refusal(ErrorCode.WRONG_PHASE, text)
    if life is not (Life.KNOCKED_OUT if is_payment else Life.ACTIVE):
        raise past_its_life(instrument.symbol, life)


def past_its_life(symbol: str, life: Life) -> Refusal:
    if life is Life.KNOCKED_OUT:
        return Refusal(ErrorCode.WRONG_PHASE, f"{symbol} has been knocked out")
    text = f"{symbol} is in payment after knock-out: only its LP may bid, and only brokers may sell"
    return Refusal(ErrorCode.WRONG_PHASE, text)
