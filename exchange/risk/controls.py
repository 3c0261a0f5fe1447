"""The risk controls of every firm. A firm that has none is never looked at."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from exchange import reasons
from exchange.commands import KillSwitch, ResetProtection, RiskCommand, SetLimits, SetProtection
from exchange.errors import ErrorCode, Refusal
from exchange.events import Event, OrderEvent, Trade
from exchange.firms import FirmRules, Limits, Protection
from exchange.ledger import Ledger
from exchange.listing import Instrument
from exchange.orders import Order
from exchange.prices import Price
from exchange.risk.exposure import Exposure, Scope, scopes_of
from exchange.risk.limits import check_exposure, check_size, name_of, price_at_risk
from exchange.risk.protection import Window
from exchange.schedule import Time


class Eviction(NamedTuple):
    """Orders that must now be cancelled in every group."""

    scope: Scope
    reason: str


class RiskControls:
    def __init__(self, firms: Mapping[str, FirmRules], ledger: Ledger) -> None:
        self.watched: set[str] = set()  # Others hold this set, so it is changed in place.
        self.limits: dict[Scope, Limits] = {}
        self.protections: dict[Scope, Protection] = {}
        # Why each killed firm and each tripped account is refused.
        self.blocks = ledger.table("risk blocks", str)
        self._firms = firms
        self._ledger = ledger
        self._set_limits = ledger.table("risk limits", Limits)  # The operator's, which win over the file's.
        self._set_protections = ledger.table("risk protections", Protection)
        self._counts_after = ledger.table("risk windows", int)  # The last trade before a reset or a change.
        self.rebuild()

    def check(
        self,
        order: Order,
        instrument: Instrument,
        reference: Price,
        replaces: Order | None,
        rests: bool,
        quote: Order | None,
    ) -> None:
        """Refuse an order, a replacement or a quote's side. A cross never rests, and moves no position.

        `quote` is the LP's on the order's side, which is open too unless the order takes its place.
        """
        if replaces is not None and replaces.filled and order.account != replaces.account:
            # A recount would move its fills too.
            text = f"under risk controls, an order with {replaces.filled} filled cannot change account"
            raise Refusal(ErrorCode.CANNOT_CHANGE, text)
        for scope in scopes_of(order):
            reason = self.blocks.rows.get(scope)
            if reason is not None:
                raise Refusal(
                    ErrorCode.KILL_SWITCH if len(scope) == 1 else ErrorCode.MARKET_PROTECTION, reason
                )
            limits = self.limits.get(scope)
            if limits is not None:
                check_size(order, price_at_risk(order, reference), instrument, scope, limits)
                added = order.quantity
                if replaces is not None and scope in scopes_of(replaces):
                    added -= replaces.quantity
                if rests and added > 0:
                    quoted = quote.leaves if quote is not None and scope in scopes_of(quote) else 0
                    check_exposure(order, added + quoted, self._exposure, scope, limits)

    def observe(self, events: list[Event], now: Time) -> list[Eviction]:
        """Follow one command's events. Protection acts only once the command is complete."""
        evictions = []
        for event in events:
            if isinstance(event, OrderEvent) and event.order.firm in self.watched:
                self._exposure.count_order(event.order)
            elif isinstance(event, Trade):
                for order in (event.buy, event.sell):
                    if order.firm in self.watched:
                        self._exposure.count_order(order)
                        figures = self._count_fill(order, event.id, event.quantity, now)
                        scope = (order.firm, order.account)
                        if figures is not None and scope not in self.blocks.rows:
                            evictions += self._block(
                                scope, f"market protection for {name_of(scope)}: {figures}"
                            )
        return evictions

    def execute(self, command: RiskCommand) -> list[Eviction]:
        scope = (command.firm,) if command.account is None else (command.firm, command.account)
        evictions = []
        last_trade = self._ledger.numbers.trade
        match command:
            case SetLimits():
                self._set_limits.put(scope, command.limits)
            case SetProtection():
                self._set_protections.put(scope, command.protection)
                self._counts_after.put(scope, last_trade)
            case ResetProtection():
                for blocked in [
                    key for key in self.blocks.rows if len(key) == 2 and key[: len(scope)] == scope
                ]:
                    self.blocks.drop(blocked)
                self._counts_after.put(scope, last_trade)
            case KillSwitch(is_on=True):
                evictions = self._block(scope[:1], f"{reasons.KILL_SWITCH} for firm {command.firm}")
            case KillSwitch():
                self.blocks.drop(scope[:1])
        self.rebuild()
        return evictions

    def rebuild(self) -> None:
        """Work everything out again from the settings and the ledger, which is all that a restart has."""
        parties = {(firm.id,): (firm.limits, firm.protection) for firm in self._firms.values()} | {
            (firm.id, name): (account.limits, account.protection)
            for firm in self._firms.values()
            for name, account in firm.accounts.items()
        }
        limits = {scope: rules[0] for scope, rules in parties.items() if rules[0]} | self._set_limits.rows
        protections = {
            scope: rules[1] for scope, rules in parties.items() if rules[1]
        } | self._set_protections.rows
        self.limits = {scope: rules for scope, rules in limits.items() if rules != Limits()}
        self.protections = {scope: rules for scope, rules in protections.items() if rules.window}
        self.watched.clear()
        self.watched.update(scope[0] for scope in (*self.limits, *self.protections, *self.blocks.rows))
        self._exposure = Exposure()
        self._windows: defaultdict[Scope, Window] = defaultdict(Window)
        if self.watched:
            self._recount()

    def _recount(self) -> None:
        for order in self._ledger.orders.open():
            if order.firm in self.watched:
                self._exposure.count_order(order.copy())
        for trade in self._ledger.trades.values():
            for order in self._ledger.parties(trade):
                if trade.quantity and order.firm in self.watched:
                    self._count_fill(order, trade.id, trade.quantity, trade.at)

    def _count_fill(self, order: Order, trade_id: int, quantity: int, at: Time) -> str | None:
        self._exposure.count_fill(order, quantity)
        firm, account = scopes_of(order)
        protection = self.protections.get(account) or self.protections.get(firm)
        if protection is None or any(
            trade_id <= self._counts_after.rows.get(key, 0) for key in (firm, account)
        ):
            return None
        return self._windows[account].add(at, quantity, protection)

    def _block(self, scope: Scope, reason: str) -> list[Eviction]:
        self.blocks.put(scope, reason)
        return [Eviction(scope, reason)]
