"""The ticket: a person's orders and quotes, entered in a session's name."""

import asyncio
from decimal import Decimal
from itertools import islice
from typing import Annotated, Final

from fastapi import APIRouter, Depends, HTTPException, Response
from pydantic import AfterValidator, BaseModel, Field, PlainValidator, WithJsonSchema

from exchange.orders import NO_EXTRAS, NO_INSTRUCTIONS, Order, OrderType, Side
from exchange.schedule import SECOND, Time
from gateway.fix.codes import ORDER_TYPES, SHORT_SALE_CODES, SIDE_CODES, VALIDITIES
from gateway.fix.gateway import FixGateway
from gateway.fix.instructions import POST_ONLY
from gateway.fix.session import Session
from gateway.fix.ticket import enter_ticket, read_ticket
from gateway.fix.values import timestamp_text
from gateway.jobs import Job
from gateway.monitor import Entry
from gateway.orders.throttle import Place, Throttle
from gateway.orders.trader import Trader
from venuesim.api.messages import MAX_ENTRIES, MessageEntry, TheLog, entry_view
from venuesim.api.requests import TOTAL_COUNT, Body, TheVenue
from venuesim.api.views import price_text
from venuesim.runtime.venue import Venue
from venuesim.settings.errors import quoted
from venuewire.fix.fields import describe
from venuewire.fix.framing import SOH
from venuewire.fix.messages import HEADER, MESSAGES, SESSION_TYPES, TRAILER
from venuewire.fix.tags import Tag

MAX_ORDERS: Final = 200
MAX_QUEUED: Final = 1_000  # Tickets that wait for one session's throttle.

_LONGEST_SLEEP: Final = SECOND // 2  # So that a ticket that waits learns of a reset.
_TYPE_CODES: Final = {type: code for code, type in ORDER_TYPES.items()}
_VALIDITY_CODES: Final = {validity: code for code, validity in VALIDITIES.items()}

router = APIRouter(prefix="/sessions", tags=["ticket"])


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 40:
        return f"{value:f}"
    if not isinstance(value, str | int):
        raise ValueError(f"{quoted(value)} should be text or an ordinary number")
    text = str(value)
    if SOH in text or max(text, default="") > "\xff":
        raise ValueError(f"{quoted(text)} should be Latin-1 text with no SOH")
    return text


def _field(pair: object) -> tuple[int, str]:
    if not isinstance(pair, list) or len(pair) != 2:
        raise ValueError('should be a pair, such as [55, "ABC"]')
    number = _text(pair[0])
    if not (number.isdecimal() and len(number) < 10):
        raise ValueError(f"{quoted(number)} should be a tag number")
    tag = int(number)
    if tag in HEADER or tag in TRAILER:
        raise ValueError(f"{describe(tag)} belongs to the header or trailer, which the venue writes")
    return tag, _text(pair[1])


def _application_type(type: str) -> str:
    if type in SESSION_TYPES:
        raise ValueError(f"{MESSAGES[type].name} is a session message; only application messages will do")
    return _text(type)


_PAIR: Final = {"type": "array", "minItems": 2, "maxItems": 2, "items": {"type": ["string", "number"]}}


class Ticket(Body):
    """An application message without its header."""

    type: Annotated[str, AfterValidator(_application_type), Field(description="The MsgType")]
    fields: list[Annotated[tuple[int, str], PlainValidator(_field), WithJsonSchema(_PAIR)]] = Field(
        default_factory=list, description="Pairs of tag and value, in order"
    )


class Replies(BaseModel):
    replies: list[MessageEntry] = Field(description="What the session was sent at once, oldest first")


class OpenOrder(BaseModel):
    client_id: str
    symbol: str
    side: Side
    type: OrderType
    price: str | None
    quantity: int
    leaves: int
    stop_price: str | None
    other_terms: list[tuple[int, str]] = Field(
        description="The FIX fields that a replace repeats to change nothing else"
    )


@router.post("/{comp_id:path}/messages", openapi_extra=Ticket.openapi())
async def send_message(
    venue: TheVenue, log: TheLog, comp_id: str, body: Annotated[Ticket, Depends(Ticket.read)]
) -> Replies:
    """Act for the session, connected or not. Its replies are numbered and kept like any others.

    If the session's throttle queues, the answer comes once the message has had its turn.
    """
    if _find_trader(venue, comp_id).member.protocol != "fix":
        raise HTTPException(409, f"a ticket is a FIX message, and session {quoted(comp_id)} speaks Optiq")
    entry = _Submission(venue.fix, venue.fix.sessions[comp_id], body)
    try:
        await venue.run(entry.attempt())
        while entry.delay:
            await asyncio.sleep(min(entry.delay, _LONGEST_SLEEP) / SECOND)
            await venue.run(entry.attempt())
    except asyncio.CancelledError:  # The server's way to end what outlasts its grace at a shutdown.
        raise HTTPException(503, "the venue stopped while the ticket waited") from None
    finally:
        entry.leave_queue()
    return Replies(replies=[entry_view(reply, venue, log) for reply in entry.replies])


@router.get("/{comp_id:path}/orders")
async def list_open_orders(venue: TheVenue, comp_id: str, response: Response) -> list[OpenOrder]:
    """The session's latest open orders, newest first."""
    exchange = venue.exchange
    orders = exchange.ledger.open_of(_find_trader(venue, comp_id).comp_id)
    response.headers[TOTAL_COUNT] = str(orders.count)
    return [
        OpenOrder(
            client_id=order.client_id,
            symbol=order.symbol,
            side=order.side,
            type=order.type,
            price=price_text(exchange.markets[order.symbol], order.price),
            quantity=order.quantity,
            leaves=order.leaves,
            stop_price=price_text(exchange.markets[order.symbol], order.stop_price),
            other_terms=_other_terms(order),
        )
        for order in islice(orders.newest_first(), MAX_ORDERS)
    ]


def _other_terms(order: Order) -> list[tuple[int, str]]:
    """Those that a replace would lose by leaving them out. The account, for one, stays by itself."""
    extras, instructions = order.extras or NO_EXTRAS, order.instructions or NO_INSTRUCTIONS
    is_dark = order.type is OrderType.MIDPOINT
    terms = {
        Tag.SIDE: SHORT_SALE_CODES[extras.short_sale] if extras.short_sale else SIDE_CODES[order.side],
        Tag.ORD_TYPE: _TYPE_CODES[order.type],
        Tag.TIME_IN_FORCE: _VALIDITY_CODES[order.validity],
        Tag.EXPIRE_DATE: order.expires and f"{order.expires:%Y%m%d}",
        Tag.EXPIRE_TIME: extras.expires_at and timestamp_text(extras.expires_at),
        Tag.MAX_FLOOR: order.peak,
        Tag.PEG_DIFFERENCE: order.improvement,
        Tag.EXEC_INST: extras.is_post_only and POST_ONLY,
        Tag.PEG_PRICE_TYPE: is_dark and 2,
        Tag.DARK_EXECUTION_INSTRUCTION: is_dark and f"1 0 0 0 0 {int(instructions.dark_stp)}",
    }
    return [(tag, str(value)) for tag, value in terms.items() if value]


def _find_trader(venue: Venue, comp_id: str) -> Trader:
    if comp_id not in venue.orders.traders:
        raise HTTPException(404, f"there is no session {quoted(comp_id)}")
    return venue.orders.traders[comp_id]


class _Submission:
    """A ticket on its way in. It waits for the throttle between jobs, so that it holds nobody up."""

    def __init__(self, gateway: FixGateway, session: Session, ticket: Ticket) -> None:
        self.delay: Time = 0  # Until the next attempt, if the last one had to wait.
        self.replies: list[Entry] = []
        self._gateway, self._session, self._ticket = gateway, session, ticket
        self._queued: tuple[Throttle, Place] | None = None

    def attempt(self) -> Job:
        gateway, session = self._gateway, self._session
        if gateway.sessions[session.comp_id] is not session:
            raise HTTPException(409, "the venue was reset while the ticket waited")
        message = read_ticket(gateway, session, self._ticket.type, self._ticket.fields)
        if message.violation is not None:
            raise HTTPException(422, message.violation.text)
        is_first = not self.delay
        self.delay = self._wait_for_turn(gateway.context.times.wall)
        if not self.delay:
            self.leave_queue()
            yield from enter_ticket(gateway, session, message, self.replies, MAX_ENTRIES)
        elif is_first:
            gateway.context.monitor.note(
                session.comp_id, "ticket queued", "it waits for the session's throttle"
            )

    def leave_queue(self) -> None:
        if self._queued is not None:
            (throttle, place), self._queued = self._queued, None
            throttle.places.remove(place)

    def _wait_for_turn(self, now: Time) -> Time:
        throttle = self._session.trader.throttle
        if self._queued is not None and self._queued[0] is not throttle:  # Certification changes throttles.
            self.leave_queue()
        if throttle is None:
            return 0
        if self._queued is None:
            if len(throttle.places) >= MAX_QUEUED:
                raise HTTPException(503, f"{MAX_QUEUED} tickets already wait for this session's throttle")
            self._queued = throttle, Place(self._session.trader.input)
            throttle.places.append(self._queued[1])
        return (throttle.holds_place_until(self._queued[1], now) or now) - now
