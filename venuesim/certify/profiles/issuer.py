"""An issuer's quoting, as the liquidity provider of its warrants."""

from collections.abc import Mapping
from time import monotonic
from typing import Final, NamedTuple

from exchange.commands import CancelQuotes, Resume
from exchange.orders import Side
from exchange.schedule import MILLISECOND, SECOND
from exchange.state import OPEN
from exchange.warrants.market import WarrantMarket
from venuesim.certify.context import CaseContext, Failure, symbol_in
from venuesim.certify.profile import Profile
from venuesim.certify.tap import Seen, claim
from venuesim.client import Message
from venuesim.client.quotes import is_rfe
from venuewire.fix.tags import Tag

PROFILE = Profile("issuer", role="lp")

CALL: Final = "FR0010000001"
PUT: Final = "FR0010000002"
TURBO: Final = "FR0020000001"  # Its group has requests for execution.
REFRESH_PERIOD_MS: Final = 600
PRESENCE_SECONDS: Final = 60
ABSENCE_SECONDS: Final = 3


class Quote(NamedTuple):
    bid: str
    ask: str
    size: int = 1000


_DEFAULT_SIZES: Final = {
    Tag.BID_SIZE: Tag.DEF_BID_SIZE,
    Tag.OFFER_SIZE: Tag.DEF_OFFER_SIZE,
}  # Of a MassQuote.
QUOTES: Final = {CALL: Quote("0.98", "1.02"), PUT: Quote("0.84", "0.86"), TURBO: Quote("2.48", "2.52")}


@PROFILE.case("Quote two instruments in one message, and move both")
async def bulk_quote(context: CaseContext) -> None:
    await _open(context, CALL, PUT)
    await _accepted(
        context, await _instruct(context, {CALL: Quote("1.03", "1.07"), PUT: Quote("0.79", "0.81")})
    )


@PROFILE.case("Withdraw a quote")
async def withdraw(context: CaseContext) -> None:
    await _open(context, CALL)
    context.tell(f"Withdraw both sides of {CALL} in one message, and stay out.", "withdraw", symbol=CALL)
    await _accepted(context, await context.request(*_quote_types(context), "Z"))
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
    text = f"How much of {CALL} have you bought and sold since you were told to quote it?"
    await context.ask(text, "fills", {"bought": 200, "sold": 450}, symbol=CALL)


@PROFILE.case("Quote again when a fill of a whole side reserves the instrument (AFQ X)")
async def afq_after_fill(context: CaseContext) -> None:
    await _open(context, CALL)
    context.note("A broker takes the whole offer. Answer the AFQ with a quote of your choice.")
    await context.house.buy(CALL, 1000, "1.02")
    await _reopened(context, CALL)


@PROFILE.case("Quote again when market operations cancel the quote (AFQ C)")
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
    asked = await context.until(lambda: claim(context.tap.received, is_rfe), "the venue's RFE")
    while True:
        answer = await context.request(*_quote_types(context))
        if answer.wall >= asked.wall and TURBO in _entries(answer):
            break
    await _accepted(context, answer)
    took = (answer.wall - asked.wall) // MILLISECOND
    context.require(
        took < REFRESH_PERIOD_MS, f"the answer took {took} ms, and the limit is {REFRESH_PERIOD_MS}"
    )


@PROFILE.case("Enter a bid-only period, and leave it", "one-side", needs_full_dialect=True)
async def bid_only(context: CaseContext) -> None:
    await _one_side(context, Side.BUY, "bid", "A", "0.97")


@PROFILE.case("Enter an offer-only period, and leave it", "one-side", needs_full_dialect=True)
async def offer_only(context: CaseContext) -> None:
    await _one_side(context, Side.SELL, "offer", "V", "1.03")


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


async def _one_side(context: CaseContext, side: Side, name: str, code: str, price: str) -> None:
    await _open(context, CALL)
    context.tell(
        f"Go {name} only in {CALL}: withdraw the quote, announce the period, and then {name} 500 at {price}.",
        "one_side",
        symbol=CALL,
        side=name,
        price=price,
        size=500,
    )
    announcement = await context.sent("UO")
    context.check(announcement, Symbol=CALL, OneSideOnly=code)
    await context.accepted(announcement)
    await _reopened(context, CALL)
    market = _market(context, CALL)
    context.require(market.lp.one_side is side, "the member quoted both sides, which ended the period")
    quote = market.lp.bid or market.lp.ask
    assert quote is not None and quote.price is not None
    stands = f"{quote.leaves} at {market.instrument.ticks.text(quote.price)}"
    context.require(stands == f"500 at {price}", f"the {name} is {stands}, not 500 at {price}")
    context.tap.sent.clear()
    await _accepted(context, await _instruct(context, {CALL: QUOTES[CALL]}))


async def _open(context: CaseContext, *symbols: str) -> None:
    """The member's warrants begin each case halted, and open once it has quoted them."""
    await _accepted(context, await _instruct(context, {symbol: QUOTES[symbol] for symbol in symbols}))
    for symbol in symbols:
        await context.venue.execute(Resume(_market(context, symbol).instrument.group, symbol))


async def _instruct(context: CaseContext, quotes: Mapping[str, Quote]) -> Seen:
    terms = "; ".join(
        f"{symbol} {bid} to {ask}, {size} a side" for symbol, (bid, ask, size) in quotes.items()
    )
    context.tell(
        f"Quote, in one message: {terms}.",
        "quote",
        quotes=[{"symbol": symbol, **quote._asdict()} for symbol, quote in quotes.items()],
    )
    request = await context.request(*_quote_types(context))
    entries = _entries(request)
    default_sizes = [(size, request[tag]) for size, tag in _DEFAULT_SIZES.items() if tag in request]
    for symbol, (bid, ask, size) in quotes.items():
        context.require(symbol in entries, f"the bulk quote has no entry for {symbol}")
        fields = [(Tag.MSG_TYPE, request.type), *entries[symbol].fields, *default_sizes]
        entry = Message(fields, fix_version=request.fix_version)
        context.check(entry, BidPx=bid, BidSize=size, OfferPx=ask, OfferSize=size)
    return request


async def _accepted(context: CaseContext, request: Seen) -> None:
    reply = await context.accepted(request)
    for symbol, entry in _entries(reply).items():
        reason = entry.get(Tag.QUOTE_ENTRY_TEXT) or reply.get(Tag.TEXT)
        raise Failure(f"the venue refused the entry for {symbol}: {reason}")


def _quote_types(context: CaseContext) -> tuple[str, ...]:
    return ("i",) if context.session.member.is_plain else ("UB", "i")


async def _reopened(context: CaseContext, symbol: str) -> None:
    await context.until(
        lambda: _market(context, symbol).state.trading is OPEN, f"a quote that reopens {symbol}"
    )


async def _ask_sizes(context: CaseContext, symbol: str, bid: int, ask: int) -> None:
    text = f"Which sizes does your system show as standing at the venue in {symbol}?"
    await context.ask(text, "quote", {"bid_size": bid, "ask_size": ask}, symbol=symbol)


def _entries(message: Message) -> dict[str | None, Message]:
    return {symbol_in(entry): entry for entry in message.entries()}


def _market(context: CaseContext, symbol: str) -> WarrantMarket:
    market = context.venue.exchange.markets[symbol]
    assert isinstance(market, WarrantMarket)
    return market
