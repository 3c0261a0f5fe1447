"""A broker's order handling."""

from decimal import Decimal
from typing import Final

from exchange.commands import Bust, Cancel, ChangeLife, ChangePhase, NewOrder
from exchange.orders import LIMIT, SELL
from exchange.schedule import Phase
from exchange.state import LifeStep
from venuesim.certify.context import CaseContext, NotApplicable
from venuesim.certify.fixture import HOUSE
from venuesim.certify.orders import SHARE, ask_order, cancel, instruct, place, replace
from venuesim.certify.profile import PROTOCOLS, Profile
from venuesim.certify.protocols.optiq import OptiqContext
from venuesim.runtime.clock import wall_time

PROFILE = Profile("broker", protocols=PROTOCOLS)

SHARES: Final = "E1"
WARRANT: Final = "FR0010000003"
RATE: Final = 10
BURST: Final = 5


@PROFILE.case("Enter an order, and cancel it")
async def enter_and_cancel(context: CaseContext) -> None:
    order = await place(context, "buy", 100, SHARE, "47.90")
    await ask_order(context, order.name, "open", filled=0, leaves=100)
    await cancel(context, order)
    await ask_order(context, order.name, "cancelled", filled=0, leaves=0)


@PROFILE.case("Book fills at their own prices, which are better than the limit")
async def fill(context: CaseContext) -> None:
    context.note("The venue bids for 60 at 48.10, and for 40 at 48.05.")
    await context.house.buy(SHARE, 60, "48.10")
    await context.house.buy(SHARE, 40, "48.05")
    order = await place(context, "sell", 100, SHARE, "48.00")
    await ask_order(context, order.name, "filled", filled=100, leaves=0, mean_price="48.08")


@PROFILE.case("Add up partial fills, and cancel the rest")
async def partial_fills(context: CaseContext) -> None:
    order = await place(context, "buy", 100, SHARE, "47.90")
    context.note("The venue trades with the order twice.")
    await context.house.sell(SHARE, 30, "47.90")
    await context.house.sell(SHARE, 25, "47.90")
    await ask_order(context, order.name, "open", filled=55, leaves=45)
    await cancel(context, order)
    await ask_order(context, order.name, "cancelled", filled=55, leaves=0)


@PROFILE.case("Replace a partly filled order twice, and cancel it", "replace")
async def replace_chain(context: CaseContext) -> None:
    order = await place(context, "buy", 100, SHARE, "47.90")
    context.note("The venue trades with the order.")
    await context.house.sell(SHARE, 30, "47.90")
    await context.barrier()
    await context.accepted(await replace(context, order, 150, "47.95"))
    await ask_order(context, order.name, "open", filled=30, leaves=120, price="47.95")
    await context.accepted(await replace(context, order, 80, "47.95"))
    await cancel(context, order)


@PROFILE.case("Keep an order's terms when its replace is refused", "replace")
async def replace_refused(context: CaseContext) -> None:
    order = await place(context, "buy", 100, SHARE, "47.90")
    await context.limit_size(200)
    await context.refused(await replace(context, order, 300, "47.95"))
    await ask_order(context, order.name, "open", filled=0, leaves=100, price="47.90")
    await cancel(context, order)


@PROFILE.case("Take a reject, and enter the order again")
async def reject(context: CaseContext) -> None:
    await context.limit_size(50)
    request = await instruct(context, "buy", 100, SHARE, "47.90")
    await context.refused(request)
    await ask_order(context, context.name_of(request), "rejected", filled=0, leaves=0)
    await context.limit_size(None)
    await place(context, "buy", 100, SHARE, "47.90")


@PROFILE.case("A cancel loses to a fill")
async def cancel_loses_to_fill(context: CaseContext) -> None:
    order = await place(context, "buy", 100, SHARE, "47.90")
    rival = NewOrder(SHARES, SHARE, HOUSE, HOUSE, "rival", SELL, LIMIT, 100, Decimal("47.90"))
    await context.late_cancellation(order, rival)
    await ask_order(context, order.name, "filled", filled=100, leaves=0)


@PROFILE.case("The venue cancels an order unasked")
async def unsolicited_cancel(context: CaseContext) -> None:
    order = await place(context, "sell", 100, SHARE, "48.20")
    context.note("Market operations act on the order.")
    await context.venue.execute(Cancel(SHARES, order.id, None, "cancelled by market operations"))
    await ask_order(context, order.name, "cancelled", filled=0, leaves=0)


@PROFILE.case("A Day order expires at the close")
async def expiry(context: CaseContext) -> None:
    order = await place(context, "buy", 100, SHARE, "47.90")
    context.note("The market closes.")
    await context.venue.execute(ChangePhase(SHARES, Phase.CLOSED))
    await ask_order(context, order.name, "expired", filled=0, leaves=0)


@PROFILE.case("An IOC order trades in part, and the rest is cancelled", "ioc")
async def immediate_or_cancel(context: CaseContext) -> None:
    await context.house.sell(SHARE, 40, "48.00")
    request = await instruct(context, "buy", 100, SHARE, "48.00", "immediate or cancel", validity="ioc")
    context.check_kind(request, "limit")
    context.check_validity(request, "ioc")
    order = await context.entered(request)
    await ask_order(context, order.name, "cancelled", filled=40, leaves=0)


@PROFILE.case("Cancel every order in an instrument with one request", "mass-cancel")
async def mass_cancel(context: CaseContext) -> None:
    orders = [
        await place(context, "buy", 100, SHARE, "47.90"),
        await place(context, "sell", 100, SHARE, "48.20"),
    ]
    context.tell(f"Cancel all your orders in {SHARE}, and no others, at once.", "mass_cancel", symbol=SHARE)
    await context.mass_cancellation(SHARE)
    for order in orders:
        context.require(not context.at_venue(order).leaves, f"the request left order {order.name} open")
        await ask_order(context, order.name, "cancelled", filled=0, leaves=0)


@PROFILE.case("An order waits in a reserved warrant, and trades when it reopens", "warrants")
async def reserved_instrument(context: CaseContext) -> None:
    context.note(f"{WARRANT} is reserved, for its issuer is absent. Another broker offers 100 at 1.00.")
    await context.house.sell(WARRANT, 100, "1.00")
    order = await place(context, "buy", 100, WARRANT, "1.00")
    await ask_order(context, order.name, "open", filled=0, leaves=100)
    await context.no_request("the order was waiting for the issuer, but the member sent another request")
    context.note("The issuer quotes, and the warrant reopens.")
    await context.house_lp.quote(WARRANT, (1000, "0.98"), (1000, "1.02"))
    await ask_order(context, order.name, "filled", filled=100, leaves=0, mean_price="1.00")


@PROFILE.case(
    "Follow the notices of bid-only and offer-only periods",
    "warrants",
    plain="a plain session has no one-side messages",
    optiq="Optiq tells brokers of one-side periods on MDG, and not over OEG",
)
async def one_side_notices(context: CaseContext) -> None:
    async def ask(period: str) -> None:
        text = f"Which period is {WARRANT} in: two_sided, bid_only or offer_only?"
        await context.ask(text, "period", {"period": period}, symbol=WARRANT)

    context.note("The issuer changes its period three times. You are asked after each.")
    await context.house_lp.bid_only(WARRANT)
    await ask("bid_only")
    await context.house_lp.offer_only(WARRANT)
    await ask("offer_only")
    await context.house_lp.quote(WARRANT, (1000, "0.98"), (1000, "1.02"))
    await ask("two_sided")


@PROFILE.case("Send a batch of orders within the throttle")
async def throttle(context: CaseContext) -> None:
    prices = [f"47.{cents}" for cents in range(80, 90)]
    context.limit_rate(RATE, BURST)
    context.tell(
        f"Buy 10 {SHARE} at each price from {prices[0]} to {prices[-1]}, in that order. Your session may "
        f"send {RATE} messages a second, and {BURST} at once.",
        "orders",
        orders=[{"side": "buy", "quantity": 10, "symbol": SHARE, "price": price} for price in prices],
        rate=RATE,
        burst=BURST,
    )
    for price in prices:
        await context.accepted(await context.new_order("buy", 10, SHARE, price))


@PROFILE.case("An order that the throttle refuses is not in the market")
async def throttle_reject(context: CaseContext) -> None:
    if why := context.why_throttle_queues:
        raise NotApplicable(f"{why}, so the throttle refuses nothing")
    context.limit_rate(0.00001, 1).admit(wall_time())
    request = await instruct(context, "buy", 100, SHARE, "47.90", "once only")
    await context.throttled(request)
    context.trader.throttle = None
    await ask_order(context, context.name_of(request), "rejected", filled=0, leaves=0)


@PROFILE.case("One trade is busted, and another corrected", "busts")
async def bust_and_correction(context: CaseContext) -> None:
    order = await place(context, "buy", 100, SHARE, "47.90")
    context.note("The venue trades with the order twice, busts the first trade and corrects the second.")
    await context.house.sell(SHARE, 30, "47.90")
    await context.house.sell(SHARE, 20, "47.90")
    first, second = context.venue.exchange.ledger.trade_ids[SHARE][-2:]
    await context.venue.execute(Bust(SHARES, first))
    await context.venue.execute(Bust(SHARES, second, Decimal("47.85")))
    text = f"How much of order {order.name} is filled now, and at what mean price?"
    await context.ask(text, "order", {"filled": 20, "mean_price": "47.85"}, order=order.name)


@PROFILE.case("Log on again with the last msgSeqNum received, and book a Fill that was lost", only="optiq")
async def replay(context: OptiqContext) -> None:
    order = await place(context, "buy", 100, SHARE, "47.90")
    context.note("The venue trades with the order twice. The second Fill is lost with the connection.")
    await context.house.sell(SHARE, 30, "47.90")
    last_received = await context.lose_next_fill()
    await context.house.sell(SHARE, 70, "47.90")
    await context.reconnection(last_received)
    await ask_order(context, order.name, "filled", filled=100, leaves=0)


@PROFILE.case("An order is cancelled when the connection drops", "cancel-on-disconnect", only="optiq")
async def cancel_on_disconnect(context: OptiqContext) -> None:
    request = await instruct(
        context, "buy", 100, SHARE, "47.90", "to be cancelled on disconnect", persistent=False
    )
    context.check_persistence(request, False)
    order = await context.entered(request)
    await context.reconnection()
    await ask_order(context, order.name, "cancelled", filled=0, leaves=0)


@PROFILE.case("An order outlasts the connection, and is cancelled from the next", "persistence", only="optiq")
async def persistent_order(context: OptiqContext) -> None:
    request = await instruct(
        context, "buy", 100, SHARE, "47.90", "not to be cancelled on disconnect", persistent=True
    )
    context.check_persistence(request, True)
    order = await context.entered(request)
    await context.reconnection()
    await ask_order(context, order.name, "open", filled=0, leaves=100)
    await cancel(context, order)


@PROFILE.case("An order outlasts a knock-out, and is killed when payment begins", "warrants", only="optiq")
async def knocked_out_warrant(context: OptiqContext) -> None:
    order = await place(context, "sell", 100, WARRANT, "1.00")
    group = context.venue.exchange.markets[WARRANT].instrument.group
    context.note("The warrant is knocked out.")
    await context.venue.execute(ChangeLife(group, WARRANT, LifeStep.KNOCK_OUT))
    await ask_order(context, order.name, "open", filled=0, leaves=100)
    context.note("Payment after knock-out begins.")
    await context.venue.execute(ChangeLife(group, WARRANT, LifeStep.PAYMENT))
    await ask_order(context, order.name, "cancelled", filled=0, leaves=0)
