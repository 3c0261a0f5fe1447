"""The news of a book, as full and incremental refreshes. An entry's tags are in every version's order."""

from typing import Final

from exchange.orders import BUY, SELL
from exchange.prices import TickTable
from gateway.fix.session import Session
from gateway.fix.values import optional, timestamp_text
from gateway.times import Times
from marketdata.books import PricedLevel
from marketdata.updates import PublicTrade
from marketdata.watches import News
from venuesim.inquiries.naming import short_name
from venuewire.fix.framing import SOH
from venuewire.fix.tags import MsgType, Tag

ENTRY_TYPES: Final = {BUY: "0", SELL: "1"}
TRADE: Final = "2"
MAX_TRADES: Final = 500  # In one message. An auction may have many more.

_FULL: Final = MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH
_NEW, _CHANGE, _DELETE = (optional(Tag.MD_UPDATE_ACTION, action) for action in range(3))
_TRADE: Final = optional(Tag.MD_ENTRY_TYPE, TRADE)
_SIDES: Final = {side: optional(Tag.MD_ENTRY_TYPE, type) for side, type in ENTRY_TYPES.items()}


class Refreshes:
    """Of one request."""

    def __init__(self, session: Session, id: str, is_incremental: bool, times: Times) -> None:
        self._session = session
        self._id = optional(Tag.MD_REQ_ID, id)
        self._is_incremental = is_incremental
        self._times = times
        self._has_update_time = session.version.has(_FULL, Tag.LAST_UPDATE_TIME)

    def tell(self, news: News) -> None:
        runs = [news.trades[start : start + MAX_TRADES] for start in range(0, len(news.trades), MAX_TRADES)]
        if self._is_incremental and not news.is_first:
            self._send_incremental(news, runs or [[]])
        else:
            self._send_full(news, runs or [[]])

    def _send_full(self, news: News, runs: list[list[PublicTrade]]) -> None:
        """Each has the whole book, since it replaces the last."""
        instrument = news.book.instrument
        ticks, head = instrument.ticks, self._id + short_name(instrument)
        if self._has_update_time:
            head += optional(Tag.LAST_UPDATE_TIME, timestamp_text(self._times.market))
        levels = [_SIDES[each.side] + _level(level, ticks) for each in news.ladders for level in each.levels]
        for trades in runs:
            self._send(_FULL, head, levels + [_TRADE + _trade(trade, ticks) for trade in trades])

    def _send_incremental(self, news: News, runs: list[list[PublicTrade]]) -> None:
        """The levels all go in the last, so that no message leaves the book half changed."""
        instrument = news.book.instrument
        ticks, symbol = instrument.ticks, optional(Tag.SYMBOL, instrument.symbol)
        messages = [[_NEW + _TRADE + symbol + _trade(trade, ticks) for trade in trades] for trades in runs]
        for ladder in news.ladders:
            name = _SIDES[ladder.side] + symbol
            messages[-1] += [
                _DELETE + name + optional(Tag.MD_ENTRY_PX, ticks.text(price))
                if level is None
                else (_NEW if is_new else _CHANGE) + name + _level(level, ticks)
                for price, level, is_new in ladder.changes()
            ]
        for entries in messages:
            self._send(MsgType.MARKET_DATA_INCREMENTAL_REFRESH, self._id, entries)

    def _send(self, type: str, head: str, entries: list[str]) -> None:
        self._session.send(type, f"{head}{Tag.NO_MD_ENTRIES}={len(entries)}{SOH}{''.join(entries)}")


def _level(level: PricedLevel, ticks: TickTable) -> str:
    price, size, orders = level
    return (
        f"{Tag.MD_ENTRY_PX}={ticks.text(price)}{SOH}{Tag.MD_ENTRY_SIZE}={size}{SOH}"
        f"{Tag.NUMBER_OF_ORDERS}={orders}{SOH}"
    )


def _trade(trade: PublicTrade, ticks: TickTable) -> str:
    return f"{Tag.MD_ENTRY_PX}={ticks.text(trade.price)}{SOH}{Tag.MD_ENTRY_SIZE}={trade.quantity}{SOH}"
