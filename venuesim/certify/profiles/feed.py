"""A feed handler. It needs no FIX session: its requests to the recovery port and its book decide."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

from marketdata.utp.requests import Request
from venuesim.certify.context import CaseContext
from venuesim.certify.orders import house_buys, house_sells
from venuesim.certify.profile import Profile
from venuewire.faults import FaultKind, InjectedFault
from venuewire.feed import FeedBook, FeedDecoder, parse
from venuewire.feed.layouts import PACKETS, RejectReason

_MAX_REQUESTS: Final = 1_000


async def _listening(context: CaseContext) -> None:
    text = "Join the feed, if you have not yet. What is the number of the last packet that you have applied?"
    await context.question(text, "feed", ["packet"])


PROFILE = Profile("feed", arrival=_listening)


@PROFILE.case("Keep a book from the live feed")
async def book(context: CaseContext) -> None:
    await _open_book(context)
    context.note("A trade takes the whole best offer, and another takes part of the best bid.")
    await house_buys(context, 200, 10)
    await house_sells(context, 30, -10)
    await _ask_book(context, (-10, 70), (20, 400))


@PROFILE.case("Join late")
async def late_join(context: CaseContext) -> None:
    await _open_book(context)
    await house_sells(context, 40, -10)
    with _recovery_requests(context) as requests:
        context.tell("Start your feed handler afresh, with no state, and catch up.", "join_feed")
        await _recovers(context, requests, 1, "a request for a refresh, or for every packet of the day")
    context.note("The feed goes on, below the best prices.")
    await house_buys(context, 50, -20)
    await _ask_book(context, (-10, 60), (10, 200))


@PROFILE.case("Recover from a gap", feature="multicast")
async def gap(context: CaseContext) -> None:
    await _open_book(context)
    with _recovery_requests(context) as requests:
        lost = await _strike(context, FaultKind.LOSE_PACKET, "is lost, and the next one arrives. Recover it")
        await house_buys(context, 11, -10)
        await house_buys(context, 50, -20)  # Level 2, so that it does not overwrite what was lost.
        await _recovers(context, requests, lost, f"a request for packet {lost}, or for a refresh")
    await _ask_book(context, (-10, 111), (10, 200))


@PROFILE.case("Notice a gap that only a heartbeat shows", feature="multicast")
async def gap_before_heartbeat(context: CaseContext) -> None:
    await _open_book(context)
    with _recovery_requests(context) as requests:
        lost = await _strike(
            context, FaultKind.LOSE_PACKET, "is lost, and only heartbeats follow. Recover it"
        )
        await house_sells(context, 22, 10)
        await _recovers(context, requests, lost, f"a request for packet {lost}, or for a refresh")
    await _ask_book(context, (-10, 100), (10, 222))


@PROFILE.case("Count a repeated packet once", feature="multicast")
async def duplicates(context: CaseContext) -> None:
    await _open_book(context)
    await _strike(context, FaultKind.DUPLICATE_PACKET, "has a trade, and arrives twice")
    await house_buys(context, 33, 10)
    await house_buys(context, 50, -20)
    await _ask_book(context, (-10, 100), (10, 167))


@PROFILE.case("Put packets back in order", feature="multicast")
async def reordering(context: CaseContext) -> None:
    await _open_book(context)
    await _strike(
        context, FaultKind.REORDER_PACKET, "arrives after the next one, which changes the same level"
    )
    await house_buys(context, 44, -10)
    await house_buys(context, 55, -10)
    await house_buys(context, 50, -20)
    await _ask_book(context, (-10, 199), (10, 200))


async def _open_book(context: CaseContext) -> None:
    context.note(f"The venue enters two bids and two offers in {context.share.symbol}.")
    await house_buys(context, 100, -10)
    await house_buys(context, 300, -20)
    await house_sells(context, 200, 10)
    await house_sells(context, 400, 20)


async def _strike(context: CaseContext, kind: FaultKind, fate: str) -> int:
    """Arm a fault for the next packet. Returns that packet's number."""
    await context.venue.inject(InjectedFault(kind=kind))
    number = context.venue.utp.recovery.history.last + 1
    context.note(f"Packet {number} {fate}.")
    return number


@contextmanager
def _recovery_requests(context: CaseContext) -> Iterator[list[Request]]:
    """Those that the port accepts. The message log gets the rejected ones too."""
    accepted: list[Request] = []
    venue = context.venue

    def watch(request: Request, reason: RejectReason | None) -> None:
        if reason is None and len(accepted) < _MAX_REQUESTS:
            accepted.append(request)
        name = PACKETS[request.type].name if request.is_well_formed else "malformed request"
        span = "packets {} to {}, ".format(*request.span) if request.span else ""
        outcome = "accepted" if reason is None else f"rejected: {reason.name.lower().replace('_', ' ')}"
        detail = f"{span}SourceID {request.source.strip()}, {outcome}"
        venue.monitor.note(context.comp_id, name, detail)

    venue.utp.recovery.watchers.append(watch)
    try:
        yield accepted
    finally:
        venue.utp.recovery.watchers.remove(watch)


async def _recovers(context: CaseContext, requests: list[Request], number: int, what: str) -> None:
    """A request with no span is for a refresh or a subscription, and either brings everything."""
    await context.until(
        lambda: any(not each.span or each.span[0] <= number <= each.span[1] for each in requests), what
    )


async def _ask_book(context: CaseContext, bid: tuple[int, int], ask: tuple[int, int]) -> None:
    """Each side is its ticks from the centre, and its lots."""
    share = context.share
    history, published, decoder = context.venue.utp.recovery.history, FeedBook(), FeedDecoder()
    for data in history.packets():
        published.apply(decoder.name(parse(data)))
    packet = history.last
    text = (
        f"Once you have applied packet {packet}: "
        f"what are {share.symbol}'s best bid and ask, and its day's volume?"
    )
    expected = {
        "bid": share.price(bid[0]),
        "bid_size": share.lots(bid[1]),
        "ask": share.price(ask[0]),
        "ask_size": share.lots(ask[1]),
        "volume": published[share.symbol].volume,
    }
    await context.ask(text, "book", expected, symbol=share.symbol, packet=packet)
