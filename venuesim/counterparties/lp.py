"""An issuer that quotes its warrants from their underlyings."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple

from exchange.listing import MAX_QUANTITY
from exchange.prices import Price
from venuesim.client.message import Message
from venuesim.client.quotes import Entry, afq_reason, is_rfe, quote_message
from venuesim.counterparties.prices import Product
from venuesim.counterparties.strategy import Request, Strategy
from venuewire.fix.tags import Tag

BID_ONLY: Final = "A"
OFFER_ONLY: Final = "V"
QUOTE_UNITS: Final = 50
REISSUE_SECONDS: Final = 30
MAX_WARRANTS_A_STEP: Final = 500


class Quote(NamedTuple):
    bid: Price = 0
    bid_size: int = 0
    offer: Price = 0
    offer_size: int = 0


@dataclass
class Position:
    product: Product
    size: int
    stock: int
    quote: Quote | None = None  # As last sent, while it is known to stand whole.
    one_side: str | None = None
    sold_out_at: float | None = None
    silent_until: float = 0


class LiquidityProvider(Strategy):
    def __init__(
        self,
        name: str,
        seed: int,
        products: Sequence[Product],
        *,
        inventory: int,
        rfe_ignore: float,
        rfe_change: float,
        fix_version: str,
        is_plain: bool,
    ) -> None:
        super().__init__(name, seed, products)
        self._inventory = inventory
        self._fix_version = fix_version
        self._is_plain = is_plain
        self._rfe_weights = (rfe_ignore, rfe_change, max(0, 100 - rfe_ignore - rfe_change))
        self._positions: dict[str, Position] = {}
        self._turns = deque(self._products)

    def start(self, prefix: str) -> Iterator[Request]:
        for symbol, product in self._products.items():
            lot = product.instrument.lot
            wanted = max(QUOTE_UNITS * product.unit, product.instrument.lp_min_quantity + lot - 1)
            size = min(wanted, MAX_QUANTITY) // lot * lot
            self._positions[symbol] = Position(product, size, size * self._inventory)
        return super().start(prefix)

    def step(self, now: float) -> Iterator[Request]:
        due = []
        for _ in range(min(len(self._turns), MAX_WARRANTS_A_STEP)):
            position = self._positions[self._turns[0]]
            self._turns.rotate(-1)
            if now >= position.silent_until:
                due.append(position)
        return self._requote(due, now)

    def _on_phase(self, group: str, now: float) -> Iterator[Request]:
        positions = [each for each in self._positions.values() if each.product.group == group]
        if self._phases[group] == "closed":  # The close ends quotes and one-side periods.
            for position in positions:
                position.quote = position.one_side = None
        return self._requote(positions, now)

    def _on_message(self, message: Message, product: Product, now: float) -> Iterator[Request]:
        position = self._positions[product.symbol]
        if message.type == "8":
            position.stock += int(message[Tag.LAST_SHARES]) * (1 if message[Tag.SIDE] == "1" else -1)
            position.quote = None
        elif afq_reason(message):
            position.quote = None
            yield from self._requote([position], now)
        elif is_rfe(message):
            yield from self._answer_rfe(position, now)

    def _answer_rfe(self, position: Position, now: float) -> Iterator[Request]:
        (answer,) = self._random.choices(("ignore", "change", "confirm"), self._rfe_weights)
        if answer == "ignore":  # Any entry would count as an answer, so the usual ones wait too.
            position.silent_until = now + position.product.refresh_seconds + 0.5
        elif answer == "confirm" and position.quote is not None:
            yield from self._bulk([(position.product, position.quote)])
        else:
            position.quote = None
            shift = self._random.choice((-1, 1)) if answer == "change" else 0
            yield from self._requote([position], now, shift)

    def _requote(self, positions: Iterable[Position], now: float, shift: int = 0) -> Iterator[Request]:
        """Send the quotes that have changed. A one-side period can begin only while no quote stands."""
        beginning, changed = [], []
        for position in positions:
            if self._phase(position.product) == "closed":
                continue
            one_side = self._side_to_keep(position, now)
            if one_side not in (None, position.one_side):
                beginning.append(position)
            position.one_side = one_side
            quote = self._priced(position, now, shift)
            if quote != position.quote:
                position.quote = quote
                changed.append((position.product, quote))
        yield from self._bulk((position.product, Quote()) for position in beginning)
        for position in beginning:
            symbol = position.product.symbol
            yield Request(
                "UO",
                [
                    (Tag.CL_ORD_ID, self._new_id()),
                    (Tag.SYMBOL, symbol),
                    (Tag.ONE_SIDE_ONLY, position.one_side),
                ],
            )
        yield from self._bulk(changed)

    def _side_to_keep(self, position: Position, now: float) -> str | None:
        """Also issues more of a warrant that has been sold out for a while."""
        instrument = position.product.instrument
        if self._is_plain:  # It cannot announce a period, so it issues more at once.
            if position.stock < max(instrument.lp_min_quantity, 1):
                position.stock = position.size * self._inventory
            return None
        # It takes more to end a period than to begin one, so that the periods do not flicker.
        worth = instrument.ticks.lowest * (3 if position.one_side == OFFER_ONLY else 2)
        is_worthless = position.product.value(now) < worth
        needed = position.size if position.one_side == BID_ONLY else instrument.lp_min_quantity
        if position.stock < needed:
            if position.sold_out_at is None:
                position.sold_out_at = now
            if not is_worthless and now < position.sold_out_at + REISSUE_SECONDS:
                return BID_ONLY
            position.stock = position.size * self._inventory
        position.sold_out_at = None
        return OFFER_ONLY if is_worthless else None

    @staticmethod
    def _priced(position: Position, now: float, shift: int) -> Quote:
        product = position.product
        middle = product.away(product.value(now), shift)
        bid, offer = product.away(middle, -1), product.away(middle, 1)
        bid_size = 0 if position.one_side == OFFER_ONLY else position.size
        offer_size = 0 if position.one_side == BID_ONLY else min(position.size, position.stock)
        return Quote(bid, bid_size, offer, offer_size)

    def _bulk(self, quotes: Iterable[tuple[Product, Quote]]) -> Iterator[Request]:
        groups = defaultdict(list)
        for product, quote in quotes:
            groups[product.group].append((product, quote))
        for entries in groups.values():
            limit = entries[0][0].bulk_limit
            for first in range(0, len(entries), limit):
                batch = [_entry(product, quote) for product, quote in entries[first : first + limit]]
                type, fields = quote_message(batch, self._fix_version, self._is_plain)
                yield Request(type, [(Tag.QUOTE_ID, self._new_id()), *fields])


def _entry(product: Product, quote: Quote) -> Entry:
    bid = product.text(quote.bid) if quote.bid_size else None
    offer = product.text(quote.offer) if quote.offer_size else None
    return Entry(product.symbol, bid, quote.bid_size, offer, quote.offer_size)
