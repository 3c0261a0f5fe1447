"""Whether a request that may have come before was answered then."""

from gateway.orders.requests import (
    MAX_IDENTIFIER,
    Inquiry,
    MassStatusRequest,
    PhaseRequest,
    QuoteCancelRequest,
    QuoteRequest,
    QuoteStatusRequest,
    Request,
    StatusRequest,
    Subscription,
)
from gateway.orders.trader import Trader


def is_repeat(trader: Trader, request: Request) -> bool:
    if not request.is_resend or isinstance(request, StatusRequest | QuoteStatusRequest | Inquiry):
        return False
    if isinstance(request, PhaseRequest) and request.subscription is Subscription.SUBSCRIBE:
        # One that ended with its connection is due again.
        groups = list(trader.phase_requests) if request.group is None else [request.group]
        return any(trader.phase_requests.get(group) == request.id for group in groups)
    if isinstance(request, QuoteRequest | QuoteCancelRequest | MassStatusRequest | PhaseRequest):
        return trader.has_answered(_key(request))
    return trader.client_ids.is_used(request.id)


def remember(trader: Trader, request: Request) -> None:
    """The request is about to be answered. A ClOrdID is remembered by whoever claims it."""
    if key := _key(request):
        trader.note_answer(key)


def _key(request: Request) -> str:
    """Empty unless the request has an id of its own kind. Keys are stored, so these words never change."""
    if isinstance(request, QuoteRequest):
        kind = "quote"
    elif isinstance(request, QuoteCancelRequest):
        kind = "quote cancel"
    elif isinstance(request, MassStatusRequest):
        kind = "status"
    elif isinstance(request, PhaseRequest) and request.subscription is Subscription.SNAPSHOT:
        kind = "phase"
    else:
        return ""
    return f"{kind} {request.id}" if len(request.id) <= MAX_IDENTIFIER else ""
