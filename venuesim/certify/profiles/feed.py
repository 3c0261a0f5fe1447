"""A feed handler. It needs no FIX session: its requests to the recovery port and its book decide."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

from gateway.monitor import Entry
from marketdata.utp.requests import Request
from venuesim.certify.exam import Exam
from venuesim.certify.orders import SHARE
from venuesim.certify.profile import Profile
from venuesim.runtime.clock import wall_time
from venuewire.faults import FaultKind, InjectedFault
from venuewire.feed import FeedBook, FeedDecoder, parse
from venuewire.feed.layouts import PACKETS, RejectReason

_MAX_REQUESTS: Final = 1_000


async def _listening(exam: Exam) -> None:
    text = "Join the feed, if you have not yet. What is the number of the last packet that you have applied?"
    await exam.question(text, "feed", ["packet"])


PROFILE = Profile("feed", arrival=_listening)


@PROFILE.case("Keep a book from the live feed")
async def book(exam: Exam) -> None:
    await _open_book(exam)
    exam.note("A trade takes the whole best offer, and another takes part of the best bid.")
    await exam.house.buy(SHARE, 200, "48.10")
    await exam.house.sell(SHARE, 30, "47.90")
    await _ask_book(exam, ("47.90", 70), ("48.20", 400))


@PROFILE.case("Join late")
async def late_join(exam: Exam) -> None:
    await _open_book(exam)
    await exam.house.sell(SHARE, 40, "47.90")
    with _recovery_requests(exam) as requests:
        exam.tell("Start your feed handler afresh, with no state, and catch up.", "join_feed")
        await _recovers(exam, requests, 1, "a request for a refresh, or for every packet of the day")
    exam.note("The feed goes on, below the best prices.")
    await exam.house.buy(SHARE, 50, "47.80")
    await _ask_book(exam, ("47.90", 60), ("48.10", 200))


@PROFILE.case("Recover from a gap", feature="multicast")
async def gap(exam: Exam) -> None:
    await _open_book(exam)
    with _recovery_requests(exam) as requests:
        lost = await _strike(exam, FaultKind.LOSE_PACKET, "is lost, and the next one arrives. Recover it")
        await exam.house.buy(SHARE, 11, "47.90")
        await exam.house.buy(SHARE, 50, "47.80")  # Level 2, so that it does not overwrite what was lost.
        await _recovers(exam, requests, lost, f"a request for packet {lost}, or for a refresh")
    await _ask_book(exam, ("47.90", 111), ("48.10", 200))


@PROFILE.case("Notice a gap that only a heartbeat shows", feature="multicast")
async def gap_before_heartbeat(exam: Exam) -> None:
    await _open_book(exam)
    with _recovery_requests(exam) as requests:
        lost = await _strike(exam, FaultKind.LOSE_PACKET, "is lost, and only heartbeats follow. Recover it")
        await exam.house.sell(SHARE, 22, "48.10")
        await _recovers(exam, requests, lost, f"a request for packet {lost}, or for a refresh")
    await _ask_book(exam, ("47.90", 100), ("48.10", 222))


@PROFILE.case("Count a repeated packet once", feature="multicast")
async def duplicates(exam: Exam) -> None:
    await _open_book(exam)
    await _strike(exam, FaultKind.DUPLICATE_PACKET, "has a trade, and arrives twice")
    await exam.house.buy(SHARE, 33, "48.10")
    await exam.house.buy(SHARE, 50, "47.80")
    await _ask_book(exam, ("47.90", 100), ("48.10", 167))


@PROFILE.case("Put packets back in order", feature="multicast")
async def reordering(exam: Exam) -> None:
    await _open_book(exam)
    await _strike(exam, FaultKind.REORDER_PACKET, "arrives after the next one, which changes the same level")
    await exam.house.buy(SHARE, 44, "47.90")
    await exam.house.buy(SHARE, 55, "47.90")
    await exam.house.buy(SHARE, 50, "47.80")
    await _ask_book(exam, ("47.90", 199), ("48.10", 200))


async def _open_book(exam: Exam) -> None:
    exam.note(f"The venue enters two bids and two offers in {SHARE}.")
    await exam.house.buy(SHARE, 100, "47.90")
    await exam.house.buy(SHARE, 300, "47.80")
    await exam.house.sell(SHARE, 200, "48.10")
    await exam.house.sell(SHARE, 400, "48.20")


async def _strike(exam: Exam, kind: FaultKind, fate: str) -> int:
    """Arm a fault for the next packet. Returns that packet's number."""
    await exam.venue.inject(InjectedFault(kind=kind))
    number = exam.venue.utp.recovery.history.last + 1
    exam.note(f"Packet {number} {fate}.")
    return number


@contextmanager
def _recovery_requests(exam: Exam) -> Iterator[list[Request]]:
    """Those that the port accepts. The step's record gets the rejected ones too."""
    accepted: list[Request] = []
    venue = exam.venue

    def watch(request: Request, reason: RejectReason | None) -> None:
        if reason is None and len(accepted) < _MAX_REQUESTS:
            accepted.append(request)
        name = PACKETS[request.type].name if request.is_well_formed else "malformed request"
        span = "packets {} to {}, ".format(*request.span) if request.span else ""
        outcome = "accepted" if reason is None else f"rejected: {reason.name.lower().replace('_', ' ')}"
        detail = f"{span}SourceID {request.source.strip()}, {outcome}"
        monitor = venue.monitor
        for watcher in monitor.watchers:
            watcher(Entry(monitor.last_number, wall_time(), venue.now(), exam.comp_id, "note", name, detail))

    venue.utp.recovery.watchers.append(watch)
    try:
        yield accepted
    finally:
        venue.utp.recovery.watchers.remove(watch)


async def _recovers(exam: Exam, requests: list[Request], number: int, what: str) -> None:
    """A request with no span is for a refresh or a subscription, and either brings everything."""
    await exam.until(
        lambda: any(not each.span or each.span[0] <= number <= each.span[1] for each in requests), what
    )


async def _ask_book(exam: Exam, bid: tuple[str, int], ask: tuple[str, int]) -> None:
    history, published, decoder = exam.venue.utp.recovery.history, FeedBook(), FeedDecoder()
    for data in history.packets():
        published.apply(decoder.name(parse(data)))
    packet = history.last
    text = (
        f"Once you have applied packet {packet}: what are {SHARE}'s best bid and ask, and its day's volume?"
    )
    expected = {
        "bid": bid[0],
        "bid_size": bid[1],
        "ask": ask[0],
        "ask_size": ask[1],
        "volume": published[SHARE].volume,
    }
    await exam.ask(text, "book", expected, symbol=SHARE, packet=packet)
