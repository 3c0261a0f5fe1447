"""The market models, by the class of their rules. A new model adds one line here."""

from collections.abc import Callable
from typing import Any, Final

from exchange.group import Group
from exchange.order_driven.group import OrderDrivenGroup
from exchange.order_driven.rules import OrderDrivenRules
from exchange.rules import GroupRules
from exchange.schedule import Time
from exchange.shared import Shared
from exchange.warrants.group import WarrantGroup
from exchange.warrants.rules import WarrantRules

MODELS: Final[dict[type[GroupRules], Callable[[Any, Shared, Time], Group]]] = {
    WarrantRules: WarrantGroup,
    OrderDrivenRules: OrderDrivenGroup,
}
