"""What members, the operator and the passing of time ask of the market.

Prices and quantities are as the member wrote them: judging them is the market's job.
"""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import final

from mypy_extensions import mypyc_attr

from exchange import reasons
from exchange.errors import Refusal
from exchange.firms import Limits, Protection
from exchange.orders import AccountType, CrossPurpose, Extras, Instructions, OrderType, Side, Validity
from exchange.prices import Price
from exchange.schedule import Phase, Time
from exchange.state import LifeStep


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Command:
    group: str  # Empty for the few commands that concern the whole venue and touch no book.


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class NewOrder(Command):
    symbol: str
    session: str
    firm: str
    client_id: str
    side: Side
    type: OrderType
    quantity: int | Decimal | None
    price: Decimal | None
    validity: Validity
    account: str
    account_type: AccountType | None  # Client, for a new order.
    stop_price: Decimal | None
    peak: int | Decimal | None
    expires: date | None
    instructions: Instructions | None
    minimum: int | Decimal | None
    improvement: Decimal | None
    extras: Extras | None
    # As a replace, it removes the account and instructions that it leaves out, and takes the order over.
    is_whole: bool = field(init=False)

    def __init__(
        self,
        group: str,
        symbol: str,
        session: str,
        firm: str,
        client_id: str,
        side: Side,
        type: OrderType,
        quantity: int | Decimal | None,
        price: Decimal | None = None,
        validity: Validity = Validity.DAY,
        account: str = "",
        account_type: AccountType | None = None,
        stop_price: Decimal | None = None,
        peak: int | Decimal | None = None,
        expires: date | None = None,
        instructions: Instructions | None = None,
        minimum: int | Decimal | None = None,
        improvement: Decimal | None = None,
        extras: Extras | None = None,
    ) -> None:
        self.group = group
        self.symbol = symbol
        self.session = session
        self.firm = firm
        self.client_id = client_id
        self.side = side
        self.type = type
        self.quantity = quantity
        self.price = price
        self.validity = validity
        self.account = account
        self.account_type = account_type
        self.stop_price = stop_price
        self.peak = peak
        self.expires = expires
        self.instructions = instructions
        self.minimum = minimum
        self.improvement = improvement
        self.is_whole = False
        self.extras = extras


@final
@dataclass(slots=True)
class Cross(Command):
    """One firm's buy and sell, to trade with each other. The side in the terms is not used."""

    terms: NewOrder
    purpose: CrossPurpose | None = None
    sell: NewOrder | None = None  # If the sell has a name and an account of its own. `terms` is then the buy.


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Replace(Command):
    order_id: int
    terms: NewOrder
    may_finish: bool  # A quantity that is already filled ends the order, and is not refused.

    def __init__(self, group: str, order_id: int, terms: NewOrder, may_finish: bool = False) -> None:
        self.may_finish = may_finish
        self.group = group
        self.order_id = order_id
        self.terms = terms


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Cancel(Command):
    order_id: int
    client_id: str | None  # None if no cancel request named this order.
    reason: str
    route: str  # Of the cancel request, for the order's Extras.

    def __init__(
        self, group: str, order_id: int, client_id: str | None = None, reason: str = "", route: str = ""
    ) -> None:
        self.route = route
        self.group = group
        self.order_id = order_id
        self.client_id = client_id
        self.reason = reason


@final
@dataclass(slots=True)
class Transfer(Command):
    """Hand an open order to another session of its firm."""

    order_id: int
    session: str
    is_silent: bool = False  # The session is about to hear of it anyway.


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class QuoteEntry:
    symbol: str
    bid_price: Decimal | Price | None
    bid_size: int | Decimal | None
    ask_price: Decimal | Price | None
    ask_size: int | Decimal | None
    problem: Refusal | None  # What its protocol found wrong with it.

    def __init__(
        self,
        symbol: str,
        bid_price: Decimal | Price | None = None,
        bid_size: int | Decimal | None = None,
        ask_price: Decimal | Price | None = None,
        ask_size: int | Decimal | None = None,
        problem: Refusal | None = None,
    ) -> None:
        self.symbol = symbol
        self.bid_price = bid_price
        self.bid_size = bid_size
        self.ask_price = ask_price
        self.ask_size = ask_size
        self.problem = problem


@final
@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class BulkQuote(Command):
    session: str
    firm: str
    quote_id: str
    entries: list[QuoteEntry]
    account: str
    extras: Extras | None
    is_itemised: bool  # Every entry is answered, and a side keeps its id for as long as it stands.
    answers_rfe: bool  # If not, it changes the quote while a request for execution goes on.

    def __init__(
        self,
        group: str,
        session: str,
        firm: str,
        quote_id: str,
        entries: list[QuoteEntry],
        account: str = "",
        extras: Extras | None = None,
        is_itemised: bool = False,
        answers_rfe: bool = True,
    ) -> None:
        self.is_itemised = is_itemised
        self.answers_rfe = answers_rfe
        self.group = group
        self.session = session
        self.firm = firm
        self.quote_id = quote_id
        self.entries = entries
        self.extras = extras
        self.account = account


@final
@dataclass(slots=True)
class StartOneSide(Command):
    symbol: str
    session: str
    firm: str
    client_id: str
    side: Side  # The side that the LP goes on quoting.


@final
@dataclass(slots=True)
class WithdrawQuotes(Command):
    """Take out every quote that a session last set, or only those in one instrument or on one side."""

    session: str
    reason: str = reasons.DISCONNECTION
    symbol: str | None = None
    side: Side | None = None


@final
@dataclass(slots=True)
class ChangeLife(Command):
    """A step in the life of a leverage product, by its LP or, with no session, by the operator."""

    symbol: str
    step: LifeStep
    session: str = ""
    firm: str = ""


@final
@dataclass(slots=True)
class PullQuotes(Command):
    """An LP takes out its quotes in these instruments."""

    symbols: list[str]


@final
@dataclass(slots=True)
class CancelQuotes(Command):
    """The operator takes out an instrument's quote."""

    symbol: str


@final
@dataclass(slots=True)
class Halt(Command):
    symbol: str


@final
@dataclass(slots=True)
class Resume(Command):
    symbol: str
    at: Time | None = None


@final
@dataclass(slots=True)
class SetVolumeCap(Command):
    symbol: str
    is_on: bool


@final
@dataclass(slots=True)
class Bust(Command):
    """Take a trade back. With a price or a quantity, a corrected trade takes its place."""

    trade_id: int
    price: Decimal | None = None
    quantity: int | None = None


@final
@dataclass(slots=True)
class ChangePhase(Command):
    phase: Phase


@final
@dataclass(slots=True)
class TakeOut(Command):
    """Cancel orders that leave in one step with others. Settle ends the step."""

    order_ids: list[int]
    reason: str


@final
@dataclass(slots=True)
class Evict(Command):
    """Likewise for the orders and quotes of a firm, or of one account."""

    scope: tuple[str, ...]
    reason: str


@final
@dataclass(slots=True)
class Settle(Command):
    """All the orders of a step have gone, in every group. Whatever that makes possible may now happen."""


@dataclass(slots=True)
class RiskCommand(Command):
    firm: str
    account: str | None  # None for the firm as a whole.


@final
@dataclass(slots=True)
class SetLimits(RiskCommand):
    limits: Limits


@final
@dataclass(slots=True)
class SetProtection(RiskCommand):
    protection: Protection


@final
@dataclass(slots=True)
class ResetProtection(RiskCommand):
    pass


@final
@dataclass(slots=True)
class KillSwitch(RiskCommand):
    is_on: bool


@final
@dataclass(slots=True)
class ChooseRlp(Command):
    """A retail account opts in or out."""

    firm: str
    account: str
    takes_part: bool


@final
@dataclass(slots=True)
class Wake(Command):
    """One of the group's deadlines has come."""


@final
@dataclass(slots=True)
class EndDay(Command):
    """It is midnight. Every group gets this, and then the venue gets StartDay."""


@final
@dataclass(slots=True)
class StartDay(Command):
    pass
