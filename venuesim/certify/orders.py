"""Steps that the profiles for brokers have in common."""

from dataclasses import dataclass
from typing import Final, Literal

from exchange.orders import Order
from venuesim.certify.context import CaseContext
from venuesim.certify.tap import Seen
from venuesim.client.message import Value
from venuewire.fix.tags import Tag

SHARE: Final = "FR0000000001"
SIDES: Final = {"buy": "1", "sell": "2", "cross": "8"}

Side = Literal["buy", "sell", "cross"]


@dataclass(frozen=True)
class Placed:
    """An order of the member's. Instructions name it by its first ClOrdID."""

    request: Seen
    reply: Seen

    @property
    def name(self) -> str:
        return self.request[Tag.CL_ORD_ID]

    def at_venue(self, context: CaseContext) -> Order:
        return context.venue.exchange.ledger.orders[int(self.reply[Tag.ORDER_ID])]


async def instruct(
    context: CaseContext,
    side: Side,
    quantity: int,
    symbol: str,
    price: str | None,
    how: str = "",
    **terms: object,
) -> Seen:
    """Tell the member to enter an order, and check the terms that every order has."""
    limit = "" if price is None else f" at {price}"
    text = f"{side.capitalize()} {quantity} {symbol}{limit}{how and ', '}{how}."
    context.tell(text, "order", side=side, quantity=quantity, symbol=symbol, price=price, **terms)
    request = await context.request("D", *(["s"] if side == "cross" else []), Symbol=symbol)
    if request.type == "D":  # A NewOrderCross has both sides, which the venue checks.
        context.check(request, Side=SIDES[side])
    context.check(request, OrderQty=quantity, Price=price)
    return request


async def place(context: CaseContext, side: Side, quantity: int, symbol: str, price: str) -> Placed:
    """Have the member enter a limit order for the day."""
    request = await instruct(context, side, quantity, symbol, price)
    context.require(
        request.get(Tag.TIME_IN_FORCE) in (None, "0"),
        f"TimeInForce(59) is {request.get(Tag.TIME_IN_FORCE)}, not Day",
    )
    return await entered(context, request, OrdType=2)


async def entered(context: CaseContext, request: Seen, **fields: Value) -> Placed:
    context.check(request, **fields)
    return Placed(request, await context.accepted(request))


async def cancel(context: CaseContext, order: Placed) -> None:
    await context.accepted(await instruct_cancel(context, order))


async def instruct_cancel(context: CaseContext, order: Placed) -> Seen:
    context.tell(f"Cancel order {order.name}.", "cancel", order=order.name)
    return await _request_about(context, order, "F")


async def replace(
    context: CaseContext, order: Placed, quantity: int, price: str | None, **fields: Value
) -> Seen:
    """Tell the member to replace an order. Returns its request, which the venue may have refused."""
    limit = "" if price is None else f" at {price}"
    text = f"Change order {order.name} to a total of {quantity}{limit}."
    context.tell(text, "replace", order=order.name, quantity=quantity, price=price)
    return await _request_about(context, order, "G", OrderQty=quantity, Price=price, **fields)


async def _request_about(context: CaseContext, order: Placed, type: str, **fields: Value) -> Seen:
    """It names the order by its latest ClOrdID, or in FIX 5.0 by its OrderID alone."""
    latest = order.at_venue(context).client_id
    request = await context.request(type)
    if Tag.ORIG_CL_ORD_ID in request or Tag.ORDER_ID not in request:
        context.check(request, OrigClOrdID=latest, **fields)
    else:
        context.check(request, OrderID=order.reply[Tag.ORDER_ID], **fields)
    return request


async def ask_order(
    context: CaseContext, name: str, state: str, filled: int, leaves: int, **more: object
) -> None:
    """Ask how the member's system shows an order."""
    text = (
        f"How does your system show order {name}? Its state is open, filled, cancelled, expired or rejected."
    )
    await context.ask(text, "order", {"state": state, "filled": filled, "leaves": leaves, **more}, order=name)
