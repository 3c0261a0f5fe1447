"""The market models, by the class of their rules. A new model adds one line here."""

from collections.abc import Callable, Iterable
from datetime import tzinfo
from typing import Any, Final

from exchange.b3.programme import RetailProgramme
from exchange.core import Exchange
from exchange.firms import FirmRules
from exchange.group import Group
from exchange.listing import Instrument
from exchange.order_driven.rules import OrderDrivenRules
from exchange.order_driven_group import OrderDrivenGroup
from exchange.rules import GroupRules
from exchange.schedule import Time
from exchange.shared import Shared
from exchange.warrants.group import WarrantGroup
from exchange.warrants.rules import WarrantRules

MODELS: Final[dict[type[GroupRules], Callable[[Any, Shared, Time], Group]]] = {
    WarrantRules: WarrantGroup,
    OrderDrivenRules: OrderDrivenGroup,
}


def new_exchange(
    groups: Iterable[GroupRules],
    instruments: Iterable[Instrument],
    zone: tzinfo,
    now: Time,
    firms: Iterable[FirmRules] = (),
) -> Exchange:
    """An exchange with empty books, in which each group runs the model that its rules are for."""
    shared = Shared(firms, zone, now)
    shared.facilities.append(RetailProgramme(shared.firms, shared.ledger))
    return Exchange(shared, [MODELS[type(rules)](rules, shared, now) for rules in groups], instruments)
