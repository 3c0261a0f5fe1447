"""Turns an LP's state into its stored shape, and back."""

from exchange.saving import restore_order, save_order
from exchange.warrants.saved import SavedLpState, SavedMove, SavedTally
from exchange.warrants.state import LpState, Tally


def save_lp(lp: LpState) -> SavedLpState:
    return SavedLpState(
        None if lp.bid is None else save_order(lp.bid),
        None if lp.ask is None else save_order(lp.ask),
        lp.one_side,
        lp.rfe_deadline,
        lp.repeat_afq_at,
        lp.opening_afq_at,
        _save_tally(lp.tally),
        lp.life,
        lp.last_afq,
        lp.was_halted,
    )


def restore_lp(saved: SavedLpState) -> LpState:
    return LpState(
        None if saved.bid is None else restore_order(saved.bid),
        None if saved.ask is None else restore_order(saved.ask),
        saved.one_side,
        saved.rfe_deadline,
        saved.repeat_afq_at,
        saved.opening_afq_at,
        _restore_tally(saved.tally),
        saved.life,
        saved.last_afq,
        saved.was_halted,
    )


def save_move(lp: LpState, with_tally: bool) -> SavedMove:
    bid, ask = lp.bid, lp.ask
    assert bid is not None and bid.price is not None and ask is not None and ask.price is not None
    tally = _save_tally(lp.tally) if with_tally else None
    return SavedMove(
        bid.client_id, bid.price, bid.leaves, bid.priority, ask.price, ask.leaves, ask.priority, tally
    )


def restore_move(lp: LpState, move: SavedMove) -> None:
    for quote, price, size, priority in (
        (lp.bid, move.bid_price, move.bid_size, move.bid_priority),
        (lp.ask, move.ask_price, move.ask_size, move.ask_priority),
    ):
        assert quote is not None
        quote.client_id, quote.price = move.quote_id, price
        quote.leaves = quote.shown = size
        quote.quantity = quote.filled + size
        quote.priority = quote.arrival = priority
    if move.tally is not None:
        lp.tally = _restore_tally(move.tally)


def _save_tally(tally: Tally) -> SavedTally:
    return SavedTally(
        tally.until,
        tally.session,
        tally.present,
        tally.one_sided,
        tally.two_sided,
        tally.spread,
        tally.size,
        tally.rfes,
        tally.answers,
        tally.answer_total,
        tally.answer_longest,
        tally.undersized,
    )


def _restore_tally(saved: SavedTally) -> Tally:
    return Tally(
        saved.until,
        saved.session,
        saved.present,
        saved.one_sided,
        saved.two_sided,
        saved.spread,
        saved.size,
        saved.rfes,
        saved.answers,
        saved.answer_total,
        saved.answer_longest,
        saved.undersized,
    )
