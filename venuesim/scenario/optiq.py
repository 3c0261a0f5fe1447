"""The messages of a user's Optiq session, both ways, in the words that a scenario has for FIX's."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Final

from venuesim.client import OptiqMessage
from venuesim.client.optiq.message import names_in
from venuesim.scenario import sent
from venuesim.scenario.comparison import Attribute, Seen, Wanted
from venuesim.scenario.fixture import Cast
from venuesim.scenario.reports import Naming
from venuesim.scenario.step_parser import StepParser
from venuewire.optiq.explain import refuses
from venuewire.optiq.messages import meaning
from venuewire.optiq.schema import Field, Template, schema_of

# The first that fits gives a message its kind.
_KINDS: Final[list[tuple[str, str, str, tuple[int, ...]]]] = [
    ("buy", "NewOrder", "orderSide", (1,)),
    ("sell", "NewOrder", "orderSide", (2,)),
    ("cross", "NewOrder", "orderSide", (3,)),
    ("replace", "CancelReplace", "", ()),
    ("cancel", "CancelRequest", "", ()),
    ("status", "OpenOrderRequest", "", ()),
    ("mass-cancel", "MassCancel", "", ()),
    ("quote", "Quotes", "", ()),
    ("bid-only", "LiquidityProviderCommand", "lPActionCode", (4,)),
    ("offer-only", "LiquidityProviderCommand", "lPActionCode", (5,)),
    ("ack", "Ack", "ackType", (0, 22)),
    ("replaced", "Ack", "ackType", (1,)),
    ("restated", "Ack", "ackType", (3, 6, 23, 24)),
    ("status", "Ack", "ackType", (17,)),
    ("one-side-accepted", "Ack", "ackType", (12, 13)),
    ("fill", "Fill", "", ()),
    ("busted", "TradeBustNotification", "", ()),
    ("expired", "Kill", "killReason", (2, 5)),
    ("cancelled", "Kill", "", ()),
    ("cancel-rejected", "Reject", "rejectedMessageID", (6, 12)),
    ("quote-rejected", "Reject", "rejectedMessageID", (8,)),
    ("rejected", "Reject", "", ()),
    ("quoted", "QuoteAck", "", ()),
    ("partly-quoted", "QuoteAck", "", ()),
    ("afq", "AskForQuote", "", ()),
    ("rfe", "RequestForExecution", "", ()),
]
_NAMELESS: Final = ("afq", "rfe", "busted")
_TRADES: Final = ("fill", "busted")
_VALIDITIES: Final = {"gtc": "1", "opening": "2", "ioc": "3", "fok": "4"}
_COMMON: Final = {
    "symbol": "symbol",
    "orderQty": "quantity",
    "orderPx": "price",
    "bidSize": "bid quantity",
    "bidPx": "bid price",
    "offerSize": "ask quantity",
    "offerPx": "ask price",
}


def wanted(parser: StepParser, cast: Cast, *, is_sent: bool) -> Wanted:
    templates = {each.name: each for each in schema_of("oeg").templates.values()}
    kinds = {kind: name for kind, name, _, _ in _KINDS if _is_request(templates[name]) == is_sent}
    kind = parser.choice("action" if is_sent else "report", [*kinds, *templates])
    if kind not in kinds:
        attributes = [("message", kind)]
    else:
        attributes = sent.terms(parser, kind, cast) if is_sent else _report(parser, kind, cast)
    template = templates[kinds.get(kind, kind)]
    if parser and "timeInForce" in template.block.places:
        attributes.append(("timeInForce", _VALIDITIES[parser.choice("instruction", _VALIDITIES)]))
    fields = {each.name: each for block in (template.block, *template.groups) for each in block.fields}
    while parser.fields:
        name, value = parser.fields.pop(0)
        name = parser.known(f"field of {template.name}", name, [*fields, *names_in(template) & {"symbol"}])
        if name in fields and value[:1].isalpha() and (words := fields[name].type.words):
            value = parser.known(f"value of {name}", value, words.values())
        attributes.append((name, value))
    parser.end()
    return Wanted(parser.line, parser.text, attributes)


def seen(message: OptiqMessage, names: Naming, client_ids: Mapping[int, int]) -> Seen:
    attributes = [("message", message.name), *_attributes(message)]
    kind = _kind(message)
    if kind is None or message.template is None:
        return Seen(repr(message), attributes)
    earlier = [message.get("origClientOrderID"), client_ids.get(message.get("orderID"))]
    if _is_request(message.template):
        common = [(_COMMON[name], value) for name, value in attributes if name in _COMMON]
        return sent.in_words(
            kind, [name for each in earlier if each for name in names(each)], common, attributes
        )
    known = [name for each in (message.get("clientOrderID"), *earlier) if each for name in names(each)]
    first, words = dict(reversed(attributes)), [kind, *known[:1]]
    if kind in _TRADES:
        words.append(f"{first.get('lastShares')} @ {first.get('lastTradedPx')}")
    if kind in _NAMELESS:
        words.append(f"on {first.get('symbol')}")
    words += [f"{name}={value}" for name, value in attributes if name.endswith("rrorCode") and value]
    return Seen(" ".join(words), [("kind", kind), *(("name", name) for name in known), *attributes])


def field_names() -> set[str]:
    return {name for template in schema_of("oeg").templates.values() for name in names_in(template)}


def _is_request(template: Template) -> bool:
    return "clMsgSeqNum" in template.block.places


def _report(parser: StepParser, kind: str, cast: Cast) -> list[tuple[str, str]]:
    attributes = [("kind", kind)]
    if symbol := parser.after("on"):
        attributes.append(("symbol", cast.symbol(parser, symbol)))
    if kind not in ("afq", "rfe") and parser and (name := parser.word("the name")) != "_":
        if kind == "busted":
            raise parser.mistake('in Optiq a bust names no order: write "busted _ 5 @ 0.12"')
        attributes.append(("name", name))
    if kind in _TRADES and parser.has_number():
        attributes.append(("lastShares", parser.quantity()))
        if price := parser.price():
            attributes.append(("lastTradedPx", price))
    return attributes


def _kind(message: OptiqMessage) -> str | None:
    if message.name == "QuoteAck" and refuses(message):
        return "partly-quoted"
    fitting = (
        kind
        for kind, name, field, codes in _KINDS
        if name == message.name and (not field or message[field] in codes)
    )
    return next(fitting, None)


def _attributes(message: OptiqMessage) -> Iterator[Attribute]:
    assert message.template is not None
    rows = [(message.template.block, message.fields)]
    rows += [(group, row) for group in message.template.groups for row in message.fields[group.name]]
    for block, row in rows:
        listing = None
        with suppress(KeyError):  # It may name no instrument, or one that the venue lacks.
            listing = message._listings[row.get("symbolIndex", message.fields.get("symbolIndex")) or 0]
        for field in block.fields:
            if (value := row[field.name]) is None:
                continue
            if listing and field.name == "symbolIndex":
                yield "symbol", listing.symbol
            is_price = field.name.endswith(("Px", "Price"))
            yield from _values(field, listing.price(value) if listing and is_price else value)


def _values(field: Field, value: str | int | Decimal) -> Iterator[Attribute]:
    yield field.name, value
    if field.type.words:
        yield from ((field.name, word) for word in meaning(field, value).split(",") if word)
