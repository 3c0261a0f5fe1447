"""A member that speaks FIX, in any version and dialect."""

from collections.abc import Collection, Mapping
from secrets import token_hex
from typing import Final, Literal

from exchange.commands import Command
from exchange.schedule import Time
from gateway.fix.session import Session
from gateway.jobs import COMMIT, Job
from gateway.monitor import Entry
from venuesim.certify.context import DARK_FLAGS, Context, Failure, Kind, Placed, Quote, Side
from venuesim.certify.tap import claim
from venuesim.client import Message
from venuesim.client.message import Fields, Value, named, named_type, pairs_of, text_of
from venuesim.client.quotes import is_rfe
from venuewire.faults import FaultKind
from venuewire.fix.explain import is_problem_among
from venuewire.fix.tags import Tag
from venuewire.fix.text import split_fields

TRADING_TYPES: Final = frozenset({"D", "F", "G", "Z", "i", "q", "s", "UB", "UO"})
_QUOTE_ANSWERS: Final = {"UB": "UJ", "i": "b", "Z": "b"}
_SIDES: Final = {"buy": "1", "sell": "2", "cross": "8"}
_DEFAULT_SIZES: Final = {Tag.BID_SIZE: Tag.DEF_BID_SIZE, Tag.OFFER_SIZE: Tag.DEF_OFFER_SIZE}  # A MassQuote's.


class Seen(Message):
    """A message, and when the gateway handled it by the wall clock."""

    def __init__(self, entry: Entry, fix_version: str) -> None:
        fields = (field.partition("=") for field in split_fields(entry.text))
        pairs = ((int(tag), value) for tag, _, value in fields if tag.isdecimal() and len(tag) < 10)
        super().__init__(pairs, fix_version=fix_version)
        self.wall: Time = entry.wall


class FixContext(Context[Seen]):
    @property
    def session(self) -> Session:
        return self.venue.fix.sessions[self.comp_id]

    @property
    def is_connected(self) -> bool:
        return self.session.wire is not None

    def _read(self, entry: Entry) -> Seen:
        return Seen(entry, self.session.version.name)

    def _is_logon(self, message: Seen) -> bool:
        return message.type == "A"

    def is_members(self, entry: Entry) -> bool:
        return entry.protocol == "fix" and f"\x0149={self.comp_id}\x01" in entry.text

    # Messages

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
        message = await self.next_request(name)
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

    async def refused(self, request: Seen) -> None:
        await (self.received("9") if request.type == "G" else self.received("8", {"OrdStatus": 8}))

    async def throttled(self, request: Seen) -> None:
        await self.received("j")

    async def barrier(self) -> None:
        token = f"sync-{token_hex(4)}"
        await self.send("1", f"112={token}\x01")
        await self.sent("0", {Tag.TEST_REQ_ID: token}, self.timeout)

    async def send(self, type: str, body: str = "") -> None:
        """Send the member a message from the venue. Each field of the body ends with SOH."""

        def sending() -> Job:
            self.session.send(type, body)
            yield COMMIT

        await self.venue.run(sending())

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

    def _is_request(self, message: Seen) -> bool:
        return message.type in TRADING_TYPES and message.get(Tag.POSS_DUP_FLAG) != "Y"

    # Orders

    async def new_order(self, side: Side, quantity: int, symbol: str, price: str | None) -> Seen:
        request = await self.request("D", *(["s"] if side == "cross" else []), Symbol=symbol)
        if request.type == "D":  # A NewOrderCross has both sides, which the venue checks.
            self.check(request, Side=_SIDES[side])
        self.check(request, OrderQty=quantity, Price=price)
        return request

    async def replacement(self, order: Placed, quantity: int, price: str | None) -> Seen:
        return await self._request_about(order, "G", OrderQty=quantity, Price=price)

    async def cancellation(self, order: Placed) -> Seen:
        return await self._request_about(order, "F")

    async def late_cancellation(self, order: Placed, rival: Command) -> None:
        await self.inject(FaultKind.IGNORE_MESSAGE, "F")
        # A follow-up runs before any other command, however fast the member resends.
        follow_ups = self.venue.exchange.follow_ups
        with self.on_cue(lambda entry: entry.text == "fault", lambda: follow_ups.append(rival)):
            self.tell_to_cancel(order)
            request = await self.cancellation(order)
        self.note("The cancel was lost on its way, and the venue asks for it again. The market has moved on.")
        await self.barrier()  # Its answer shows the gap.
        await self.until(
            lambda: self.session.next_in > int(request[Tag.MSG_SEQ_NUM]), "the resend of the cancel"
        )

    async def mass_cancellation(self, symbol: str) -> None:
        request = await self.request("q", MassCancelRequestType=1, Symbol=symbol)
        if self.session.version.has_mass_reports or not self.session.member.is_plain:
            await self.accepted(request)

    def name_of(self, request: Seen) -> str:
        return request[Tag.CL_ORD_ID]

    async def entered(self, request: Seen, **fields: Value) -> Placed:
        self.check(request, **fields)
        reply = await self.accepted(request)
        return Placed(self.name_of(request), int(reply[Tag.ORDER_ID]))

    def check_kind(self, request: Seen, kind: Kind) -> None:
        self.check(request, OrdType="P" if kind == "midpoint" else 2)

    def check_validity(self, request: Seen, validity: Literal["day", "ioc"]) -> None:
        if validity == "ioc":
            self.check(request, TimeInForce=3)
        else:
            found = request.get(Tag.TIME_IN_FORCE)
            self.require(found in (None, "0"), f"TimeInForce(59) is {found}, not Day")

    def check_dark_flags(self, request: Seen, flags: Collection[str]) -> None:
        values = (request.get(Tag.DARK_EXECUTION_INSTRUCTION) or "").split(" ")
        found = [name for position, name in DARK_FLAGS.items() if values[position : position + 1] == ["1"]]
        self.require(set(found) == set(flags), f"tag 20052 sets {found}, not {list(flags)}")

    def check_dark_entry(self, request: Seen, minimum: int | None) -> None:
        self.check(request, PegPriceType=2, MinQty=minimum)

    async def _request_about(self, order: Placed, type: str, **fields: Value) -> Seen:
        """It names the order by its latest ClOrdID, or in FIX 5.0 by its OrderID alone."""
        latest = self.at_venue(order).client_id
        request = await self.request(type)
        if Tag.ORIG_CL_ORD_ID in request or Tag.ORDER_ID not in request:
            self.check(request, OrigClOrdID=latest, **fields)
        else:
            self.check(request, OrderID=order.id, **fields)
        return request

    # Quotes

    async def quotation(self, quotes: Mapping[str, Quote]) -> Seen:
        request = await self.request(*self._quote_types)
        entries = _entries(request)
        default_sizes = [(size, request[tag]) for size, tag in _DEFAULT_SIZES.items() if tag in request]
        for symbol, (bid, ask, size) in quotes.items():
            self.require(symbol in entries, f"the bulk quote has no entry for {symbol}")
            fields = [(Tag.MSG_TYPE, request.type), *entries[symbol].fields, *default_sizes]
            entry = Message(fields, fix_version=request.fix_version)
            self.check(entry, BidPx=bid, BidSize=size, OfferPx=ask, OfferSize=size)
        return request

    async def withdrawal(self) -> Seen:
        return await self.request(*self._quote_types, "Z")

    async def wholly_accepted(self, quotation: Seen) -> None:
        reply = await self.accepted(quotation)
        for symbol, entry in _entries(reply).items():
            reason = entry.get(Tag.QUOTE_ENTRY_TEXT) or reply.get(Tag.TEXT)
            raise Failure(f"the venue refused the entry for {symbol}: {reason}")

    async def rfe_answer(self, symbol: str) -> tuple[Seen, Time]:
        asked = await self.until(lambda: claim(self.tap.received, is_rfe), "the venue's RFE")
        while True:
            answer = await self.request(*self._quote_types)
            if answer.wall >= asked.wall and symbol in _entries(answer):
                return answer, answer.wall - asked.wall

    async def one_side_announcement(self, symbol: str, side: Literal["bid", "offer"]) -> Seen:
        announcement = await self.sent("UO")
        self.check(announcement, Symbol=symbol, OneSideOnly="A" if side == "bid" else "V")
        return announcement

    @property
    def _quote_types(self) -> tuple[str, ...]:
        return ("i",) if self.session.member.is_plain else ("UB", "i")


def symbol_in(message: Message) -> str | None:
    """An ISIN may stand in for it, since the instruments that have one are listed under it."""
    symbol = message.get(Tag.SYMBOL)
    is_by_isin = symbol in (None, "[N/A]") and message.get(Tag.ID_SOURCE) == "4"
    return message.get(Tag.SECURITY_ID) if is_by_isin else symbol


def _entries(message: Message) -> dict[str | None, Message]:
    return {symbol_in(entry): entry for entry in message.entries()}
