"""A broker's mid-point orders."""

from collections.abc import Collection
from decimal import Decimal
from math import ceil
from typing import Final

from exchange.commands import SetVolumeCap
from exchange.listing import MAX_QUANTITY
from venuesim.certify.context import CaseContext, Context, NotApplicable, Side
from venuesim.certify.orders import ask_order, cancel, house_buys, house_sells, instruct, replace
from venuesim.certify.profile import PROTOCOLS, Profile
from venuesim.certify.tap import M

PROFILE = Profile("midpoint", parts=("dark share",), protocols=PROTOCOLS)

MIDPOINT: Final = Decimal("0.5")  # In ticks from the centre, like every price here.
ROUND_LOTS: Final = 10_000


@PROFILE.case("A dark order trades at the midpoint, between two ticks")
async def dark_order(context: CaseContext) -> None:
    await _make_market(context)
    order = await context.entered(await _instruct(context, "buy", 100))
    await _sell_dark(context, 100)
    await ask_order(context, order.name, "filled", filled=100, leaves=0, mean_price=MIDPOINT)


@PROFILE.case("A dark order waits until the midpoint comes inside its limit")
async def dark_limit(context: CaseContext) -> None:
    await _make_market(context)
    order = await context.entered(await _instruct(context, "buy", 100, 0))
    await _sell_dark(context, 60)
    await ask_order(context, order.name, "open", filled=0, leaves=100)
    context.note(f"The best lit offer falls to {context.share.price(1)}.")
    await house_sells(context, 500, 1)
    await ask_order(context, order.name, "open", filled=60, leaves=40, mean_price=0)
    await cancel(context, order)


@PROFILE.case("Replace a dark order, which stays dark", "replace")
async def dark_replace(context: CaseContext) -> None:
    await _make_market(context)
    order = await context.entered(await _instruct(context, "buy", 100, -5))
    request = await replace(context, order, 80, 5)
    context.check_kind(request, "midpoint")
    context.check_dark_flags(request, ["dark"])
    await context.accepted(request)
    await _sell_dark(context, 100)
    await ask_order(context, order.name, "filled", filled=80, leaves=0)


@PROFILE.case("Small orders together reach a minimum acceptable quantity", "minimum")
async def minimum_acceptable_quantity(context: CaseContext) -> None:
    await _make_market(context)
    await _sell_dark(context, 30, 40)
    order = await context.entered(await _instruct(context, "buy", 100, minimum=50))
    await ask_order(context, order.name, "open", filled=70, leaves=30)


@PROFILE.case("Each fill must reach a minimum execution size", "minimum")
async def minimum_execution_size(context: CaseContext) -> None:
    await _make_market(context)
    await _sell_dark(context, 30, 60)
    order = await context.entered(
        await _instruct(context, "buy", 200, flags=["minimum_execution_size"], minimum=50)
    )
    await ask_order(context, order.name, "open", filled=60, leaves=140)


@PROFILE.case("A sweep trades in the dark, and the rest goes to the lit book", "sweep")
async def sweep(context: CaseContext) -> None:
    await _make_market(context)
    await _sell_dark(context, 40)
    order = await context.entered(await _instruct(context, "buy", 100, 1, ["sweep"]))
    await ask_order(context, order.name, "open", filled=40, leaves=60)
    context.note("The venue trades with the rest in the lit book.")
    await house_sells(context, 60, 1)
    await ask_order(context, order.name, "filled", filled=100, leaves=0, mean_price=Decimal("0.8"))


@PROFILE.case("A swept order is replaced as a lit one", "sweep")
async def sweep_replace(context: CaseContext) -> None:
    await _make_market(context)
    order = await context.entered(await _instruct(context, "buy", 100, 0, ["sweep"]))
    await context.barrier()
    request = await replace(context, order, 100, 1)
    context.check_kind(request, "limit")
    await context.accepted(request)


@PROFILE.case("Under the volume cap, a small dark order is refused and a large one is not")
async def volume_cap(context: CaseContext) -> None:
    share = context.share
    threshold = context.venue.exchange.markets[share.symbol].instrument.lis_threshold
    assert threshold is not None
    least = ceil(
        threshold / (share.lot * Decimal(share.price(MIDPOINT)))
    )  # The lots that are large in scale.
    small, large = min(100, least - 1), ceil(least / ROUND_LOTS) * ROUND_LOTS
    if not small or share.lots(large) > MAX_QUANTITY:
        raise NotApplicable(f"with lis_threshold = {threshold}, {share.symbol} has no small and large orders")
    await _make_market(context)
    context.note("The double volume cap comes into force.")
    await context.venue.execute(SetVolumeCap(share.group, share.symbol, True))
    request = await _instruct(context, "buy", small)
    await context.refused(request)
    await ask_order(context, context.name_of(request), "rejected", filled=0, leaves=0)
    await context.entered(await _instruct(context, "buy", large))


@PROFILE.case("Self-trade prevention cancels the older of two house orders", "self-trade-prevention")
async def self_trade_prevention(context: CaseContext) -> None:
    await _make_market(context)
    older = await context.entered(
        await _instruct(context, "buy", 100, flags=["self_trade_prevention"], account="house")
    )
    newer = await context.entered(
        await _instruct(context, "sell", 100, flags=["self_trade_prevention"], account="house")
    )
    context.require(not context.at_venue(older).filled, "the orders traded: they need the house account type")
    await ask_order(context, older.name, "cancelled", filled=0, leaves=0)
    await ask_order(context, newer.name, "open", filled=0, leaves=100)


async def _make_market(context: CaseContext) -> None:
    context.note(f"The lit book is {context.share.price(-1)} to {context.share.price(2)}.")
    await house_buys(context, 500, -1)
    await house_sells(context, 500, 2)


async def _sell_dark(context: CaseContext, *sizes: int) -> None:
    context.note("Another broker sells in the dark.")
    for lots in sizes:
        await house_sells(
            context, lots, None, OrdType="P", PegPriceType=2, DarkExecutionInstruction="1 0 0 0 0 0"
        )


async def _instruct(
    context: Context[M],
    side: Side,
    lots: int,
    ticks: int | None = None,
    flags: Collection[str] = (),
    minimum: int | None = None,
    account: str = "client",
) -> M:
    minimum = minimum and context.share.lots(minimum)
    how = ["at the midpoint", *(f"with the {flag.replace('_', ' ')} flag" for flag in flags)]
    how += [f"with a minimum of {minimum}"] * bool(minimum) + ["for the house"] * (account == "house")
    terms = {"type": "midpoint", "flags": ["dark", *flags], "minimum": minimum, "account": account}
    request = await instruct(context, side, lots, ticks, ", ".join(how), **terms)
    context.check_kind(request, "midpoint")
    context.check_dark_entry(request, minimum)
    context.check_dark_flags(request, ["dark", *flags])
    return request
