"""Whose scenario it is, and on which instruments."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Final

from exchange.core import Exchange
from venuesim.recording.events import Action, Event, Message, Request
from venuesim.recording.quotes import narrowed
from venuewire.fix.tags import Tag

_NAMING: Final = (Tag.SYMBOL, Tag.SECURITY_ID)


@dataclass
class Scope:
    """The subjects' reports are checked. Other sessions only make the market that they traded in."""

    exchange: Exchange
    subjects: Collection[str]
    symbols: set[str] | None = None  # None takes them all.
    inexact: set[str] = field(default_factory=set)  # Subjects that may get more reports than are known.

    def named_in(self, event: Event) -> set[str]:
        """The listed instruments that it is about."""
        names: list[str | None] = []
        if isinstance(event, Message):
            by_isin = self.exchange.symbols_by_isin
            names = [
                value if tag == Tag.SYMBOL else by_isin.get(value)
                for tag, value in event.fields
                if tag in _NAMING
            ]
        elif isinstance(event, Action):
            names = [event.detail.get("symbol")]
        return {name for name in names if name is not None and name in self.exchange.markets}

    def takes(self, event: Event) -> bool:
        """A quote for several instruments loses the entries of those that are left out."""
        named = self.named_in(event)
        if self.symbols is None or named <= self.symbols:
            return True
        if isinstance(event, Request):
            event.is_left_out = True
            event.fields = narrowed(event, named - self.symbols)
            if event.session in self.subjects:
                self.inexact.add(event.session)
        return not named.isdisjoint(self.symbols)
