"""A member that speaks Optiq's OEG."""

import re
from collections.abc import Collection, Mapping
from typing import Any, Final, Literal

from exchange.commands import Command
from exchange.core import Exchange
from exchange.schedule import Time
from gateway.jobs import COMMIT, Job
from gateway.monitor import Entry
from gateway.optiq.session import Session
from venuesim.certify.context import DARK_FLAGS, Context, Failure, Kind, Placed, Quote, Side
from venuesim.certify.tap import claim
from venuesim.client import OptiqMessage
from venuesim.client.optiq.listings import Listings
from venuewire.faults import FaultKind
from venuewire.optiq.framing import Malformed
from venuewire.optiq.messages import SESSION_MESSAGES, encode
from venuewire.optiq.schema import schema_of

_SIDES: Final = {"buy": 1, "sell": 2, "cross": 3}
_TYPES: Final = {"limit": 2, "midpoint": 8}
_VALIDITIES: Final = {"day": 0, "ioc": 3}
_ACTIONS: Final = {"knock_out": 2, "payment_after_knock_out": 3, "bid": 4, "offer": 5}
# The answer that accepts each request, and if it is an Ack, the types that it may have.
_ANSWERS: Final[dict[str, tuple[str, Collection[int | None]]]] = {
    "NewOrder": ("Ack", [0]),
    "CancelReplace": ("Ack", [1]),
    "CancelRequest": ("Kill", [None]),
    "MassCancel": ("MassCancelAck", [None]),
    "Quotes": ("QuoteAck", [None]),
    "LiquidityProviderCommand": ("Ack", [7, 8, 9, 12, 13]),
}
_DATE_BITS: Final = 16  # Of an orderID, below the ledger's id.
_QUEUED: Final = 1 << 1  # In ackQualifiers.
_PERSISTENT: Final = 1 << 3  # In executionInstruction.
_SECOND_THOUGHT_SECONDS: Final = 1  # For the answer to an RFE, after a quote that was none.


def instruments_of(exchange: Exchange) -> dict[str, tuple[int, int]]:
    """Each symbol's symbolIndex and priceDecimals."""
    return {
        symbol: (market.instrument.index, market.instrument.ticks.scale)
        for symbol, market in exchange.markets.items()
    }


class Seen(OptiqMessage):
    """A message, and when the gateway handled it by the wall clock."""

    def __init__(self, entry: Entry, listings: Listings) -> None:
        try:
            super().__init__(entry.text.encode("latin-1"), listings)
        except Malformed:  # The gateway says so, and hangs up.
            self.name, self.fields, self.template, self._listings = "a malformed message", {}, None, listings
        self.wall: Time = entry.wall
        self.log_number = entry.number


class OptiqContext(Context[Seen]):
    def __post_init__(self) -> None:
        super().__post_init__()
        self._listings = Listings(instruments_of(self.venue.exchange))
        self._order_ids: dict[int, int] = {}  # Of the orders that cases have placed, by the ledger's id.
        self._last_number = 0  # The venue's.

    @property
    def session(self) -> Session:
        return self.venue.optiq.sessions[self.comp_id]

    @property
    def is_connected(self) -> bool:
        return self.session.wire is not None

    def is_members(self, entry: Entry) -> bool:
        if entry.protocol != "optiq":
            return False
        return self._read(entry).matches("Logon", logicalAccessID=self.trader.member.logical_access_id)

    @property
    def _identity(self) -> str:
        return f"logicalAccessID {self.trader.member.logical_access_id}"

    def _worded(self, text: str) -> str:
        named = (self._listings.known.get(word.rstrip(".")) for word in re.findall(r"[^\s,;:?]+", text))
        return text + "".join(
            f" {each.symbol} is symbolIndex {each.symbol_index}, with {each.price_decimals} price decimals."
            for each in dict.fromkeys(named)
            if each is not None
        )

    # Messages

    async def request(self, name: str, **fields: Any) -> Seen:
        """The member's next order, cancel, replace, quote or command, which must be this one."""
        message = await self.next_request(name)
        self.require(message.name == name, f"expected {name}, but the member sent {message}")
        self.check(message, firmID=self.trader.member.firm, **fields)
        return message

    async def sent(self, name: str, within: float | None = None) -> Seen:
        """The first such message from the member that the case has not claimed. Others are passed over."""
        return await self.until(
            lambda: claim(self.tap.sent, lambda message: message.name == name), f"the member's {name}", within
        )

    async def reply_to(self, request: Seen) -> Seen:
        """A clientOrderID need not be unique, so the answer must also be of the request's kind."""
        name, kinds = _ANSWERS[request.name]

        def is_reply(message: Seen) -> bool:
            if message.name == "TechnicalReject":
                return message.matches(None, rejectedClientMessageSequenceNumber=request["clMsgSeqNum"])
            if message.get("clientOrderID") != request["clientOrderID"]:
                return False
            if message.name == "Reject":
                return message.matches(None, rejectedMessageID=schema_of("oeg")[request.name].id)
            return message.name == name and message.get("ackType") in kinds

        return await self.until(
            lambda: claim(self.tap.received, is_reply), f"the answer to the member's {request.name}"
        )

    async def accepted(self, request: Seen) -> Seen:
        reply = await self.reply_to(request)
        self.require(reply.get("errorCode") is None, f"the venue refused the {request.name}: {reply}")
        is_queued = (reply.get("ackQualifiers") or 0) & _QUEUED
        self.require(not is_queued, f"the {request.name} came too soon, and the throttle queued it")
        return reply

    async def refused(self, request: Seen) -> None:
        reply = await self.reply_to(request)
        self.require(reply.name == "Reject", f"the {request.name} was to be refused, but got {reply}")

    async def throttled(self, request: Seen) -> None:
        reply = await self.reply_to(request)
        self.require(
            reply.name == "TechnicalReject", f"the {request.name} was to be throttled, but got {reply}"
        )

    @property
    def why_throttle_queues(self) -> str | None:
        queues = self.tap.logon is not None and self.tap.logon["queueingIndicator"]
        return "the member logged on with queueingIndicator 1" if queues else None

    async def barrier(self, within: float | None = None) -> None:
        def sending() -> Job:
            # A Heartbeat does not say what it answers, so none that came before may count.
            while claim(self.tap.sent, lambda message: message.name == "Heartbeat"):
                pass
            self.session.send_unnumbered(encode(schema_of("oeg")["TestRequest"]))
            yield COMMIT

        await self.venue.run(sending())
        await self.sent("Heartbeat", within or self.timeout)

    async def reconnection(self, last_received: int | None = None) -> None:
        """Drop the connection. If the member has missed what came after that number, it must ask for it."""
        self.tap.logon, self.expects_trouble = None, True
        await self.inject(FaultKind.DROP_CONNECTION)
        self.tap.trouble, self.expects_trouble = None, False
        self.tell("The connection has dropped. Log on again, and take up what you missed.", "log_on")
        await self.until(lambda: self.tap.logon and self.is_connected, f"a Logon from {self._identity}")
        assert self.tap.logon is not None
        given = self.tap.logon["lastMsgSeqNum"]
        self.require(
            last_received is None or (given is not None and given <= last_received),
            f"the Logon has lastMsgSeqNum={'null' if given is None else given}, which skips a message: "
            f"the last that the member received was {last_received}",
        )

    async def lose_next_fill(self) -> int:
        """Returns the number of the last message that the member will have had before it."""
        await self.barrier()
        await self.inject(FaultKind.LOSE_MESSAGE, "Fill")
        return self._last_number

    def check(self, message: Seen, **fields: Any) -> None:
        """None asks for null."""
        for difference in message.differences(**fields):
            raise Failure(f"the {message.name} has {difference}")

    def _read(self, entry: Entry) -> Seen:
        message = Seen(entry, self._listings)
        self._last_number = message.fields.get("msgSeqNum") or self._last_number
        return message

    def _is_logon(self, message: Seen) -> bool:
        return message.name == "Logon"

    def _is_request(self, message: Seen) -> bool:
        return message.name in _ANSWERS

    # Orders

    async def new_order(self, side: Side, quantity: int, symbol: str, price: str | None) -> Seen:
        return await self.request(
            "NewOrder", symbol=symbol, orderSide=_SIDES[side], orderQty=quantity, orderPx=price
        )

    async def replacement(self, order: Placed, quantity: int, price: str | None) -> Seen:
        return await self._request_about(order, "CancelReplace", orderQty=quantity, orderPx=price)

    async def cancellation(self, order: Placed) -> Seen:
        return await self._request_about(order, "CancelRequest")

    async def late_cancellation(self, order: Placed, rival: Command) -> None:
        """OEG has no resend to win time by, so the trade comes first, and its Fill is held back."""
        last_received = await self.lose_next_fill()
        await self.venue.execute(rival)
        held = [b"".join(self.session.replay(last_received))]

        def release() -> None:
            if held and self.session.wire is not None:
                self.session.wire.write(held[0])
                self.venue.optiq.note_sent(self.comp_id, held.pop())

        def is_request(entry: Entry) -> bool:
            return entry.kind == "in" and self._read(entry).name not in SESSION_MESSAGES

        try:
            with self.on_cue(is_request, release):
                self.tell_to_cancel(order)
                request = await self.cancellation(order)
        finally:
            release()  # Or the gap would fail the next case too.
        self.note("The order had just traded: the cancel crossed its Fill on the way.")
        await self.refused(request)

    async def mass_cancellation(self, symbol: str) -> None:
        await self.accepted(await self.request("MassCancel", symbol=symbol, orderSide=None))

    def name_of(self, request: Seen) -> str:
        return str(request["clientOrderID"])

    async def entered(self, request: Seen) -> Placed:
        reply = await self.accepted(request)
        self._order_ids[reply["orderID"] >> _DATE_BITS] = reply["orderID"]
        return Placed(self.name_of(request), reply["orderID"] >> _DATE_BITS)

    def check_kind(self, request: Seen, kind: Kind) -> None:
        self.check(request, orderType=_TYPES[kind])

    def check_validity(self, request: Seen, validity: Literal["day", "ioc"]) -> None:
        self.check(request, timeInForce=_VALIDITIES[validity])

    def check_dark_flags(self, request: Seen, flags: Collection[str]) -> None:
        found = [name for bit, name in DARK_FLAGS.items() if request["darkExecutionInstruction"] >> bit & 1]
        self.require(set(found) == set(flags), f"darkExecutionInstruction sets {found}, not {list(flags)}")

    def check_dark_entry(self, request: Seen, minimum: int | None) -> None:
        self.check(request, minOrderQty=minimum)

    def check_persistence(self, request: Seen, is_persistent: bool) -> None:
        self.require(
            bool(request["executionInstruction"] & _PERSISTENT) == is_persistent,
            f"the {request.name} {'lacks' if is_persistent else 'sets'} bit 3 of executionInstruction",
        )

    async def _request_about(self, order: Placed, name: str, **fields: Any) -> Seen:
        """It names the order by its orderID, or else by the clientOrderID that it was entered with."""
        known = self.at_venue(order)
        request = await self.request(name, symbol=known.symbol)
        if request["orderID"] is None:
            self.check(request, origClientOrderID=int(order.name), **fields)
        else:
            self.check(request, orderID=self._order_ids[order.id], **fields)
        return request

    # Quotes

    async def quotation(self, quotes: Mapping[str, Quote]) -> Seen:
        request = await self.request("Quotes")
        for symbol, (bid, ask, size) in quotes.items():
            self.require(request.matches(None, symbol=symbol), f"the Quotes has no entry for {symbol}")
            self.check(request, symbol=symbol, bidPx=bid, bidSize=size, offerPx=ask, offerSize=size)
        return request

    async def withdrawal(self) -> Seen:
        request = await self.next_request("Quotes")
        self.require(
            request.name in ("Quotes", "MassCancel"), f"expected Quotes, but the member sent {request}"
        )
        return request

    async def wholly_accepted(self, quotation: Seen) -> None:
        for entry in (await self.accepted(quotation)).get("QuoteAcks") or ():
            code = entry["bidErrorCode"] or entry["offerErrorCode"]
            self.require(
                not code, f"the venue refused the entry for symbolIndex {entry['symbolIndex']}: error {code}"
            )

    async def rfe_answer(self, symbol: str) -> tuple[Seen, Time]:
        asked = await self.until(
            lambda: claim(self.tap.received, lambda message: message.name == "RequestForExecution"),
            "the venue's RequestForExecution",
        )

        def is_quote(message: Seen) -> bool:
            return message.wall >= asked.wall and message.matches("Quotes", symbol=symbol)

        answer = await self.until(lambda: claim(self.tap.sent, is_quote), "the member's Quotes")
        if answer["rFEAnswer"] != 1:  # A routine update may have crossed the request.
            answer = await self.until(
                lambda: claim(self.tap.sent, lambda message: is_quote(message) and message["rFEAnswer"] == 1),
                "a quote came with rFEAnswer=0, and one with rFEAnswer=1",
                _SECOND_THOUGHT_SECONDS,
            )
        return answer, answer.wall - asked.wall

    async def one_side_announcement(self, symbol: str, side: Literal["bid", "offer"]) -> Seen:
        return await self.command(symbol, side)

    async def command(self, symbol: str, action: str) -> Seen:
        """Other requests are passed over."""
        command = await self.sent("LiquidityProviderCommand")
        self.check(command, symbol=symbol, lPActionCode=_ACTIONS[action])
        return command
