"""An issuer's quoting, as the liquidity provider of its warrants."""

from collections.abc import Mapping
from time import monotonic
from typing import Final, Literal, NamedTuple

from exchange.commands import CancelQuotes, Resume
from exchange.orders import Side
from exchange.schedule import MILLISECOND, SECOND
from exchange.state import OPEN
from exchange.warrants.market import WarrantMarket
from venuesim.certify.context import CaseContext, Context, Failure, Quote
from venuesim.certify.orders import house_buys, house_sells
from venuesim.certify.profile import PROTOCOLS, Profile
from venuesim.certify.protocols.optiq import OptiqContext
from venuesim.certify.subjects import Subject
from venuesim.certify.tap import M

PROFILE = Profile("issuer", role="lp", parts=("own warrants",), protocols=PROTOCOLS)

# The parts that the member's warrants have. Prices are in ticks from each one's centre, and sizes in lots.
CALL: Final = "call"
PUT: Final = "put"
TURBO: Final = "turbo"  # Its group has requests for execution.
PRESENCE_SECONDS: Final = 60
ABSENCE_SECONDS: Final = 3
NO_ONE_SIDE: Final = "a plain session has no one-side messages"


class Terms(NamedTuple):
    bid: int
    ask: int
    size: int = 1000


QUOTES: Final = {CALL: Terms(-2, 2), PUT: Terms(-1, 1), TURBO: Terms(-2, 2)}


@PROFILE.case("Quote two instruments in one message, and move both")
async def bulk_quote(context: CaseContext) -> None:
    await _open(context, CALL, PUT)
    await context.wholly_accepted(await _instruct(context, {CALL: Terms(3, 7), PUT: Terms(-6, -4)}))


@PROFILE.case("Withdraw a quote")
async def withdraw(context: CaseContext) -> None:
    await _open(context, CALL)
    symbol = _warrant(context, CALL).symbol
    context.tell(f"Withdraw both sides of {symbol} in one message, and stay out.", "withdraw", symbol=symbol)
    await context.wholly_accepted(await context.withdrawal())
    await context.barrier()
    lp = _market(context, CALL).lp
    context.require(lp.bid is None and lp.ask is None, "a side still stands: only size 0 deletes one")


@PROFILE.case("One entry of a bulk quote is refused, and the other stands")
async def partly_refused(context: CaseContext) -> None:
    await _open(context, CALL, PUT)
    call, put = _warrant(context, CALL), _warrant(context, PUT)
    # The limit is the firm's, so the larger size must pass it whatever the two lots are.
    limit = call.lots(2000)
    await context.limit_size(limit)
    await context.accepted(
        await _instruct(
            context, {CALL: Terms(3, 7, 1500), PUT: Terms(-6, -4, max(5000, limit // put.lot + 1))}
        )
    )
    await _ask_sizes(context, CALL, bid=1500, ask=1500)
    await _ask_sizes(context, PUT, bid=1000, ask=1000)


@PROFILE.case("Book the fills of a quote")
async def quote_fills(context: CaseContext) -> None:
    await _open(context, CALL)
    context.note("Brokers trade with both sides of the quote.")
    await house_buys(context, 300, 2, _warrant(context, CALL))
    await house_buys(context, 150, 2, _warrant(context, CALL))
    await house_sells(context, 200, -2, _warrant(context, CALL))
    await _ask_fills(context, CALL, bought=200, sold=450)


@PROFILE.case("Quote again when a fill of a whole side reserves the instrument")
async def afq_after_fill(context: CaseContext) -> None:
    await _open(context, CALL)
    context.note("A broker takes the whole offer. Answer the AFQ with a quote of your choice.")
    await house_buys(context, 1000, 2, _warrant(context, CALL))
    await _reopened(context, CALL)


@PROFILE.case("Quote again when market operations cancel the quote")
async def afq_after_cancel(context: CaseContext) -> None:
    await _open(context, CALL)
    call = _warrant(context, CALL)
    context.note("Market operations cancel the quote. Answer the AFQ with a quote of your choice.")
    await context.venue.execute(CancelQuotes(call.group, call.symbol))
    await _reopened(context, CALL)


@PROFILE.case("Answer a request for execution within {refresh_ms} ms", "rfe", needs=TURBO)
async def rfe(context: CaseContext) -> None:
    await _open(context, TURBO)
    context.note("A broker's order could trade. Answer the RFE in time, with the same quote or a new one.")
    await context.barrier()
    context.tap.sent.clear()
    await house_buys(context, 100, 2, _warrant(context, TURBO))
    answer, delay = await context.rfe_answer(_warrant(context, TURBO).symbol)
    await context.wholly_accepted(answer)
    took, limit = delay // MILLISECOND, context.setup.refresh_ms
    context.require(took < limit, f"the answer took {took} ms, and the limit is {limit}")


@PROFILE.case("Enter a bid-only period, and leave it", "one-side", plain=NO_ONE_SIDE)
async def bid_only(context: CaseContext) -> None:
    await _one_side(context, Side.BUY, "bid", -3)


@PROFILE.case("Enter an offer-only period, and leave it", "one-side", plain=NO_ONE_SIDE)
async def offer_only(context: CaseContext) -> None:
    await _one_side(context, Side.SELL, "offer", 3)


@PROFILE.case("Stay present while brokers keep taking whole sides")
async def presence(context: CaseContext) -> None:
    await _open(context, CALL, PUT)
    context.note(
        f"Brokers take six whole sides in a market minute. Quote again each time: you may be absent for "
        f"{ABSENCE_SECONDS} s of real time in all."
    )
    absent = 0.0
    for turn in range(6):
        part = (CALL, PUT)[turn % 2]
        symbol, lp = _warrant(context, part).symbol, _market(context, part).lp
        side, take = (lp.ask, context.house.buy) if turn < 3 else (lp.bid, context.house.sell)
        if side is None:
            raise Failure(f"{symbol} has lost a side, though nobody traded with it")
        await take(symbol, side.leaves)
        began = monotonic()
        await _reopened(context, part)
        absent += monotonic() - began
        context.require(
            absent <= ABSENCE_SECONDS, f"absent for {absent:.1f} s, and the limit is {ABSENCE_SECONDS}"
        )
        await context.venue.advance(PRESENCE_SECONDS * SECOND // 6)


@PROFILE.case("Log on again with the last msgSeqNum received, and book a Fill that was lost", only="optiq")
async def replay(context: OptiqContext) -> None:
    await _open(context, CALL)
    context.note("Brokers trade with both sides. The second Fill is lost with the connection.")
    await house_buys(context, 300, 2, _warrant(context, CALL))
    last_received = await context.lose_next_fill()
    await house_sells(context, 200, -2, _warrant(context, CALL))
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
    call = _warrant(context, CALL)
    symbol, size, price = call.symbol, call.lots(500), call.grid.text(call.grid.floor(5 * call.grid.lowest))
    text = f"Begin payment after knock-out in {symbol}, and then bid {size} at {price}, with no offer."
    context.tell(text, "payment_after_knock_out", symbol=symbol, price=price, size=size)
    command = await context.command(symbol, "payment_after_knock_out")
    await context.accepted(command)
    while (quotation := await context.sent("Quotes")).wall < command.wall:
        pass
    await context.wholly_accepted(quotation)
    await _reopened(context, CALL)
    _check_side(context, CALL, "bid", f"{size} at {price}")
    context.note("A broker sells back.")
    await context.house.sell(symbol, call.lots(200), price)
    await _ask_sizes(context, CALL, bid=300, ask=0)


async def _one_side(context: CaseContext, side: Side, name: Literal["bid", "offer"], ticks: int) -> None:
    await _open(context, CALL)
    call = _warrant(context, CALL)
    symbol, size, price = call.symbol, call.lots(500), call.price(ticks)
    context.tell(
        f"Go {name} only in {symbol}: withdraw the quote, announce the period, "
        f"and then {name} {size} at {price}.",
        "one_side",
        symbol=symbol,
        side=name,
        price=price,
        size=size,
    )
    await context.accepted(await context.one_side_announcement(symbol, name))
    await _reopened(context, CALL)
    context.require(
        _market(context, CALL).lp.one_side is side, "the member quoted both sides, which ended the period"
    )
    _check_side(context, CALL, name, f"{size} at {price}")
    context.tap.sent.clear()
    await context.wholly_accepted(await _instruct(context, {CALL: QUOTES[CALL]}))


async def _open(context: CaseContext, *parts: str) -> None:
    """The member's warrants begin each case halted, and open once it has quoted them."""
    await context.wholly_accepted(await _instruct(context, {part: QUOTES[part] for part in parts}))
    for part in parts:
        warrant = _warrant(context, part)
        await context.venue.execute(Resume(warrant.group, warrant.symbol))


async def _instruct(context: Context[M], wanted: Mapping[str, Terms]) -> M:
    quotes = {}
    for part, (bid, ask, size) in wanted.items():
        warrant = _warrant(context, part)
        quotes[warrant.symbol] = Quote(warrant.price(bid), warrant.price(ask), warrant.lots(size))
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
    symbol = _warrant(context, CALL).symbol
    context.tell(f"Knock out {symbol}.", "knock_out", symbol=symbol)
    await context.accepted(await context.command(symbol, "knock_out"))


def _check_side(context: CaseContext, part: str, name: str, wanted: str) -> None:
    market = _market(context, part)
    quote = market.lp.bid or market.lp.ask
    assert quote is not None and quote.price is not None
    stands = f"{quote.leaves} at {market.instrument.ticks.text(quote.price)}"
    context.require(stands == wanted, f"the {name} is {stands}, not {wanted}")


async def _reopened(context: CaseContext, part: str) -> None:
    market = _market(context, part)
    await context.until(lambda: market.state.trading is OPEN, f"a quote that reopens {market.symbol}")


async def _ask_fills(context: CaseContext, part: str, bought: int, sold: int) -> None:
    warrant = _warrant(context, part)
    text = f"How much of {warrant.symbol} have you bought and sold since you were told to quote it?"
    expected = {"bought": warrant.lots(bought), "sold": warrant.lots(sold)}
    await context.ask(text, "fills", expected, symbol=warrant.symbol)


async def _ask_sizes(context: CaseContext, part: str, bid: int, ask: int) -> None:
    warrant = _warrant(context, part)
    text = f"Which sizes does your system show as standing at the venue in {warrant.symbol}?"
    expected = {"bid_size": warrant.lots(bid), "ask_size": warrant.lots(ask)}
    await context.ask(text, "quote", expected, symbol=warrant.symbol)


def _warrant(context: CaseContext, part: str) -> Subject:
    return context.setup.subjects[part]


def _market(context: CaseContext, part: str) -> WarrantMarket:
    market = context.venue.exchange.markets[_warrant(context, part).symbol]
    assert isinstance(market, WarrantMarket)
    return market
