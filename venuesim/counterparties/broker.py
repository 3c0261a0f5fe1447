"""A broker whose clients keep a two-sided book alive, and trade against it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Final

from exchange.listing import MAX_QUANTITY
from exchange.prices import Price
from venuesim.client.message import Message, Value
from venuesim.counterparties.blotter import BUY, SELL, Blotter, Kind, Order
from venuesim.counterparties.prices import Product
from venuesim.counterparties.strategy import Request, Strategy
from venuewire.fix.tags import Tag

MIN_A_SIDE: Final = 3
MAX_A_SIDE: Final = 8
MAX_OF_A_KIND: Final = 2  # Of each other kind of order, in one instrument.
DEPTH_TICKS: Final = 6
STOP_TICKS: Final = 10
REST_SECONDS: Final = 10  # In an instrument, after a refusal.
MAX_BOOKS_AT_ONCE: Final = 50

_ACTIVE: Final = frozenset({"pre_open", "continuous", "closing_call"})
_FILLS: Final = frozenset("12F")  # ExecType.
_PENDING: Final = frozenset("6E")
_DARK: Final[Mapping[int, Value]] = {
    Tag.ORD_TYPE: "P",
    Tag.PEG_PRICE_TYPE: 2,
    Tag.DARK_EXECUTION_INSTRUCTION: "1 0 0 0 0 0",
}
_RLP: Final[Mapping[int, Value]] = {Tag.ORD_TYPE: "W", Tag.PEG_DIFFERENCE: 1}
_SWEEP: Final[Mapping[int, Value]] = {**_DARK, Tag.DARK_EXECUTION_INSTRUCTION: "1 0 0 1 0 0"}


class Broker(Strategy):
    def __init__(
        self,
        name: str,
        seed: int,
        products: Sequence[Product],
        *,
        quoted: Collection[str],
        rlp: Collection[str],
        is_plain: bool,
    ) -> None:
        """`quoted` are the warrants of a simulated LP, and `rlp` is where it provides retail liquidity."""
        super().__init__(name, seed, products)
        self._quoted = quoted
        self._rlp = rlp
        self._is_plain = is_plain
        self._symbols = list(self._products)
        self._forget()

    def _forget(self) -> None:
        self._blotters = {symbol: Blotter(each, self._new_id) for symbol, each in self._products.items()}
        self._last_prices: dict[str, Price] = {}
        self._resting_until: dict[str, float] = {}
        self._one_sided: set[str] = set()

    def start(self, prefix: str) -> Iterator[Request]:
        self._forget()
        subscription = list(super().start(prefix))
        yield Request("q", [(Tag.CL_ORD_ID, self._new_id()), (Tag.MASS_CANCEL_REQUEST_TYPE, 7)])
        yield from subscription

    def receive(self, message: Message, now: float) -> Iterator[Request]:
        if message.type == "9":  # It names no symbol.
            for blotter in self._blotters.values():
                if blotter.is_awaiting(message[Tag.CL_ORD_ID]):
                    blotter.record(message)
        elif message.type == "j":  # Nor does this, a throttle's answer.
            for blotter in self._blotters.values():
                blotter.undo(message.get(Tag.BUSINESS_REJECT_REF_ID) or "")
        else:
            yield from super().receive(message, now)

    def step(self, now: float) -> Iterator[Request]:
        blotter = self._blotters[self._random.choice(self._symbols)]
        product = blotter.product
        if self._phase(product) not in _ACTIVE or now < self._resting_until.get(product.symbol, 0):
            return
        value = self._value(product, now)
        if value is not None:
            yield from self._tend(blotter, value)
            yield from self._act(blotter, value)
        elif not blotter.orders:  # It waits for the first quote, and its fill tells the price.
            yield blotter.enter(Order("market", BUY, product.unit, None, {Tag.ORD_TYPE: 1}))

    def _on_phase(self, group: str, now: float) -> Iterator[Request]:
        blotters = [each for each in self._blotters.values() if each.product.group == group]
        active = [each for each in blotters if self._phase(each.product) in _ACTIVE]
        for blotter in active[:MAX_BOOKS_AT_ONCE]:
            if (value := self._value(blotter.product, now)) is not None:
                yield from self._tend(blotter, value)

    def _on_message(self, message: Message, product: Product, now: float) -> Iterator[Request]:
        symbol = product.symbol
        if message.type == "UV":
            (self._one_sided.add if message[Tag.ONE_SIDE_STATUS] == "B" else self._one_sided.discard)(symbol)
        if message.type != "8" or message[Tag.EXEC_TYPE] in _PENDING:
            return
        order = self._blotters[symbol].record(message)
        if message[Tag.EXEC_TYPE] in _FILLS:
            self._last_prices[symbol] = product.instrument.ticks.scaled(Decimal(message[Tag.LAST_PX]))
        elif message[Tag.EXEC_TYPE] == "8":
            self._resting_until[symbol] = now + REST_SECONDS
        elif (
            message[Tag.EXEC_TYPE] == "4"
            and order is not None
            and order.kind == "probe"
            and not order.has_fills
        ):
            yield from self._after_probe(self._blotters[symbol], order)

    def _value(self, product: Product, now: float) -> Price | None:
        """Of another issuer's warrant, it knows only what its own fills have shown."""
        if product.is_warrant and product.symbol not in self._quoted:
            return self._last_prices.get(product.symbol)
        return product.instrument.ticks.floor(product.value(now))

    def _tend(self, blotter: Blotter, value: Price) -> Iterator[Request]:
        """Move the orders that the price has left behind, and keep each side within its bounds."""
        product = blotter.product
        for id in blotter.open("limit"):  # Those overtaken go first, or its other orders would hit them.
            order = blotter.orders[id]
            if ((order.price or 0) - value) * order.side > 0:
                yield self._move(blotter, id, value)
        for side in (BUY, SELL):
            for id in blotter.open("limit", side)[:-MAX_A_SIDE]:
                yield blotter.cancel(id)
            farthest = product.away(value, -side * 2 * DEPTH_TICKS)
            for id in blotter.open("limit", side):
                if ((blotter.orders[id].price or 0) - farthest) * side < 0:
                    yield self._move(blotter, id, value)
            for _ in range((1 if product.is_warrant else MIN_A_SIDE) - len(blotter.open("limit", side))):
                yield self._passive(blotter, side, value)
            if product.symbol in self._rlp and not blotter.open("rlp", side):
                yield blotter.enter(Order("rlp", side, self._quantity(product, 50), None, _RLP))

    def _act(self, blotter: Blotter, value: Price) -> Iterator[Request]:
        product, instrument = blotter.product, blotter.product.instrument
        is_open = self._phase(product) == "continuous"
        is_book = is_open and not product.is_warrant
        # A warrant's stop must lie beyond the LP's quote, so that quote has to be known.
        is_two_sided = not self._is_plain and product.symbol not in self._one_sided  # Plain has no notices.
        takes_stops = product.symbol in self._quoted and is_two_sided
        weights = {
            "passive": 8 if product.is_warrant else 30,
            "move": 12,
            "cancel": 10,
            "take": 25,
            "stop": 2 * (is_book or (is_open and takes_stops)),
            "dark": 12 * (is_book and instrument.dark and not instrument.volume_cap),
            "sweep": 5 * (is_book and instrument.dark),
            "retail": 12 * (is_book and product.symbol in self._rlp),
            "cross": 2 * is_book,
        }
        (action,) = self._random.choices(list(weights), list(weights.values()))
        # The public buys more warrants than it sells back, which is how an issuer sells out.
        side = BUY if self._random.random() < (0.65 if product.is_warrant else 0.5) else SELL
        through = product.away(value, side * self._random.randint(1, 3))
        resting = blotter.open("limit", side)
        match action:
            case "move" if resting:
                yield self._move(blotter, self._random.choice(resting), value)
            case "cancel" if len(resting) > (1 if product.is_warrant else MIN_A_SIDE):
                yield blotter.cancel(resting[0])
            case "take" if product.is_warrant and product.symbol not in self._quoted:
                yield from self._special(blotter, "market", side, None, {Tag.ORD_TYPE: 1})
            case "take" | "retail":
                retail: dict[int, Value] = {
                    Tag.ROUTING_INSTRUCTION: 1,
                    Tag.ACCOUNT: f"R{self._random.randint(1, 20)}",
                }
                terms = retail if action == "retail" else {}
                yield blotter.enter(Order("limit", side, self._quantity(product), through, terms))
            case "stop":
                yield from self._stop(blotter, side, value)
            case "dark":
                yield from self._special(blotter, "dark", side, None, _DARK)
            case "sweep":
                yield from self._special(blotter, "sweep", side, through, _SWEEP)
            case "cross":
                yield blotter.enter(Order("probe", BUY, instrument.lot, value, {Tag.TIME_IN_FORCE: 3}))
            case _:
                yield self._passive(blotter, side, value)

    def _after_probe(self, blotter: Blotter, probe: Order) -> Iterator[Request]:
        """Every rule allows a cross inside the spread: where an IOC to buy and one to sell find nothing."""
        product = blotter.product
        if probe.side == BUY:
            yield blotter.enter(Order("probe", SELL, probe.quantity, probe.price, probe.terms))
        else:  # The first of its fills ends it, as far as the blotter goes.
            yield blotter.enter(Order("limit", BUY, self._quantity(product, 10), probe.price, {Tag.SIDE: 8}))

    def _passive(self, blotter: Blotter, side: int, value: Price) -> Request:
        product = blotter.product
        quantity, terms = self._quantity(product, 2), {}
        if self._random.random() < 0.1:
            quantity = self._quantity(product, 8)
            terms = {Tag.MAX_FLOOR: self._round(product, 4 * product.unit)}
        return blotter.enter(Order("limit", side, quantity, self._behind(product, side, value), terms))

    def _move(self, blotter: Blotter, id: str, value: Price) -> Request:
        order = blotter.orders[id]
        if order.has_fills:
            return blotter.cancel(id)
        return blotter.reprice(id, self._behind(blotter.product, order.side, value))

    def _stop(self, blotter: Blotter, side: int, value: Price) -> Iterator[Request]:
        product = blotter.product
        trigger = product.away(value, side * STOP_TICKS)
        if trigger > product.instrument.ticks.lowest and self._is_in_band(product, trigger, value):
            yield from self._special(
                blotter, "stop", side, trigger, {Tag.ORD_TYPE: 4, Tag.STOP_PX: product.text(trigger)}
            )

    def _special(
        self, blotter: Blotter, kind: Kind, side: int, price: Price | None, terms: Mapping[int, Value]
    ) -> Iterator[Request]:
        if len(earlier := blotter.open(kind)) >= MAX_OF_A_KIND:
            yield blotter.cancel(earlier[0])
        yield blotter.enter(Order(kind, side, self._quantity(blotter.product), price, terms))

    def _behind(self, product: Product, side: int, value: Price) -> Price:
        ticks = min(self._random.randint(1, DEPTH_TICKS) for _ in range(2)) + product.is_warrant
        price = product.away(value, -side * ticks)
        return price if self._is_in_band(product, price, value) else product.away(value, -side)

    @staticmethod
    def _is_in_band(product: Product, price: Price, value: Price) -> bool:
        return abs(price - value) <= value * product.band / 200

    def _quantity(self, product: Product, scale: int = 1) -> int:
        return self._round(product, product.unit * scale * self._random.randint(1, 10))

    @staticmethod
    def _round(product: Product, quantity: int) -> int:
        lot = product.instrument.lot
        return min(quantity, MAX_QUANTITY // lot * lot)
