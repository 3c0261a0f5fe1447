"""A session, as the reading of its requests needs to know it."""

from typing import Final, final

from exchange.core import Exchange
from gateway.fix.versions import Version
from gateway.members import Role
from gateway.orders.trader import Trader
from venuewire.fix.messages import SESSION_TYPES
from venuewire.fix.tags import MsgType

INQUIRIES: Final = frozenset("Vxce")
LP_DIALECT_TYPES: Final = frozenset({MsgType.BULK_QUOTE, MsgType.START_ONE_SIDE_ONLY})

_OF_ANYONE: Final = SESSION_TYPES | {MsgType.TRADING_SESSION_STATUS_REQUEST, MsgType.BUSINESS_MESSAGE_REJECT}
_TYPES: Final = {
    Role.BROKER: INQUIRIES | {*"DFGHQqs", "AF", "U18"},
    Role.LP: INQUIRIES | LP_DIALECT_TYPES | {*"QZai"},
    Role.MARKET_DATA: INQUIRIES,
    Role.DROP_COPY: frozenset[str](),
}


@final
class Sender:
    def __init__(self, trader: Trader, version: Version, exchange: Exchange) -> None:
        self.member = member = trader.member
        self.version = version
        self.exchange = exchange
        self.types = _OF_ANYONE | _TYPES[member.role] - (LP_DIALECT_TYPES if member.is_plain else frozenset())
        # What its own reports repeat, or its firm's drop copies.
        self.kept_tags = frozenset(member.echo_tags).union(*[copy.member.echo_tags for copy in trader.copies])
        self.data_after = version.dialect.stock.data_after

    def why_not(self, type: str) -> str:
        """What to add to a refusal of that type of message."""
        if type in LP_DIALECT_TYPES and self.member.role is Role.LP:
            return ' for a plain session: quote with MassQuote (i), or give it dialect = "full"'
        roles = " or ".join([f'"{role}"' for role, types in _TYPES.items() if type in types])
        return f" for the {self.member.role} role: it needs a session with role = {roles}" if roles else ""
