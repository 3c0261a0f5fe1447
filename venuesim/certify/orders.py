"""Steps that the profiles for brokers have in common."""

from typing import Final

from venuesim.certify.context import CaseContext, Context, Placed, Side
from venuesim.certify.tap import M

SHARE: Final = "FR0000000001"


async def instruct(
    context: Context[M],
    side: Side,
    quantity: int,
    symbol: str,
    price: str | None,
    how: str = "",
    **terms: object,
) -> M:
    """Tell the member to enter an order, and check the terms that every order has."""
    limit = "" if price is None else f" at {price}"
    text = f"{side.capitalize()} {quantity} {symbol}{limit}{how and ', '}{how}."
    context.tell(text, "order", side=side, quantity=quantity, symbol=symbol, price=price, **terms)
    return await context.new_order(side, quantity, symbol, price)


async def place(context: CaseContext, side: Side, quantity: int, symbol: str, price: str) -> Placed:
    """Have the member enter a limit order for the day."""
    request = await instruct(context, side, quantity, symbol, price)
    context.check_validity(request, "day")
    context.check_kind(request, "limit")
    return await context.entered(request)


async def cancel(context: CaseContext, order: Placed) -> None:
    context.tell_to_cancel(order)
    await context.accepted(await context.cancellation(order))


async def replace(context: Context[M], order: Placed, quantity: int, price: str | None) -> M:
    """Tell the member to replace an order. Returns its request, which the venue may have refused."""
    limit = "" if price is None else f" at {price}"
    text = f"Change order {order.name} to a total of {quantity}{limit}."
    context.tell(text, "replace", order=order.name, quantity=quantity, price=price)
    return await context.replacement(order, quantity, price)


async def ask_order(
    context: CaseContext, name: str, state: str, filled: int, leaves: int, **more: object
) -> None:
    """Ask how the member's system shows an order."""
    text = (
        f"How does your system show order {name}? Its state is open, filled, cancelled, expired or rejected."
    )
    await context.ask(text, "order", {"state": state, "filled": filled, "leaves": leaves, **more}, order=name)
