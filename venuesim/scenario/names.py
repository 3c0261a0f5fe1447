"""A scenario's names for orders and quotes, and the identifiers that stand for them on the wire."""

from collections.abc import Iterable
from typing import Final, TypeVar

from venuesim.client import Message, OptiqMessage
from venuesim.scenario.comparison import Failure, Wanted
from venuesim.scenario.step_parser import REFERENCE
from venuewire.fix.tags import Tag

V = TypeVar("V")

IDS: Final = (Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID, Tag.QUOTE_ID)


class Names:
    def __init__(self, suffix: str) -> None:
        """A venue that is not reset remembers the last run's names, so the player's get a suffix."""
        self._suffix = suffix
        self._theirs: dict[str, Message | OptiqMessage] = {}
        self._by_id: dict[str, dict[str, str]] = {}  # Then by session, as two may use one identifier.

    def give(self, name: str, comp_id: str, message: Message | OptiqMessage) -> None:
        """Name what the user's system has sent."""
        self._theirs[name] = message
        if isinstance(message, Message):
            identifier = message.get(Tag.CL_ORD_ID) or message.get(Tag.QUOTE_ID)
        else:
            identifier = message.get("clientOrderID")
        if identifier is not None:
            self._by_id.setdefault(str(identifier), {})[comp_id] = name

    def copy(self) -> "Names":
        other = Names(self._suffix)
        other._theirs = dict(self._theirs)
        other._by_id = {identifier: dict(names) for identifier, names in self._by_id.items()}
        return other

    def of(self, identifier: object, comp_id: str | None) -> list[str]:
        """Its name, if it has one, then itself. A drop copy gives no CompID, as it tells of any session's."""
        names = self._by_id.get(str(identifier), {})
        return [*(name for owner, name in names.items() if comp_id in (None, owner)), str(identifier)]

    def outgoing(self, fields: Iterable[tuple[int, V]]) -> list[tuple[int, V | str]]:
        return [(tag, self._on_the_wire(tag, value)) for tag, value in fields]

    def incoming(self, message: Message) -> Message:
        if not self._suffix:
            return message
        fields = ((tag, self.bare(text) if tag in IDS else text) for tag, text in message.fields)
        return Message(fields, fix_version=message.fix_version)

    def bare(self, identifier: str) -> str:
        return identifier.removesuffix(self._suffix)

    def filled(self, wanted: Iterable[Wanted]) -> list[Wanted]:
        return [
            each._replace(attributes=[(name, self.value(text)) for name, text in each.attributes])
            for each in wanted
        ]

    def value(self, text: str) -> str:
        """What `$b1.Price` stands for. Other text stands for itself."""
        found = REFERENCE.fullmatch(text)
        if found is None or found[1] not in self._theirs:
            return text
        message, field = self._theirs[found[1]], found[2]
        value = message.get(field) if isinstance(message, Message) else _optiq_value(message, field)
        if value is None:
            raise Failure(f"{text} has no value: {found[1]} has no {field}", [f"+ {message}"])
        return str(value)

    def _on_the_wire(self, tag: int, value: V) -> V | str:
        if isinstance(value, str) and (filled := self.value(value)) != value:
            return filled
        return f"{value}{self._suffix}" if self._suffix and value and tag in IDS else value


def _optiq_value(message: OptiqMessage, field: str) -> object:
    if field == "symbol":
        return message.symbol
    value = message.get(field)
    return message.price(field) if value is not None and field.endswith(("Px", "Price")) else value
