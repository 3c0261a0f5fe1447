import asyncio

import pytest

from examples.reference_member.session import Watchful
from tests.certify.bench import assert_caught, assert_certified
from venuesim.client import SessionError
from venuesim.client.engine import FixEngine


class Unhurried(Watchful):
    heartbeat = 30


def with_engine(engine, base=Unhurried):
    class Faulty(base):
        def new_session(self, comp_id, target):
            session = super().new_session(comp_id, target)
            session.engine.__class__ = engine
            return session

    return Faulty


class TurnsHeartbeatsOff(Watchful):
    heartbeat = 0


class NeverTests(Watchful):
    async def on_silence(self, patience):
        pass


class NeverGivesUp(Watchful):
    async def on_silence(self, patience):
        await self.session.sync()


class ResetsEveryTime(Unhurried):
    async def do_log_on(self, reset=False):
        await super().do_log_on(reset=True)


class JustHangsUp(Unhurried):
    async def do_log_out(self):
        self.session.close()


class BeatsOnlyWhenAsked(FixEngine):
    """It promises one a second, and its timer stays at 30."""

    def log_on(self, heartbeat, reset, password):
        super().log_on(1, reset, password)


class ForgetsTheTestReqID(FixEngine):
    def send(self, type, fields=()):
        super().send(type, {112: "TEST"} if type == "0" else fields)


class IgnoresGaps(FixEngine):
    def sequence(self, message):
        self.next_in = int(message[34])
        return super().sequence(message)


class AsksForOneMessage(FixEngine):
    def ask_for_resend(self):
        self.send("2", {7: self.next_in, 16: self.next_in})


class AsksFromTheNext(FixEngine):
    def ask_for_resend(self):
        self.send("2", {7: self.next_in + 1, 16: 0})


class HangsUpOnGarbage(FixEngine):
    def receive(self, data):
        yield from super().receive(data)
        if any(event == "dropped" for event, _ in self.transcript):
            raise SessionError("garbled")


class ResetsInsteadOfFilling(FixEngine):
    def resend(self, first, last):
        self.write("4", first, {36: last + 1})


class FillsOverOrders(FixEngine):
    def resend(self, first, last):
        self.gap_fill(first, last + 1)


def resending_with(changes):
    class Rewrites(FixEngine):
        def write(self, type, number, fields):
            is_resent_order = type == "D" and 43 in dict(fields)
            return super().write(type, number, dict(fields) | changes if is_resent_order else fields)

    return with_engine(Rewrites)


class ActsOnDuplicates(FixEngine):
    def sequence(self, message):
        return self.deliver(message) if message.get(43) else super().sequence(message)


class LeavesWithoutConfirming(FixEngine):
    def deliver(self, message):
        if message.type == "5":
            raise SessionError("logged out")
        return super().deliver(message)


BUGS = {
    "logon": (TurnsHeartbeatsOff, "HeartBtInt(108) is 0"),
    "heartbeats": (with_engine(BeatsOnlyWhenAsked), "fell silent"),
    "test-request": (with_engine(ForgetsTheTestReqID), "a Heartbeat with TestReqID(112)"),
    "quiet-venue": (NeverTests, "TestRequest(1) did not come within 4 s"),
    "venue-gap": (with_engine(IgnoresGaps), "without a ResendRequest"),
    "garbled": (with_engine(HangsUpOnGarbage), "disconnected"),
    "member-gap": (with_engine(ResetsInsteadOfFilling), "GapFillFlag(123)=<absent>"),
    "resend": (with_engine(FillsOverOrders), "the order was not resent"),
    "duplicates": (with_engine(ActsOnDuplicates), "answered twice"),
    "reconnect": (ResetsEveryTime, "restarted its numbers"),
    "number-too-low": (with_engine(IgnoresGaps, Watchful), "the end of the connection did not come"),
    "dead-venue": (NeverGivesUp, "the end of the connection did not come within 6 s"),
    "venue-logout": (with_engine(LeavesWithoutConfirming), "waiting for the member's Logout(5)"),
    "logout": (JustHangsUp, "waiting for the member's Logout(5)"),
}
BY_THE_CLOCK = ("heartbeats", "test-request", "quiet-venue", "number-too-low", "dead-venue")
MORE_BUGS = [
    ("venue-gap", with_engine(AsksForOneMessage), "but the gap runs to"),
    ("venue-gap", with_engine(AsksFromTheNext), "BeginSeqNo(7)"),
    ("garbled", with_engine(IgnoresGaps), "without a ResendRequest"),
    ("reconnect", with_engine(IgnoresGaps), "without a ResendRequest"),
    ("resend", resending_with({122: None}), "OrigSendingTime(122) is absent"),
    ("resend", resending_with({43: None}), "PossDupFlag(43)=<absent>"),
    ("resend", resending_with({11: "ANOTHER"}), "differs in tag 11"),
]


async def test_the_reference_member_is_certified():
    await assert_certified("session")


@pytest.mark.parametrize(
    ("case", "member", "words"),
    [(case, *BUGS[case]) for case in BUGS if case not in BY_THE_CLOCK] + MORE_BUGS,
)
async def test_a_member_with_the_bug_fails_the_case(case, member, words):
    await assert_caught("session", case, member, words)


async def test_a_member_that_lets_its_time_pass_fails_the_case():
    await asyncio.gather(*(assert_caught("session", case, *BUGS[case], timeout=5) for case in BY_THE_CLOCK))
