"""A broker's open orders in one instrument."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Final, Literal, TypeAlias

from exchange.prices import Price
from venuesim.client.message import Message, Value
from venuesim.counterparties.prices import Product
from venuesim.counterparties.strategy import Request
from venuewire.fix.tags import Tag

Kind: TypeAlias = Literal["limit", "market", "stop", "dark", "sweep", "rlp", "probe"]

BUY: Final = 1
SELL: Final = -1
_ENDED: Final = frozenset("248C")  # OrdStatus: filled, cancelled, refused, expired.
_GONE: Final = frozenset("01")  # CxlRejReason: too late, unknown order.


@dataclass
class Order:
    kind: Kind
    side: int
    quantity: int
    price: Price | None
    terms: Mapping[int, Value]
    has_fills: bool = False


class Blotter:
    def __init__(self, product: Product, new_id: Callable[[], str]) -> None:
        self.product = product
        self.orders: dict[str, Order] = {}  # By latest ClOrdID, oldest first.
        self._new_id = new_id
        self._changing: dict[str, tuple[str, Order]] = {}

    def open(self, kind: Kind, side: int | None = None) -> list[str]:
        return [id for id, each in self.orders.items() if each.kind == kind and side in (None, each.side)]

    def enter(self, order: Order) -> Request:
        id = self._new_id()
        self.orders[id] = order
        return self._request("D", order, {Tag.CL_ORD_ID: id})

    def reprice(self, id: str, price: Price) -> Request:
        new_id, order = self._change(id)
        self.orders[new_id] = replace(order, price=price)
        return self._request("G", self.orders[new_id], {Tag.CL_ORD_ID: new_id, Tag.ORIG_CL_ORD_ID: id})

    def cancel(self, id: str) -> Request:
        new_id, order = self._change(id)
        return Request("F", [(Tag.CL_ORD_ID, new_id), (Tag.ORIG_CL_ORD_ID, id), *self._basics(order).items()])

    def is_awaiting(self, id: str) -> bool:
        return id in self._changing

    def record(self, report: Message) -> Order | None:
        """Take in an ExecutionReport or an OrderCancelReject. Returns the order, if it was open."""
        id = report[Tag.CL_ORD_ID]
        earlier = self._changing.pop(id, None)
        order = self.orders.get(id)
        if report.type == "9":
            self.orders.pop(id, None)
            if earlier is not None and report.get(Tag.CXL_REJ_REASON) not in _GONE:
                self.orders[earlier[0]] = earlier[1]
        elif order is not None:
            order.has_fills = report[Tag.CUM_QTY] != "0"
            if report[Tag.ORD_STATUS] in _ENDED:
                del self.orders[id]
        return order

    def undo(self, id: str) -> None:
        """The request never reached the market."""
        self.orders.pop(id, None)
        if (earlier := self._changing.pop(id, None)) is not None:
            self.orders[earlier[0]] = earlier[1]

    def _change(self, id: str) -> tuple[str, Order]:
        new_id, order = self._new_id(), self.orders.pop(id)
        self._changing[new_id] = id, order
        return new_id, order

    def _basics(self, order: Order) -> dict[int, Value]:
        return {
            Tag.SYMBOL: self.product.symbol,
            Tag.SIDE: 1 if order.side == BUY else 2,
            Tag.ORDER_QTY: order.quantity,
        }

    def _request(self, type: str, order: Order, ids: Mapping[int, Value]) -> Request:
        price = None if order.price is None else self.product.text(order.price)
        fields = {
            **ids,
            Tag.HANDL_INST: 1,
            **self._basics(order),
            Tag.ORD_TYPE: 2,
            Tag.PRICE: price,
            **order.terms,
        }
        return Request(type, list(fields.items()))
