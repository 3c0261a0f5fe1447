"""A broker that also enters mid-point orders."""

from collections.abc import Collection
from typing import Any, Final

from examples.reference_member.optiq.broker import LIMIT, MARKET, Broker, Order, Terms
from venuesim.client import OptiqMessage

MID_POINT_PEG: Final = 8
BITS: Final = {"dark": 0, "sweep": 3, "minimum_execution_size": 4, "self_trade_prevention": 5}
ACCOUNT_TYPES: Final = {"client": 1, "house": 2}
LIT_TYPES: Final = {23: LIMIT, 24: MARKET}  # By the ackType that moves a sweep to the lit book.


class MidpointBroker(Broker):
    def terms(self, *, type: str | None = None, **instruction: Any) -> Terms:
        if type != "midpoint":
            return super().terms(**instruction)
        dark = self.dark_terms(*(instruction.pop(name) for name in ("flags", "minimum", "account")))
        return super().terms(**instruction) | dark

    def dark_terms(self, flags: Collection[str], minimum: int | None, account: str) -> Terms:
        return {
            "orderType": MID_POINT_PEG,
            "darkExecutionInstruction": sum(1 << BITS[flag] for flag in flags),
            "minOrderQty": minimum,
            "accountType": ACCOUNT_TYPES[account],
        }

    def on_ack(self, order: Order, ack: OptiqMessage) -> None:
        super().on_ack(order, ack)
        if ack["ackType"] in LIT_TYPES:
            self.on_swept(order, LIT_TYPES[ack["ackType"]])

    def on_swept(self, order: Order, type: int) -> None:
        """What is left is now an ordinary lit order."""
        order.terms |= {"orderType": type, "darkExecutionInstruction": 0, "minOrderQty": None}


MEMBER = MidpointBroker
