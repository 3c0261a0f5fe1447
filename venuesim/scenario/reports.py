"""FIX messages from the venue in a scenario's words: `fill b1 5 @ 0.12 resting`."""

from collections.abc import Callable
from decimal import Decimal
from typing import Final, TypeAlias

from venuesim.client import Message
from venuesim.client.quotes import afq_reason, is_rfe
from venuesim.scenario import dialect
from venuesim.scenario.comparison import Attribute, Seen, Wanted
from venuesim.scenario.fixture import Cast
from venuesim.scenario.names import IDS
from venuesim.scenario.step_parser import StepParser
from venuewire.fix.glossary import glossary_of
from venuewire.fix.tags import Tag

Naming: TypeAlias = Callable[[object], list[str]]  # What an identifier answers to, the best name first.

# The first that fits gives a message its kind.
_KINDS: Final[list[tuple[str, str, dict[int, str]]]] = [
    ("busted", "8", {Tag.EXEC_TRANS_TYPE: "1"}),
    ("corrected", "8", {Tag.EXEC_TRANS_TYPE: "2"}),
    ("status", "8", {Tag.EXEC_TRANS_TYPE: "3"}),
    ("busted", "8", {Tag.EXEC_TYPE: "H"}),
    ("corrected", "8", {Tag.EXEC_TYPE: "G"}),
    ("status", "8", {Tag.EXEC_TYPE: "I"}),
    ("fill", "8", {Tag.EXEC_TYPE: "F"}),
    ("ack", "8", {Tag.EXEC_TYPE: "0"}),
    ("fill", "8", {Tag.EXEC_TYPE: "1"}),
    ("fill", "8", {Tag.EXEC_TYPE: "2"}),
    ("cancelled", "8", {Tag.EXEC_TYPE: "4"}),
    ("replaced", "8", {Tag.EXEC_TYPE: "5"}),
    ("rejected", "8", {Tag.EXEC_TYPE: "8"}),
    ("expired", "8", {Tag.EXEC_TYPE: "C"}),
    ("restated", "8", {Tag.EXEC_TYPE: "D"}),
    ("pending-cancel", "8", {Tag.EXEC_TYPE: "6"}),
    ("pending-replace", "8", {Tag.EXEC_TYPE: "E"}),
    ("cancel-rejected", "9", {}),
    ("quote-rejected", "UJ", {Tag.QUOTE_STATUS: "5"}),
    ("quoted", "UJ", {}),
    ("quote-rejected", "b", {Tag.QUOTE_STATUS: "5"}),
    ("quoted", "b", {Tag.QUOTE_STATUS: "0"}),
    ("one-side-rejected", "UP", {Tag.QUOTE_STATUS: "5"}),
    ("one-side-accepted", "UP", {}),
    ("afq", "UL", {}),
    ("rfe", "UM", {}),
    ("notice", "UV", {}),
]
_PARTLY_QUOTED: Final = "partly-quoted"
_NAMES: Final = [*dict.fromkeys(kind for kind, _, _ in _KINDS), _PARTLY_QUOTED]
_NAMELESS: Final = ("afq", "rfe", "notice")
_TRADES: Final = ("fill", "busted", "corrected")
_WORDS: Final = {  # The values that may stand alone, without their field's name.
    word: (tag, value)
    for tag in (
        Tag.LIQUIDITY_INDICATOR,
        Tag.TRADE_TYPE,
        Tag.AFQ_REASON,
        Tag.ONE_SIDE_ONLY,
        Tag.ONE_SIDE_STATUS,
        Tag.ERROR_CODE,
    )
    for word, value in dialect.meanings(tag).items()
}


def wanted(parser: StepParser, cast: Cast, comp_id: str) -> Wanted:
    login = cast.login(comp_id)
    kind = parser.choice("report", [*_NAMES, *dialect.TYPES])
    attributes = [("MsgType", dialect.TYPES[kind]) if kind in dialect.TYPES else ("kind", kind)]
    fields = dialect.take_fields(parser, login.fix_version)
    if symbol := parser.after("on"):
        fields.append((Tag.SYMBOL, cast.symbol(parser, symbol)))
    if kind in _NAMES and kind not in _NAMELESS and parser and (name := parser.word("the name")) != "_":
        attributes.append(("name", name))
    if kind in _TRADES and parser.has_number():
        fields.append((Tag.LAST_SHARES, parser.quantity()))
        if price := parser.price():
            fields.append((Tag.LAST_PX, price))
    while parser:
        word = parser.choice("word", _WORDS)
        tag, value = _WORDS[word]
        if login.dialect == "plain" and tag != Tag.AFQ_REASON:
            cure = f'leave it out, or give {comp_id} dialect = "full"'
            raise parser.mistake(f'"{word}" is in tag {tag}, which a plain session is not sent: {cure}')
        fields.append((tag, value))
    return Wanted(
        parser.line, parser.text, attributes + [(dialect.name_of(tag), value) for tag, value in fields]
    )


def seen(message: Message, naming: Naming = lambda identifier: [str(identifier)]) -> Seen:
    kind = _kind(message)
    names = [name for tag in IDS if tag in message for name in naming(message[tag])]
    attributes: list[Attribute] = [("kind", kind), *(("name", name) for name in names)]
    fields = message.fields
    if message.type == "R" and (reason := afq_reason(message)):
        fields = [*fields, (Tag.AFQ_REASON, reason)]
    attributes += attributes_of(fields, message.fix_version)
    if kind not in _NAMES or kind == _PARTLY_QUOTED:
        return Seen(repr(message) if kind not in _NAMES else f"{kind} {names[0]}: {message}", attributes)
    words = [kind, *names[:1]]
    if kind in _TRADES:
        words.append(f"{message.get(Tag.LAST_SHARES)} @ {message.get(Tag.LAST_PX)}")
    words += [word for word, field in _WORDS.items() if field in fields]
    if kind in _NAMELESS:
        words.append(f"on {message[Tag.SYMBOL]}")
    if Tag.TEXT in message:
        words.append(f'Text="{message[Tag.TEXT]}"')
    return Seen(" ".join(words), attributes)


def attributes_of(fields: list[tuple[int, str]], version: str) -> list[Attribute]:
    glossary = glossary_of(version)
    attributes: list[Attribute] = []
    for tag, value in fields:
        is_number = (term := glossary.term(tag)) and term.is_number and is_decimal(value)
        attributes.append((dialect.name_of(tag), Decimal(value) if is_number else value))
    return attributes


def is_refusal(message: Message) -> bool:
    kind = _kind(message)
    return message.type in ("3", "j", "Y") or kind.endswith("rejected") or kind == _PARTLY_QUOTED


def is_decimal(text: str) -> bool:
    return text.removeprefix("-").replace(".", "", 1).isdecimal()


def _kind(message: Message) -> str:
    if message.type == "R":
        return "rfe" if is_rfe(message) else "afq"
    other = glossary_of(message.fix_version).types.get(message.type, message.type)
    kind = next((kind for kind, type, fields in _KINDS if message.matches(type, fields)), other)
    return _PARTLY_QUOTED if kind == "quoted" and message.entries() else kind
