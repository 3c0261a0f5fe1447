"""What a broker or an LP can send. The blocking and the asyncio sessions share it."""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import count
from secrets import token_hex
from typing import Final, Generic, Literal, TypeAlias, TypeVar

from venuesim.client.message import Fields, Value, pairs_of
from venuesim.client.quotes import Entry, quote_message
from venuewire.fix.dialects import DEFAULT_VERSION
from venuewire.fix.glossary import version_named
from venuewire.fix.tags import Tag

R = TypeVar("R")

Dialect: TypeAlias = Literal["full", "plain"]
QuoteSide: TypeAlias = (
    tuple[int, Value] | None
)  # Size and price. (0, None) deletes, and None leaves as it is.

MAX_ORDERS_KEPT: Final = 100_000
# A replace does not repeat these.
_OF_ONE_MESSAGE: Final = frozenset(
    {
        Tag.MSG_SEQ_NUM,
        Tag.POSS_DUP_FLAG,
        Tag.SENDING_TIME,
        Tag.SIGNATURE,
        Tag.SIGNATURE_LENGTH,
        Tag.POSS_RESEND,
        Tag.ORIG_SENDING_TIME,
        Tag.LAST_MSG_SEQ_NUM_PROCESSED,
    }
)
_SIDES: Final = {"buy": "1", "sell": "2", "cross": "8"}


class Requests(Generic[R]):
    """Each request gives its ClOrdID or QuoteID.

    Keywords add or override fields by name, as in `TimeInForce=3`, and None takes one out.
    """

    def __init__(self, fix_version: str = DEFAULT_VERSION, dialect: Dialect | None = None) -> None:
        """As in a venue file, the dialect is by default full in FIX 4.2 and plain in the later versions."""
        if dialect not in (None, "full", "plain"):
            raise ValueError(f'dialect must be "full" or "plain", not {dialect!r}')
        self.fix_version = version_named(fix_version)
        self.is_plain = dialect == "plain" if dialect else self.fix_version != DEFAULT_VERSION
        self._ids = count(1)
        self._prefix = token_hex(3)  # A venue remembers ClOrdIDs all day, and so outlives many clients.
        self._orders: dict[str, dict[int, Value]] = {}

    def _request(self, type: str, fields: Fields, identifier: str) -> R:
        raise NotImplementedError

    def send(self, type: str, fields: Fields = (), **named: Value) -> R:
        """Any message, with just these fields."""
        pairs = pairs_of(fields) + pairs_of(named)
        return self._request(type, pairs, str(dict(pairs).get(Tag.CL_ORD_ID, "")))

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
            Tag.HANDL_INST: 1,
            Tag.SYMBOL: symbol,
            Tag.SIDE: _SIDES[side],
            Tag.ORDER_QTY: quantity,
            Tag.ORD_TYPE: 1 if price is None else 2,
            Tag.PRICE: price,
        }
        return self._order_request("D", terms, fields)

    def replace(self, order: str, quantity: int | None = None, price: Value = None, **fields: Value) -> R:
        """Send the order's terms again, but for those given."""
        changes = {
            tag: value for tag, value in ((Tag.ORDER_QTY, quantity), (Tag.PRICE, price)) if value is not None
        }
        return self._order_request("G", {**self._terms(order), **changes, Tag.ORIG_CL_ORD_ID: order}, fields)

    def cancel(self, order: str, **fields: Value) -> R:
        terms = self._terms(order)
        return self._order_request(
            "F",
            {
                Tag.ORIG_CL_ORD_ID: order,
                Tag.SYMBOL: terms[Tag.SYMBOL],
                Tag.SIDE: terms[Tag.SIDE],
                Tag.ORDER_QTY: terms.get(Tag.ORDER_QTY),
            },
            fields,
        )

    def status(self, order: str) -> R:
        terms = self._terms(order)
        return self._request(
            "H", {Tag.CL_ORD_ID: order, Tag.SYMBOL: terms[Tag.SYMBOL], Tag.SIDE: terms[Tag.SIDE]}, order
        )

    def mass_cancel(self, symbol: str | None = None) -> R:
        return self._identified(
            "q",
            Tag.CL_ORD_ID,
            {
                Tag.MASS_CANCEL_REQUEST_TYPE: 7 if symbol is None else 1,
                Tag.SYMBOL: symbol,
                Tag.TRANSACT_TIME: datetime.now(UTC),
            },
        )

    def mass_status(self, symbol: str | None = None) -> R:
        return self._identified(
            "AF",
            Tag.MASS_STATUS_REQ_ID,
            {Tag.MASS_STATUS_REQ_TYPE: 7 if symbol is None else 1, Tag.SYMBOL: symbol},
        )

    def quote(self, symbol: str, bid: QuoteSide = None, ask: QuoteSide = None) -> R:
        return self.bulk_quote([(symbol, bid, ask)])

    def bulk_quote(self, entries: Iterable[tuple[str, QuoteSide, QuoteSide]]) -> R:
        """Each entry is a symbol, its bid and its ask. A plain session sends them as a MassQuote."""
        quotes = []
        for symbol, bid, ask in entries:
            (bid_size, bid_price), (ask_size, ask_price) = bid or (None, None), ask or (None, None)
            quotes.append(Entry(symbol, bid_price, bid_size, ask_price, ask_size))
        type, fields = quote_message(quotes, self.fix_version, self.is_plain)
        return self._identified(type, Tag.QUOTE_ID, fields)

    def bid_only(self, symbol: str) -> R:
        return self._identified("UO", Tag.CL_ORD_ID, {Tag.SYMBOL: symbol, Tag.ONE_SIDE_ONLY: "A"})

    def offer_only(self, symbol: str) -> R:
        return self._identified("UO", Tag.CL_ORD_ID, {Tag.SYMBOL: symbol, Tag.ONE_SIDE_ONLY: "V"})

    def _new_id(self) -> str:
        return f"{self._prefix}-{next(self._ids)}"

    def _identified(self, type: str, tag: int, fields: Fields) -> R:
        identifier = self._new_id()
        return self._request(type, [(tag, identifier), *pairs_of(fields)], identifier)

    def _order_request(self, type: str, terms: Fields, named: dict[str, Value]) -> R:
        fields = dict(
            [
                *pairs_of(terms),
                (Tag.CL_ORD_ID, self._new_id()),
                (Tag.TRANSACT_TIME, datetime.now(UTC)),
                *pairs_of(named),
            ]
        )
        identifier = str(fields[Tag.CL_ORD_ID])
        if len(self._orders) >= MAX_ORDERS_KEPT:
            del self._orders[next(iter(self._orders))]
        lasting = {tag: value for tag, value in fields.items() if tag not in _OF_ONE_MESSAGE}
        self._orders.setdefault(identifier, lasting)
        return self._request(type, fields, identifier)

    def _terms(self, order: str) -> dict[int, Value]:
        if order not in self._orders:
            raise KeyError(f"this session has sent no order {order}: use send() to name one all the same")
        return self._orders[order]
