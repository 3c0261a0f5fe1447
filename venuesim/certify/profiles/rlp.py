"""A retail liquidity provider's orders, its retail flow, and its crosses."""

from math import ceil
from typing import Final

from venuesim.certify.context import Placed
from venuesim.certify.orders import ask_order, cancel, house_buys, house_sells, instruct, place, replace
from venuesim.certify.profile import Profile
from venuesim.certify.protocols.fix import FixContext, Seen
from venuewire.fix.tags import Tag

PROFILE = Profile("rlp", parts=("rlp share",))

BID: Final = -2  # In ticks from the centre, like every price here.
WIDE_ASK: Final = 2
TIGHT_ASK: Final = -1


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
    await ask_order(context, retail.name, "filled", filled=10, leaves=0, mean_price=1)
    await ask_order(context, provider.name, "open", filled=10, leaves=90, mean_price=1)


@PROFILE.case("Only retail orders carry the retail flag")
async def retail_flag(context: FixContext) -> None:
    await _make_market(context)
    await _provide(context, 100)
    await _retail(context, 10, WIDE_ASK)
    request = await instruct(context, "buy", 10, WIDE_ASK, "for an institution")
    context.require(
        request.get(Tag.ROUTING_INSTRUCTION) != "1", "an institution's order carries the retail flag, 35487=1"
    )
    order = await context.entered(request, OrdType=2)
    await ask_order(context, order.name, "filled", filled=10, leaves=0, mean_price=WIDE_ASK)


@PROFILE.case("In a one-tick spread, the firm's resting client trades before its RLP order")
async def clients_first(context: FixContext) -> None:
    context.note(f"The venue bids {context.share.price(BID)}.")
    await house_buys(context, 50, BID)
    client = await place(context, "sell", 6, TIGHT_ASK)
    provider = await _provide(context, 100)
    await _retail(context, 10, TIGHT_ASK)
    await ask_order(context, provider.name, "open", filled=4, leaves=96)
    await ask_order(context, client.name, "filled", filled=6, leaves=0)


@PROFILE.case("Improve on the book by two ticks", "improvement")
async def improvement(context: FixContext) -> None:
    await _make_market(context)
    await context.entered(await _instruct_rlp(context, 100, ticks=2), PegDifference=2)
    retail = await _retail(context, 10, WIDE_ASK)
    await ask_order(context, retail.name, "filled", filled=10, leaves=0, mean_price=0)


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
    order = await context.entered(await instruct(context, "cross", 20, 0), OrdType=2)
    await ask_order(context, order.name, "filled", filled=20, leaves=0)


@PROFILE.case("A cross at the best price names its exception", "cross", needs="block")
async def block_cross(context: FixContext) -> None:
    await _make_market(context)
    least = context.venue.exchange.markets[context.share.symbol].instrument.cross_min_quantity
    lots = max(500, ceil(least / context.share.lot))
    request = await instruct(context, "cross", lots, WIDE_ASK, "as a block", purpose="block")
    await context.entered(request, OrdType=2, CrossedIndicator=1004)


async def _make_market(context: FixContext) -> None:
    context.note(f"The book is {context.share.price(BID)} to {context.share.price(WIDE_ASK)}.")
    await house_buys(context, 50, BID)
    await house_sells(context, 50, WIDE_ASK)


async def _instruct_rlp(context: FixContext, lots: int, ticks: int | None = None) -> Seen:
    how = "as an RLP order" + (f" that improves by {ticks} ticks" if ticks else "")
    request = await instruct(context, "sell", lots, None, how, type="rlp", improvement=ticks)
    context.check(request, OrdType="W")
    return request


async def _provide(context: FixContext, lots: int) -> Placed:
    return await context.entered(await _instruct_rlp(context, lots))


async def _retail(context: FixContext, lots: int, ticks: int) -> Placed:
    request = await instruct(context, "buy", lots, ticks, "for a retail client", retail=True)
    return await context.entered(request, OrdType=2, RoutingInstruction=1)
