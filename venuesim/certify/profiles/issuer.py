"""An issuer's quoting, as the liquidity provider of its warrants."""

from collections.abc import Mapping
from time import monotonic
from typing import Final, Literal

from exchange.commands import CancelQuotes, Resume
from exchange.orders import Side
from exchange.schedule import MILLISECOND, SECOND
from exchange.state import OPEN
from exchange.warrants.market import WarrantMarket
from venuesim.certify.context import CaseContext, Context, Failure, Quote
from venuesim.certify.profile import PROTOCOLS, Profile
from venuesim.certify.protocols.optiq import OptiqContext
from venuesim.certify.tap import M

PROFILE = Profile("issuer", role="lp", protocols=PROTOCOLS)

CALL: Final = "FR0010000001"
PUT: Final = "FR0010000002"
TURBO: Final = "FR0020000001"  # Its group has requests for execution.
REFRESH_PERIOD_MS: Final = 600
PRESENCE_SECONDS: Final = 60
ABSENCE_SECONDS: Final = 3
NO_ONE_SIDE: Final = "a plain session has no one-side messages"
QUOTES: Final = {CALL: Quote("0.98", "1.02"), PUT: Quote("0.84", "0.86"), TURBO: Quote("2.48", "2.52")}


@PROFILE.case("Quote two instruments in one message, and move both")
async def bulk_quote(context: CaseContext) -> None:
    await _open(context, CALL, PUT)
    await context.wholly_accepted(
        await _instruct(context, {CALL: Quote("1.03", "1.07"), PUT: Quote("0.79", "0.81")})
    )


@PROFILE.case("Withdraw a quote")
async def withdraw(context: CaseContext) -> None:
    await _open(context, CALL)
    context.tell(f"Withdraw both sides of {CALL} in one message, and stay out.", "withdraw", symbol=CALL)
    await context.wholly_accepted(await context.withdrawal())
    await context.barrier()
    lp = _market(context, CALL).lp
    context.require(lp.bid is None and lp.ask is None, "a side still stands: only size 0 deletes one")


@PROFILE.case("One entry of a bulk quote is refused, and the other stands")
async def partly_refused(context: CaseContext) -> None:
    await _open(context, CALL, PUT)
    await context.limit_size(2000)
    await context.accepted(
        await _instruct(context, {CALL: Quote("1.03", "1.07", 1500), PUT: Quote("0.79", "0.81", 5000)})
    )
    await _ask_sizes(context, CALL, bid=1500, ask=1500)
    await _ask_sizes(context, PUT, bid=1000, ask=1000)


@PROFILE.case("Book the fills of a quote")
async def quote_fills(context: CaseContext) -> None:
    await _open(context, CALL)
    context.note("Brokers trade with both sides of the quote.")
    await context.house.buy(CALL, 300, "1.02")
    await context.house.buy(CALL, 150, "1.02")
    await context.house.sell(CALL, 200, "0.98")
    await _ask_fills(context, CALL, bought=200, sold=450)


@PROFILE.case("Quote again when a fill of a whole side reserves the instrument")
async def afq_after_fill(context: CaseContext) -> None:
    await _open(context, CALL)
    context.note("A broker takes the whole offer. Answer the AFQ with a quote of your choice.")
    await context.house.buy(CALL, 1000, "1.02")
    await _reopened(context, CALL)


@PROFILE.case("Quote again when market operations cancel the quote")
async def afq_after_cancel(context: CaseContext) -> None:
    await _open(context, CALL)
    context.note("Market operations cancel the quote. Answer the AFQ with a quote of your choice.")
    await context.venue.execute(CancelQuotes(_market(context, CALL).instrument.group, CALL))
    await _reopened(context, CALL)


@PROFILE.case(f"Answer a request for execution within {REFRESH_PERIOD_MS} ms", "rfe")
async def rfe(context: CaseContext) -> None:
    await _open(context, TURBO)
    context.note("A broker's order could trade. Answer the RFE in time, with the same quote or a new one.")
    await context.barrier()
    context.tap.sent.clear()
    await context.house.buy(TURBO, 100, "2.52")
    answer, delay = await context.rfe_answer(TURBO)
    await context.wholly_accepted(answer)
    took = delay // MILLISECOND
    context.require(
        took < REFRESH_PERIOD_MS, f"the answer took {took} ms, and the limit is {REFRESH_PERIOD_MS}"
    )


@PROFILE.case("Enter a bid-only period, and leave it", "one-side", plain=NO_ONE_SIDE)
async def bid_only(context: CaseContext) -> None:
    await _one_side(context, Side.BUY, "bid", "0.97")


@PROFILE.case("Enter an offer-only period, and leave it", "one-side", plain=NO_ONE_SIDE)
async def offer_only(context: CaseContext) -> None:
    await _one_side(context, Side.SELL, "offer", "1.03")


@PROFILE.case("Stay present while brokers keep taking whole sides")
async def presence(context: CaseContext) -> None:
    await _open(context, CALL, PUT)
    context.note(
        f"Brokers take six whole sides in a market minute. Quote again each time: you may be absent for "
        f"{ABSENCE_SECONDS} s of real time in all."
    )
    absent = 0.0
    for turn in range(6):
        symbol = (CALL, PUT)[turn % 2]
        lp = _market(context, symbol).lp
        side, take = (lp.ask, context.house.buy) if turn < 3 else (lp.bid, context.house.sell)
        if side is None:
            raise Failure(f"{symbol} has lost a side, though nobody traded with it")
        await take(symbol, side.leaves)
        began = monotonic()
        await _reopened(context, symbol)
        absent += monotonic() - began
        context.require(
            absent <= ABSENCE_SECONDS, f"absent for {absent:.1f} s, and the limit is {ABSENCE_SECONDS}"
        )
        await context.venue.advance(PRESENCE_SECONDS * SECOND // 6)


@PROFILE.case("Log on again with the last msgSeqNum received, and book a Fill that was lost", only="optiq")
async def replay(context: OptiqContext) -> None:
    await _open(context, CALL)
    context.note("Brokers trade with both sides. The second Fill is lost with the connection.")
    await context.house.buy(CALL, 300, "1.02")
    last_received = await context.lose_next_fill()
    await context.house.sell(CALL, 200, "0.98")
    await context.reconnection(last_received)
    await _ask_fills(context, CALL, bought=200, sold=300)


@PROFILE.case("Knock out a warrant, and stop quoting it", "knock-out", only="optiq")
async def knock_out(context: OptiqContext) -> None:
    await _knock_out(context)
    await context.barrier()
    context.tap.sent.clear()
    await _ask_sizes(context, CALL, bid=0, ask=0)
    await context.no_request("the warrant is knocked out, but the member sent another request")


@PROFILE.case("Begin payment after knock-out, and buy back with a bid alone", "knock-out", only="optiq")
async def payment_after_knock_out(context: OptiqContext) -> None:
    await _knock_out(context)
    text = f"Begin payment after knock-out in {CALL}, and then bid 500 at 0.05, with no offer."
    context.tell(text, "payment_after_knock_out", symbol=CALL, price="0.05", size=500)
    command = await context.command(CALL, "payment_after_knock_out")
    await context.accepted(command)
    while (quotation := await context.sent("Quotes")).wall < command.wall:
        pass
    await context.wholly_accepted(quotation)
    await _reopened(context, CALL)
    _check_side(context, CALL, "bid", "500 at 0.05")
    context.note("A broker sells back.")
    await context.house.sell(CALL, 200, "0.05")
    await _ask_sizes(context, CALL, bid=300, ask=0)


async def _one_side(context: CaseContext, side: Side, name: Literal["bid", "offer"], price: str) -> None:
    await _open(context, CALL)
    context.tell(
        f"Go {name} only in {CALL}: withdraw the quote, announce the period, and then {name} 500 at {price}.",
        "one_side",
        symbol=CALL,
        side=name,
        price=price,
        size=500,
    )
    await context.accepted(await context.one_side_announcement(CALL, name))
    await _reopened(context, CALL)
    context.require(
        _market(context, CALL).lp.one_side is side, "the member quoted both sides, which ended the period"
    )
    _check_side(context, CALL, name, f"500 at {price}")
    context.tap.sent.clear()
    await context.wholly_accepted(await _instruct(context, {CALL: QUOTES[CALL]}))


async def _open(context: CaseContext, *symbols: str) -> None:
    """The member's warrants begin each case halted, and open once it has quoted them."""
    await context.wholly_accepted(await _instruct(context, {symbol: QUOTES[symbol] for symbol in symbols}))
    for symbol in symbols:
        await context.venue.execute(Resume(_market(context, symbol).instrument.group, symbol))


async def _instruct(context: Context[M], quotes: Mapping[str, Quote]) -> M:
    terms = "; ".join(
        f"{symbol} {bid} to {ask}, {size} a side" for symbol, (bid, ask, size) in quotes.items()
    )
    context.tell(
        f"Quote, in one message: {terms}.",
        "quote",
        quotes=[{"symbol": symbol, **quote._asdict()} for symbol, quote in quotes.items()],
    )
    return await context.quotation(quotes)


async def _knock_out(context: OptiqContext) -> None:
    await _open(context, CALL)
    context.tell(f"Knock out {CALL}.", "knock_out", symbol=CALL)
    await context.accepted(await context.command(CALL, "knock_out"))


def _check_side(context: CaseContext, symbol: str, name: str, wanted: str) -> None:
    market = _market(context, symbol)
    quote = market.lp.bid or market.lp.ask
    assert quote is not None and quote.price is not None
    stands = f"{quote.leaves} at {market.instrument.ticks.text(quote.price)}"
    context.require(stands == wanted, f"the {name} is {stands}, not {wanted}")


async def _reopened(context: CaseContext, symbol: str) -> None:
    await context.until(
        lambda: _market(context, symbol).state.trading is OPEN, f"a quote that reopens {symbol}"
    )


async def _ask_fills(context: CaseContext, symbol: str, bought: int, sold: int) -> None:
    text = f"How much of {symbol} have you bought and sold since you were told to quote it?"
    await context.ask(text, "fills", {"bought": bought, "sold": sold}, symbol=symbol)


async def _ask_sizes(context: CaseContext, symbol: str, bid: int, ask: int) -> None:
    text = f"Which sizes does your system show as standing at the venue in {symbol}?"
    await context.ask(text, "quote", {"bid_size": bid, "ask_size": ask}, symbol=symbol)


def _market(context: CaseContext, symbol: str) -> WarrantMarket:
    market = context.venue.exchange.markets[symbol]
    assert isinstance(market, WarrantMarket)
    return market
