"""Whose scenario it is, and on which instruments."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Final

from exchange.core import Exchange
from venuesim.recording.events import Action, Event, Message, Request
from venuesim.recording.quotes import without
from venuewire.fix.tags import MsgType, Tag

_NAMING: Final = (Tag.SYMBOL, Tag.SECURITY_ID)
_QUESTIONS: Final = frozenset((*"HVacegx", "AF"))  # The MsgTypes that change nothing.
_REFERENCE_DATA: Final = ("d", "y")


@dataclass
class Scope:
    """The subjects' reports are checked. Other sessions only make the market that they traded in."""

    exchange: Exchange
    subjects: Collection[str]
    symbols: set[str] | None = None  # None takes them all.
    inexact: set[str] = field(default_factory=set)  # Subjects that may get more reports than are known.
    narrowed: set[str] = field(default_factory=set)  # Subjects of whose requests some are left out.
    _traders: set[str] = field(default_factory=set)  # Those that have acted on one of the symbols.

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
        if isinstance(event, Request) and event.session not in self.subjects and self._is_idle(event, named):
            return False
        if self.symbols is None or named <= self.symbols:
            return True
        if isinstance(event, Message) and event.type in _REFERENCE_DATA:  # The scenario's venue lists fewer.
            self.inexact.add(event.session)
            return False
        if isinstance(event, Request):
            event.is_left_out = True
            event.fields = without(event, named - self.symbols)
            if event.session in self.subjects:
                self.inexact.add(event.session)
                self.narrowed.add(event.session)
        return not named.isdisjoint(self.symbols)

    def _is_idle(self, request: Request, named: set[str]) -> bool:
        """Whether it cannot change the market in the symbols."""
        if self.symbols is None or named & self.symbols:
            self._traders.add(request.session)
        has_nothing_to_cancel = request.session not in self._traders
        return request.type in _QUESTIONS or (
            request.type == MsgType.ORDER_MASS_CANCEL_REQUEST and has_nothing_to_cancel
        )
