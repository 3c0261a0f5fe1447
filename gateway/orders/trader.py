"""One session as the order manager knows it: what it has asked today, and where its reports go."""

from collections.abc import Iterable

from mypy_extensions import mypyc_attr

from exchange.errors import ErrorCode, Refusal
from exchange.orders import Order
from gateway.members import Member, Role
from gateway.orders.answered import Answered
from gateway.orders.client_ids import ClientIds, PackedIds
from gateway.orders.reports import Report
from gateway.orders.requests import MAX_IDENTIFIER, Request
from gateway.orders.saved import SavedTrader
from gateway.orders.shared import SharedOrders
from gateway.orders.throttle import Input, Throttle


@mypyc_attr(allow_interpreted_subclasses=True)
class Recipient:
    """A protocol's session. It takes reports whether or not its member is connected."""

    def deliver(self, report: Report, copy_of: str) -> None:
        """`copy_of` names the session that the original went to, and is empty unless this is a drop copy."""
        raise NotImplementedError


class Trader:
    def __init__(self, member: Member, changed: "dict[str, Trader]", packed: PackedIds) -> None:
        self.member = member
        self.comp_id = member.comp_id
        self.recipient = Recipient()  # Until its protocol attaches one.
        self.copies: list[Trader] = []  # Its firm's drop copy sessions.
        self.hears_pending = member.has_standard_states  # It does, or one of those.
        self.is_connected = False
        self.input: Input | None = None  # Of its latest connection.
        self.throttle = None if member.throttle is None else Throttle(member.throttle)
        self.client_ids = ClientIds(member.comp_id, packed)
        self.shared: SharedOrders | None = None  # If its firm's sessions share orders, in place of those ids.
        self.phase_requests: dict[str, str] = {}  # The request's id for each group subscribed to.
        self._answered = Answered()
        self._new_ids: dict[str, int] = {}
        self._is_new_day = False
        self._changed = changed

    def tell(self, report: Report) -> None:
        self.recipient.deliver(report, "")

    def tell_and_copy(self, report: Report) -> None:
        self.recipient.deliver(report, "")
        for copy in self.copies:
            copy.recipient.deliver(report, self.comp_id)

    # Identifiers

    def claim(self, request: Request) -> None:
        """A ClOrdID serves one request a day, whether or not that request succeeds."""
        self.check_id(request)
        self.use(request.id, 0)

    def check_id(self, request: Request) -> None:
        if len(request.id) > MAX_IDENTIFIER:
            text = f"the ClOrdID is longer than {MAX_IDENTIFIER} characters"
            raise request.problem or Refusal(ErrorCode.UNSUPPORTED, text)
        if self.client_ids.is_used(request.id):
            raise Refusal(ErrorCode.DUPLICATE_ID, f"ClOrdID {request.id} has already been used")

    def use_up(self, client_id: str) -> None:
        """It goes on naming any order that it names."""
        self.use(client_id, self.client_ids.order_of(client_id))

    def use(self, client_id: str, order_id: int) -> None:
        if self.shared is not None:
            return
        if not self._new_ids:
            self._changed[self.comp_id] = self
        self.client_ids.unpacked[client_id] = self._new_ids[client_id] = order_id

    def name(self, order: Order) -> None:
        """From now on its client id names it."""
        if self.shared is None:
            self.use(order.client_id, order.id)
        else:
            self.shared.note(order)

    def has_answered(self, key: str) -> bool:
        return self._answered.has(key)

    def note_answer(self, key: str) -> None:
        self._changed[self.comp_id] = self
        self._answered.add(key)

    def start_day(self, open_orders: dict[str, int]) -> None:
        self.client_ids.start_day(open_orders)
        self._new_ids, self._answered = {**open_orders}, Answered()
        self._changed[self.comp_id], self._is_new_day = self, True

    # Restarts

    def seal(self) -> SavedTrader:
        saved = SavedTrader(self.comp_id, self._new_ids, self._answered.take_unsaved(), self._is_new_day)
        self._new_ids, self._is_new_day = {}, False
        return saved

    def save(self) -> SavedTrader:
        """Without its packed ClOrdIDs."""
        return SavedTrader(self.comp_id, self.client_ids.unpacked, self._answered.save(), is_new_day=False)

    def restore(self, saved: SavedTrader) -> None:
        if saved.is_new_day:
            self.client_ids.unpacked, self._answered = saved.client_ids, Answered()
        else:
            self.client_ids.unpacked.update(saved.client_ids)
        self._answered.restore(saved.answered)


def by_firm(traders: Iterable[Trader], role: Role) -> dict[str, list[Trader]]:
    firms: dict[str, list[Trader]] = {}
    for trader in traders:
        if trader.member.role is role:
            firms.setdefault(trader.member.firm, []).append(trader)
    return firms
