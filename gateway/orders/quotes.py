"""A liquidity provider's requests."""

from collections import defaultdict

from exchange.commands import BulkQuote, ChangeLife, Command, PullQuotes, QuoteEntry, StartOneSide
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.events import RefusedEntry
from exchange.group import Group
from exchange.market import Market
from exchange.schedule import Phase
from exchange.warrants.quotes import refuse_entry
from gateway.orders.reports import QuotesCancelled, QuotesTaken, QuoteStanding
from gateway.orders.requests import (
    LifeRequest,
    OneSideRequest,
    QuoteCancelRequest,
    QuoteRequest,
    QuoteStatusRequest,
)
from gateway.orders.trader import Trader


class QuoteHandler:
    """Each method raises Refusal if there is nothing that it can do."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange

    def quote(self, trader: Trader, request: QuoteRequest) -> BulkQuote | None:
        """None if every entry of an itemised request is at fault, and that has been answered."""
        if request.problem is not None:
            raise request.problem
        entries, firm = request.entries, trader.member.firm
        group = self._first_group(entries, firm) if request.is_itemised else self._group_of(entries)
        if group is None:
            trader.tell(QuotesTaken(request.id, [_refused(entry) for entry in entries], request, []))
            return None
        bulk = BulkQuote(group, trader.comp_id, firm, request.id, entries, request.account, request.extras)
        bulk.is_itemised, bulk.answers_rfe = request.is_itemised, request.answers_rfe
        return bulk

    def change_life(self, trader: Trader, request: LifeRequest) -> ChangeLife:
        group = self._own(trader.member.firm, request.symbol, request.problem).instrument.group
        return ChangeLife(group, request.symbol, request.step, trader.comp_id, trader.member.firm)

    def start_one_side(self, trader: Trader, request: OneSideRequest) -> StartOneSide:
        trader.claim(request)
        if request.problem is not None:
            raise request.problem
        group = self._exchange.market(request.symbol).instrument.group
        return StartOneSide(
            group, request.symbol, trader.comp_id, trader.member.firm, request.id, request.side
        )

    def cancel(self, trader: Trader, request: QuoteCancelRequest) -> list[Command]:
        """The answer comes first, as that to a quote does."""
        if request.problem is not None:
            raise request.problem
        firm, by_group = trader.member.firm, defaultdict(list)
        named = request.symbols
        for market in self._quoted_by(firm) if named is None else [self._own(firm, each) for each in named]:
            by_group[market.instrument.group].append(market.symbol)
        trader.tell(QuotesCancelled(request))
        return [PullQuotes(group, symbols) for group, symbols in by_group.items()]

    def status(self, trader: Trader, request: QuoteStatusRequest) -> int:
        """Returns how many reports that made."""
        if request.problem is not None:
            raise request.problem
        firm = trader.member.firm
        if request.symbol is None:
            markets = self._quoted_by(firm)
        else:
            market = self._exchange.markets.get(request.symbol)
            markets = [market] if market is not None and _is_quoted_by(firm, market) else []
        for market in markets:
            trader.tell(QuoteStanding(request, market.instrument, *market.quotes()))
        if not markets:
            trader.tell(QuoteStanding(request))
        return len(markets)

    def _quoted_by(self, firm: str) -> list[Market]:
        return [market for market in self._exchange.markets.values() if _is_quoted_by(firm, market)]

    def _own(self, firm: str, symbol: str, problem: Refusal | None = None) -> Market:
        if problem is not None:
            raise problem
        market = self._exchange.market(symbol)
        if market.instrument.lp != firm:
            raise Refusal(ErrorCode.NOT_THE_LP, f"{firm} is not the LP of {symbol}")
        return market

    def _first_group(self, entries: list[QuoteEntry], firm: str) -> str | None:
        """That of the first sound entry, unless it is closed. An entry that it cannot take gets a problem."""
        first: Group | None = None
        for entry in entries:
            if entry.problem is not None or (first is not None and entry.symbol in first.markets):
                continue
            group = self._exchange.groups[self._exchange.markets[entry.symbol].instrument.group]
            if first is not None:
                text = f"{entry.symbol} is in group {group.id}, and the first entry in {first.id}"
                entry.problem = Refusal(ErrorCode.MIXED_GROUPS, text)
            elif group.takes_quotes:
                first = group
            else:
                entry.problem = Refusal(ErrorCode.NOT_THE_LP, f"{firm} is not the LP of {entry.symbol}")
        if first is not None and first.phase is Phase.CLOSED:
            for entry in entries:
                entry.problem = entry.problem or Refusal(ErrorCode.WRONG_PHASE, f"group {first.id} is closed")
            return None
        return None if first is None else first.id

    def _group_of(self, entries: list[QuoteEntry]) -> str:
        """The one group that the entries name, or any that takes quotes if no symbol is listed."""
        if not entries:
            raise Refusal(ErrorCode.BULK_SIZE, "a bulk quote needs at least one entry")
        markets = self._exchange.markets
        if (first := markets.get(entries[0].symbol)) is not None:
            listed = self._exchange.groups[first.instrument.group].markets
            if all(entry.symbol in listed for entry in entries):
                return first.instrument.group
        groups = {market.instrument.group for entry in entries if (market := markets.get(entry.symbol))}
        if len(groups) > 1:
            names = " and ".join(sorted(groups))
            raise Refusal(ErrorCode.MIXED_GROUPS, f"a bulk quote is for one group, but this names {names}")
        if groups:
            return groups.pop()
        for group in self._exchange.groups.values():
            if group.takes_quotes and group.phase is not Phase.CLOSED:
                return group.id
        raise Refusal(ErrorCode.UNKNOWN_SYMBOL, "none of the symbols is listed")


def _refused(entry: QuoteEntry) -> RefusedEntry:
    assert entry.problem is not None
    refused = refuse_entry(entry, entry.problem.code, entry.problem.text)
    refused.entry = entry
    return refused


def _is_quoted_by(firm: str, market: Market) -> bool:
    return market.instrument.lp == firm and any(side is not None for side in market.quotes())
