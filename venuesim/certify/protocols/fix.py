"""A member that speaks FIX, in any version and dialect."""

from collections.abc import Collection, Mapping
from decimal import Decimal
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
_TRIES: Final = 3
_SIDES: Final = {"buy": "1", "sell": "2", "cross": "8"}
_DEFAULT_SIZES: Final = {Tag.BID_SIZE: Tag.DEF_BID_SIZE, Tag.OFFER_SIZE: Tag.DEF_OFFER_SIZE}  # A MassQuote's.


class Seen(Message):
    """A message, and when the gateway handled it by the wall clock."""

    def __init__(self, entry: Entry, fix_version: str) -> None:
        fields = (field.partition("=") for field in split_fields(entry.text))
        pairs = ((int(tag), value) for tag, _, value in fields if tag.isdecimal() and len(tag) < 10)
        super().__init__(pairs, fix_version=fix_version)
        self.wall: Time = entry.wall
        self.log_number = entry.number


class FixContext(Context[Seen]):
    _last_answer = 0  # The number of the member's Heartbeat, in the latest `in_step`.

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

    async def barrier(self, within: float | None = None) -> None:
        token = await self.probe("sync")
        await self.sent("0", {Tag.TEST_REQ_ID: token}, within or self.timeout)

    async def probe(self, prefix: str = "probe") -> str:
        """Send a TestRequest. Returns its id."""
        token = f"{prefix}-{token_hex(4)}"
        await self.send("1", f"112={token}\x01")
        return token

    async def reaction(self, within: float | None = None) -> Seen:
        """Send a TestRequest. Returns its answer, or the ResendRequest that the member sends first."""
        token = await self.probe()

        def is_reaction(message: Seen) -> bool:
            return message.type == "2" or message.matches("0", {Tag.TEST_REQ_ID: token})

        what = f"a Heartbeat with TestReqID(112)={token}"
        return await self.until(lambda: claim(self.tap.sent, is_reaction), what, within or self.timeout)

    async def in_step(self, within: float | None = None) -> None:
        """It survives a gap: a gap fill may pass over a TestRequest, which then goes unanswered."""
        self._last_answer = 0
        for _ in range(_TRIES):
            reaction = await self.reaction(within)
            if reaction.type == "0":
                break
        else:
            raise Failure(f"the member keeps asking for messages that it was resent: {reaction}")
        self._last_answer = number = int(reaction[Tag.MSG_SEQ_NUM])
        what = f"the member's messages before number {number}"
        await self.until(lambda: self.session.next_in > number, what, within or self.timeout)

    async def hang_up(self) -> None:
        """Give up what the member will not resend, as an operator would, or each logon would ask for it."""

        def giving_up() -> Job:
            session = self.session
            if session.next_in <= self._last_answer:
                self.venue.monitor.note(
                    self.comp_id, "gap given up", f"{session.next_in} to {self._last_answer}"
                )
                session.next_in = self._last_answer + 1
                session.touch()
            yield COMMIT

        await super().hang_up()
        await self.venue.run(giving_up())

    def _troublemaker(self) -> int | None:
        """A message that waited behind a gap is rejected after later ones, so the Reject says which."""
        later = (each for each in self.tap.received if each.log_number > self.tap.troubled_at)
        if (reject := next(later, None)) is not None and reject.type == "3":
            for entry in self.venue.monitor.newest_first(self.comp_id):
                is_earlier = entry.kind == "in" and entry.number < self.tap.troubled_at
                if is_earlier and self._read(entry).get(Tag.MSG_SEQ_NUM) == reject.get(Tag.REF_SEQ_NUM):
                    return entry.number
        return super()._troublemaker()

    async def send(self, type: str, body: str = "") -> None:
        """Send the member a message from the venue. Each field of the body ends with SOH."""

        def sending() -> Job:
            self.session.send(type, body)
            yield COMMIT

        await self.venue.run(sending())

    def check(self, message: Message, **fields: Value) -> None:
        """None asks for a field to be absent."""
        for tag, value in pairs_of(fields):
            if message.matches(None, {tag: value}) or (
                tag == Tag.SYMBOL and self._symbol_in(message) == value
            ):
                continue
            if tag == Tag.ORD_TYPE and self._leaves_out(message, tag):
                continue
            version = message.fix_version
            found, wanted = (
                named(tag, "<absent>" if each is None else text_of(each), version)
                for each in (message.get(tag), value)
            )
            raise Failure(f"the {named_type(message.type, version)} has {found}, not {wanted}")

    def _leaves_out(self, message: Message, tag: int) -> bool:
        """What a lenient session's replace leaves out stays as it was."""
        return self.session.member.is_lenient and message.type == "G" and tag not in message

    def _symbol_in(self, message: Message) -> str | None:
        """An ISIN may stand in for it."""
        symbol, isin = message.get(Tag.SYMBOL), message.get(Tag.SECURITY_ID)
        if symbol not in (None, "[N/A]") or message.get(Tag.ID_SOURCE) != "4":
            return symbol
        symbols = (subject.symbol for subject in self.setup.subjects.values())
        return next(
            (each for each in symbols if self.venue.exchange.markets[each].instrument.isin == isin), isin
        )

    def _entries(self, message: Message) -> dict[str | None, Message]:
        return {self._symbol_in(entry): entry for entry in message.entries()}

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
        known, limit = self.at_venue(order), None if price is None else self.share.grid.scaled(Decimal(price))
        keeps_quantity, keeps_price = known.quantity == quantity, known.price == limit
        request = await self._request_about(order, "G")
        if not (keeps_quantity and self._leaves_out(request, Tag.ORDER_QTY)):
            self.check(request, OrderQty=quantity)
        if not (keeps_price and self._leaves_out(request, Tag.PRICE)):
            self.check(request, Price=price)
        return request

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
        if self._leaves_out(request, Tag.DARK_EXECUTION_INSTRUCTION):
            return
        values = (request.get(Tag.DARK_EXECUTION_INSTRUCTION) or "").split(" ")
        found = [name for position, name in DARK_FLAGS.items() if values[position : position + 1] == ["1"]]
        self.require(set(found) == set(flags), f"tag 20052 sets {found}, not {list(flags)}")

    def check_dark_entry(self, request: Seen, minimum: int | None) -> None:
        self.check(request, PegPriceType=2, MinQty=minimum)

    async def _request_about(self, order: Placed, type: str) -> Seen:
        """It names the order by its latest ClOrdID, or in FIX 5.0 by its OrderID alone."""
        latest = self.at_venue(order).client_id
        request = await self.request(type)
        if Tag.ORIG_CL_ORD_ID in request or Tag.ORDER_ID not in request:
            self.check(request, OrigClOrdID=latest)
        else:
            self.check(request, OrderID=order.id)
        return request

    # Quotes

    async def quotation(self, quotes: Mapping[str, Quote]) -> Seen:
        request = await self.request(*self._quote_types)
        entries = self._entries(request)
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
        for symbol, entry in self._entries(reply).items():
            reason = entry.get(Tag.QUOTE_ENTRY_TEXT) or reply.get(Tag.TEXT)
            raise Failure(f"the venue refused the entry for {symbol}: {reason}")

    async def rfe_answer(self, symbol: str) -> tuple[Seen, Time]:
        asked = await self.until(lambda: claim(self.tap.received, is_rfe), "the venue's RFE")
        while True:
            answer = await self.request(*self._quote_types)
            if answer.wall >= asked.wall and symbol in self._entries(answer):
                return answer, answer.wall - asked.wall

    async def one_side_announcement(self, symbol: str, side: Literal["bid", "offer"]) -> Seen:
        announcement = await self.sent("UO")
        self.check(announcement, Symbol=symbol, OneSideOnly="A" if side == "bid" else "V")
        return announcement

    @property
    def _quote_types(self) -> tuple[str, ...]:
        return ("i",) if self.session.member.is_plain else ("UB", "i")
