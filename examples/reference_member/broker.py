"""A broker that keeps its orders from the venue's reports."""

import asyncio
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Final

from examples.reference_member.member import Member
from venuesim.client import Message
from venuesim.client.message import Value

SIDES: Final = {"buy": "1", "sell": "2", "cross": "8"}
VALIDITIES: Final = {"day": "0", "ioc": "3"}
ENDINGS: Final = {"2": "filled", "4": "cancelled", "8": "rejected", "C": "expired"}
PERIODS: Final = {"A": "bid_only", "V": "offer_only"}

Terms = dict[int, Value]


@dataclass
class Order:
    client_id: str  # The latest that the venue has accepted.
    terms: Terms
    state: str = "pending"
    leaves: int = 0
    fills: dict[str, Message] = field(default_factory=dict)  # By ExecID.

    @property
    def filled(self) -> int:
        return sum(int(fill[32]) for fill in self.fills.values())

    @property
    def mean_price(self) -> Decimal:
        value = sum((int(fill[32]) * Decimal(fill[31]) for fill in self.fills.values()), Decimal())
        return value / (self.filled or 1)


class Broker(Member):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.orders: dict[str, Order] = {}  # By every ClOrdID that each has been given.
        self.replacements: dict[str, Terms] = {}  # They count only once the venue has accepted them.
        self.periods: dict[str, str] = {}

    # Instructions

    async def do_order(self, **instruction: Any) -> None:
        order = Order(self.new_id(), self.terms(**instruction))
        self.orders[order.client_id] = order
        await self.send("D", order.client_id, order.terms)

    async def do_orders(self, orders: list[dict[str, Any]], rate: float, burst: int) -> None:
        """An even pace needs none of the burst."""
        for instruction in orders:
            await self.do_order(**instruction)
            await asyncio.sleep(1 / rate)

    async def do_replace(self, order: str, quantity: int, price: str | None) -> None:
        known, client_id = self.orders[order], self.new_id()
        self.orders[client_id] = known
        self.replacements[client_id] = terms = self.new_terms(known, quantity, price)
        await self.send("G", client_id, {41: known.client_id, **terms})

    async def do_cancel(self, order: str) -> None:
        known, client_id = self.orders[order], self.new_id()
        self.orders[client_id] = known
        await self.send(
            "F", client_id, {41: known.client_id, **{tag: known.terms[tag] for tag in (55, 54, 38)}}
        )

    async def do_mass_cancel(self, symbol: str) -> None:
        await self.session.mass_cancel(symbol)

    def terms(
        self, *, side: str, quantity: int, symbol: str, price: str | None, validity: str = "day"
    ) -> Terms:
        type = 1 if price is None else 2
        return {
            21: 1,
            55: symbol,
            54: SIDES[side],
            38: quantity,
            40: type,
            44: price,
            59: VALIDITIES[validity],
        }

    def new_terms(self, order: Order, quantity: int, price: str | None) -> Terms:
        return {**order.terms, 38: quantity, 44: price}

    async def send(self, type: str, client_id: str, terms: Terms) -> None:
        await self.session.send(type, {11: client_id, **terms, 60: datetime.now(UTC)})

    # The venue's messages

    async def on_message(self, message: Message) -> None:
        if message.type == "UV":
            self.on_one_side_notice(message)
        elif order := self.orders.get(message.get(11) or message.get(379) or ""):
            if message.type == "8":
                self.on_report(order, message)
            elif message.type == "9":
                self.on_cancel_reject(order, message)
            elif message.type == "j":
                self.on_business_reject(order, message)

    def on_report(self, order: Order, report: Message) -> None:
        if self.fix_version == "4.2":
            takes_back, is_trade = report[20] in "12", report[20] in "02" and report[150] in "12"
        else:
            takes_back, is_trade = report[150] in "GH", report[150] in "FG"
        if takes_back:  # A correction also brings the trade's new figures.
            order.fills.pop(report[19], None)
        if is_trade:
            order.fills[report[17]] = report
        if report[150] == "5":
            order.client_id, order.terms = report[11], self.replacements.pop(report[11])
        order.state, order.leaves = ENDINGS.get(report[39], "open"), int(report[151])

    def on_cancel_reject(self, order: Order, reject: Message) -> None:
        self.replacements.pop(reject[11], None)

    def on_business_reject(self, order: Order, reject: Message) -> None:
        if reject[372] == "D":
            order.state = "rejected"

    def on_one_side_notice(self, notice: Message) -> None:
        self.periods[notice[55]] = PERIODS[notice[9970]] if notice[9971] == "B" else "two_sided"

    # Questions

    async def about_order(self, order: str) -> dict[str, object]:
        known = self.orders[order]
        return {
            "state": known.state,
            "filled": known.filled,
            "leaves": known.leaves,
            "price": known.terms[44],
            "mean_price": str(known.mean_price),
        }

    async def about_period(self, symbol: str) -> dict[str, object]:
        return {"period": self.periods.get(symbol, "two_sided")}


MEMBER = Broker
