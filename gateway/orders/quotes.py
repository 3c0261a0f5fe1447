"""A liquidity provider's requests."""

from exchange.commands import BulkQuote, QuoteEntry, StartOneSide
from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from exchange.schedule import Phase
from gateway.orders.requests import OneSideRequest, QuoteRequest
from gateway.orders.trader import Trader


class QuoteHandler:
    """Each method gives the request's command, or raises Refusal."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange

    def quote(self, trader: Trader, request: QuoteRequest) -> BulkQuote:
        if request.problem is not None:
            raise request.problem
        group, entries = self._group_of(request.entries), request.entries
        return BulkQuote(group, trader.comp_id, trader.member.firm, request.id, entries, request.account)

    def start_one_side(self, trader: Trader, request: OneSideRequest) -> StartOneSide:
        trader.claim(request)
        group = self._exchange.market(request.symbol).instrument.group
        return StartOneSide(
            group, request.symbol, trader.comp_id, trader.member.firm, request.id, request.side
        )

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
