"""A broker's order handling."""

from decimal import Decimal
from math import ceil
from typing import Final

from exchange.commands import Bust, Cancel, ChangeLife, ChangePhase, NewOrder
from exchange.orders import LIMIT, SELL
from exchange.schedule import Phase
from exchange.state import LifeStep
from venuesim.certify.context import CaseContext, NotApplicable
from venuesim.certify.orders import ask_order, cancel, house_buys, house_sells, instruct, place, replace
from venuesim.certify.profile import PROTOCOLS, Profile
from venuesim.certify.protocols.optiq import OptiqContext
from venuesim.certify.subjects import Subject
from venuesim.runtime.clock import wall_time

PROFILE = Profile("broker", parts=("share", "house warrant"), protocols=PROTOCOLS)

BID: Final = -10  # In ticks from the centre, like every price here.
OFFER: Final = 20
RATE: Final = 10
BURST: Final = 5
MAX_BURST: Final = 200  # A session's own throttle is tested if a batch can exceed it, and stay short.


@PROFILE.case("Enter an order, and cancel it")
async def enter_and_cancel(context: CaseContext) -> None:
    order = await place(context, "buy", 100, BID)
    await ask_order(context, order.name, "open", filled=0, leaves=100)
    await cancel(context, order)
    await ask_order(context, order.name, "cancelled", filled=0, leaves=0)


@PROFILE.case("Book fills at their own prices, which are better than the limit")
async def fill(context: CaseContext) -> None:
    share = context.share
    context.note(
        f"The venue bids for {share.lots(60)} at {share.price(10)}, "
        f"and for {share.lots(40)} at {share.price(5)}."
    )
    await house_buys(context, 60, 10)
    await house_buys(context, 40, 5)
    order = await place(context, "sell", 100, 0)
    await ask_order(context, order.name, "filled", filled=100, leaves=0, mean_price=8)


@PROFILE.case("Add up partial fills, and cancel the rest")
async def partial_fills(context: CaseContext) -> None:
    order = await place(context, "buy", 100, BID)
    context.note("The venue trades with the order twice.")
    await house_sells(context, 30, BID)
    await house_sells(context, 25, BID)
    await ask_order(context, order.name, "open", filled=55, leaves=45)
    await cancel(context, order)
    await ask_order(context, order.name, "cancelled", filled=55, leaves=0)


@PROFILE.case("Replace a partly filled order twice, and cancel it", "replace")
async def replace_chain(context: CaseContext) -> None:
    order = await place(context, "buy", 100, BID)
    context.note("The venue trades with the order.")
    await house_sells(context, 30, BID)
    await context.barrier()
    await context.accepted(await replace(context, order, 150, -5))
    await ask_order(context, order.name, "open", filled=30, leaves=120, price=-5)
    await context.accepted(await replace(context, order, 80, -5))
    await cancel(context, order)


@PROFILE.case("Keep an order's terms when its replace is refused", "replace")
async def replace_refused(context: CaseContext) -> None:
    order = await place(context, "buy", 100, BID)
    await context.limit_size(context.share.lots(200))
    await context.refused(await replace(context, order, 300, -5))
    await ask_order(context, order.name, "open", filled=0, leaves=100, price=BID)
    await cancel(context, order)


@PROFILE.case("Take a reject, and enter the order again")
async def reject(context: CaseContext) -> None:
    await context.limit_size(context.share.lots(50))
    request = await instruct(context, "buy", 100, BID)
    await context.refused(request)
    await ask_order(context, context.name_of(request), "rejected", filled=0, leaves=0)
    await context.limit_size(None)
    await place(context, "buy", 100, BID)


@PROFILE.case("A cancel loses to a fill")
async def cancel_loses_to_fill(context: CaseContext) -> None:
    order = await place(context, "buy", 100, BID)
    share, house = context.share, context.setup.house
    terms = SELL, LIMIT, share.lots(100), Decimal(share.price(BID))
    rival = NewOrder(share.group, share.symbol, house, house, "rival", *terms)
    await context.late_cancellation(order, rival)
    await ask_order(context, order.name, "filled", filled=100, leaves=0)


@PROFILE.case("The venue cancels an order unasked")
async def unsolicited_cancel(context: CaseContext) -> None:
    order = await place(context, "sell", 100, OFFER)
    context.note("Market operations act on the order.")
    await context.venue.execute(Cancel(context.share.group, order.id, None, "cancelled by market operations"))
    await ask_order(context, order.name, "cancelled", filled=0, leaves=0)


@PROFILE.case("A Day order expires at the close")
async def expiry(context: CaseContext) -> None:
    order = await place(context, "buy", 100, BID)
    context.note("The market closes.")
    await context.venue.execute(ChangePhase(context.share.group, Phase.CLOSED))
    await ask_order(context, order.name, "expired", filled=0, leaves=0)


@PROFILE.case("An IOC order trades in part, and the rest is cancelled", "ioc")
async def immediate_or_cancel(context: CaseContext) -> None:
    await house_sells(context, 40, 0)
    request = await instruct(context, "buy", 100, 0, "immediate or cancel", validity="ioc")
    context.check_kind(request, "limit")
    context.check_validity(request, "ioc")
    order = await context.entered(request)
    await ask_order(context, order.name, "cancelled", filled=40, leaves=0)


@PROFILE.case("Cancel every order in an instrument with one request", "mass-cancel")
async def mass_cancel(context: CaseContext) -> None:
    orders = [
        await place(context, "buy", 100, BID),
        await place(context, "sell", 100, OFFER),
    ]
    symbol = context.share.symbol
    context.tell(f"Cancel all your orders in {symbol}, and no others, at once.", "mass_cancel", symbol=symbol)
    await context.mass_cancellation(symbol)
    for order in orders:
        context.require(not context.at_venue(order).leaves, f"the request left order {order.name} open")
        await ask_order(context, order.name, "cancelled", filled=0, leaves=0)


@PROFILE.case("An order waits in a reserved warrant, and trades when it reopens", "warrants", needs="warrant")
async def reserved_instrument(context: CaseContext) -> None:
    warrant = context.setup.subjects["warrant"]
    offer = f"{warrant.lots(100)} at {warrant.price(0)}"
    context.note(f"{warrant.symbol} is reserved, for its issuer is absent. Another broker offers {offer}.")
    await house_sells(context, 100, 0, warrant)
    order = await place(context, "buy", 100, 0, warrant)
    await ask_order(context, order.name, "open", filled=0, leaves=100, subject=warrant)
    await context.no_request("the order was waiting for the issuer, but the member sent another request")
    context.note("The issuer quotes, and the warrant reopens.")
    await _quote(context, warrant)
    await ask_order(context, order.name, "filled", filled=100, leaves=0, subject=warrant, mean_price=0)


@PROFILE.case(
    "Follow the notices of bid-only and offer-only periods",
    "warrants",
    needs="warrant",
    plain="a plain session has no one-side messages",
    optiq="Optiq tells brokers of one-side periods on MDG, and not over OEG",
)
async def one_side_notices(context: CaseContext) -> None:
    warrant = context.setup.subjects["warrant"]

    async def ask(period: str) -> None:
        text = f"Which period is {warrant.symbol} in: two_sided, bid_only or offer_only?"
        await context.ask(text, "period", {"period": period}, symbol=warrant.symbol)

    context.note("The issuer changes its period three times. You are asked after each.")
    await context.house_lp.bid_only(warrant.symbol)
    await ask("bid_only")
    await context.house_lp.offer_only(warrant.symbol)
    await ask("offer_only")
    await _quote(context, warrant)
    await ask("two_sided")


@PROFILE.case("Send a batch of orders within the throttle")
async def throttle(context: CaseContext) -> None:
    own, symbol, quantity = context.trader.member.throttle, context.share.symbol, context.share.lots(10)
    rate, burst = (RATE, BURST) if own is None or own.burst > MAX_BURST else (own.rate, own.burst)
    ladder, rounds = [context.share.price(ticks) for ticks in range(-20, -10)], ceil(burst / BURST)
    context.limit_rate(rate, burst)
    context.pause += 2 / rate
    context.tell(
        f"Buy {quantity} {symbol} at each price from {ladder[0]} to {ladder[-1]}, in that order"
        f"{f', {rounds} times over' if rounds > 1 else ''}. "
        f"Your session may send {rate:g} messages a second, and {burst} at once.",
        "orders",
        orders=[
            {"side": "buy", "quantity": quantity, "symbol": symbol, "price": price}
            for price in ladder * rounds
        ],
        rate=rate,
        burst=burst,
    )
    for price in ladder * rounds:
        await context.accepted(await context.new_order("buy", quantity, symbol, price))


@PROFILE.case("An order that the throttle refuses is not in the market")
async def throttle_reject(context: CaseContext) -> None:
    if why := context.why_throttle_queues:
        raise NotApplicable(f"{why}, so the throttle refuses nothing")
    context.limit_rate(0.00001, 1).admit(wall_time())
    request = await instruct(context, "buy", 100, BID, "once only")
    await context.throttled(request)
    context.trader.throttle = None
    await ask_order(context, context.name_of(request), "rejected", filled=0, leaves=0)


@PROFILE.case("One trade is busted, and another corrected", "busts")
async def bust_and_correction(context: CaseContext) -> None:
    order = await place(context, "buy", 100, BID)
    context.note("The venue trades with the order twice, busts the first trade and corrects the second.")
    await house_sells(context, 30, BID)
    await house_sells(context, 20, BID)
    share = context.share
    first, second = context.venue.exchange.ledger.trade_ids[share.symbol][-2:]
    await context.venue.execute(Bust(share.group, first))
    await context.venue.execute(Bust(share.group, second, Decimal(share.price(-15))))
    text = f"How much of order {order.name} is filled now, and at what mean price?"
    await context.ask(
        text, "order", {"filled": share.lots(20), "mean_price": share.price(-15)}, order=order.name
    )


@PROFILE.case("Log on again with the last msgSeqNum received, and book a Fill that was lost", only="optiq")
async def replay(context: OptiqContext) -> None:
    order = await place(context, "buy", 100, BID)
    context.note("The venue trades with the order twice. The second Fill is lost with the connection.")
    await house_sells(context, 30, BID)
    last_received = await context.lose_next_fill()
    await house_sells(context, 70, BID)
    await context.reconnection(last_received)
    await ask_order(context, order.name, "filled", filled=100, leaves=0)


@PROFILE.case(
    "An order is cancelled when the connection drops",
    "cancel-on-disconnect",
    only="optiq",
    needs="cancel on disconnect",
)
async def cancel_on_disconnect(context: OptiqContext) -> None:
    request = await instruct(context, "buy", 100, BID, "to be cancelled on disconnect", persistent=False)
    context.check_persistence(request, False)
    order = await context.entered(request)
    await context.reconnection()
    await ask_order(context, order.name, "cancelled", filled=0, leaves=0)


@PROFILE.case("An order outlasts the connection, and is cancelled from the next", "persistence", only="optiq")
async def persistent_order(context: OptiqContext) -> None:
    request = await instruct(context, "buy", 100, BID, "not to be cancelled on disconnect", persistent=True)
    context.check_persistence(request, True)
    order = await context.entered(request)
    await context.reconnection()
    await ask_order(context, order.name, "open", filled=0, leaves=100)
    await cancel(context, order)


@PROFILE.case(
    "An order outlasts a knock-out, and is killed when payment begins",
    "warrants",
    only="optiq",
    needs="warrant",
)
async def knocked_out_warrant(context: OptiqContext) -> None:
    warrant = context.setup.subjects["warrant"]
    order = await place(context, "sell", 100, 0, warrant)
    context.note("The warrant is knocked out.")
    await context.venue.execute(ChangeLife(warrant.group, warrant.symbol, LifeStep.KNOCK_OUT))
    await ask_order(context, order.name, "open", filled=0, leaves=100, subject=warrant)
    context.note("Payment after knock-out begins.")
    await context.venue.execute(ChangeLife(warrant.group, warrant.symbol, LifeStep.PAYMENT))
    await ask_order(context, order.name, "cancelled", filled=0, leaves=0)


async def _quote(context: CaseContext, warrant: Subject) -> None:
    size = warrant.lots(1000)
    await context.house_lp.quote(warrant.symbol, (size, warrant.price(-2)), (size, warrant.price(2)))
