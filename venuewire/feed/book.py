"""The public state of the market, rebuilt from decoded packets."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Final, NamedTuple

from venuewire.feed import layouts
from venuewire.feed.decoder import Message, Packet

TRADES_REMEMBERED: Final = 10_000  # At least, for each instrument.
_SIDES: Final = {"Bid": ("2", "3"), "Ask": ("1", "3")}  # And the QuoteConditions that mark the LP there.


class Level(NamedTuple):
    price: Decimal | None  # None for market orders.
    size: int
    orders: int
    lp: bool


@dataclass
class InstrumentView:
    """What the feed has said of one instrument today. Codes are the feed's, and empty for a space."""

    group: str = ""
    state: str = ""
    halt_reason: str = ""
    period_side: str = ""
    last_price: Decimal | None = None
    volume: int = 0
    collars: tuple[Decimal, Decimal] | None = None
    quotes: dict[int, Message] = field(default_factory=dict)  # The latest, by QuoteNumber.
    # The volumes of the latest trades that were heard, by number, since a bust does not repeat its trade's.
    _trades: dict[int, int] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def bids(self) -> list[Level]:
        return self._levels("Bid")

    @property
    def asks(self) -> list[Level]:
        return self._levels("Ask")

    @property
    def indicative(self) -> tuple[Decimal, int] | None:
        """The price and volume that the call would come to."""
        summary = self.quotes.get(0)
        return (summary["BidPrice"], summary["BidSize"]) if summary and summary["BidSize"] else None

    def apply(self, message: Message) -> None:
        match message["MsgType"]:
            case layouts.QUOTE.type:
                self.quotes[message["QuoteNumber"]] = message
            case layouts.TRADE.type:
                self.last_price, self.volume = message["Price"], message["CumulativeQuantity"]
                self._trades[message["TradeIDNumber"]] = message["Volume"]
                if len(self._trades) > 2 * TRADES_REMEMBERED:
                    self._trades = dict(list(self._trades.items())[-TRADES_REMEMBERED:])
            case layouts.TRADE_CANCELLATION.type:
                self.volume -= self._trades.pop(message["OriginalTradeIDNumber"], 0)
            case layouts.STOCK_STATE.type:
                self.state, self.halt_reason = message["InstrumentState"], message["HaltReason"]
                self.period_side = "" if message["ActionAffectingState"] == "Z" else message["PeriodSide"]
            case layouts.COLLARS.type:
                self.collars = message["LowCollar"], message["HighCollar"]
            case layouts.REFERENCE_DATA.type:
                self.group = message["InstrumentGroupCode"]

    def _levels(self, side: str) -> list[Level]:
        return [
            Level(
                quote[f"{side}Price"],
                quote[f"{side}Size"],
                quote[f"Number{side}Orders"],
                quote["QuoteCondition"] in _SIDES[side],
            )
            for number, quote in sorted(self.quotes.items())
            if number and quote[f"{side}Size"]
        ]


class FeedBook:
    """`book[symbol]` is an instrument's view, and `book.phases[group]` a group's ClassState."""

    def __init__(self) -> None:
        self.phases: dict[str, str] = {}
        self.instruments: dict[str, InstrumentView] = {}  # Those whose symbol is known.
        self.by_index: defaultdict[int, InstrumentView] = defaultdict(InstrumentView)

    def __getitem__(self, symbol: str) -> InstrumentView:
        return self.instruments[symbol]

    def apply(self, packet: Packet) -> None:
        if packet.type == layouts.SEQUENCE_RESET.type:
            self._clear()
        for message in packet.messages:
            if "SymbolIndex" in message:
                view = self.by_index[message["SymbolIndex"]]
                view.apply(message)
                if "Symbol" in message:
                    self.instruments[message["Symbol"]] = view
            elif message["MsgType"] == layouts.CLASS_STATE.type:
                self.phases[message["InstrumentGroupCode"]] = message["ClassState"]
            elif message["MsgType"] == layouts.REFRESH_START.type:
                self._clear()

    def _clear(self) -> None:
        self.phases.clear()
        self.instruments.clear()
        self.by_index.clear()
