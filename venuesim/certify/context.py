"""What a case has to work with: the venue, the other side, and ways to instruct and watch the member.

A case says what the member is to do, and each protocol's subclass knows what that looks like on its wire.
"""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any, Final, Generic, Literal, NamedTuple, TypeAlias, TypeVar

from exchange.commands import Command, SetLimits
from exchange.firms import Limits
from exchange.orders import Order
from exchange.schedule import Time
from gateway.jobs import job_of
from gateway.members import ThrottleRules
from gateway.monitor import Entry
from gateway.orders.throttle import Throttle
from gateway.orders.trader import Trader
from venuesim.certify.prompts import Json, Prompt, Signal
from venuesim.certify.setup import Setup
from venuesim.certify.subjects import Subject
from venuesim.certify.tap import M, Tap, claim
from venuesim.client import AsyncSession
from venuesim.runtime.venue import Venue
from venuewire.faults import FaultKind, InjectedFault

T = TypeVar("T")

Side: TypeAlias = Literal["buy", "sell", "cross"]
Kind: TypeAlias = Literal["limit", "midpoint"]

USUAL_PAUSE_SECONDS: Final = 0.3

# By their places, which FIX's tag and Optiq's bitmap share.
DARK_FLAGS: Final = {0: "dark", 3: "sweep", 4: "minimum_execution_size", 5: "self_trade_prevention"}


class Quote(NamedTuple):
    bid: str
    ask: str
    size: int


@dataclass(frozen=True)
class Placed:
    """An order of the member's. Instructions name it by the first id that the member gave it."""

    name: str
    id: int  # In the ledger.


class Failure(Exception):
    """The member did not do what it should. The text says how."""


class NotApplicable(Exception):
    """The case asks what cannot happen to this member. The text says why."""


@dataclass
class Context(ABC, Generic[M]):
    venue: Venue
    addresses: Mapping[str, str]
    setup: Setup
    timeout: float  # For each thing that the member is to do.
    house: AsyncSession  # The venue's own broker,
    house_lp: AsyncSession  # and its own issuer.
    announce: Callable[[str, Json | None], Prompt]
    changed: Signal
    is_attended: Callable[[], bool]
    tap: Tap[M] = field(init=False)
    # Unless a case sets this, a session-level Reject or a disconnection fails it at once.
    expects_trouble: bool = False
    # A member that has sent no request for so long is taken to have stopped.
    pause: float = USUAL_PAUSE_SECONDS
    is_members_turn: bool = False  # The step tells it to act, or asks it a question.
    suspect: M | None = None  # The request that the step is judging.

    def __post_init__(self) -> None:
        self.tap = Tap(self._read, self._is_logon)

    @property
    def comp_id(self) -> str:
        return self.setup.member.comp_id

    @property
    def share(self) -> Subject:
        """The order-driven instrument of most cases."""
        return self.setup.subjects["share"]

    @property
    def has_traded(self) -> bool:
        """Whether it has sent a request, or resent an order, since the books and the tap were cleared."""
        return any(map(self._is_request, self.tap.sent)) or any(self.venue.exchange.ledger.orders.open())

    @property
    def trader(self) -> Trader:
        return self.venue.orders.traders[self.comp_id]

    def at_venue(self, order: Placed) -> Order:
        return self.venue.exchange.ledger.orders[order.id]

    # Instructing

    def note(self, text: str) -> None:
        """Begin a step in which the venue acts."""
        self._begin_step(text, None)

    def tell(self, text: str, do: str, **details: object) -> None:
        """Begin a step in which the member acts. It is shown only until the next, so wait for its effect."""
        self._begin_step(self._worded(text), {"do": do, **details})

    def tell_to_cancel(self, order: Placed) -> None:
        self.tell(f"Cancel order {order.name}.", "cancel", order=order.name)

    async def question(self, text: str, about: str, fields: list[str], **details: object) -> Json:
        """Ask what the wire does not show. Returns the answer, which has every one of the fields."""
        prompt = self._begin_step(
            self._worded(text), {"do": "answer", "about": about, "fields": fields, **details}
        )
        return await self.until(lambda: prompt.answer, "the answer")

    async def ask(self, text: str, about: str, expected: Json, **details: object) -> None:
        """Put a question once the member has read all that it was sent, and judge the answer."""
        if self.is_connected:
            await self.barrier()
        answer = await self.question(text, about, list(expected), **details)
        for name, value in expected.items():
            if not _is_same(answer[name], value):
                raise Failure(f"the member gave {name} as {answer[name]}, but it is {value}")

    def _begin_step(self, text: str, action: Json | None) -> Prompt:
        if action is not None:  # A member is not set to work in a case that it has already failed.
            self.require_no_trouble()
        self.suspect, self.is_members_turn = None, action is not None
        return self.announce(text, action)

    # Watching

    async def until(self, find: Callable[[], T | None], what: str, within: float | None = None) -> T:
        """Wait until `find` gives something other than None or False. It is tried after any traffic.

        `within` is for what the member's system must do by itself, whether or not a person attends.
        """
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
            is_patient = within is None and self.is_members_turn and self.is_attended()
            if not is_patient and asyncio.get_running_loop().time() > deadline:
                self.suspect = None
                raise Failure(f"{what} did not come within {seconds:g} s")
            if count == self.changed.count:
                await self.changed.wait(None if is_patient else deadline)

    async def next_request(self, name: str) -> M:
        """The member's next order, cancel, replace or quote."""
        request = await self.until(lambda: claim(self.tap.sent, self._is_request), f"the member's {name}")
        self.suspect = request
        return request

    async def logged_on(self) -> None:
        if not self.is_connected:
            if self.trader.member.reset_on_logon:
                self.tell(f"Log on as {self._identity}, with both numbers back at 1.", "log_on", reset=True)
            else:
                self.tell(f"Log on as {self._identity}.", "log_on")
            await self.until(lambda: self.is_connected, f"a Logon from {self._identity}")

    async def no_request(self, why: str) -> None:
        """Fail if the member has sent an order, cancel, replace or quote that the case has not claimed."""
        await self.barrier()
        self.suspect = claim(self.tap.sent, self._is_request)
        self.require(self.suspect is None, f"{why}: {self.suspect}")

    # Acting

    async def inject(self, kind: FaultKind, msg_type: str | None = None) -> None:
        """One fault on the member's session. `venue.inject` takes any other."""
        await self.venue.inject(InjectedFault(kind=kind, session=self.comp_id, msg_type=msg_type))

    async def limit_size(self, quantity: int | None) -> None:
        """A way to refuse what the member's own checks would pass."""
        await self.venue.execute(
            SetLimits("", self.trader.member.firm, None, Limits(order_quantity=quantity))
        )

    def limit_rate(self, rate: float, burst: int) -> Throttle:
        rules = ThrottleRules(rate=rate, burst=burst, rejects=not self.why_throttle_queues)
        self.trader.throttle = Throttle(rules)
        return self.trader.throttle

    async def settle(self) -> None:
        """Let the venue finish with all that it has read."""
        await self.venue.run(job_of())

    @contextmanager
    def on_cue(self, is_cue: Callable[[Entry], bool], act: Callable[[], object]) -> Iterator[None]:
        """Act in the very moment that the gateway notes something of the member's."""

        def watch(entry: Entry) -> None:
            if entry.who == self.comp_id and is_cue(entry):
                act()

        watchers = self.venue.monitor.watchers
        watchers.append(watch)
        try:
            yield
        finally:
            watchers.remove(watch)

    # Judging

    @staticmethod
    def require(condition: object, otherwise: str) -> None:
        if not condition:
            raise Failure(otherwise)

    def require_no_trouble(self) -> None:
        if self.tap.trouble and not self.expects_trouble:
            raise Failure(self.tap.trouble)

    def culprit(self) -> int | None:
        """Where in the message log the member's message is that failed the case, if one did."""
        if self.tap.trouble and not self.expects_trouble:
            return self._troublemaker()
        return None if self.suspect is None else self.suspect.log_number

    def _troublemaker(self) -> int | None:
        """The gateway complains of a message as it reads it. A connection may also just end."""
        entries = self.venue.monitor.newest_first(self.comp_id)
        earlier = (entry for entry in entries if entry.number <= self.tap.troubled_at)
        if (trouble := next(earlier, None)) is None or trouble.text == "frame dropped":
            return self.tap.troubled_at  # The log has no message to show, but only why it was none.
        for entry in earlier:
            if entry.kind == "in":
                return entry.number if trouble.kind == "warning" or entry.wall == trouble.wall else None
        return None

    # A protocol's session

    @property
    @abstractmethod
    def is_connected(self) -> bool: ...

    @abstractmethod
    def is_members(self, entry: Entry) -> bool:
        """Whether it is a message from the member, which until the logon is known only by its address."""

    @abstractmethod
    async def barrier(self, within: float | None = None) -> None:
        """Return once the member has answered a TestRequest, and so has read all that came before."""

    async def in_step(self, within: float | None = None) -> None:
        """A barrier that also waits until neither side is owed a message."""
        await self.barrier(within)

    async def hang_up(self) -> None:
        """End a connection that will not become orderly."""
        await self.inject(FaultKind.DROP_CONNECTION)

    @abstractmethod
    async def accepted(self, request: M) -> M:
        """The venue's answer, which must not be a refusal."""

    @abstractmethod
    async def refused(self, request: M) -> None:
        """Wait for the market's refusal of an order or a replace."""

    @abstractmethod
    async def throttled(self, request: M) -> None:
        """Wait for the throttle's refusal."""

    @property
    def why_throttle_queues(self) -> str | None:
        """Unless the member has chosen otherwise, the throttle refuses what is too much."""
        return None

    @abstractmethod
    def _read(self, entry: Entry) -> M: ...

    @abstractmethod
    def _is_logon(self, message: M) -> bool: ...

    @abstractmethod
    def _is_request(self, message: M) -> bool: ...

    @property
    def _identity(self) -> str:
        return self.comp_id

    def _worded(self, text: str) -> str:
        """An instruction, with whatever else the protocol needs to carry it out."""
        return text

    # A protocol's orders. Each coroutine claims the member's next request, which must be as described.

    @abstractmethod
    async def new_order(self, side: Side, quantity: int, symbol: str, price: str | None) -> M: ...

    @abstractmethod
    async def replacement(self, order: Placed, quantity: int, price: str | None) -> M: ...

    @abstractmethod
    async def cancellation(self, order: Placed) -> M: ...

    @abstractmethod
    async def late_cancellation(self, order: Placed, rival: Command) -> None:
        """Tell the member to cancel, and let the rival reach the market first."""

    @abstractmethod
    async def mass_cancellation(self, symbol: str) -> None: ...

    @abstractmethod
    def name_of(self, request: M) -> str: ...

    @abstractmethod
    async def entered(self, request: M) -> Placed:
        """The order, which the venue must accept."""

    @abstractmethod
    def check_kind(self, request: M, kind: Kind) -> None: ...

    @abstractmethod
    def check_validity(self, request: M, validity: Literal["day", "ioc"]) -> None: ...

    @abstractmethod
    def check_dark_flags(self, request: M, flags: Collection[str]) -> None:
        """Of DARK_FLAGS, it sets these and no others."""

    @abstractmethod
    def check_dark_entry(self, request: M, minimum: int | None) -> None:
        """What a mid-point order says on entry, and need not say again."""

    # A protocol's quotes

    @abstractmethod
    async def quotation(self, quotes: Mapping[str, Quote]) -> M:
        """One message with all of these."""

    @abstractmethod
    async def withdrawal(self) -> M: ...

    @abstractmethod
    async def wholly_accepted(self, quotation: M) -> None: ...

    @abstractmethod
    async def rfe_answer(self, symbol: str) -> tuple[M, Time]:
        """The answer to the venue's request for execution, and how long it took."""

    @abstractmethod
    async def one_side_announcement(self, symbol: str, side: Literal["bid", "offer"]) -> M:
        """Other requests are passed over."""


CaseContext: TypeAlias = Context[Any]  # For a case that serves every protocol.


def _is_same(given: object, expected: object) -> bool:
    """A number may come as text, and a word in any case."""
    try:
        return Decimal(str(given)) == Decimal(str(expected))
    except InvalidOperation:
        return str(given).strip().lower() == str(expected).lower()
