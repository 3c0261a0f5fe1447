"""Optiq's application messages as the order manager's requests."""

from typing import Final, final

from exchange.commands import NewOrder
from exchange.errors import ErrorCode, Refusal
from exchange.market import Market
from exchange.orders import BUY, DAY, LIMIT, SELL, Side
from exchange.state import LifeStep
from gateway.members import Member
from gateway.optiq import codes, errors, templates
from gateway.optiq.asked import Asked, ack_phase
from gateway.optiq.checks import (
    account_in,
    choice,
    market_at,
    missing,
    not_taken,
    unsupported,
    wrong_emm,
    wrong_firm,
)
from gateway.optiq.names import Names
from gateway.optiq.quotes import read_quotes
from gateway.optiq.terms import IN_NEW_ORDER, IN_REPLACE, read_terms
from gateway.orders.requests import (
    CancelRequest,
    CrossRequest,
    FirmCancelRequest,
    FirmOwnershipRequest,
    LifeRequest,
    OneSideRequest,
    OrderRequest,
    QuoteRequest,
    ReplaceRequest,
    Request,
    StatusRequest,
    TargetedRequest,
)
from venuewire.optiq.framing import Row, entries_in
from venuewire.optiq.messages import text_in
from venuewire.optiq.schema import NULL_I64, NULL_U8, NULL_U64

_LIT_ORDERS: Final = 1  # orderCategory. The others are of facilities that the venue lacks.
# To pass over one would cancel orders that the member meant to leave alone.
_LACKING_FILTERS: Final = ("contractID", "maturity", "optionType", "targetExecutionWithinFirmShortCode")
_SELLERS_TYPE: Final = IN_NEW_ORDER.clearing_block.places["accountTypeCross"]


@final
class RequestReader:
    """One session's. A `_read` method fills in a request, or raises the Refusal that becomes its problem."""

    def __init__(self, member: Member, names: Names) -> None:
        self.firm_id = member.firm.encode().ljust(8, b"\0")
        self._names = names

    def read(self, asked: Asked, groups: list[Row]) -> Request:
        request = self._new_request(asked)
        request.name = asked.template.name
        try:
            if isinstance(request, OrderRequest):
                self._read_order(request, asked, groups)
            else:
                self._read_other(request, asked, groups)
        except Refusal as refusal:
            request.problem = refusal
            if isinstance(request, OrderRequest):
                self._describe(request, asked, codes.SIDES.get(asked.row[IN_NEW_ORDER.side]))
            elif isinstance(request, CrossRequest):
                for order, side in zip(request.sides, (BUY, SELL), strict=True):
                    order.problem = refusal
                    self._describe(order, asked, side)
        return request

    def _new_request(self, asked: Asked) -> Request:
        template, id = asked.template, str(asked.client_id)
        if template is templates.NEW_ORDER:
            if asked.row[IN_NEW_ORDER.side] != codes.CROSS:
                return OrderRequest(id, "", None)
            return CrossRequest([OrderRequest(id, "", None), OrderRequest(id, "", None)], None)
        if template is templates.CANCEL_REQUEST:
            return CancelRequest(id, "", "", None)
        if template is templates.CANCEL_REPLACE:
            return ReplaceRequest(id, "", "", None, None)
        if template is templates.QUOTES:
            return QuoteRequest(id, [])
        if template is templates.OPEN_ORDER_REQUEST:
            return StatusRequest(id, "", "", None)
        if template is templates.MASS_CANCEL:
            return FirmCancelRequest(id)
        if template is templates.OWNERSHIP_REQUEST:
            return FirmOwnershipRequest(id, "")
        action = codes.LP_ACTIONS.get(asked.raw("lPActionCode"), BUY)
        return LifeRequest(id, "", action) if isinstance(action, LifeStep) else OneSideRequest(id, "", action)

    def _check_sender(self, asked: Asked) -> None:
        firm_id: bytes = asked.row[1]
        if firm_id != self.firm_id and text_in(firm_id) != text_in(self.firm_id):
            raise wrong_firm(firm_id, asked.member.firm)
        if asked.client_id == NULL_I64:
            raise missing("clientOrderID")

    def _market(self, asked: Asked, index: int, emm: int) -> Market:
        self._check_sender(asked)
        market = market_at(self._names, index, emm)
        asked.phase = ack_phase(market, market.state.trading)
        return market

    # New orders

    def _read_order(self, request: OrderRequest, asked: Asked, groups: list[Row]) -> None:
        at, row = IN_NEW_ORDER, asked.row
        market = self._market(asked, row[at.index], row[at.emm])
        side_code: int = row[at.side]
        side = BUY if side_code == codes.CROSS else choice(codes.SIDES, side_code, at.block, "orderSide")
        terms = read_terms(asked, groups, at, request.id, market, side, self._names)
        terms.account_type = choice(codes.ACCOUNT_TYPES, row[at.account_type], at.block, "accountType")
        request.symbol, request.terms, request.account = market.symbol, terms, terms.account
        request.quantity, request.price = terms.quantity, terms.price

    def _describe(self, request: OrderRequest, asked: Asked, side: Side | None) -> None:
        """What a drop copy is told of an order whose terms could not be read."""
        row, member = asked.row, asked.member
        units: int = row[IN_NEW_ORDER.price]
        index: int = row[IN_NEW_ORDER.index]
        quantity: int = row[IN_NEW_ORDER.quantity]
        market = self._names.market(index)
        request.symbol = str(index) if market is None else market.symbol
        request.quantity = None if quantity == NULL_U64 else quantity
        if market is not None and units != NULL_I64:
            request.price = self._names.price(units, market.instrument.ticks.scale)
        if side is not None:
            request.terms = NewOrder(
                "", request.symbol, member.comp_id, member.firm, request.id, side, LIMIT, None, None, DAY
            )

    def _read_cross(self, request: CrossRequest, asked: Asked, groups: list[Row]) -> None:
        buy, sell = request.sides
        self._read_order(buy, asked, groups)
        self._read_order(sell, asked, groups)
        clearing, terms = entries_in(groups[IN_NEW_ORDER.clearing], IN_NEW_ORDER.clearing_block), sell.terms
        if len(clearing) != 2:
            raise missing("for a cross, an entry of ClearingFields for the buyer and one for the seller")
        assert terms is not None
        terms.side = SELL
        terms.account = sell.account = account_in(clearing[1][IN_NEW_ORDER.account])
        for entry in clearing:
            if entry[_SELLERS_TYPE] != NULL_U8:
                block = IN_NEW_ORDER.clearing_block
                terms.account_type = choice(
                    codes.ACCOUNT_TYPES, entry[_SELLERS_TYPE], block, "accountTypeCross"
                )

    # The rest

    def _read_other(self, request: Request, asked: Asked, groups: list[Row]) -> None:
        if isinstance(request, QuoteRequest):
            self._check_sender(asked)
            read_quotes(request, asked, groups, self._names)
        elif isinstance(request, CrossRequest):
            self._read_cross(request, asked, groups)
        elif isinstance(request, FirmCancelRequest):
            self._read_mass_cancel(request, asked)
        else:
            market = self._market(asked, asked.raw("symbolIndex"), asked.raw("eMM"))
            if isinstance(request, TargetedRequest):
                self._read_target(request, asked, groups, market)
            elif isinstance(request, FirmOwnershipRequest):
                self._read_ownership(request, asked, market)
            elif isinstance(request, (LifeRequest, OneSideRequest)):
                request.symbol = market.symbol
                choice(codes.LP_ACTIONS, asked.raw("lPActionCode"), asked.template.block, "lPActionCode")

    def _read_target(self, request: TargetedRequest, asked: Asked, groups: list[Row], market: Market) -> None:
        request.symbol, block = market.symbol, asked.template.block
        request.order_id, request.orig_id = self._order_named(asked)
        if not request.order_id and not request.orig_id:
            raise missing("orderID or origClientOrderID")
        if not isinstance(request, ReplaceRequest):
            _check_category(asked)
        if isinstance(request, StatusRequest):
            return
        side = request.side = choice(codes.SIDES, asked.raw("orderSide"), block, "orderSide")
        type_code: int = asked.raw("orderType")
        if type_code not in block.field("orderType").type.words:
            raise not_taken(type_code, block, "orderType")
        if type_code in codes.ORDER_TYPES:  # No order has any other, so that is a mismatch.
            request.kind = codes.ORDER_TYPES[type_code], type_code == codes.ICEBERG
        if isinstance(request, ReplaceRequest) and request.kind is not None:
            try:
                request.terms = read_terms(asked, groups, IN_REPLACE, request.id, market, side, self._names)
            except Refusal as refusal:
                if errors.error_of(refusal) == errors.BAD_VALUE:
                    raise
                request.terms_problem = refusal  # It may only follow from naming the wrong type.

    def _order_named(self, asked: Asked) -> tuple[int, str]:
        order_id: int = asked.raw("orderID")
        if order_id != NULL_U64:
            return self._names.number_in(order_id), ""
        asked.orig_id = asked.raw("origClientOrderID")
        return 0, "" if asked.orig_id == NULL_I64 else str(asked.orig_id)

    def _read_ownership(self, request: FirmOwnershipRequest, asked: Asked, market: Market) -> None:
        _check_category(asked)
        request.symbol = market.symbol
        request.order_id, request.orig_id = self._order_named(asked)
        if not request.order_id and not request.orig_id:
            request.session = self._session_named(asked)
            if request.session is None:
                raise missing("orderID or logicalAccessID")

    def _read_mass_cancel(self, request: FirmCancelRequest, asked: Asked) -> None:
        self._check_sender(asked)
        block, index, code = (
            asked.template.block,
            asked.given("symbolIndex"),
            asked.given("instrumentGroupCode"),
        )
        if asked.given("eMM") not in (None, codes.EMM):
            raise wrong_emm(asked.raw("eMM"))
        if index is None and code is None:
            raise missing("symbolIndex or instrumentGroupCode")
        if index is not None:
            request.symbol = market_at(self._names, index, codes.EMM).symbol
        if code is not None:
            request.groups = [group for group in self._names.exchange.groups if group[:2] == text_in(code)]
            if not request.groups:
                raise Refusal(ErrorCode.UNKNOWN_GROUP, f"no group has the code {text_in(code)!a}")
        if (side := asked.given("orderSide")) is not None:
            request.side = choice(codes.SIDES, side, block, "orderSide")
        if (account_type := asked.given("accountType")) is not None:
            request.account_type = choice(codes.ACCOUNT_TYPES, account_type, block, "accountType")
        request.session = self._session_named(asked)
        _check_category(asked)
        for name in _LACKING_FILTERS:
            if asked.given(name) is not None:
                raise unsupported(f"{name} in a MassCancel")

    def _session_named(self, asked: Asked) -> str | None:
        """Empty if no session has that id, so that it selects nothing."""
        access = asked.given("logicalAccessID")
        return None if access is None else self._names.sessions.get(access, "")


def _check_category(asked: Asked) -> None:
    category: int = asked.raw("orderCategory")
    if category != NULL_U8 and category != _LIT_ORDERS:
        raise not_taken(category, asked.template.block, "orderCategory")
