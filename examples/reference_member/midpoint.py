"""A broker that also enters mid-point orders."""

from collections.abc import Collection
from typing import Any, Final

from examples.reference_member.broker import Broker, Order, Terms
from venuesim.client import Message

FLAGS: Final = ("dark", None, None, "sweep", "minimum_execution_size", "self_trade_prevention")
ACCOUNT_TYPES: Final = {"client": 1, "house": 2}


class MidpointBroker(Broker):
    def terms(self, *, type: str | None = None, **instruction: Any) -> Terms:
        if type != "midpoint":
            return super().terms(**instruction)
        dark = self.dark_terms(*(instruction.pop(name) for name in ("flags", "minimum", "account")))
        return super().terms(**instruction) | dark

    def dark_terms(self, flags: Collection[str], minimum: int | None, account: str) -> Terms:
        indicator = " ".join("1" if flag in flags else "0" for flag in FLAGS)
        return {40: "P", 1094: 2, 20052: indicator, 110: minimum, 6399: ACCOUNT_TYPES[account]}

    def on_report(self, order: Order, report: Message) -> None:
        super().on_report(order, report)
        if report[150] == "D":
            self.on_swept(order)

    def on_swept(self, order: Order) -> None:
        """What is left is now an ordinary lit order."""
        order.terms |= {40: 1 if order.terms[44] is None else 2, 1094: None, 20052: None, 110: None}


MEMBER = MidpointBroker
