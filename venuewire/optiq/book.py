"""The market as MDG tells it."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Final, NamedTuple, TypeAlias

from venuewire.optiq import market_codes as codes
from venuewire.optiq.messages import SbeMessage

# One entry of a message's group, with the fields of its block; or a whole message that has no such group.
Entry: TypeAlias = dict[str, Any]

_PRICES: Final = ("price", "orderPx", "lastAdjustedClosingPrice")
_REPEATED: Final = {
    "MarketUpdate": "Updates",
    "OrderUpdate": "Orders",
    "PriceUpdate": "Prices",
    "MarketStatusChange": "MarketStates",
}
# For each type of level: whether it is a bid's, and whether it holds the LP's quote.
_LEVELS: Final = {
    bid + offset: (not offset, bid >= codes.NEW_LP_BID)
    for bid in (codes.NEW_BID, codes.UPDATED_BID, codes.NEW_LP_BID, codes.UPDATED_LP_BID)
    for offset in (0, 1)
}
_BOUNDS: Final = (codes.HIGH_COLLAR, codes.LOW_COLLAR, codes.VIRTUAL_HIGH, codes.VIRTUAL_LOW)


class MdgLevel(NamedTuple):
    price: Decimal | None  # None for market orders.
    quantity: int
    orders: int
    has_quote: bool = False


class MdgOrder(NamedTuple):
    priority: int
    is_bid: bool
    price: Decimal | None
    quantity: int


@dataclass
class MdgInstrument:
    symbol: str | None = None
    decimals: int = 0
    state: int | None = None  # bookState.
    trading_side: int | None = None
    best_bid: MdgLevel | None = None
    best_ask: MdgLevel | None = None
    orders: dict[int, MdgOrder] = field(default_factory=dict)  # By priority.
    bounds: dict[int, Decimal] = field(default_factory=dict)  # Collars and virtual prices, by updateType.
    prices: dict[int, Decimal] = field(default_factory=dict)  # The latest, by priceType.
    levels: dict[tuple[bool, Decimal | None], MdgLevel] = field(default_factory=dict)  # True for a bid.

    @property
    def bids(self) -> list[MdgLevel]:
        """Best first."""
        return self._side(True)

    @property
    def asks(self) -> list[MdgLevel]:
        return self._side(False)

    def _side(self, is_bid: bool) -> list[MdgLevel]:
        levels = [level for (side, _), level in self.levels.items() if side == is_bid]
        sign = -1 if is_bid else 1
        return sorted(levels, key=lambda level: (level.price is not None, sign * (level.price or 0)))


class MdgBook:
    """`book["ACME"]` is an instrument. Give it what an MdgSynchroniser returns."""

    def __init__(self) -> None:
        self.by_index: dict[int, MdgInstrument] = {}

    def __getitem__(self, symbol: str) -> MdgInstrument:
        for instrument in self.by_index.values():
            if instrument.symbol == symbol:
                return instrument
        raise KeyError(f"MDG has told of no instrument {symbol}")

    def apply(self, message: SbeMessage) -> None:
        if message.name in ("StartOfDay", "StartOfSnapshot"):
            self.by_index = {}
        self.learn(message)
        if message.name not in _REPEATED:
            return
        for entry in self.entries(message):
            instrument = self.by_index.setdefault(entry["symbolIndex"], MdgInstrument())
            if message.name == "MarketUpdate":
                _update_market(instrument, entry)
            elif message.name == "OrderUpdate":
                _update_order(instrument, entry)
            elif message.name == "PriceUpdate":
                _put(instrument.prices, entry["priceType"], entry["price"])
            else:
                instrument.state, instrument.trading_side = entry["bookState"], entry["tradingSide"]

    def learn(self, message: SbeMessage) -> None:
        """Take only what `entries` needs: an instrument's symbol and decimals."""
        if message.name == "StandingData":
            instrument = self.by_index.setdefault(message["symbolIndex"], MdgInstrument())
            instrument.symbol, instrument.decimals = (
                message["instrumentTradingCode"],
                message["priceDecimals"] or 0,
            )

    def entries(self, message: SbeMessage) -> list[Entry]:
        """Each has its `message`'s name. Once the instrument is known, also `symbol`, and decimal prices."""
        group = _REPEATED.get(message.name) if message.template else None
        block: Entry = {"message": message.name} | {
            name: value for name, value in message.fields.items() if name != group
        }
        entries = [block] if group is None else [block | entry for entry in message[group]]
        for entry in entries:
            if (instrument := self.by_index.get(entry.get("symbolIndex", -1))) and instrument.symbol:
                entry["symbol"] = instrument.symbol
                for name in _PRICES:
                    if entry.get(name) is not None:
                        entry[name] = Decimal(entry[name]).scaleb(-instrument.decimals)
        return entries


def _update_market(instrument: MdgInstrument, entry: Entry) -> None:
    type, price = entry["updateType"], entry["price"]
    is_bid, has_quote = _LEVELS.get(type, (False, False))
    level = (
        MdgLevel(price, entry["quantity"], entry["numberOfOrders"], has_quote) if entry["quantity"] else None
    )
    if type in _LEVELS:
        _put(instrument.levels, (is_bid, price), level)
    elif type == codes.BEST_BID:
        instrument.best_bid = level
    elif type == codes.BEST_OFFER:
        instrument.best_ask = level
    elif type in _BOUNDS:
        _put(instrument.bounds, type, price)
    elif type == codes.CLEAR_BOOK:
        instrument.levels, instrument.best_bid, instrument.best_ask = {}, None, None


def _update_order(instrument: MdgInstrument, entry: Entry) -> None:
    action, priority, side = entry["actionType"], entry["orderPriority"], entry["orderSide"]
    is_bid = side == codes.BUY_SIDE
    if action == codes.DELETE_ALL:
        orders = instrument.orders.items()
        instrument.orders = {
            key: order for key, order in orders if side is not None and order.is_bid != is_bid
        }
        return
    if action in (codes.DELETE_ORDER, codes.MOVE_ORDER):
        instrument.orders.pop(entry["previousPriority"], None)
    if priority is not None and entry["orderQuantity"]:
        instrument.orders[priority] = MdgOrder(priority, is_bid, entry["orderPx"], entry["orderQuantity"])


def _put(table: dict[Any, Any], key: object, value: object) -> None:
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value
