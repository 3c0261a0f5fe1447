"""What listeners ask of the recovery port, and how it answers. No I/O."""

from typing import NamedTuple

from exchange.schedule import Time
from marketdata.utp.history import History
from marketdata.utp.packets import packet
from marketdata.utp.rules import RecoveryRules
from venuewire.feed import layouts
from venuewire.feed.layouts import HEADER, MAX_PACKET_SIZE, RejectReason

_REFRESHES = (layouts.REFRESH_REQUEST.type, layouts.SUBSCRIBE.type)
_LAYOUTS = {kind: layouts.PACKETS[kind] for kind in (layouts.RETRANSMISSION_REQUEST.type, *_REFRESHES)}


class Request(NamedTuple):
    type: int = 0
    number: int = 0
    service_id: int = 0
    source: str = ""
    span: tuple[int, ...] = ()  # BeginSeqNum and EndSeqNum, of a retransmission.
    is_well_formed: bool = False
    is_framed: bool = True  # If not, nobody can tell where the next request starts.


def take_request(inbox: bytearray) -> Request | None:
    """Remove the first request, if all of it has come."""
    if len(inbox) < 2:
        return None
    length = int.from_bytes(inbox[:2])
    is_framed = HEADER.size <= length <= MAX_PACKET_SIZE
    if is_framed and len(inbox) < length:
        return None
    _, kind, number, _, service_id, _, _ = HEADER.struct.unpack(
        inbox[: HEADER.size].ljust(HEADER.size, b"\0")
    )
    if not is_framed:
        return Request(kind, number, is_framed=False)
    body = inbox[HEADER.size : length]
    del inbox[:length]
    layout = _LAYOUTS.get(kind)
    if layout is None or len(body) != layout.size:
        return Request(kind, number)
    *span, source = layout.struct.unpack(body)
    return Request(kind, number, service_id, source.decode("ascii", "replace"), tuple(span), True)


def reason_to_reject(request: Request, history: History, rules: RecoveryRules) -> RejectReason | None:
    if not request.is_well_formed:
        return RejectReason.MALFORMED
    if request.service_id != rules.service_id:
        return RejectReason.WRONG_SERVICE
    if not request.span:
        return None
    begin, end = request.span
    if not 1 <= begin <= end:
        return RejectReason.BAD_RANGE
    if end - begin >= rules.max_retransmit_packets:
        return RejectReason.RANGE_TOO_LARGE
    if end > history.last:
        return RejectReason.BAD_RANGE
    return RejectReason.PACKETS_GONE if begin < history.first else None


def response(request: Request, reason: RejectReason | None, wall: Time, service_id: int) -> bytes:
    layout = layouts.REFRESH_RESPONSE if request.type in _REFRESHES else layouts.RETRANSMISSION_RESPONSE
    body = layout.build(
        SourceSeqNum=request.number,
        SourceID=request.source,
        Status="A" if reason is None else "R",
        RejectReason=reason or 0,
    )
    return packet(layout.type, 0, wall, service_id, 0, body)
