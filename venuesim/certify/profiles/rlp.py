"""A retail liquidity provider's orders, its retail flow, and its crosses."""

from typing import Final

from venuesim.certify.context import Placed
from venuesim.certify.orders import ask_order, cancel, instruct, place, replace
from venuesim.certify.profile import Profile
from venuesim.certify.protocols.fix import FixContext, Seen
from venuewire.fix.tags import Tag

PROFILE = Profile("rlp")

FUTURE: Final = "WINJ26"
BID: Final = "129990"
WIDE_ASK: Final = "130010"
TIGHT_ASK: Final = "129995"


@PROFILE.case("Enter an RLP order, and cancel it")
async def rlp_order(context: FixContext) -> None:
    order = await _provide(context, 100)
    await ask_order(context, order.name, "open", filled=0, leaves=100)
    await cancel(context, order)


@PROFILE.case("A retail order meets the RLP order, and both fills are booked")
async def retail_fill(context: FixContext) -> None:
    await _make_market(context)
    provider = await _provide(context, 100)
    retail = await _retail(context, 10, WIDE_ASK)
    await ask_order(context, retail.name, "filled", filled=10, leaves=0, mean_price="130005")
    await ask_order(context, provider.name, "open", filled=10, leaves=90, mean_price="130005")


@PROFILE.case("Only retail orders carry the retail flag")
async def retail_flag(context: FixContext) -> None:
    await _make_market(context)
    await _provide(context, 100)
    await _retail(context, 10, WIDE_ASK)
    request = await instruct(context, "buy", 10, FUTURE, WIDE_ASK, "for an institution")
    context.require(
        request.get(Tag.ROUTING_INSTRUCTION) != "1", "an institution's order carries the retail flag, 35487=1"
    )
    order = await context.entered(request, OrdType=2)
    await ask_order(context, order.name, "filled", filled=10, leaves=0, mean_price=WIDE_ASK)


@PROFILE.case("In a one-tick spread, the firm's resting client trades before its RLP order")
async def clients_first(context: FixContext) -> None:
    context.note(f"The venue bids {BID}.")
    await context.house.buy(FUTURE, 50, BID)
    client = await place(context, "sell", 6, FUTURE, TIGHT_ASK)
    provider = await _provide(context, 100)
    await _retail(context, 10, TIGHT_ASK)
    await ask_order(context, provider.name, "open", filled=4, leaves=96)
    await ask_order(context, client.name, "filled", filled=6, leaves=0)


@PROFILE.case("Improve on the book by two ticks", "improvement")
async def improvement(context: FixContext) -> None:
    await _make_market(context)
    await context.entered(await _instruct_rlp(context, 100, ticks=2), PegDifference=2)
    retail = await _retail(context, 10, WIDE_ASK)
    await ask_order(context, retail.name, "filled", filled=10, leaves=0, mean_price="130000")


@PROFILE.case("Top up a partly filled RLP order with a replace", "replace")
async def rlp_replace(context: FixContext) -> None:
    await _make_market(context)
    provider = await _provide(context, 100)
    await _retail(context, 10, WIDE_ASK)
    await context.barrier()
    request = await replace(context, provider, 250, None)
    context.check(request, OrdType="W")
    await context.accepted(request)
    await ask_order(context, provider.name, "open", filled=10, leaves=240)


@PROFILE.case("A cross is answered by two fills of one trade", "cross")
async def cross(context: FixContext) -> None:
    await _make_market(context)
    order = await context.entered(await instruct(context, "cross", 20, FUTURE, "130000"), OrdType=2)
    await ask_order(context, order.name, "filled", filled=20, leaves=0)


@PROFILE.case("A cross at the best price names its exception", "cross")
async def block_cross(context: FixContext) -> None:
    await _make_market(context)
    request = await instruct(context, "cross", 500, FUTURE, WIDE_ASK, "as a block", purpose="block")
    await context.entered(request, OrdType=2, CrossedIndicator=1004)


async def _make_market(context: FixContext) -> None:
    context.note(f"The book is {BID} to {WIDE_ASK}.")
    await context.house.buy(FUTURE, 50, BID)
    await context.house.sell(FUTURE, 50, WIDE_ASK)


async def _instruct_rlp(context: FixContext, quantity: int, ticks: int | None = None) -> Seen:
    how = "as an RLP order" + (f" that improves by {ticks} ticks" if ticks else "")
    request = await instruct(context, "sell", quantity, FUTURE, None, how, type="rlp", improvement=ticks)
    context.check(request, OrdType="W")
    return request


async def _provide(context: FixContext, quantity: int) -> Placed:
    return await context.entered(await _instruct_rlp(context, quantity))


async def _retail(context: FixContext, quantity: int, price: str) -> Placed:
    request = await instruct(context, "buy", quantity, FUTURE, price, "for a retail client", retail=True)
    return await context.entered(request, OrdType=2, RoutingInstruction=1)
