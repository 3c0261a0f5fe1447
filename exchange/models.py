"""The market models, by the class of their rules. A new model adds one line here."""

from collections.abc import Callable
from datetime import tzinfo
from typing import Any, Final

from exchange.group import Group
from exchange.ledger import Ledger
from exchange.listing import GroupRules
from exchange.order_driven.group import OrderDrivenGroup
from exchange.order_driven.rules import OrderDrivenRules
from exchange.schedule import Time
from exchange.warrants.group import WarrantGroup
from exchange.warrants.rules import WarrantRules

MODELS: Final[dict[type[GroupRules], Callable[[Any, Ledger, tzinfo, Time], Group]]] = {
    WarrantRules: WarrantGroup,
    OrderDrivenRules: OrderDrivenGroup,
}
