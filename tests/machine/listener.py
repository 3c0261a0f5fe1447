"""Books, states and volumes, rebuilt from the feed's bytes alone."""

from collections import defaultdict
from dataclasses import dataclass, field

from tests.support import feed

_VALUATION = "4"
_GROUP_STATES = {
    "COCA": "call",
    "CLCA": "call",
    "COCO": "open",
    "CTAL": "open",
    "HALT": "halted",
    "CLSD": "closed",
}


@dataclass
class Book:
    group: str = ""
    own_state: str = ""
    halt_reason: str = ""
    volume: int = 0
    levels: dict = field(default_factory=dict)  # The latest message 140 of each.
    trades: dict = field(default_factory=dict)  # The volumes of those that stand, by number.
    rlp_totals: dict = field(default_factory=dict)  # Volume and trades, by firm.

    def side(self, is_buy):
        """Price, size and number of orders, best first."""
        rows = [
            (level.bid, level.bid_size, level.bid_orders)
            if is_buy
            else (level.ask, level.ask_size, level.ask_orders)
            for number, level in sorted(self.levels.items())
            if number
        ]
        while rows and not rows[-1][1]:
            rows.pop()
        return rows


class Listener:
    def __init__(self):
        self._number = 0
        self._forget()

    def state(self, symbol):
        book = self.books[symbol]
        group_state = _GROUP_STATES[self._groups[book.group]]
        if not book.own_state or group_state == "closed":
            return group_state
        if book.own_state == "A":
            return "call"
        return {"M": "halted", "R": "reserved", "C": "reserved", "": "closed"}[book.halt_reason]

    def hear(self, data):
        """Take the next live packet, and return its messages."""
        packet = feed.decode(data)
        if packet.type == feed.SEQUENCE_RESET:
            self._forget()
            self._number = 0
        self._number += 1
        assert packet.seq == self._number
        for message in packet.messages:
            self._apply(message, is_live=True)
        return packet.messages

    @classmethod
    def from_refresh(cls, packets):
        listener = cls()
        for data in packets:
            for message in feed.decode(data).messages:
                listener._apply(message, is_live=False)
        return listener

    def _forget(self):
        self.books, self._groups, self._by_index = {}, {}, defaultdict(Book)

    def _apply(self, message, is_live):
        if message.type == feed.GROUP_STATE:
            self._groups[message.group] = message.state
        if not hasattr(message, "index"):
            return
        book = self._by_index[message.index]
        match message.type:
            case feed.REFERENCE:
                book.group, self.books[message.symbol] = message.group, book
            case feed.QUOTE:
                book.levels[message.level] = message
            case feed.STATE:
                book.own_state, book.halt_reason = message.state, message.halt_reason
            case feed.TRADE if not is_live:
                book.volume = message.cumulative
            case feed.TRADE:
                if message.condition != _VALUATION:
                    book.trades[message.id] = message.volume
                    book.volume += message.volume
                assert message.cumulative == book.volume, message
            case feed.TRADE_CANCELLATION if is_live:
                book.volume -= book.trades.pop(message.original)
            case feed.RLP_TOTAL:
                book.rlp_totals[message.firm] = message.volume, message.trades
