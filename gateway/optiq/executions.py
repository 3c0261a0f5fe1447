"""Acks, Fills and Kills, which are most of what is sent, and so are packed by position."""

from typing import Final, final

from exchange.events import Trade, TradeKind
from exchange.orders import BUY, Order, OrderType
from exchange.schedule import Phase
from gateway.optiq import codes
from gateway.optiq.asked import Asked
from gateway.optiq.names import Names
from gateway.optiq.outbox import Outbox
from gateway.optiq.templates import OEG, Form
from gateway.times import Times
from venuewire.optiq.schema import NULL_I64, NULL_U8, NULL_U32, NULL_U64

_ACK: Final = Form(OEG["Ack"])
_FILL: Final = Form(OEG["Fill"])
_KILL: Final = Form(OEG["Kill"])
_MIDPOINT: Final = OrderType.MIDPOINT
_CONTINUOUS: Final = TradeKind.CONTINUOUS
_AUCTIONS: Final = (TradeKind.OPENING, TradeKind.AUCTION)
_AT_LAST: Final = Phase.TRADE_AT_LAST


@final
class Executions:
    """`asked` is the request that a message answers, or None if it is unsolicited."""

    def __init__(self, names: Names, times: Times) -> None:
        self._names = names
        self._times = times

    @property
    def now(self) -> int:
        return self._times.market * 1_000

    def ack(self, out: Outbox, order: Order, index: int, type: int, phase: int, asked: Asked | None) -> None:
        now: object = self.now
        came: object = NULL_U64 if asked is None else now
        out.add(
            _ACK.pack(
                _ACK.header,
                out.next_number,
                out.firm_id,
                NULL_U64 if asked is None else asked.sending_time,
                came,  # oEGINFromMember
                came,  # oEGOUTTimeToME
                now,  # bookIn
                now,  # bookOUTTime
                now,  # oEGINFromME
                now,  # oEGOUTToMember
                int(order.client_id) if asked is None else asked.client_id,
                NULL_I64 if asked is None else asked.orig_id,
                index,
                codes.EMM,
                _side(order),
                type,
                phase,
                self._names.order_id(order.id),
                order.priority,
                NULL_I64 if order.price is None else order.price,
                order.quantity,
                _qualifiers(order, asked),
                NULL_I64,  # orderTolerablePrice
                _ACK.groups,
            )
        )

    def fill(self, out: Outbox, trade: Trade, order: Order, index: int) -> None:
        now: object = self.now
        qualifier, phase = codes.FIRST_PRICE if trade.is_first_price else 0, codes.CONTINUOUS_PHASE
        type = codes.CONVENTIONAL_TRADE
        if trade.aggressor is not None:
            qualifier |= codes.AGGRESSIVE if trade.aggressor is order.side else codes.PASSIVE
        if trade.kind is _CONTINUOUS:
            market = self._names.market(index)
            if market is not None and market.floor.phase is _AT_LAST:
                phase = codes.AT_LAST_EXECUTION_PHASE
        elif trade.kind in _AUCTIONS:
            qualifier, phase = qualifier | codes.IN_AUCTION, codes.AUCTION_EXECUTION_PHASE
        else:
            type = codes.TRADE_TYPES.get(trade.kind, type)
        out.add(
            _FILL.pack(
                _FILL.header,
                out.next_number,
                out.firm_id,
                now,  # tradeTime
                now,  # bookOUTTime
                now,  # oEGINFromME
                now,  # oEGOUTToMember
                int(order.client_id),
                index,
                codes.EMM,
                _side(order),
                type,
                qualifier,
                self._names.order_id(order.id),
                trade.price,
                trade.quantity,
                order.leaves,
                trade.id,
                phase,
                NULL_U32,  # lISTransactionID
                NULL_U8,  # eSCBMembership
                b"",  # tradeUniqueIdentifier
                _FILL.groups,
            )
        )

    def kill(self, out: Outbox, order: Order, index: int, reason: int, asked: Asked | None) -> None:
        now: object = self.now
        came: object = NULL_U64 if asked is None else now
        out.add(
            _KILL.pack(
                _KILL.header,
                out.next_number,
                out.firm_id,
                NULL_U64 if asked is None else asked.sending_time,
                came,  # The six times, as in an Ack.
                came,
                now,
                now,
                now,
                now,
                NULL_I64 if asked is None else asked.client_id,
                NULL_I64 if asked is None else asked.orig_id,
                self._names.order_id(order.id),
                index,
                codes.EMM,
                reason,
                _qualifiers(order, asked),
                _KILL.groups,
            )
        )


def _side(order: Order) -> int:
    return 1 if order.side is BUY else 2


def _qualifiers(order: Order, asked: Asked | None) -> int:
    return (codes.DARK if order.type is _MIDPOINT else 0) | (0 if asked is None else asked.qualifiers)
