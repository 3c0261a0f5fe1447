"""Feed messages in a scenario's words: `trade 5 @ 10 dark`."""

from typing import Final

from venuesim.scenario.comparison import Attribute, Seen, Wanted
from venuesim.scenario.document import Node
from venuesim.scenario.step_parser import StepParser
from venuewire.feed import Message, layouts
from venuewire.feed.fields import MessageLayout

_ACTIONS: Final = {"O": "opened", "R": "reserved", "M": "halted", "Y": "period-begins", "Z": "period-ends"}
_BY_NAME: Final = {layout.name.lower().replace(" ", "-"): layout for layout in layouts.MESSAGES.values()}
_NAMES: Final = {layout.type: name for name, layout in _BY_NAME.items()}
_LAYOUTS: Final = _BY_NAME | dict.fromkeys(_ACTIONS.values(), layouts.STOCK_STATE)
_EVENTS: Final = {"trade", "trade-cancellation", *_ACTIONS.values()}

# The fields that `10 @ 0.12` stands for, and the words that stand for a field's values.
_AMOUNTS: Final[dict[MessageLayout, tuple[str, str]]] = {
    layouts.TRADE: ("Volume", "Price"),
    layouts.INDICATIVE_PRICE: ("IMVolume", "IMPrice"),
    layouts.AUCTION_SUMMARY: ("CumulativeQuantity", "LastPrice"),
}
_WORDS: Final[dict[MessageLayout, tuple[str, dict[str, str]]]] = {
    layouts.TRADE: ("TradCond3", {"ordinary": "0", "cross": "1", "valuation": "4", "dark": "D", "rlp": "R"}),
    layouts.STOCK_STATE: ("PeriodSide", {"bid-only": "A", "offer-only": "V"}),
}


def wanted(node: Node) -> Wanted:
    parser = StepParser(node)
    kind = parser.choice("feed message", _LAYOUTS)
    layout, attributes = _LAYOUTS[kind], [("kind", kind)]
    if layout in _AMOUNTS and parser.has_number():
        amounts = zip(_AMOUNTS[layout], (parser.quantity(), parser.price()), strict=True)
        attributes += [(name, value) for name, value in amounts if value]
    if layout in _WORDS and parser:
        name, words = _WORDS[layout]
        attributes.append((name, words[parser.choice("word", words)]))
    while parser.fields:
        name, value = parser.fields.pop(0)
        attributes.append((parser.known(f"field of {kind}", name, [*layout.fields, "Symbol"]), value))
    parser.end()
    return Wanted(node.line, node.text, attributes)


def relevant(messages: list[Message], expected: list[Wanted]) -> list[Seen]:
    """Trades and changes of state, and every message of a kind that the expectation names."""
    kinds = _EVENTS | {dict(each.attributes)["kind"] for each in expected}
    return [each for each in map(_seen, messages) if any(each.has("kind", kind) for kind in kinds)]


def _seen(message: Message) -> Seen:
    layout, name = layouts.MESSAGES[message["MsgType"]], _NAMES[message["MsgType"]]
    kind = _ACTIONS.get(message.get("ActionAffectingState", ""), name)
    words = [kind]
    if layout in _AMOUNTS:
        words.append(" @ ".join(str(message[field]) for field in _AMOUNTS[layout]))
    if layout in _WORDS:
        field, codes = _WORDS[layout]
        words += [word for word, code in codes.items() if message[field] == code]
    attributes: list[Attribute] = [
        (field, "market" if value is None else value) for field, value in message.items()
    ]
    return Seen(" ".join(words), [("kind", kind), ("kind", name), *attributes])
