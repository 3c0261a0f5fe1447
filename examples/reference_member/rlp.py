"""A broker that provides liquidity to its own retail clients, and crosses."""

from typing import Any, Final

from examples.reference_member.broker import SIDES, Broker, Order, Terms
from venuesim.client import Message

PURPOSES: Final = {None: None, "structured": 1001, "error_correction": 1002, "average": 1003, "block": 1004}


class RetailBroker(Broker):
    def terms(
        self,
        *,
        type: str | None = None,
        improvement: int | None = None,
        retail: bool = False,
        purpose: str | None = None,
        **instruction: Any,
    ) -> Terms:
        terms = super().terms(**instruction) | {35487: 1 if retail else None, 2523: PURPOSES[purpose]}
        return terms | {40: "W", 211: improvement} if type == "rlp" else terms

    def on_report(self, order: Order, report: Message) -> None:
        # A cross's two fills are one trade, so only the buy is counted.
        if (order.terms[54], report[54]) != (SIDES["cross"], SIDES["sell"]):
            super().on_report(order, report)


MEMBER = RetailBroker
