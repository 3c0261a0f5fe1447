"""What a member asks, in whichever protocol it came."""

from collections.abc import Callable
from decimal import Decimal
from enum import StrEnum
from typing import Final, final

from exchange.commands import NewOrder, QuoteEntry
from exchange.errors import Refusal
from exchange.orders import AccountType, CrossPurpose, Extras, OrderType, Side
from exchange.state import LifeStep
from gateway.jobs import Job

MAX_IDENTIFIER: Final = 255  # Characters, of any text of a member's that the venue keeps.


class Request:
    """As it stands, one that the venue does not take.

    A protocol judges nothing. What it cannot put into these terms it passes on as `problem`, and the order
    manager decides whether that is the first thing wrong.
    """

    def __init__(self, id: str) -> None:
        self.id = id  # The member's own: a ClOrdID, unless the class says otherwise.
        self.name = ""  # The protocol's name for the message.
        self.origin: object = None  # Whatever the protocol needs to write the answer.
        self.is_resend = False  # It may have been sent before.
        self.problem: Refusal | None = None


@final
class Remark(Request):
    """It asks for nothing, and only counts against the throttle."""


@final
class OrderRequest(Request):
    """`terms` is None only if there is a problem. The other fields are what a refusal repeats."""

    def __init__(
        self,
        id: str,
        symbol: str,
        terms: NewOrder | None,
        quantity: int | Decimal | None = None,
        price: Decimal | None = None,
        account: str = "",
    ) -> None:
        super().__init__(id)
        self.symbol = symbol
        self.terms = terms
        self.quantity = quantity
        self.price = price
        self.account = account
        self.is_cross = False
        self.purpose: CrossPurpose | None = None
        self.extras: Extras | None = None


@final
class CrossRequest(Request):
    """A cross whose sides each have a ClOrdID and an account. Its id is the first side's.

    Unless it has a problem, there are two: a buy and a sell, in either order, and alike in all else.
    """

    def __init__(self, sides: list[OrderRequest], purpose: CrossPurpose | None) -> None:
        super().__init__(sides[0].id)
        self.sides = sides
        self.purpose = purpose


class TargetedRequest(Request):
    """It names an order by a ClOrdID, by the venue's id, or by both. `side` is None if it is neither."""

    def __init__(self, id: str, orig_id: str, symbol: str, side: Side | None, order_id: int = 0) -> None:
        super().__init__(id)
        self.orig_id = orig_id
        self.symbol = symbol
        self.side = side
        self.order_id = order_id
        self.route = ""  # As in an order's Extras.
        self.kind: tuple[OrderType, bool] | None = None  # Its type and whether it is an iceberg, if repeated.


@final
class CancelRequest(TargetedRequest):
    pass


@final
class ReplaceRequest(TargetedRequest):
    def __init__(
        self, id: str, orig_id: str, symbol: str, side: Side | None, terms: NewOrder | None, order_id: int = 0
    ) -> None:
        super().__init__(id, orig_id, symbol, side, order_id)
        self.terms = terms
        self.omitted: frozenset[str] = frozenset()  # The names of terms that are to stay as they are.
        self.terms_problem: Refusal | None = None  # It counts only once a shared order has been found.


@final
class StatusRequest(TargetedRequest):
    """`id` is the order's."""

    def __init__(
        self, id: str, orig_id: str, symbol: str, side: Side | None, order_id: int = 0, status_id: str = ""
    ) -> None:
        super().__init__(id, orig_id, symbol, side, order_id)
        self.status_id = status_id  # Its own, if it has one.


class MassRequest(Request):
    """It selects the session's open orders that agree with each term that is given."""

    def __init__(
        self, id: str, symbol: str | None = None, side: Side | None = None, account: str | None = None
    ) -> None:
        super().__init__(id)
        self.symbol = symbol
        self.side = side
        self.account = account


@final
class MassCancelRequest(MassRequest):
    pass


@final
class MassStatusRequest(MassRequest):
    """Its id may be used again."""


@final
class OwnershipRequest(Request):
    """For the firm's open orders: all of them, or those that agree with each term that is given."""

    def __init__(self, id: str, order_id: int | None = None, symbol: str | None = None) -> None:
        super().__init__(id)
        self.order_id = order_id
        self.symbol = symbol


@final
class FirmCancelRequest(Request):
    """For the orders and quotes that its firm shares, which agree with each term that is given."""

    def __init__(self, id: str) -> None:
        super().__init__(id)
        self.symbol: str | None = None
        self.groups: list[str] | None = None
        self.side: Side | None = None
        self.account_type: AccountType | None = None
        self.session: str | None = None


@final
class FirmOwnershipRequest(Request):
    """For one order that its firm shares, named as a cancel would; or else for a session's in one symbol."""

    def __init__(self, id: str, symbol: str) -> None:
        super().__init__(id)
        self.symbol = symbol
        self.order_id = 0
        self.orig_id = ""
        self.session: str | None = None


@final
class QuoteRequest(Request):
    """Its id, the QuoteID, may be used again."""

    def __init__(self, id: str, entries: list[QuoteEntry], account: str = "") -> None:
        super().__init__(id)
        self.entries = entries
        self.account = account
        self.extras: Extras | None = None
        self.is_itemised = False  # As in a BulkQuote, and so is the next.
        self.answers_rfe = True


@final
class QuoteCancelRequest(Request):
    """For the firm's quotes in these symbols, or with None in all. Its id may be used again."""

    def __init__(self, id: str, symbols: list[str] | None) -> None:
        super().__init__(id)
        self.symbols = symbols


@final
class QuoteStatusRequest(Request):
    """For the firm's quote in one symbol, or with None in all. Its id may be used again."""

    def __init__(self, id: str, symbol: str | None) -> None:
        super().__init__(id)
        self.symbol = symbol


@final
class Inquiry(Request):
    """A question about what is public. Its protocol answers it, once the throttle has let it pass."""

    def __init__(self, id: str, answer: Callable[[], Job]) -> None:
        super().__init__(id)
        self.answer = answer


@final
class OneSideRequest(Request):
    def __init__(self, id: str, symbol: str, side: Side) -> None:
        super().__init__(id)
        self.symbol = symbol
        self.side = side  # The side that the LP goes on quoting.


@final
class LifeRequest(Request):
    def __init__(self, id: str, symbol: str, step: LifeStep) -> None:
        super().__init__(id)
        self.symbol = symbol
        self.step = step


class Subscription(StrEnum):
    SNAPSHOT = "snapshot"
    SUBSCRIBE = "subscribe"
    UNSUBSCRIBE = "unsubscribe"


@final
class PhaseRequest(Request):
    """For one group or for all. Its id may be used again."""

    def __init__(self, id: str, group: str | None, subscription: Subscription) -> None:
        super().__init__(id)
        self.group = group
        self.subscription = subscription
