"""The life of a leverage product: knock-in, knock-out, and payment after knock-out (PAKO)."""

from exchange import reasons
from exchange.commands import ChangeLife
from exchange.events import Action, KnockedIn, LifeStepAccepted
from exchange.orders import BUY
from exchange.state import CLOSED, OPEN, RESERVED, HaltReason, Life, LifeStep, TradingState
from exchange.warrants import checks
from exchange.warrants.rfe import RfeMarket


class LeverageMarket(RfeMarket):
    """A knock-out is a halt that also refuses orders and quotes. PAKO is a bid-only period with no end."""

    def change_life(self, command: ChangeLife) -> None:
        checks.check_life_step(command, self.instrument, self.lp.life, self.ledger.day)
        if command.session:
            self.floor.events.append(LifeStepAccepted(command.session, self.symbol, command.step))
        if command.step is LifeStep.KNOCK_IN:  # Listings start active, so this is only news.
            self.floor.events.append(KnockedIn(self.symbol))
        elif command.step is LifeStep.KNOCK_OUT:
            self._knock_out()
        else:
            self._begin_payment()

    def _knock_out(self) -> None:
        self._suspend()
        self._delete_quotes(reasons.KNOCK_OUT)
        self.lp.life, self.state.opens_at = Life.KNOCKED_OUT, None
        self.lp.was_halted = self.state.reason is HaltReason.MANUAL
        trading = CLOSED if self.state.trading is CLOSED else TradingState.HALTED
        self._become(trading, HaltReason.MANUAL, Action.HALTED)

    def _begin_payment(self) -> None:
        """The LP is not asked for a quote: it has just said that it will bid."""
        self._evict(sorted(self.orders(), key=lambda order: order.id), reasons.PAYMENT)
        state, self.lp.life = self.state, Life.PAYING
        if not self.lp.was_halted:  # Only the operator ends a halt of its own.
            state.reason = state.since = None
        due = self._due_state()
        if due is OPEN:
            self._become(RESERVED, HaltReason.NO_LP, Action.RESERVED)
        else:
            state.trading = due
            self.floor.events.append(self.status())
        self._begin_one_side(BUY)
        self._plan_repeat()

    def _lift_halt(self) -> None:
        if self.lp.life is Life.KNOCKED_OUT:
            self.lp.life = Life.ACTIVE
