"""Steps that the profiles have in common. Quantities are in lots, and prices in ticks from the centre."""

from venuesim.certify.context import CaseContext, Context, Placed, Side
from venuesim.certify.subjects import Subject, Ticks
from venuesim.certify.tap import M
from venuesim.client.message import Value


async def house_buys(
    context: CaseContext, lots: int, ticks: int | None, subject: Subject | None = None
) -> None:
    subject = subject or context.share
    await context.house.buy(subject.symbol, subject.lots(lots), subject.limit(ticks))


async def house_sells(
    context: CaseContext, lots: int, ticks: int | None, subject: Subject | None = None, **fields: Value
) -> None:
    subject = subject or context.share
    await context.house.sell(subject.symbol, subject.lots(lots), subject.limit(ticks), **fields)


async def instruct(
    context: Context[M],
    side: Side,
    lots: int,
    ticks: int | None,
    how: str = "",
    subject: Subject | None = None,
    /,
    **terms: object,
) -> M:
    """Tell the member to enter an order, and check the terms that every order has."""
    subject = subject or context.share
    symbol, quantity, price = subject.symbol, subject.lots(lots), subject.limit(ticks)
    limit = "" if price is None else f" at {price}"
    text = f"{side.capitalize()} {quantity} {symbol}{limit}{how and ', '}{how}."
    context.tell(text, "order", side=side, quantity=quantity, symbol=symbol, price=price, **terms)
    return await context.new_order(side, quantity, symbol, price)


async def place(
    context: CaseContext, side: Side, lots: int, ticks: int, subject: Subject | None = None
) -> Placed:
    """Have the member enter a limit order for the day."""
    request = await instruct(context, side, lots, ticks, "", subject)
    context.check_validity(request, "day")
    context.check_kind(request, "limit")
    return await context.entered(request)


async def cancel(context: CaseContext, order: Placed) -> None:
    context.tell_to_cancel(order)
    await context.accepted(await context.cancellation(order))


async def replace(context: Context[M], order: Placed, lots: int, ticks: int | None) -> M:
    """Tell the member to replace an order. Returns its request, which the venue may have refused."""
    quantity, price = context.share.lots(lots), context.share.limit(ticks)
    limit = "" if price is None else f" at {price}"
    text = f"Change order {order.name} to a total of {quantity}{limit}."
    context.tell(text, "replace", order=order.name, quantity=quantity, price=price)
    return await context.replacement(order, quantity, price)


async def ask_order(
    context: CaseContext,
    name: str,
    state: str,
    filled: int,
    leaves: int,
    subject: Subject | None = None,
    **prices: Ticks,
) -> None:
    """Ask how the member's system shows an order."""
    subject = subject or context.share
    text = (
        f"How does your system show order {name}? Its state is open, filled, cancelled, expired or rejected."
    )
    expected = {"state": state, "filled": subject.lots(filled), "leaves": subject.lots(leaves)}
    expected |= {field: subject.price(ticks) for field, ticks in prices.items()}
    await context.ask(text, "order", expected, order=name)
