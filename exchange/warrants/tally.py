"""Keeps the sums behind the transparency indicators as the day goes on."""

from exchange.schedule import MILLISECOND, Time
from exchange.state import OPEN, RESERVED, TradingState
from exchange.warrants.bounds import is_present
from exchange.warrants.state import LpState, Tally


def accrue(tally: Tally, lp: LpState, trading: TradingState, minimum: int, now: Time) -> None:
    """Count the time since the last call, during which the quote stood as it does now."""
    until = now // MILLISECOND
    elapsed = until - tally.until
    tally.until = until
    if elapsed <= 0 or (trading is not OPEN and trading is not RESERVED):
        return
    tally.session += elapsed
    bid, ask = lp.bid, lp.ask
    if lp.one_side is not None:
        tally.one_sided += elapsed
    if bid is not None and ask is not None:
        tally.two_sided += elapsed
        tally.spread += elapsed * ((ask.price or 0) - (bid.price or 0))
    elif is_present(lp):
        bid = ask = bid or ask  # The one side that it owes stands for both.
    if bid is not None and ask is not None:
        tally.present += elapsed
        tally.size += elapsed * (bid.leaves + ask.leaves)
        if bid.leaves < minimum or ask.leaves < minimum:
            tally.undersized += elapsed


def count_answer(tally: Tally, took: Time) -> None:
    tally.answers += 1
    tally.answer_total += took
    tally.answer_longest = max(tally.answer_longest, took)
