"""The FIX session layer. The wire alone decides, so a stock engine needs no part of the control API."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import pairwise
from typing import Final

from exchange.schedule import SECOND
from gateway.fix.sent import Sent
from venuesim.certify.context import Failure
from venuesim.certify.orders import instruct
from venuesim.certify.profile import Profile
from venuesim.certify.protocols.fix import FixContext, Seen
from venuesim.certify.tap import claim
from venuewire.faults import FaultKind, InjectedFault
from venuewire.fix.tags import Tag

PROFILE = Profile("session")

_GRACE_SECONDS: Final = 2  # On top of a number of intervals: engines look at their timers once a second.
_TRIES: Final = 3
# What a resend may change.
_REWRITTEN: Final = frozenset(
    {
        Tag.POSS_DUP_FLAG,
        Tag.SENDING_TIME,
        Tag.POSS_RESEND,
        Tag.ORIG_SENDING_TIME,
        Tag.LAST_MSG_SEQ_NUM_PROCESSED,
    }
)
_WHOLE_SECONDS: Final = slice(len("YYYYMMDD-HH:MM:SS"))


@PROFILE.case("Log on, with heartbeats")
async def logon(context: FixContext) -> None:
    context.note(f"The member sent {context.tap.logon}. Both sides must now agree on the numbers.")
    _interval(context)
    await context.in_step()


@PROFILE.case("Send heartbeats while idle")
async def heartbeats(context: FixContext) -> None:
    interval = _interval(context)
    context.note(f"Stay idle. The venue waits for two Heartbeats in a row, at most {interval} s apart.")

    def has_kept_time() -> bool:
        beats = [beat.wall for beat in context.tap.sent if beat.matches("0", {Tag.TEST_REQ_ID: None})]
        probes = [probe.wall for probe in context.tap.received if probe.type == "1"]
        if any(not any(start < probe <= end for probe in probes) for start, end in pairwise(beats)):
            return True
        context.require(len(probes) < _TRIES, f"the member fell silent for over {interval} s, {_TRIES} times")
        return False

    await context.until(has_kept_time, "two Heartbeats in a row", _within(context, 2 * _TRIES))


@PROFILE.case("Answer a TestRequest")
async def test_request(context: FixContext) -> None:
    context.note("The venue sends a TestRequest. Answer with a Heartbeat that has its TestReqID.")
    await context.in_step()


@PROFILE.case("Test a venue that has fallen quiet")
async def quiet_venue(context: FixContext) -> None:
    await _begin(
        context, "The venue withholds its Heartbeats. Send a TestRequest, and stay on once it answers."
    )
    # One that comes sooner has another cause.
    due = context.session.last_sent + _interval(context) * SECOND // 2
    async with _silence(context):
        await context.until(
            lambda: any(message.type == "1" and message.wall >= due for message in context.tap.sent),
            "the member's TestRequest(1)",
            _within(context, 2),
        )
    await context.in_step()


@PROFILE.case("Ask for messages that were missed")
async def venue_gap(context: FixContext) -> None:
    await _begin(context, "The venue skips three numbers. Ask for them, and accept the gap fill.")
    start = context.session.next_out
    await context.venue.inject(InjectedFault(kind=FaultKind.SKIP_SEQUENCE, session=context.comp_id, count=3))
    await _recovers(context, start)


@PROFILE.case("Drop a garbled message, and ask for it again")
async def garbled(context: FixContext) -> None:
    await _begin(context, "The venue sends a message with a wrong CheckSum. Ignore it, and mend the gap.")
    start = context.session.next_out
    await context.inject(FaultKind.GARBLE_MESSAGE, "0")
    await context.send("0")
    await _recovers(context, start)


@PROFILE.case("Fill a gap in your own session messages")
async def member_gap(context: FixContext) -> None:
    await _begin(context, "The venue loses one of your Heartbeats, and asks for it. Answer with a gap fill.")
    await context.inject(FaultKind.IGNORE_MESSAGE, "0")
    await context.probe()
    number, answer = await _ask_for_resend(context)
    context.require(
        answer.type == "4", f"a Heartbeat is gap-filled, never resent, but the member sent {answer}"
    )
    context.check(answer, GapFillFlag="Y", PossDupFlag="Y", MsgSeqNum=number)
    await context.in_step()


@PROFILE.case("Resend an order that the venue missed", feature="resend")
async def resend(context: FixContext) -> None:
    await _begin(context, "The venue will lose your next order.")
    await context.inject(FaultKind.IGNORE_MESSAGE, "D")
    order = await instruct(context, "buy", 100, -10)
    context.note("The venue asks for the order. Resend it as it was, with PossDupFlag and OrigSendingTime.")
    number, copy = await _ask_for_resend(context)
    context.require(copy.type == "D", f"the order was not resent: the member sent {copy}")
    context.check(copy, PossDupFlag="Y", MsgSeqNum=number)
    context.require(
        (copy.get(Tag.ORIG_SENDING_TIME) or "")[_WHOLE_SECONDS] == order[Tag.SENDING_TIME][_WHOLE_SECONDS],
        f"OrigSendingTime(122) is {copy.get(Tag.ORIG_SENDING_TIME) or 'absent'}, "
        f"but the order was sent at {order[Tag.SENDING_TIME]}",
    )
    changed = sorted({tag for tag, _ in set(order.fields) ^ set(copy.fields)} - _REWRITTEN)
    context.require(not changed, f"the resent order differs in tag {', '.join(map(str, changed))}")
    await context.accepted(copy)
    await context.in_step()


@PROFILE.case("Ignore a duplicate")
async def duplicates(context: FixContext) -> None:
    await _begin(context, "The venue repeats a TestRequest, with PossDupFlag. Answer only the first.")
    await context.inject(FaultKind.DUPLICATE_MESSAGE, "1")
    token = await context.probe()
    await context.sent("0", {Tag.TEST_REQ_ID: token})
    await context.in_step()
    context.require(
        not any(message.matches("0", {Tag.TEST_REQ_ID: token}) for message in context.tap.sent),
        "the member acted on the duplicate: it answered twice",
    )


@PROFILE.case("Reconnect, and recover what was missed", feature="recovery", needs="lasting numbers")
async def reconnect(context: FixContext) -> None:
    await _begin(context, "The venue drops the connection, with a message undelivered.")
    start, next_in = context.session.next_out, context.session.next_in
    context.expects_trouble = True
    await context.inject(FaultKind.SKIP_SEQUENCE)
    undelivered = context.session.next_out - 1
    await context.inject(FaultKind.DROP_CONNECTION)
    context.tap.trouble, context.expects_trouble = None, False
    context.tell("Log on again without resetting the numbers, and ask for what you missed.", "log_on")
    logon = await context.sent(
        "A", within=None if context.is_attended() else context.timeout + _interval(context)
    )
    context.require(
        logon.get(Tag.RESET_SEQ_NUM_FLAG) != "Y" and int(logon[Tag.MSG_SEQ_NUM]) >= next_in,
        f"the member restarted its numbers, and so cannot recover: it sent {logon}",
    )
    expected = logon.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM)
    if expected is None:
        await _recovers(context, start)
    else:  # The Logon itself has asked, and the venue resends from there.
        context.require(
            int(expected) <= undelivered,
            f"NextExpectedMsgSeqNum(789) is {expected}, but number {undelivered} was never delivered",
        )
        await context.in_step()


@PROFILE.case("End a session whose numbers go backwards")
async def number_too_low(context: FixContext) -> None:
    await _begin(context, "The venue uses a number again, without PossDupFlag. Log out, or disconnect.")
    session, gateway = context.session, context.venue.fix
    if session.wire is None:
        raise Failure("the member left too soon")
    context.expects_trouble = True
    stale = session.framed(Sent(session.next_out - 1, "0", session.sending_time, ""))
    session.wire.write(stale)
    gateway.note_sent(context.comp_id, stale)
    await _leaves(context)


@PROFILE.case("Give up on a venue that does not answer")
async def dead_venue(context: FixContext) -> None:
    await _begin(context, "The venue sends nothing, and answers no TestRequest. Disconnect.")
    context.expects_trouble = True
    async with _silence(context, FaultKind.IGNORE_TEST_REQUESTS):
        await _leaves(context)


@PROFILE.case("Answer the venue's Logout")
async def venue_logout(context: FixContext) -> None:
    await _begin(context, "The venue sends a Logout. Confirm it with your own.")
    # The gateway would take the confirmation for a request, and answer it.
    await context.venue.inject(
        InjectedFault(kind=FaultKind.LOSE_MESSAGE, session=context.comp_id, msg_type="5", after=1)
    )
    await context.send("5", "58=certification: please confirm\x01")
    await _logs_out(context)


@PROFILE.case("Log out")
async def logout(context: FixContext) -> None:
    await _begin(context, "The session is about to end.")
    context.tell("Log out.", "log_out")
    await _logs_out(context)


def _interval(context: FixContext) -> int:
    assert context.tap.logon is not None
    interval = int(context.tap.logon[Tag.HEART_BT_INT])
    context.require(interval, "HeartBtInt(108) is 0, so neither side would notice a dead connection")
    return interval


def _within(context: FixContext, intervals: int) -> float:
    return intervals * _interval(context) + _GRACE_SECONDS


async def _begin(context: FixContext, text: str) -> None:
    """Start from a session in which neither side is owed anything."""
    context.note(text)
    await context.in_step()
    context.tap.sent.clear()
    context.tap.received.clear()


async def _recovers(context: FixContext, start: int) -> None:
    """Some of the venue's messages from `start` on did not arrive."""
    request = await context.reaction()
    if request.type != "2":  # An engine may answer first and ask next.
        request = await context.reaction()
    arrived = {
        int(message[Tag.MSG_SEQ_NUM])
        for message in context.tap.received
        if message.get(Tag.POSS_DUP_FLAG) != "Y"
    }
    missed = sorted(set(range(start, max(arrived))) - arrived)
    context.require(request.type == "2", f"the member went on without a ResendRequest for number {missed[0]}")
    context.check(request, BeginSeqNo=missed[0])
    end = int(request[Tag.END_SEQ_NO])
    context.require(not 0 < end < missed[-1], f"EndSeqNo(16) is {end}, but the gap runs to {missed[-1]}")
    await context.in_step()


async def _ask_for_resend(context: FixContext) -> tuple[int, Seen]:
    """Expose the message that the venue ignored. Returns its number, and what the member sent for it."""
    await context.probe()
    number = int((await context.received("2"))[Tag.BEGIN_SEQ_NO])
    # Set aside the Heartbeat that was ignored, if it was one.
    claim(
        context.tap.sent,
        lambda message: (
            message.matches(None, {Tag.MSG_SEQ_NUM: number, Tag.POSS_DUP_FLAG: None}) and message.type == "0"
        ),
    )

    def is_answer(message: Seen) -> bool:
        return message.type in ("4", "D") or message.matches(None, {Tag.MSG_SEQ_NUM: number})

    return number, await context.until(
        lambda: claim(context.tap.sent, is_answer), "an answer to the ResendRequest"
    )


@asynccontextmanager
async def _silence(context: FixContext, *more: FaultKind) -> AsyncIterator[None]:
    """The venue's own TestRequests are lost too, or they would break it."""
    kinds = {FaultKind.WITHHOLD_HEARTBEATS: None, FaultKind.LOSE_MESSAGE: "1", **dict.fromkeys(more)}
    try:
        for kind, type in kinds.items():
            await context.venue.inject(
                InjectedFault(kind=kind, session=context.comp_id, msg_type=type, count=None)
            )
        yield
    finally:
        await context.venue.clear_faults()


async def _leaves(context: FixContext) -> None:
    wire = context.session.wire  # An engine may be back at once, on another.
    await context.until(
        lambda: wire is None or context.session.wire is not wire,
        "the end of the connection",
        _within(context, 4),
    )
    context.require(
        not any(
            "TestRequest" in (sent.get(Tag.TEXT) or "") for sent in context.tap.received if sent.type == "5"
        ),
        "the member hung, and the venue had to log it out",
    )


async def _logs_out(context: FixContext) -> None:
    logout = await context.sent("5")
    context.expects_trouble = True
    context.require(
        context.session.next_in > int(logout[Tag.MSG_SEQ_NUM])
        or any(message.type == "A" for message in context.tap.sent),
        f"the Logout is numbered {logout[Tag.MSG_SEQ_NUM]}, not {context.session.next_in}",
    )
