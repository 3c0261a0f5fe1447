"""What the LP and the broker share. A strategy does no I/O: it is given messages and the time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from venuesim.client.message import Message, Value
from venuesim.counterparties.prices import Product


class Request(NamedTuple):
    type: str
    fields: Sequence[tuple[int, Value]]


class Strategy(ABC):
    def __init__(self, name: str, seed: int, products: Sequence[Product]) -> None:
        self._random = Random(f"{seed}/{name}")
        self._products = {product.symbol: product for product in products}
        self._phases: dict[str, str] = {}
        self._prefix = ""
        self._sent = 0

    def start(self, prefix: str) -> Iterator[Request]:
        """Begin afresh on a new connection. The prefix keeps its identifiers apart from earlier ones."""
        self._prefix = prefix
        self._phases.clear()
        yield Request("g", [(335, self._new_id()), (263, 1)])

    def receive(self, message: Message, now: float) -> Iterator[Request]:
        if message.type == "h":
            self._phases[message[336]] = message[58]
            yield from self._on_phase(message[336], now)
        elif product := self._products.get(message.get(55) or ""):
            yield from self._on_message(message, product, now)

    @abstractmethod
    def step(self, now: float) -> Iterator[Request]:
        """Act unprompted."""

    @abstractmethod
    def _on_phase(self, group: str, now: float) -> Iterator[Request]: ...

    @abstractmethod
    def _on_message(self, message: Message, product: Product, now: float) -> Iterator[Request]: ...

    def _phase(self, product: Product) -> str:
        return self._phases.get(product.group, "closed")

    def _new_id(self) -> str:
        self._sent += 1
        return f"{self._prefix}-{self._sent}"
