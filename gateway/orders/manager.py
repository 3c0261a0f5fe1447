"""Where every protocol's requests come in, and every member's reports go out."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Final

from exchange import reasons
from exchange.core import Exchange
from exchange.errors import ErrorCode, OnFailure, Refusal, reraise
from exchange.orders import Order
from gateway.jobs import Job, job_of
from gateway.members import Member, Role
from gateway.orders.client_ids import PackedIds
from gateway.orders.firm import FirmHandler
from gateway.orders.mass import MassHandler
from gateway.orders.orders import OrderHandler
from gateway.orders.quotes import QuoteHandler
from gateway.orders.reporter import Reporter
from gateway.orders.reports import Declined, PhaseStatus, RequestRefused
from gateway.orders.requests import (
    CrossRequest,
    FirmCancelRequest,
    FirmOwnershipRequest,
    Inquiry,
    LifeRequest,
    MassCancelRequest,
    MassRequest,
    MassStatusRequest,
    OneSideRequest,
    OrderRequest,
    OwnershipRequest,
    PhaseRequest,
    QuoteCancelRequest,
    QuoteRequest,
    QuoteStatusRequest,
    Remark,
    Request,
    StatusRequest,
    Subscription,
    TargetedRequest,
)
from gateway.orders.resends import is_repeat, remember
from gateway.orders.saved import SavedTrader, SavedTraders
from gateway.orders.shared import SharedOrders
from gateway.orders.trader import Trader, by_firm
from gateway.times import Times

NAME: Final = "orders"  # In the store.

MAX_UNPACKED: Final = 500_000  # After this many ClOrdIDs, the rest of the day packs them.

ON_DEMAND: Final = Refusal(ErrorCode.INJECTED_FAULT, "refused on demand, by an injected fault")

_BROKER: Final = Role.BROKER


class OrderManager:
    def __init__(
        self, members: Iterable[Member], exchange: Exchange, times: Times, on_failure: OnFailure = reraise
    ) -> None:
        self.exchange = exchange
        self._times = times
        self._changed: dict[str, Trader] = {}
        self._saved_exec_id = self._saved_notice = 0
        self._packed = PackedIds()
        self._ids_today = 0
        self.max_unpacked = MAX_UNPACKED
        self.traders = {member.comp_id: Trader(member, self._changed, self._packed) for member in members}
        drop_copies = by_firm(self.traders.values(), Role.DROP_COPY)
        for trader in self.traders.values():
            trader.copies = drop_copies.get(trader.member.firm, [])
            trader.hears_pending |= any(copy.member.has_standard_states for copy in trader.copies)
        sharing: dict[str, list[str]] = {}
        for trader in self.traders.values():
            if trader.member.shares_orders:
                sharing.setdefault(trader.member.firm, []).append(trader.comp_id)
        for sessions in sharing.values():
            shared = SharedOrders(exchange.ledger, sessions)
            for comp_id in sessions:
                self.traders[comp_id].shared = shared
        self.reporter = Reporter(exchange, self.traders, on_failure)
        self._orders = OrderHandler(exchange, self.reporter)
        self._mass = MassHandler(exchange, self.reporter, self.traders)
        self._quotes = QuoteHandler(exchange)
        self._firm = FirmHandler(exchange, self.reporter)

    def submit(self, trader: Trader, request: Request) -> Job:
        """The job that answers the request. It must be run at once, and to its end."""
        if is_repeat(trader, request):  # First: any refusal would contradict the earlier answer.
            return job_of()
        throttle = trader.throttle
        if throttle is not None and not throttle.admit(self._times.wall):
            text = f"throttled: this session may send {throttle.rules.rate:g} messages a second"
            return _decline(trader, request, Refusal(ErrorCode.THROTTLED, text))
        shared = trader.shared
        if shared is None:
            remember(trader, request)
        role = _role_for(request)
        if role is not None and role is not trader.member.role:
            audience = f' for the {trader.member.role} role: it needs a session with role = "{role}"'
            return _decline(trader, request, _unsupported(request, audience))
        if isinstance(request, OrderRequest):
            return self._orders.enter(trader, request)
        if shared is not None and isinstance(request, TargetedRequest):
            return self._firm.target(trader, request, shared)
        if isinstance(request, TargetedRequest) and not isinstance(request, StatusRequest):
            return self._orders.cancel_or_replace(trader, request)
        return self._serve(trader, request)

    def refuse(self, trader: Trader, request: OrderRequest, refusal: Refusal) -> None:
        """Turn an order down without judging it. It uses up its ClOrdID like any other."""
        trader.use_up(request.id)
        self.reporter.refuse_order(trader, request, refusal)

    def disconnect(self, traders: Sequence[Trader]) -> Job:
        """One step for them all, so that no session's order trades because another's has gone."""
        for trader in traders:
            trader.is_connected = False
            trader.phase_requests.clear()
        members = [trader.member for trader in traders if trader.member.cancel_on_disconnect]
        orders = [order for member in members for order in self._at_risk(member)]
        quoters = [member.comp_id for member in members if member.role is Role.LP]
        yield from self.exchange.removal(orders, reasons.DISCONNECTION, quoters)

    def _at_risk(self, member: Member) -> list[Order]:
        """Of orders that are shared, a disconnection takes only today's that did not ask to be spared."""
        ledger, days = self.exchange.ledger, self.reporter.entry_days
        orders = ledger.open_orders(member.comp_id)
        if not member.shares_orders:
            return orders
        todays = [order for order in orders if days.of(order.id) == ledger.day]
        return [order for order in todays if order.extras is None or not order.extras.outlives_session]

    # Restarts

    def seal(self) -> SavedTraders | None:
        """End the batch. Returns what it changed, if anything."""
        exec_id, notice = self.reporter.last_exec_id, self.reporter.last_notice
        if not self._changed and self._saved_exec_id == exec_id and self._saved_notice == notice:
            return None
        self._saved_exec_id, self._saved_notice = exec_id, notice
        traders = [trader.seal() for trader in self._changed.values()]
        self._count_ids(traders)
        if self._ids_today > self.max_unpacked:
            for trader in self._changed.values():
                trader.client_ids.pack()
        self._changed.clear()
        is_new_day = len(traders) > 0 and traders[0].is_new_day
        return SavedTraders(exec_id, traders, notice, self.reporter.entry_days.ends if is_new_day else None)

    def save(self) -> Iterator[SavedTraders]:
        """Everything, in parts that are shared with the live traders. Read them all at once."""
        exec_id = self.reporter.last_exec_id
        for piece in self._packed.pieces():
            yield SavedTraders(
                exec_id, [SavedTrader(comp_id, ids, [], False) for comp_id, ids in piece.items()]
            )
        traders = [trader.save() for trader in self.traders.values()]
        yield SavedTraders(exec_id, traders, self.reporter.last_notice, self.reporter.entry_days.ends)

    def restore(self, parts: list[SavedTraders]) -> None:
        for part in parts:
            self.reporter.last_exec_id = self._saved_exec_id = part.last_exec_id
            self.reporter.last_notice = self._saved_notice = part.last_notice
            if part.entry_days is not None:
                self.reporter.entry_days.ends = part.entry_days
            for saved in part.traders:
                self.traders[saved.comp_id].restore(saved)
            self._count_ids(part.traders)

    def _count_ids(self, traders: list[SavedTrader]) -> None:
        if traders and traders[0].is_new_day:
            self._ids_today = 0
        for saved in traders:
            self._ids_today += len(saved.client_ids)

    def _serve(self, trader: Trader, request: Request) -> Job:
        try:
            match request:
                case QuoteRequest():
                    self.reporter.quote_request = request
                    if (bulk := self._quotes.quote(trader, request)) is not None:
                        yield bulk
                case QuoteCancelRequest():
                    yield from self._quotes.cancel(trader, request)
                case QuoteStatusRequest():
                    self.reporter.count += self._quotes.status(trader, request)
                case CrossRequest():
                    yield from self._orders.cross(trader, request)
                case Inquiry():
                    yield from request.answer()
                case OneSideRequest():
                    yield self._quotes.start_one_side(trader, request)
                case LifeRequest():
                    yield self._quotes.change_life(trader, request)
                case FirmCancelRequest() if trader.shared is not None:
                    yield from self._firm.cancel(trader, request, trader.shared)
                case FirmOwnershipRequest() if trader.shared is not None:
                    yield from self._firm.take_ownership(trader, request, trader.shared)
                case StatusRequest():
                    self._orders.status(trader, request)
                case MassCancelRequest():
                    yield from self._mass.cancel(trader, request)
                case MassStatusRequest():
                    self._mass.status(trader, request)
                case OwnershipRequest():
                    yield from self._mass.take_ownership(trader, request)
                case PhaseRequest():
                    self._tell_phases(trader, request)
                case Remark():
                    pass
                case _:
                    trader.tell(Declined(request, request.problem or _unsupported(request, "")))
        except Refusal as refusal:
            trader.tell(RequestRefused(request, refusal))
        finally:
            self.reporter.quote_request = None

    def _tell_phases(self, trader: Trader, request: PhaseRequest) -> None:
        groups = self.exchange.groups
        if request.group is not None and request.group not in groups:
            raise Refusal(ErrorCode.UNKNOWN_GROUP, f"there is no group {request.group}")
        for group in list(groups) if request.group is None else [request.group]:
            if request.subscription is Subscription.UNSUBSCRIBE:
                trader.phase_requests.pop(group, None)
                continue
            trader.tell(PhaseStatus(request.id, group, groups[group].phase, is_unsolicited=False))
            if request.subscription is Subscription.SUBSCRIBE:
                trader.phase_requests[group] = request.id


def _role_for(request: Request) -> Role | None:
    """The one role that may send it. None if any may, or none."""
    if isinstance(
        request,
        (OrderRequest, TargetedRequest, MassRequest, OwnershipRequest, CrossRequest, FirmOwnershipRequest),
    ):
        return _BROKER
    return (
        Role.LP
        if isinstance(
            request, (QuoteRequest, OneSideRequest, QuoteCancelRequest, QuoteStatusRequest, LifeRequest)
        )
        else None
    )


def _unsupported(request: Request, audience: str) -> Refusal:
    return Refusal(ErrorCode.UNSUPPORTED, f"Unsupported Message Type {request.name}{audience}")


def _decline(trader: Trader, request: Request, refusal: Refusal) -> Job:
    trader.tell(Declined(request, refusal))
    return job_of()
