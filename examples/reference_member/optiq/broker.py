"""A broker that keeps its orders from the venue's Acks, Fills and Kills."""

import asyncio
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Final

from examples.reference_member.optiq.member import Member
from venuesim.client import OptiqMessage

SIDES: Final = {"buy": 1, "sell": 2}
VALIDITIES: Final = {"day": 0, "ioc": 3}
MARKET: Final = 1
LIMIT: Final = 2
PERSISTENT: Final = 1 << 3
NEW_ORDER: Final = 1  # Its template.
REPLACED: Final = 1  # An ackType.
EXPIRED: Final = 2  # A killReason.
NOT_IN_A_REPLACE: Final = ("tradingCapacity", "minOrderQty")

Terms = dict[str, Any]


@dataclass
class Order:
    terms: Terms
    id: int | None = None  # The venue's orderID, which never changes.
    state: str = "pending"
    leaves: int = 0
    fills: dict[int, tuple[int, Decimal]] = field(default_factory=dict)  # Size and price, by executionID.

    @property
    def filled(self) -> int:
        return sum(size for size, _ in self.fills.values())

    @property
    def mean_price(self) -> Decimal:
        return sum((size * price for size, price in self.fills.values()), Decimal()) / (self.filled or 1)


class Broker(Member):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.orders: dict[int, Order] = {}  # By the clientOrderID that each was entered with.
        self.by_id: dict[int, Order] = {}
        self.by_number: dict[int, Order] = {}  # By its NewOrder's clMsgSeqNum, for a TechnicalReject.
        self.replacements: dict[int, Terms] = {}  # They count only once the venue has accepted them.

    # Instructions

    async def do_order(self, **instruction: Any) -> None:
        order, client_id = Order(self.terms(**instruction)), self.new_id()
        self.orders[client_id] = self.by_number[self.session.engine.next_out] = order
        await self.session.send("NewOrder", clientOrderID=client_id, **order.terms)

    async def do_orders(self, orders: list[dict[str, Any]], rate: float, burst: int) -> None:
        for instruction in orders:
            await self.do_order(**instruction)
            await asyncio.sleep(1 / rate)

    async def do_replace(self, order: str, quantity: int, price: str | None) -> None:
        known, client_id = self.orders[int(order)], self.new_id()
        self.replacements[client_id] = terms = self.new_terms(known, quantity, price)
        fields = {name: value for name, value in terms.items() if name not in NOT_IN_A_REPLACE}
        await self.session.send("CancelReplace", clientOrderID=client_id, **self.naming(known), **fields)

    async def do_cancel(self, order: str) -> None:
        known = self.orders[int(order)]
        fields = {name: known.terms[name] for name in ("symbol", "orderSide", "orderType")}
        await self.session.send("CancelRequest", clientOrderID=self.new_id(), **self.naming(known), **fields)

    async def do_mass_cancel(self, symbol: str) -> None:
        await self.session.mass_cancel(symbol)

    def terms(
        self,
        *,
        side: str,
        quantity: int,
        symbol: str,
        price: str | None,
        validity: str = "day",
        persistent: bool = False,
    ) -> Terms:
        return {
            "symbol": symbol,
            "orderSide": SIDES[side],
            "orderType": MARKET if price is None else LIMIT,
            "orderQty": quantity,
            "orderPx": price,
            "timeInForce": VALIDITIES[validity],
            "executionInstruction": PERSISTENT if persistent else 0,
            "tradingCapacity": 3,
            "accountType": 1,
        }

    def new_terms(self, order: Order, quantity: int, price: str | None) -> Terms:
        return {**order.terms, "orderQty": quantity, "orderPx": price}

    def naming(self, order: Order) -> Terms:
        return {"orderID": order.id}

    # The venue's messages

    async def on_message(self, message: OptiqMessage) -> None:
        match message.name:
            case "Ack":
                self.on_ack(
                    self.by_id.get(message["orderID"]) or self.orders[message["clientOrderID"]], message
                )
            case "Fill":
                self.on_fill(self.by_id[message["orderID"]], message)
            case "Kill":
                self.on_kill(self.by_id[message["orderID"]], message)
            case "Reject":
                self.on_reject(message)
            case "TechnicalReject":
                self.on_technical_reject(message)
            case "TradeBustNotification":
                self.on_bust(message)

    def on_ack(self, order: Order, ack: OptiqMessage) -> None:
        if order.id is None:
            order.id, order.leaves = ack["orderID"], ack["orderQty"]
            self.by_id[ack["orderID"]] = order
        elif ack["ackType"] == REPLACED:  # Its quantity is the new total.
            order.terms, order.leaves = (
                self.replacements.pop(ack["clientOrderID"]),
                ack["orderQty"] - order.filled,
            )
        order.state = "open"

    def on_fill(self, order: Order, fill: OptiqMessage) -> None:
        order.fills[fill["executionID"]] = fill["lastShares"], fill.price("lastTradedPx") or Decimal()
        order.leaves = fill["leavesQty"]
        order.state = "open" if order.leaves else "filled"

    def on_kill(self, order: Order, kill: OptiqMessage) -> None:
        order.state, order.leaves = "expired" if kill["killReason"] == EXPIRED else "cancelled", 0

    def on_reject(self, reject: OptiqMessage) -> None:
        self.replacements.pop(reject["clientOrderID"], None)
        if reject["rejectedMessageID"] == NEW_ORDER:
            self.orders[reject["clientOrderID"]].state = "rejected"

    def on_technical_reject(self, reject: OptiqMessage) -> None:
        if order := self.by_number.get(reject["rejectedClientMessageSequenceNumber"]):
            order.state = "rejected"

    def on_bust(self, bust: OptiqMessage) -> None:
        """It names no order, and an executionID is unique only within its instrument."""
        for order in self.orders.values():
            if order.terms["symbol"] == bust.symbol:
                order.fills.pop(bust["executionID"], None)

    # Questions

    async def about_order(self, order: str) -> dict[str, object]:
        known = self.orders[int(order)]
        return {
            "state": known.state,
            "filled": known.filled,
            "leaves": known.leaves,
            "price": known.terms["orderPx"],
            "mean_price": str(known.mean_price),
        }


MEMBER = Broker
