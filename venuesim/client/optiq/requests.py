"""What a broker or an LP can send over OEG. The blocking and the asyncio sessions share it."""

from collections.abc import Iterable, Mapping
from itertools import count
from secrets import randbelow
from time import time_ns
from typing import Any, Final, Generic, Literal, TypeAlias, TypeVar

from venuesim.client.message import Value
from venuesim.client.optiq.engine import OptiqEngine
from venuesim.client.optiq.listings import Listings
from venuesim.client.optiq.message import OptiqMessage, Terms, names_in
from venuesim.client.requests import MAX_ORDERS_KEPT, QuoteSide
from venuewire.optiq.schema import schema_of

R = TypeVar("R")

Instruments: TypeAlias = Mapping[str, tuple[int, int]] | Listings  # A symbol's index and price decimals.

_SIDES: Final = {"buy": 1, "sell": 2, "cross": 3}
_MARKET: Final = 1
_LIMIT: Final = 2
_REPLACED: Final = 1
# The Acks of a stop that is triggered, of a market to limit that has its limit, and of a sweep gone lit.
_CONVERTED: Final = frozenset({3, 6, 23, 24})
_OF_ONE_MESSAGE: Final = frozenset({"clMsgSeqNum", "sendingTime", "clientOrderID"})


class OptiqRequests(Generic[R]):
    """Each request gives its clientOrderID.

    Keywords add or override fields by their SBE names, as in `timeInForce=3`, and None makes one null.
    """

    def __init__(self, logical_access_id: int, firm: str, instruments: Instruments, name: str | None) -> None:
        listings = instruments if isinstance(instruments, Listings) else Listings(instruments)
        self.firm = firm
        self.engine = OptiqEngine(name or f"access {logical_access_id}", logical_access_id, listings)
        self.engine.on_message = self._follow
        self._ids = count(randbelow(10**8) * 10**4 + 1)  # They name orders among all of the firm's sessions.
        self._orders: dict[int, Terms] = {}  # By the id of the order, and of each replace.
        self._replacements: dict[int, Terms] = {}  # They count once the venue has accepted them.

    def _request(self, identifier: int) -> R:
        raise NotImplementedError

    def _catch_up(self) -> None:
        """Read what has already come, without waiting."""

    def send(self, name: str, /, **fields: Any) -> R:
        """Any message. It has the firmID, the eMM, the time, its numbers, and otherwise just these fields."""
        usual: Terms = {
            "firmID": self.firm,
            "sendingTime": time_ns(),
            "clientOrderID": next(self._ids),
            "eMM": 1,
            "executionWithinFirmShortCode": 1,
        }
        places = schema_of("oeg")[name].block.places
        fields = {field: value for field, value in usual.items() if field in places} | fields
        self.engine.send(name, fields)
        return self._request(fields.get("clientOrderID") or 0)

    def buy(self, symbol: str, quantity: int, price: Value = None, **fields: Any) -> R:
        """A limit order, or without a price a market order."""
        return self.order("buy", symbol, quantity, price, **fields)

    def sell(self, symbol: str, quantity: int, price: Value = None, **fields: Any) -> R:
        return self.order("sell", symbol, quantity, price, **fields)

    def order(
        self,
        side: Literal["buy", "sell", "cross"],
        symbol: str,
        quantity: int,
        price: Value = None,
        **fields: Any,
    ) -> R:
        terms: Terms = {
            "clientOrderID": next(self._ids),
            "symbol": symbol,
            "orderSide": _SIDES[side],
            "orderType": _MARKET if price is None else _LIMIT,
            "timeInForce": 0,
            "orderPx": _price(price),
            "orderQty": quantity,
            "tradingCapacity": 3,
            "accountType": 1,
            "ClearingFields": [{"accountTypeCross": 1}] * 2 if side == "cross" else [],
            **fields,
        }
        first = terms["clientOrderID"]
        _keep(self._orders, first, {**_lasting(terms), "origClientOrderID": first})
        return self.send("NewOrder", **terms)

    def replace(self, order: int, quantity: int | None = None, price: Value = None, **fields: Any) -> R:
        """Send the order's terms again, as they stand at the venue, but for those given."""
        given: Terms = {"orderQty": quantity, "orderPx": _price(price)}
        changes = {name: value for name, value in given.items() if value is not None} | fields
        terms, known = self._terms(order), names_in(schema_of("oeg")["CancelReplace"])
        identifier = changes.setdefault("clientOrderID", next(self._ids))
        _keep(self._orders, identifier, terms)
        _keep(self._replacements, identifier, _lasting(changes))
        return self.send("CancelReplace", **{name: terms[name] for name in terms.keys() & known} | changes)

    def cancel(self, order: int, **fields: Any) -> R:
        return self.send("CancelRequest", **self._naming(order, "orderSide", "orderType") | fields)

    def status(self, order: int, **fields: Any) -> R:
        return self.send("OpenOrderRequest", **self._naming(order) | fields)

    def mass_cancel(self, symbol: str | None = None, **fields: Any) -> R:
        """Without a symbol, Optiq needs an instrumentGroupCode."""
        return self.send("MassCancel", symbol=symbol, **fields)

    def quote(self, symbol: str, bid: QuoteSide = None, ask: QuoteSide = None, **fields: Any) -> R:
        return self.bulk_quote([(symbol, bid, ask)], **fields)

    def bulk_quote(self, entries: Iterable[tuple[str, QuoteSide, QuoteSide]], **fields: Any) -> R:
        """Each entry is a symbol, its bid and its ask. It answers any RFE, unless rFEAnswer=0."""
        quotes = [
            {"symbol": symbol, "eMM": 1, **_side("bid", bid), **_side("offer", ask)}
            for symbol, bid, ask in entries
        ]
        usual: Terms = {"tradingCapacity": 1, "accountType": 6, "lPRole": 1, "rFEAnswer": 1}
        return self.send("Quotes", **usual | {"QuotesRep": quotes} | fields)

    def knock_in(self, symbol: str) -> R:
        return self._command(symbol, 1)

    def knock_out(self, symbol: str) -> R:
        return self._command(symbol, 2)

    def payment_after_knock_out(self, symbol: str) -> R:
        return self._command(symbol, 3)

    def bid_only(self, symbol: str) -> R:
        return self._command(symbol, 4)

    def offer_only(self, symbol: str) -> R:
        return self._command(symbol, 5)

    def _command(self, symbol: str, code: int) -> R:
        return self.send("LiquidityProviderCommand", symbol=symbol, lPActionCode=code)

    def _terms(self, order: int) -> Terms:
        if order not in self._orders:
            raise KeyError(f"this session has sent no order {order}: use send() to name one all the same")
        self._catch_up()
        return self._orders[order]

    def _naming(self, order: int, *more: str) -> Terms:
        terms = self._terms(order)
        return {name: terms.get(name) for name in ("symbol", "origClientOrderID", "orderID", *more)}

    def _follow(self, message: OptiqMessage) -> None:
        """A later request must repeat the type that the order has by then."""
        identifier = message.fields.get("clientOrderID", 0)
        terms = self._orders.get(identifier)
        if terms is None or message.name not in ("Ack", "Reject"):
            return
        changes, kind = self._replacements.pop(identifier, {}), message.get("ackType")
        if kind == _REPLACED:
            terms |= changes
        elif kind in _CONVERTED:
            price = message["orderPx"]
            terms |= {"orderType": _MARKET if price is None else _LIMIT, "orderPx": price}
            terms |= {"stopPx": None, "darkExecutionInstruction": 0}


def _price(price: Value) -> str | None:
    """As text, since a whole number would be taken for the wire's."""
    return None if price is None else str(price)


def _side(name: str, side: QuoteSide) -> Terms:
    return {} if side is None else {f"{name}Size": side[0], f"{name}Px": _price(side[1])}


def _lasting(terms: Terms) -> Terms:
    return {name: value for name, value in terms.items() if name not in _OF_ONE_MESSAGE}


def _keep(kept: dict[int, Terms], identifier: int, terms: Terms) -> None:
    if len(kept) >= MAX_ORDERS_KEPT:
        del kept[next(iter(kept))]
    kept[identifier] = terms
