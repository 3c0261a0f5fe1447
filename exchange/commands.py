"""What members, the operator and the passing of time ask of the market.

Prices and quantities are as the member wrote them: judging them is the market's job.
"""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from exchange.firms import Limits, Protection
from exchange.orders import AccountType, CrossPurpose, Instructions, OrderType, Side, Validity
from exchange.schedule import Phase, Time


class Command(Struct, frozen=True, gc=False):
    group: str  # Empty for the few commands that concern the whole venue and touch no book.


class NewOrder(Command, frozen=True):
    symbol: str
    session: str
    firm: str
    client_id: str
    side: Side
    type: OrderType
    quantity: int | Decimal | None
    price: Decimal | None = None
    validity: Validity = Validity.DAY
    account: str = ""
    account_type: AccountType | None = None  # Client, for a new order.
    stop_price: Decimal | None = None
    peak: int | Decimal | None = None
    expires: date | None = None
    instructions: Instructions | None = None
    minimum: int | Decimal | None = None
    improvement: Decimal | None = None


class Cross(Command, frozen=True):
    """One firm's buy and sell, to trade with each other. The side in the terms is not used."""

    terms: NewOrder
    purpose: CrossPurpose | None = None


class Replace(Command, frozen=True):
    order_id: int
    terms: NewOrder


class Cancel(Command, frozen=True):
    order_id: int
    client_id: str | None = None  # None if no cancel request named this order.
    reason: str = ""


class Transfer(Command, frozen=True):
    """Hand an open order to another session of its firm."""

    order_id: int
    session: str


class QuoteEntry(Struct, frozen=True, gc=False):
    symbol: str
    bid_price: Decimal | None = None
    bid_size: int | Decimal | None = None
    ask_price: Decimal | None = None
    ask_size: int | Decimal | None = None


class BulkQuote(Command, frozen=True):
    session: str
    firm: str
    quote_id: str
    entries: list[QuoteEntry]
    account: str = ""


class StartOneSide(Command, frozen=True):
    symbol: str
    session: str
    firm: str
    client_id: str
    side: Side  # The side that the LP goes on quoting.


class WithdrawQuotes(Command, frozen=True):
    """Take out every quote that a session last set."""

    session: str


class CancelQuotes(Command, frozen=True):
    """The operator takes out an instrument's quote."""

    symbol: str


class Halt(Command, frozen=True):
    symbol: str


class Resume(Command, frozen=True):
    symbol: str
    at: Time | None = None


class SetVolumeCap(Command, frozen=True):
    symbol: str
    is_on: bool


class Bust(Command, frozen=True):
    """Take a trade back. With a price or a quantity, a corrected trade takes its place."""

    trade_id: int
    price: Decimal | None = None
    quantity: int | None = None


class ChangePhase(Command, frozen=True):
    phase: Phase


class TakeOut(Command, frozen=True):
    """Cancel orders that leave in one step with others. Settle ends the step."""

    order_ids: list[int]
    reason: str


class Evict(Command, frozen=True):
    """Likewise for the orders and quotes of a firm, or of one account."""

    scope: tuple[str, ...]
    reason: str


class Settle(Command, frozen=True):
    """All the orders of a step have gone, in every group. Whatever that makes possible may now happen."""


class RiskCommand(Command, frozen=True):
    firm: str
    account: str | None  # None for the firm as a whole.


class SetLimits(RiskCommand, frozen=True):
    limits: Limits


class SetProtection(RiskCommand, frozen=True):
    protection: Protection


class ResetProtection(RiskCommand, frozen=True):
    pass


class KillSwitch(RiskCommand, frozen=True):
    is_on: bool


class ChooseRlp(Command, frozen=True):
    """A retail account opts in or out."""

    firm: str
    account: str
    takes_part: bool


class Wake(Command, frozen=True):
    """One of the group's deadlines has come."""


class EndDay(Command, frozen=True):
    """It is midnight. Every group gets this, and then the venue gets StartDay."""


class StartDay(Command, frozen=True):
    pass
