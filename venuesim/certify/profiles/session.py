"""The FIX session layer. The wire alone decides, so a stock engine needs no part of the control API."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import pairwise
from secrets import token_hex
from typing import Final

from exchange.schedule import SECOND
from gateway.fix.sent import Sent
from venuesim.certify.exam import Exam, Failure
from venuesim.certify.orders import SHARE, instruct
from venuesim.certify.profile import Profile
from venuesim.certify.tap import Seen, claim
from venuewire.faults import FaultKind, InjectedFault

PROFILE = Profile("session")

_GRACE_SECONDS: Final = 2  # On top of a number of intervals: engines look at their timers once a second.
_TRIES: Final = 3
_REWRITTEN: Final = frozenset({43, 52, 97, 122, 369})  # What a resend may change.
_WHOLE_SECONDS: Final = slice(len("YYYYMMDD-HH:MM:SS"))


@PROFILE.case("Log on, with heartbeats")
async def logon(exam: Exam) -> None:
    exam.note(f"The member sent {exam.tap.logon}. Both sides must now agree on the numbers.")
    _interval(exam)
    await _in_step(exam)


@PROFILE.case("Send heartbeats while idle")
async def heartbeats(exam: Exam) -> None:
    interval = _interval(exam)
    exam.note(f"Stay idle. The venue waits for two Heartbeats in a row, at most {interval} s apart.")

    def has_kept_time() -> bool:
        beats = [beat.wall for beat in exam.tap.sent if beat.matches("0", {112: None})]
        probes = [probe.wall for probe in exam.tap.received if probe.type == "1"]
        if any(not any(start < probe <= end for probe in probes) for start, end in pairwise(beats)):
            return True
        exam.require(len(probes) < _TRIES, f"the member fell silent for over {interval} s, {_TRIES} times")
        return False

    await exam.until(has_kept_time, "two Heartbeats in a row", _within(exam, 2 * _TRIES))


@PROFILE.case("Answer a TestRequest")
async def test_request(exam: Exam) -> None:
    exam.note("The venue sends a TestRequest. Answer with a Heartbeat that has its TestReqID.")
    await _in_step(exam)


@PROFILE.case("Test a venue that has fallen quiet")
async def quiet_venue(exam: Exam) -> None:
    await _begin(exam, "The venue withholds its Heartbeats. Send a TestRequest, and stay on once it answers.")
    # One that comes sooner has another cause.
    due = exam.session.last_sent + _interval(exam) * SECOND // 2
    async with _silence(exam):
        await exam.until(
            lambda: any(message.type == "1" and message.wall >= due for message in exam.tap.sent),
            "the member's TestRequest(1)",
            _within(exam, 2),
        )
    await _in_step(exam)


@PROFILE.case("Ask for messages that were missed")
async def venue_gap(exam: Exam) -> None:
    await _begin(exam, "The venue skips three numbers. Ask for them, and accept the gap fill.")
    start = exam.session.next_out
    await exam.venue.inject(InjectedFault(kind=FaultKind.SKIP_SEQUENCE, session=exam.comp_id, count=3))
    await _recovers(exam, start)


@PROFILE.case("Drop a garbled message, and ask for it again")
async def garbled(exam: Exam) -> None:
    await _begin(exam, "The venue sends a message with a wrong CheckSum. Ignore it, and mend the gap.")
    start = exam.session.next_out
    await exam.inject(FaultKind.GARBLE_MESSAGE, "0")
    await exam.send("0")
    await _recovers(exam, start)


@PROFILE.case("Fill a gap in your own session messages")
async def member_gap(exam: Exam) -> None:
    await _begin(exam, "The venue loses one of your Heartbeats, and asks for it. Answer with a gap fill.")
    await exam.inject(FaultKind.IGNORE_MESSAGE, "0")
    await _probe(exam)
    number, answer = await _ask_for_resend(exam)
    exam.require(answer.type == "4", f"a Heartbeat is gap-filled, never resent, but the member sent {answer}")
    exam.check(answer, GapFillFlag="Y", PossDupFlag="Y", MsgSeqNum=number)
    await _in_step(exam)


@PROFILE.case("Resend an order that the venue missed", feature="resend")
async def resend(exam: Exam) -> None:
    await _begin(exam, "The venue will lose your next order.")
    await exam.inject(FaultKind.IGNORE_MESSAGE, "D")
    order = await instruct(exam, "buy", 100, SHARE, "47.90")
    exam.note("The venue asks for the order. Resend it as it was, with PossDupFlag and OrigSendingTime.")
    number, copy = await _ask_for_resend(exam)
    exam.require(copy.type == "D", f"the order was not resent: the member sent {copy}")
    exam.check(copy, PossDupFlag="Y", MsgSeqNum=number)
    exam.require(
        (copy.get(122) or "")[_WHOLE_SECONDS] == order[52][_WHOLE_SECONDS],
        f"OrigSendingTime(122) is {copy.get(122) or 'absent'}, but the order was sent at {order[52]}",
    )
    changed = sorted({tag for tag, _ in set(order.fields) ^ set(copy.fields)} - _REWRITTEN)
    exam.require(not changed, f"the resent order differs in tag {', '.join(map(str, changed))}")
    await exam.accepted(copy)
    await _in_step(exam)


@PROFILE.case("Ignore a duplicate")
async def duplicates(exam: Exam) -> None:
    await _begin(exam, "The venue repeats a TestRequest, with PossDupFlag. Answer only the first.")
    await exam.inject(FaultKind.DUPLICATE_MESSAGE, "1")
    token = await _probe(exam)
    await exam.sent("0", {112: token})
    await _in_step(exam)
    exam.require(
        not any(message.matches("0", {112: token}) for message in exam.tap.sent),
        "the member acted on the duplicate: it answered twice",
    )


@PROFILE.case("Reconnect, and recover what was missed", feature="recovery")
async def reconnect(exam: Exam) -> None:
    await _begin(exam, "The venue drops the connection, with a message undelivered.")
    start, next_in = exam.session.next_out, exam.session.next_in
    exam.expects_trouble = True
    await exam.inject(FaultKind.SKIP_SEQUENCE)
    await exam.inject(FaultKind.DROP_CONNECTION)
    exam.tap.trouble, exam.expects_trouble = None, False
    exam.tell("Log on again without resetting the numbers, and ask for what you missed.", "log_on")
    logon = await exam.sent("A", within=exam.timeout + _interval(exam))
    exam.require(
        logon.get(141) != "Y" and int(logon[34]) >= next_in,
        f"the member restarted its numbers, and so cannot recover: it sent {logon}",
    )
    await _recovers(exam, start)


@PROFILE.case("End a session whose numbers go backwards")
async def number_too_low(exam: Exam) -> None:
    await _begin(exam, "The venue uses a number again, without PossDupFlag. Log out, or disconnect.")
    session, gateway = exam.session, exam.venue.fix
    if session.wire is None:
        raise Failure("the member left too soon")
    exam.expects_trouble = True
    stale = session.framed(Sent(session.next_out - 1, "0", session.sending_time, ""))
    session.wire.write(stale)
    gateway.note_sent(exam.comp_id, stale)
    await _leaves(exam)


@PROFILE.case("Give up on a venue that does not answer")
async def dead_venue(exam: Exam) -> None:
    await _begin(exam, "The venue sends nothing, and answers no TestRequest. Disconnect.")
    exam.expects_trouble = True
    async with _silence(exam, FaultKind.IGNORE_TEST_REQUESTS):
        await _leaves(exam)


@PROFILE.case("Answer the venue's Logout")
async def venue_logout(exam: Exam) -> None:
    await _begin(exam, "The venue sends a Logout. Confirm it with your own.")
    # The gateway would take the confirmation for a request, and answer it.
    await exam.venue.inject(
        InjectedFault(kind=FaultKind.LOSE_MESSAGE, session=exam.comp_id, msg_type="5", after=1)
    )
    await exam.send("5", "58=certification: please confirm\x01")
    await _logs_out(exam)


@PROFILE.case("Log out")
async def logout(exam: Exam) -> None:
    await _begin(exam, "The session is about to end.")
    exam.tell("Log out.", "log_out")
    await _logs_out(exam)


def _interval(exam: Exam) -> int:
    assert exam.tap.logon is not None
    interval = int(exam.tap.logon[108])
    exam.require(interval, "HeartBtInt(108) is 0, so neither side would notice a dead connection")
    return interval


def _within(exam: Exam, intervals: int) -> float:
    return intervals * _interval(exam) + _GRACE_SECONDS


async def _begin(exam: Exam, text: str) -> None:
    """Start from a session in which neither side is owed anything."""
    exam.note(text)
    await _in_step(exam)
    exam.tap.sent.clear()
    exam.tap.received.clear()


async def _probe(exam: Exam) -> str:
    token = f"probe-{token_hex(4)}"
    await exam.send("1", f"112={token}\x01")
    return token


async def _reaction(exam: Exam) -> Seen:
    """Send a TestRequest. Returns its answer, or the ResendRequest that the member sends first."""
    token = await _probe(exam)

    def is_reaction(message: Seen) -> bool:
        return message.type == "2" or message.matches("0", {112: token})

    return await exam.until(
        lambda: claim(exam.tap.sent, is_reaction), f"a Heartbeat with TestReqID(112)={token}"
    )


async def _in_step(exam: Exam) -> None:
    """A barrier that survives a gap: a gap fill may pass over a TestRequest, which then goes unanswered."""
    for _ in range(_TRIES):
        reaction = await _reaction(exam)
        if reaction.type == "0":
            break
    else:
        raise Failure(f"the member keeps asking for messages that it was resent: {reaction}")
    number = int(reaction[34])
    await exam.until(lambda: exam.session.next_in > number, f"the member's messages before number {number}")


async def _recovers(exam: Exam, start: int) -> None:
    """Some of the venue's messages from `start` on did not arrive."""
    request = await _reaction(exam)
    if request.type != "2":  # An engine may answer first and ask next.
        request = await _reaction(exam)
    arrived = {int(message[34]) for message in exam.tap.received if message.get(43) != "Y"}
    missed = sorted(set(range(start, max(arrived))) - arrived)
    exam.require(request.type == "2", f"the member went on without a ResendRequest for number {missed[0]}")
    exam.check(request, BeginSeqNo=missed[0])
    end = int(request[16])
    exam.require(not 0 < end < missed[-1], f"EndSeqNo(16) is {end}, but the gap runs to {missed[-1]}")
    await _in_step(exam)


async def _ask_for_resend(exam: Exam) -> tuple[int, Seen]:
    """Expose the message that the venue ignored. Returns its number, and what the member sent for it."""
    await _probe(exam)
    number = int((await exam.received("2"))[7])
    # Set aside the Heartbeat that was ignored, if it was one.
    claim(
        exam.tap.sent, lambda message: message.matches(None, {34: number, 43: None}) and message.type == "0"
    )

    def is_answer(message: Seen) -> bool:
        return message.type in ("4", "D") or message.matches(None, {34: number})

    return number, await exam.until(lambda: claim(exam.tap.sent, is_answer), "an answer to the ResendRequest")


@asynccontextmanager
async def _silence(exam: Exam, *more: FaultKind) -> AsyncIterator[None]:
    """The venue's own TestRequests are lost too, or they would break it."""
    kinds = {FaultKind.WITHHOLD_HEARTBEATS: None, FaultKind.LOSE_MESSAGE: "1", **dict.fromkeys(more)}
    try:
        for kind, type in kinds.items():
            await exam.venue.inject(InjectedFault(kind=kind, session=exam.comp_id, msg_type=type, count=None))
        yield
    finally:
        exam.venue.faults.armed.clear()


async def _leaves(exam: Exam) -> None:
    wire = exam.session.wire  # An engine may be back at once, on another.
    await exam.until(
        lambda: wire is None or exam.session.wire is not wire, "the end of the connection", _within(exam, 4)
    )
    exam.require(
        not any("TestRequest" in (sent.get(58) or "") for sent in exam.tap.received if sent.type == "5"),
        "the member hung, and the venue had to log it out",
    )


async def _logs_out(exam: Exam) -> None:
    logout = await exam.sent("5")
    exam.expects_trouble = True
    exam.require(
        exam.session.next_in > int(logout[34]) or any(message.type == "A" for message in exam.tap.sent),
        f"the Logout is numbered {logout[34]}, not {exam.session.next_in}",
    )
