"""What a case has to work with: the venue, the other side, and ways to instruct and watch the member."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from secrets import token_hex
from typing import Final, TypeVar

from exchange.commands import SetLimits
from exchange.firms import Limits
from gateway.fix.session import Session
from gateway.jobs import COMMIT, Job, job_of
from venuesim.certify.prompts import Json, Prompt, Signal
from venuesim.certify.tap import Seen, Tap, claim
from venuesim.client import AsyncSession, Message
from venuesim.client.message import Fields, Value, named, named_type, pairs_of, text_of
from venuesim.runtime.venue import Venue
from venuewire.faults import FaultKind, InjectedFault
from venuewire.fix.explain import is_problem_among
from venuewire.fix.tags import Tag

T = TypeVar("T")

TRADING_TYPES: Final = frozenset({"D", "F", "G", "Z", "i", "q", "s", "UB", "UO"})
_QUOTE_ANSWERS: Final = {"UB": "UJ", "i": "b", "Z": "b"}


class Failure(Exception):
    """The member did not do what it should. The text says how."""


@dataclass
class CaseContext:
    venue: Venue
    comp_id: str  # The member's.
    timeout: float  # For each thing that the member is to do.
    house: AsyncSession  # The venue's own broker,
    house_lp: AsyncSession  # and its own issuer.
    announce: Callable[[str, Json | None], Prompt]
    changed: Signal
    tap: Tap = field(init=False)
    # Unless a case sets this, a session-level Reject or a disconnection fails it at once.
    expects_trouble: bool = False

    def __post_init__(self) -> None:
        self.tap = Tap(self.session.version.name)

    @property
    def session(self) -> Session:
        return self.venue.fix.sessions[self.comp_id]

    # Instructing

    def note(self, text: str) -> None:
        """Begin a step in which the venue acts."""
        self.announce(text, None)

    def tell(self, text: str, do: str, **details: object) -> None:
        """Begin a step in which the member acts. It is shown only until the next, so wait for its effect."""
        self.announce(text, {"do": do, **details})

    async def question(self, text: str, about: str, fields: list[str], **details: object) -> Json:
        """Ask what the wire does not show. Returns the answer, which has every one of the fields."""
        prompt = self.announce(text, {"do": "answer", "about": about, "fields": fields, **details})
        return await self.until(lambda: prompt.answer, "the answer")

    async def ask(self, text: str, about: str, expected: Json, **details: object) -> None:
        """Put a question once the member has read all that it was sent, and judge the answer."""
        if self.session.wire is not None:
            await self.barrier()
        answer = await self.question(text, about, list(expected), **details)
        for name, value in expected.items():
            if not _is_same(answer[name], value):
                raise Failure(f"the member gave {name} as {answer[name]}, but it is {value}")

    # Watching

    async def until(self, find: Callable[[], T | None], what: str, within: float | None = None) -> T:
        """Wait until `find` gives something other than None or False. It is tried after any traffic."""
        seconds = self.timeout if within is None else within
        deadline = asyncio.get_running_loop().time() + seconds
        while True:
            count = self.changed.count
            await self.settle()
            found = find()
            if found is not None and found is not False:
                await self.settle()
                return found
            if self.tap.trouble and not self.expects_trouble:
                raise Failure(f"while waiting for {what}: {self.tap.trouble}")
            is_late = asyncio.get_running_loop().time() > deadline
            if is_late or (count == self.changed.count and not await self.changed.wait(deadline)):
                raise Failure(f"{what} did not come within {seconds:g} s")

    async def sent(self, type: str, fields: Fields = (), within: float | None = None) -> Seen:
        """The first such message from the member that the case has not claimed. Others are passed over."""
        return await self.until(
            lambda: claim(self.tap.sent, lambda message: message.matches(type, fields)),
            f"the member's {self._name(type)}",
            within,
        )

    async def request(self, type: str, *alternatives: str, **fields: Value) -> Seen:
        """The member's next order, cancel, replace or quote, which must be this one."""
        name = self._name(type)
        message = await self.until(lambda: claim(self.tap.sent, _is_request), f"the member's {name}")
        self.require(message.type in (type, *alternatives), f"expected {name}, but the member sent {message}")
        self.check(message, **fields)
        return message

    async def received(self, type: str, fields: Fields = ()) -> Seen:
        """The first such message to the member that the case has not claimed."""
        return await self.until(
            lambda: claim(self.tap.received, lambda message: message.matches(type, fields)),
            f"the venue's {self._name(type)}",
        )

    async def reply_to(self, request: Message) -> Seen:
        """The venue's first answer to an application message."""

        def is_reply(message: Seen) -> bool:
            if message.type == "j":
                return message.get(Tag.REF_SEQ_NUM) == request.get(Tag.MSG_SEQ_NUM)
            if request.type in _QUOTE_ANSWERS:  # In FIX 5.0 a QuoteCancel may have no QuoteID.
                return message.matches(
                    _QUOTE_ANSWERS[request.type], {Tag.QUOTE_ID: request.get(Tag.QUOTE_ID)}
                )
            return Tag.CL_ORD_ID in message and message[Tag.CL_ORD_ID] == request.get(Tag.CL_ORD_ID)

        return await self.until(
            lambda: claim(self.tap.received, is_reply),
            f"the answer to the member's {self._name(request.type)}",
        )

    async def accepted(self, request: Message) -> Seen:
        reply = await self.reply_to(request)
        # A quote may be taken though some of its entries are not.
        is_taken = reply.get(Tag.QUOTE_STATUS) == "0" or not is_problem_among(reply.fields)
        self.require(is_taken, f"the venue refused the {self._name(request.type)}: {reply.get(Tag.TEXT)}")
        return reply

    async def logged_on(self) -> None:
        if self.session.wire is None:
            self.tell(f"Log on as {self.comp_id}.", "log_on")
            await self.until(lambda: self.session.wire is not None, f"a Logon from {self.comp_id}")

    async def barrier(self) -> None:
        """Return once the member has answered a TestRequest, and so has read all that came before."""
        token = f"sync-{token_hex(4)}"
        await self.send("1", f"112={token}\x01")
        await self.sent("0", {Tag.TEST_REQ_ID: token})

    async def no_request(self, why: str) -> None:
        """Fail if the member has sent an order, cancel, replace or quote that the case has not claimed."""
        await self.barrier()
        message = claim(self.tap.sent, _is_request)
        self.require(message is None, f"{why}: {message}")

    # Acting

    async def send(self, type: str, body: str = "") -> None:
        """Send the member a message from the venue. Each field of the body ends with SOH."""

        def sending() -> Job:
            self.session.send(type, body)
            yield COMMIT

        await self.venue.run(sending())

    async def inject(self, kind: FaultKind, msg_type: str | None = None) -> None:
        """One fault on the member's session. `venue.inject` takes any other."""
        await self.venue.inject(InjectedFault(kind=kind, session=self.comp_id, msg_type=msg_type))

    async def limit_size(self, quantity: int | None) -> None:
        """A way to refuse what the member's own checks would pass."""
        await self.venue.execute(
            SetLimits("", self.session.member.firm, None, Limits(order_quantity=quantity))
        )

    async def settle(self) -> None:
        """Let the venue finish with all that it has read."""
        await self.venue.run(job_of())

    # Judging

    @staticmethod
    def require(condition: object, otherwise: str) -> None:
        if not condition:
            raise Failure(otherwise)

    @staticmethod
    def check(message: Message, **fields: Value) -> None:
        """None asks for a field to be absent."""
        for tag, value in pairs_of(fields):
            if message.matches(None, {tag: value}) or (tag == Tag.SYMBOL and symbol_in(message) == value):
                continue
            version = message.fix_version
            found, wanted = (
                named(tag, "<absent>" if each is None else text_of(each), version)
                for each in (message.get(tag), value)
            )
            raise Failure(f"the {named_type(message.type, version)} has {found}, not {wanted}")

    def _name(self, type: str) -> str:
        return named_type(type, self.session.version.name)


def symbol_in(message: Message) -> str | None:
    """An ISIN may stand in for it, since the instruments that have one are listed under it."""
    symbol = message.get(Tag.SYMBOL)
    is_by_isin = symbol in (None, "[N/A]") and message.get(Tag.ID_SOURCE) == "4"
    return message.get(Tag.SECURITY_ID) if is_by_isin else symbol


def _is_request(message: Message) -> bool:
    return message.type in TRADING_TYPES and message.get(Tag.POSS_DUP_FLAG) != "Y"


def _is_same(given: object, expected: object) -> bool:
    """A number may come as text, and a word in any case."""
    try:
        return Decimal(str(given)) == Decimal(str(expected))
    except InvalidOperation:
        return str(given).strip().lower() == str(expected).lower()
