"""What the user's own system sends in FIX, in the words of a session's step: `buy 10 @ 48 ioc`."""

from typing import Final

from venuesim.client import Message
from venuesim.scenario import dialect, reports
from venuesim.scenario.actions import instructions
from venuesim.scenario.comparison import Attribute, Seen, Wanted
from venuesim.scenario.fixture import Cast
from venuesim.scenario.step_parser import StepParser
from venuewire.fix.tags import Tag

ORDERS: Final = ("buy", "sell", "cross")
VERBS: Final = (
    *ORDERS,
    "replace",
    "cancel",
    "status",
    "mass-cancel",
    "mass-status",
    "quote",
    "bid-only",
    "offer-only",
)

_SIDES: Final = {"1": "buy", "2": "sell", "5": "sell", "6": "sell", "8": "cross"}
_ONE_SIDE: Final = {"A": "bid-only", "V": "offer-only"}
_BY_TYPE: Final = {
    "G": "replace",
    "F": "cancel",
    "H": "status",
    "q": "mass-cancel",
    "AF": "mass-status",
    "s": "cross",
    **dict.fromkeys(("UB", "i", "S"), "quote"),
}
_AMOUNTS: Final = {
    "quantity": Tag.ORDER_QTY,
    "price": Tag.PRICE,
    "bid quantity": Tag.BID_SIZE,
    "bid price": Tag.BID_PX,
    "ask quantity": Tag.OFFER_SIZE,
    "ask price": Tag.OFFER_PX,
}


def terms(parser: StepParser, verb: str, cast: Cast) -> list[tuple[str, str]]:
    """What follows the verb, up to the instructions. It is the same in every protocol."""
    name = parser.after("on")
    attributes = [("kind", verb)]
    if name or (cast.default_symbol and verb in (*ORDERS, "quote", *_ONE_SIDE.values())):
        attributes.append(("symbol", cast.symbol(parser, name)))
    if verb in ("replace", "cancel", "status") and parser and (order := parser.word("the order")) != "_":
        attributes.append(("order", parser.known("name", order, cast.their_names)))
    parser.skip("to")
    for side in ("",) if verb in (*ORDERS, "replace") else ("bid ", "ask ") * (verb == "quote"):
        if not side or parser.skip(side.strip()):
            if parser.has_number():
                attributes.append((f"{side}quantity", parser.quantity()))
            if parser.skip("@"):
                attributes.append(
                    (f"{side}price", "" if parser.skip("market") else parser.number("the price"))
                )
    return attributes


def wanted(parser: StepParser, cast: Cast, comp_id: str) -> Wanted:
    verb = parser.choice("action", [*VERBS, *dialect.TYPES])
    attributes = terms(parser, verb, cast) if verb in VERBS else [("MsgType", dialect.TYPES[verb])]
    fields = dialect.take_fields(parser, cast.login(comp_id).fix_version)
    if verb in (*ORDERS, "replace"):
        price = dict(attributes).get("price")
        for tag, value in instructions(parser, price or None).items():
            is_either_stop = price is None and (int(tag), value) == (Tag.ORD_TYPE, 3)
            fields += [] if is_either_stop else [(int(tag), str(value))]
    parser.end()
    return Wanted(
        parser.line, parser.text, attributes + [(dialect.name_of(tag), value) for tag, value in fields]
    )


def seen(message: Message, names: reports.Naming) -> Seen:
    attributes = reports.attributes_of(message.fields, message.fix_version)
    verb = _verb(message)
    if verb is None:
        return Seen(repr(message), attributes)
    amounts = {dialect.name_of(tag): name for name, tag in _AMOUNTS.items()} | {"Symbol": "symbol"}
    common = [(amounts[name], value) for name, value in attributes if name in amounts]
    order = message.get(Tag.CL_ORD_ID if verb == "status" else Tag.ORIG_CL_ORD_ID)
    return in_words(verb, names(order) if order else [], common, attributes)


def in_words(verb: str, order: list[str], common: list[Attribute], own: list[Attribute]) -> Seen:
    """`common` has the attributes that `terms` asks about, and `own` the protocol's fields."""
    first, words = dict(reversed(common)), [verb, *order[:1]]
    for side in ("",) if verb in (*ORDERS, "replace") else ("bid ", "ask "):
        if f"{side}quantity" in first:
            words.append(f"{side}{first[f'{side}quantity']} @ {first.get(f'{side}price', 'market')}")
    if "symbol" in first:
        words.append(f"on {first['symbol']}")
    return Seen(" ".join(words), [("kind", verb), *(("order", name) for name in order), *common, *own])


def _verb(message: Message) -> str | None:
    if message.type == "D":
        return _SIDES.get(message.get(Tag.SIDE) or "")
    if message.type == "UO":
        return _ONE_SIDE.get(message.get(Tag.ONE_SIDE_ONLY) or "")
    return _BY_TYPE.get(message.type)
