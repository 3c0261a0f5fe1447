"""What the LP and the broker share. A strategy does no I/O: it is given messages and the time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import date
from random import Random
from typing import NamedTuple

from venuesim.client.message import Message, Value
from venuesim.counterparties.prices import Product
from venuewire.fix.tags import Tag


class Request(NamedTuple):
    type: str
    fields: Sequence[tuple[int, Value]]


class Strategy(ABC):
    def __init__(self, name: str, seed: int, products: Sequence[Product]) -> None:
        self._random = Random(f"{seed}/{name}")
        self._products = {product.symbol: product for product in products}
        self._phases: dict[str, str] = {}
        self._expired: set[str] = set()
        # Only the venue knows what day it is, so an expiry is learnt from the first refusal that names it.
        self._expiry_texts = {
            each.instrument.why_closed(date.max): each.symbol for each in products if each.instrument.expiry
        }
        self._prefix = ""
        self._sent = 0

    def start(self, prefix: str) -> Iterator[Request]:
        """Begin afresh on a new connection. The prefix keeps its identifiers apart from earlier ones."""
        self._prefix = prefix
        self._phases.clear()
        self._expired.clear()
        yield Request("g", [(Tag.TRAD_SES_REQ_ID, self._new_id()), (Tag.SUBSCRIPTION_REQUEST_TYPE, 1)])

    def receive(self, message: Message, now: float) -> Iterator[Request]:
        if self._expiry_texts:
            texts = (value for tag, value in message.fields if tag in (Tag.TEXT, Tag.QUOTE_ENTRY_TEXT))
            self._expired.update(filter(None, map(self._expiry_texts.get, texts)))
        if message.type == "h":
            group = message.get(Tag.MARKET_SEGMENT_ID) or message[Tag.TRADING_SESSION_ID]
            self._phases[group] = message[Tag.TEXT]
            yield from self._on_phase(group, now)
        elif product := self._products.get(message.get(Tag.SYMBOL) or ""):
            yield from self._on_message(message, product, now)

    @abstractmethod
    def step(self, now: float) -> Iterator[Request]:
        """Act unprompted."""

    @abstractmethod
    def _on_phase(self, group: str, now: float) -> Iterator[Request]: ...

    @abstractmethod
    def _on_message(self, message: Message, product: Product, now: float) -> Iterator[Request]: ...

    def _phase(self, product: Product) -> str:
        return "closed" if product.symbol in self._expired else self._phases.get(product.group, "closed")

    def _new_id(self) -> str:
        self._sent += 1
        return f"{self._prefix}-{self._sent}"
