"""The request in hand, as its answers repeat it."""

from typing import Any, Final, final

from exchange.market import Market
from exchange.schedule import Phase
from exchange.state import OPEN, TradingState
from gateway.members import Member
from gateway.optiq import codes
from venuewire.optiq.framing import Row
from venuewire.optiq.schema import NULL_I64, NULL_U8, Template

_AT_LAST: Final = Phase.TRADE_AT_LAST


@final
class Asked:
    def __init__(self, member: Member, template: Template, row: Row, was_queued: bool) -> None:
        self.member = member
        self.template = template
        self.row = row
        self.sending_time: int = row[2]  # Every request begins with clMsgSeqNum, firmID and this.
        self.client_id: int = self.raw("clientOrderID")
        self.orig_id = NULL_I64  # Only if it was what named the order.
        self.qualifiers = codes.QUEUED if was_queued else 0
        self.phase = NULL_U8  # Its instrument's, when it came.
        self.is_refused = False

    def raw(self, name: str) -> Any:
        return self.row[self.template.block.places[name]]

    def given(self, name: str) -> Any:
        """None if it is null, or if the template has no such field."""
        block = self.template.block
        if name not in block.places or self.raw(name) == block.field(name).type.null:
            return None
        return self.raw(name)


def ack_phase(market: Market, trading: TradingState) -> int:
    if trading is not OPEN:
        return codes.ACK_PHASES[trading]
    return codes.AT_LAST_ACK_PHASE if market.floor.phase is _AT_LAST else codes.CONTINUOUS_PHASE
