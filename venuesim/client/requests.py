"""What a broker or an LP can send. The blocking and the asyncio sessions share it."""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import count
from secrets import token_hex
from typing import Final, Generic, Literal, TypeAlias, TypeVar

from venuesim.client.message import Fields, Tag, Value, pairs_of

R = TypeVar("R")

QuoteSide: TypeAlias = (
    tuple[int, Value] | None
)  # Size and price. (0, None) deletes, and None leaves as it is.

MAX_ORDERS_KEPT: Final = 100_000
_OF_ONE_MESSAGE: Final = frozenset({34, 43, 52, 89, 93, 97, 122, 369})  # A replace does not repeat these.
_SIDES: Final = {"buy": "1", "sell": "2", "cross": "8"}


class Requests(Generic[R]):
    """Each request gives its ClOrdID or QuoteID.

    Keywords add or override fields by name, as in `TimeInForce=3`, and None takes one out.
    """

    def __init__(self) -> None:
        self._ids = count(1)
        self._prefix = token_hex(3)  # A venue remembers ClOrdIDs all day, and so outlives many clients.
        self._orders: dict[str, dict[int, Value]] = {}

    def _request(self, type: str, fields: Fields, identifier: str) -> R:
        raise NotImplementedError

    def send(self, type: str, fields: Fields = (), **named: Value) -> R:
        """Any message, with just these fields."""
        pairs = pairs_of(fields) + pairs_of(named)
        return self._request(type, pairs, str(dict(pairs).get(11, "")))

    def buy(self, symbol: str, quantity: int, price: Value = None, **fields: Value) -> R:
        """A limit order, or without a price a market order."""
        return self.order("buy", symbol, quantity, price, **fields)

    def sell(self, symbol: str, quantity: int, price: Value = None, **fields: Value) -> R:
        return self.order("sell", symbol, quantity, price, **fields)

    def order(
        self,
        side: Literal["buy", "sell", "cross"],
        symbol: str,
        quantity: int,
        price: Value = None,
        **fields: Value,
    ) -> R:
        terms: dict[int, Value] = {
            21: 1,
            55: symbol,
            54: _SIDES[side],
            38: quantity,
            40: 1 if price is None else 2,
            44: price,
        }
        return self._order_request("D", terms, fields)

    def replace(self, order: str, quantity: int | None = None, price: Value = None, **fields: Value) -> R:
        """Send the order's terms again, but for those given."""
        changes = {tag: value for tag, value in ((38, quantity), (44, price)) if value is not None}
        return self._order_request("G", {**self._terms(order), **changes, 41: order}, fields)

    def cancel(self, order: str, **fields: Value) -> R:
        terms = self._terms(order)
        return self._order_request("F", {41: order, 55: terms[55], 54: terms[54], 38: terms.get(38)}, fields)

    def status(self, order: str) -> R:
        terms = self._terms(order)
        return self._request("H", {11: order, 55: terms[55], 54: terms[54]}, order)

    def mass_cancel(self, symbol: str | None = None) -> R:
        return self._identified("q", 11, {530: 7 if symbol is None else 1, 55: symbol, 60: datetime.now(UTC)})

    def mass_status(self, symbol: str | None = None) -> R:
        return self._identified("AF", 584, {585: 7 if symbol is None else 1, 55: symbol})

    def quote(self, symbol: str, bid: QuoteSide = None, ask: QuoteSide = None) -> R:
        return self.bulk_quote([(symbol, bid, ask)])

    def bulk_quote(self, entries: Iterable[tuple[str, QuoteSide, QuoteSide]]) -> R:
        """Each entry is a symbol, its bid and its ask."""
        pairs: list[tuple[Tag, Value]] = []
        for symbol, bid, ask in entries:
            (bid_size, bid_price), (ask_size, ask_price) = bid or (None, None), ask or (None, None)
            pairs += [(55, symbol), (132, bid_price), (134, bid_size), (133, ask_price), (135, ask_size)]
        return self._identified("UB", 117, [(295, len(pairs) // 5), *pairs])

    def bid_only(self, symbol: str) -> R:
        return self._identified("UO", 11, {55: symbol, 9970: "A"})

    def offer_only(self, symbol: str) -> R:
        return self._identified("UO", 11, {55: symbol, 9970: "V"})

    def _new_id(self) -> str:
        return f"{self._prefix}-{next(self._ids)}"

    def _identified(self, type: str, tag: int, fields: Fields) -> R:
        identifier = self._new_id()
        return self._request(type, [(tag, identifier), *pairs_of(fields)], identifier)

    def _order_request(self, type: str, terms: Fields, named: dict[str, Value]) -> R:
        fields = dict([*pairs_of(terms), (11, self._new_id()), (60, datetime.now(UTC)), *pairs_of(named)])
        identifier = str(fields[11])
        if len(self._orders) >= MAX_ORDERS_KEPT:
            del self._orders[next(iter(self._orders))]
        lasting = {tag: value for tag, value in fields.items() if tag not in _OF_ONE_MESSAGE}
        self._orders.setdefault(identifier, lasting)
        return self._request(type, fields, identifier)

    def _terms(self, order: str) -> dict[int, Value]:
        if order not in self._orders:
            raise KeyError(f"this session has sent no order {order}: use send() to name one all the same")
        return self._orders[order]
