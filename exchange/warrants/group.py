"""A group of warrants: bulk quotes, and the reminders before the opening."""

from datetime import date, timedelta
from functools import partial

from exchange import reasons
from exchange.commands import (
    BulkQuote,
    CancelQuotes,
    ChangeLife,
    Command,
    PullQuotes,
    QuoteEntry,
    StartOneSide,
    WithdrawQuotes,
)
from exchange.errors import ErrorCode, Refusal
from exchange.events import AfqReason, QuotesAccepted, RefusedEntry, TakenEntry
from exchange.group import Appointment, Group
from exchange.listing import Instrument
from exchange.schedule import Phase, Time, start_of
from exchange.shared import Shared
from exchange.state import CLOSED
from exchange.warrants.market import WarrantMarket
from exchange.warrants.quotes import check_risk, id_of, read_entry, refuse_entry
from exchange.warrants.rules import WarrantRules


class WarrantGroup(Group):
    def __init__(self, rules: WarrantRules, shared: Shared, now: Time) -> None:
        self._rules = rules
        self._warrants: dict[str, WarrantMarket] = {}
        super().__init__(rules, shared, now)

    @property
    def takes_quotes(self) -> bool:
        return True

    def _new_market(self, instrument: Instrument) -> WarrantMarket:
        market = self._warrants[instrument.symbol] = WarrantMarket(instrument, self.floor, self._rules)
        return market

    def _execute_own(self, command: Command) -> None:
        match command:
            case BulkQuote():
                self._quote(command)
            case StartOneSide():
                self._warrant(command.symbol).start_one_side(command)
            case ChangeLife():
                self._warrant(command.symbol).change_life(command)
            case CancelQuotes():
                self._warrant(command.symbol).withdraw(AfqReason.CANCELLED_BY_OPERATOR, reasons.OPERATOR)
            case PullQuotes():
                for symbol in command.symbols:
                    self._warrant(symbol).withdraw(AfqReason.CANCELLED_BY_LP, reasons.WITHDRAWN)
            case WithdrawQuotes():
                self._withdraw(command)
            case _:
                super()._execute_own(command)

    def _warrant(self, symbol: str) -> WarrantMarket:
        self._market(symbol)
        return self._warrants[symbol]

    def _withdraw(self, command: WithdrawQuotes) -> None:
        session, side = command.session, command.side
        for symbol in list(self._warrants) if command.symbol is None else [command.symbol]:
            quotes = self._warrants[symbol].quotes()
            if any(
                each is not None and each.session == session and side in (None, each.side) for each in quotes
            ):
                self._warrant(symbol).withdraw(AfqReason.CANCELLED_BY_LP, command.reason, session, side)

    def _quote(self, bulk: BulkQuote) -> None:
        limit = self._rules.max_bulk_quotes
        if not 0 < len(bulk.entries) <= limit:
            raise Refusal(
                ErrorCode.BULK_SIZE, f"a bulk quote has 1 to {limit} entries, not {len(bulk.entries)}"
            )
        if self.floor.phase is Phase.CLOSED:
            raise Refusal(ErrorCode.WRONG_PHASE, f"group {self.id} is closed")
        # The answer comes before any fill, and its lists grow as the entries are read.
        refused: list[RefusedEntry] = []
        taken: list[TakenEntry] | None = [] if bulk.is_itemised else None
        self.floor.events.append(QuotesAccepted(bulk.session, bulk.quote_id, refused, taken))
        is_watched = bulk.firm in self.floor.watched
        for entry in bulk.entries if bulk.is_itemised else _last_of_each(bulk.entries):
            refusal = self._take_entry(entry, bulk, is_watched, taken)
            if refusal is not None:
                refusal.entry = entry
                refused.append(refusal)

    def _take_entry(
        self, entry: QuoteEntry, bulk: BulkQuote, is_watched: bool, taken: list[TakenEntry] | None
    ) -> RefusedEntry | None:
        market = self.markets.get(entry.symbol)
        if entry.problem is not None:
            return refuse_entry(entry, entry.problem.code, entry.problem.text)
        if not isinstance(market, WarrantMarket):
            return refuse_entry(entry, ErrorCode.UNKNOWN_SYMBOL, f"symbol {entry.symbol} is not listed")
        if market.instrument.lp != bulk.firm:
            return refuse_entry(entry, ErrorCode.NOT_THE_LP, f"{bulk.firm} is not the LP of {entry.symbol}")
        item = None
        if taken is not None:
            item = TakenEntry(entry, id_of(market.lp.bid), id_of(market.lp.ask))
        if is_watched or not market.move_quote(entry, bulk):
            refusal = self._set_entry(entry, bulk, market, is_watched, item)
            if refusal is not None:
                return refusal
        if taken is not None and item is not None:
            taken.append(item)
        return None

    def _set_entry(
        self,
        entry: QuoteEntry,
        bulk: BulkQuote,
        market: WarrantMarket,
        is_watched: bool,
        item: TakenEntry | None,
    ) -> RefusedEntry | None:
        if market.state.trading is CLOSED:
            return refuse_entry(
                entry, ErrorCode.WRONG_PHASE, market.instrument.why_closed(self.floor.ledger.day)
            )
        sides = read_entry(entry, market.instrument, market.lp)
        if isinstance(sides, RefusedEntry):
            return sides
        if is_watched and (risky := check_risk(sides, bulk, market)):
            return risky
        market.touch()
        market.quote(sides[0], sides[1], bulk, item)
        return None

    def _change_phase(self, phase: Phase) -> None:
        if phase in (Phase.CLOSING_CALL, Phase.TRADE_AT_LAST):
            raise Refusal(ErrorCode.WRONG_PHASE, f"the warrants model has no {phase} phase")
        super()._change_phase(phase)

    def _plan(self, day: date) -> list[Appointment]:
        # An opening just after midnight has its reminders on the day before.
        tomorrow = day + timedelta(days=1)
        begins, ends = start_of(day, self.zone), start_of(tomorrow, self.zone)
        leads = (
            (self._rules.afq_first, AfqReason.MINUTES_TO_OPENING),
            (self._rules.afq_last, AfqReason.SECONDS_TO_OPENING),
        )
        reminders: list[Appointment] = [
            (at - lead, partial(self._remind, reason))
            for at, phase in self._timetable(day) + self._timetable(tomorrow)
            for lead, reason in leads
            if phase is Phase.CONTINUOUS and lead and begins <= at - lead < ends
        ]
        return sorted(super()._plan(day) + reminders, key=lambda appointment: appointment[0])

    def _remind(self, reason: AfqReason) -> None:
        for symbol in self._warrants:
            self._warrant(symbol).remind(reason)


def _last_of_each(entries: list[QuoteEntry]) -> list[QuoteEntry]:
    """A symbol's last entry counts, in the place of its first. One that has a problem stands alone."""
    last: dict[object, QuoteEntry] = {
        entry.symbol if entry.problem is None else id(entry): entry for entry in entries
    }
    return list(last.values())
