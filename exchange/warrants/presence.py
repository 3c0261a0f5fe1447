"""The LP's presence in one warrant: its quote, its one-sided periods, and asking for it when it is absent."""

from dataclasses import replace
from typing import Final

from msgspec import convert

from exchange import reasons
from exchange.commands import BulkQuote, StartOneSide
from exchange.events import (
    Action,
    AfqReason,
    AskForQuote,
    OneSideAccepted,
    QuoteRemoved,
    StateChanged,
)
from exchange.floor import Floor
from exchange.listing import Instrument
from exchange.market import Market
from exchange.orders import BUY, SELL, Order, Side
from exchange.prices import Price
from exchange.pricing import Auction
from exchange.saved import SavedMarket
from exchange.saving import save_state
from exchange.schedule import Time
from exchange.state import CALL, CLOSED, OPEN, RESERVED, HaltReason, Life
from exchange.warrants import checks
from exchange.warrants.bounds import Bounds, bounds_of, is_present
from exchange.warrants.quotes import SideUpdate, new_quote
from exchange.warrants.rules import WarrantRules
from exchange.warrants.saved import SavedLpState, SavedMove
from exchange.warrants.saving import restore_lp, restore_move, save_lp, save_move
from exchange.warrants.state import LpState, Tally
from exchange.warrants.tally import accrue

_COUNTS_ON_THE_LP: Final = (HaltReason.OUTSIDE_COLLARS, HaltReason.RESUMING)


class QuotedMarket(Market):
    """Keeps the LP's quote in the book, and reserves the instrument while there is none."""

    def __init__(self, instrument: Instrument, floor: Floor, rules: WarrantRules) -> None:
        super().__init__(instrument, floor)
        self.rules = rules
        self.lp = LpState()
        self._has_only_moved = False  # In this batch, nothing has changed but what an amendment holds.
        self._is_tally_amended = False  # It differs from that in the last whole save.

    # What others may see

    def bounds(self) -> Bounds | None:
        return bounds_of(self.lp, self.instrument.ticks, self.rules)

    @property
    def life(self) -> Life:
        return self.lp.life

    def quotes(self) -> tuple[Order | None, Order | None]:
        return self.lp.bid, self.lp.ask

    def marks_quote(self, side: Side, indicative: Auction | None) -> bool:
        """Not in a call, on a side that would trade at the opening price."""
        quote = self.lp.bid if side is BUY else self.lp.ask
        return indicative is None or quote is None or not quote.accepts(indicative.price)

    def status(self, action: Action | None = None) -> StateChanged:
        status = super().status(action)
        status.one_side, status.life = self.lp.one_side, self.lp.life
        return status

    def tally(self, now: Time) -> Tally:
        tally = replace(self.lp.tally)
        accrue(tally, self.lp, self.state.trading, self.instrument.lp_min_quantity, now)
        return tally

    # Restarts

    def save(self) -> SavedMarket:
        return SavedMarket(self.symbol, save_state(self.state), save_lp(self.lp))

    def amendment(self) -> object | None:
        return save_move(self.lp, self._is_tally_amended) if self._has_only_moved else None

    def restore(self, saved: SavedMarket, orders: list[Order]) -> None:
        lp = self.lp = restore_lp(convert(saved.model, SavedLpState))
        if saved.amendment is not None:
            restore_move(lp, convert(saved.amendment, SavedMove))
            self._is_tally_amended = True
        super().restore(saved, orders + [quote for quote in (lp.bid, lp.ask) if quote is not None])
        for due in (lp.rfe_deadline, lp.repeat_afq_at, lp.opening_afq_at):
            self._set_alarm(due)

    # The LP's requests

    def start_one_side(self, command: StartOneSide) -> None:
        checks.check_one_side(command.firm, self.instrument, self.state.trading, self.lp, self.ledger.day)
        self.floor.events.append(
            OneSideAccepted(command.session, command.client_id, self.symbol, command.side)
        )
        self._begin_one_side(command.side)

    def withdraw(
        self, why: AfqReason, reason: str, session: str | None = None, side: Side | None = None
    ) -> None:
        """Take out the quote, or only one side of it, or only the sides that one session set."""
        had_quote = self.lp.bid is not None or self.lp.ask is not None
        self._delete_quotes(reason, session, side)
        if is_present(self.lp) or self._note_absence(why):
            return
        if had_quote and why is AfqReason.CANCELLED_BY_OPERATOR:  # Over FIX, that is how it learns of it.
            self._ask_for_quote(why)

    # The operator, the schedule and the clock

    def start(self) -> None:
        super().start()
        accrue(self.lp.tally, self.lp, CLOSED, 0, self.floor.now)
        if self.state.trading is OPEN:
            self.state.trading, self.state.reason, self.state.since = (
                RESERVED,
                HaltReason.NO_LP,
                self.floor.now,
            )
            self._plan_repeat()

    def announce(self) -> None:
        if self.state.trading is RESERVED:
            self._ask_for_quote(AfqReason.SECONDS_TO_OPENING)

    def touch(self) -> None:
        super().touch()
        self._has_only_moved = self._is_tally_amended = False
        self._accrue()

    def _accrue(self) -> None:
        accrue(self.lp.tally, self.lp, self.state.trading, self.instrument.lp_min_quantity, self.floor.now)

    def remind(self, reason: AfqReason) -> None:
        """The group's opening is near."""
        if self.instrument.has_expired(self.ledger.day):
            return
        if self.state.trading in (CALL, CLOSED) and self.state.reason is None and not is_present(self.lp):
            self._ask_for_quote(reason)

    def end_day(self) -> None:
        if self.ledger.day == self.instrument.expiry:  # Nobody is asked to quote what will not open again.
            self._delete_quotes(reasons.CLOSE)
            self._end_one_side()
        else:
            self.withdraw(AfqReason.SECONDS_TO_OPENING, reasons.CLOSE)
        super().end_day()
        self.lp.tally = Tally(until=self.lp.tally.until)

    def _schedule_opening(self, at: Time) -> None:
        super()._schedule_opening(at)
        if self.rules.afq_last:
            self.lp.opening_afq_at = max(at - self.rules.afq_last, self.floor.now)
            self._set_alarm(self.lp.opening_afq_at)
            self.wake()

    def _evict(self, orders: list[Order], reason: str) -> None:
        super()._evict([order for order in orders if not order.is_quote], reason)
        if any(order.is_quote for order in orders):
            self.withdraw(AfqReason.CANCELLED_BY_OPERATOR, reason)

    # The quote

    def _quote_beside(self, order: Order) -> Order | None:
        if order.is_quote:
            return None
        return self.lp.bid if order.side is BUY else self.lp.ask

    def _set_quote(self, bid: SideUpdate, ask: SideUpdate, bulk: BulkQuote) -> None:
        lp = self.lp
        if bid is not None:
            lp.bid = self._requote(lp.bid, BUY, bid[0], bid[1], bulk)
        if ask is not None:
            lp.ask = self._requote(lp.ask, SELL, ask[0], ask[1], bulk)
        if lp.one_side is not None and lp.bid is not None and lp.ask is not None:
            self._end_one_side()

    def _move_quote(
        self, bid_price: Price, bid_size: int, ask_price: Price, ask_size: int, bulk: BulkQuote
    ) -> None:
        """Both sides stand, and keep their ids. The indicators' sums wait while they would not notice."""
        bid, ask = self.lp.bid, self.lp.ask
        assert bid is not None and bid.price is not None and ask is not None and ask.price is not None
        if not self.is_touched:
            Market.touch(self)
            self._has_only_moved = True
        if ask_price - bid_price != ask.price - bid.price or bid_size != bid.leaves or ask_size != ask.leaves:
            self._accrue()
            self._is_tally_amended = True
        self._requote(bid, BUY, bid_price, bid_size, bulk)
        self._requote(ask, SELL, ask_price, ask_size, bulk)

    def _requote(
        self, quote: Order | None, side: Side, price: Price, size: int, bulk: BulkQuote
    ) -> Order | None:
        """Unless it is itemised, a side with fills that loses its place starts again as a new order."""
        book_side = self.book.side(side)
        if (
            quote is not None
            and quote.price is not None
            and 0 < size <= quote.leaves
            and price == quote.price
        ):
            book_side.resize(quote, size, size)
        elif quote is not None and size and (bulk.is_itemised or not quote.filled):
            book_side.move(quote, price, size)
            quote.priority = quote.arrival = self.ledger.next_priority()
        else:
            if quote is not None:
                book_side.remove(quote)
            if not size:
                return None
            quote = new_quote(self.ledger.next_order_id(), self.symbol, side, price, size, bulk)
            quote.priority = quote.arrival = self.ledger.next_priority()
            book_side.add(quote)
        quote.quantity = quote.filled + size
        quote.session, quote.client_id, quote.account = bulk.session, bulk.quote_id, bulk.account
        quote.extras = bulk.extras
        return quote

    def _delete_quotes(self, reason: str, session: str | None = None, side: Side | None = None) -> None:
        lp = self.lp
        for quote in (lp.bid, lp.ask):
            if quote is not None and session in (None, quote.session) and side in (None, quote.side):
                self.book.side(quote.side).remove(quote)
                lp.bid, lp.ask = (None, lp.ask) if quote.side is BUY else (lp.bid, None)
                self.floor.events.append(QuoteRemoved(quote, reason))

    def _forget_filled_quotes(self) -> None:
        lp = self.lp
        if lp.bid is not None and not lp.bid.leaves:
            lp.bid = None
        if lp.ask is not None and not lp.ask.leaves:
            lp.ask = None

    def _drop_filled_quotes(self) -> None:
        self._forget_filled_quotes()
        if not is_present(self.lp):
            self._note_absence(AfqReason.EXHAUSTED)

    def _begin_one_side(self, side: Side) -> None:
        if self.lp.one_side is not side:
            self._end_one_side()
            self.lp.one_side = side
            self.floor.events.append(self.status(Action.ONE_SIDE_BEGINS))

    def _end_one_side(self) -> None:
        if self.lp.one_side is not None:
            self.floor.events.append(self.status(Action.ONE_SIDE_ENDS))
            self.lp.one_side = None

    # The LP's absence

    def _note_absence(self, why: AfqReason) -> bool:
        """Returns whether that reserved the instrument."""
        if self.state.trading is not OPEN and self.state.reason not in _COUNTS_ON_THE_LP:
            return False
        self._reserve(HaltReason.NO_LP, why)
        return True

    def _reserve(self, reason: HaltReason, why: AfqReason) -> None:
        self._become(RESERVED, reason, Action.RESERVED)
        self._ask_for_quote(why)

    def _ask_for_quote(self, why: AfqReason) -> None:
        if why is not AfqReason.REPEAT:
            self.lp.last_afq = why
        self.floor.events.append(AskForQuote(self.symbol, self.instrument.lp, why, self.lp.last_afq))
        self._plan_repeat()

    def _plan_repeat(self) -> None:
        if self.rules.afq_repeat and not is_present(self.lp):
            self.lp.repeat_afq_at = self.floor.now + self.rules.afq_repeat
            self._set_alarm(self.lp.repeat_afq_at)
