"""What a session does: orders, quotes, raw messages, connecting and leaving."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Final, Literal, TypeAlias, cast

from venuesim.client.message import Fields, Value, pairs_of
from venuesim.client.requests import QuoteSide, Requests
from venuesim.scenario import dialect
from venuesim.scenario.document import Node
from venuesim.scenario.fixture import Cast, Fixture, Play, Step
from venuesim.scenario.step_parser import StepParser
from venuewire.fix.tags import Tag

Request: TypeAlias = tuple[str, list[tuple[int, Value]]]

_SIDES: Final[dict[str, Literal["buy", "sell", "cross"]]] = {"buy": "buy", "sell": "sell", "cross": "cross"}
_CONNECTION: Final = ("connect", "disconnect", "logout")
_FLAGS: Final[dict[str, dict[int, Value]]] = {
    "gtc": {Tag.TIME_IN_FORCE: 1},
    "opening": {Tag.TIME_IN_FORCE: 2},
    "ioc": {Tag.TIME_IN_FORCE: 3},
    "fok": {Tag.TIME_IN_FORCE: 4},
    "market-to-limit": {Tag.ORD_TYPE: "K"},
    "rlp": {Tag.ORD_TYPE: "W"},
    "retail": {Tag.ROUTING_INSTRUCTION: 1},
    "house": {Tag.ACCOUNT_CODE: 2},
}
_NUMBERS: Final = {
    "stop": Tag.STOP_PX,
    "minimum": Tag.MIN_QTY,
    "iceberg": Tag.MAX_FLOOR,
    "improve": Tag.PEG_DIFFERENCE,
}
_DARK: Final = ("midpoint", "sweep", "each-fill", "no-self-trade")


class Script(Requests[Request]):
    """Drafts a session's messages while the file is read, so that mistakes show before anything runs."""

    def __init__(self, cast: Cast, comp_id: str) -> None:
        login = cast.login(comp_id)
        super().__init__(login.fix_version, login.dialect)
        self._cast = cast
        self._comp_id = comp_id
        self._name = ""
        self._verbs: dict[str, Callable[[StepParser, str], Request]] = {
            **dict.fromkeys(_SIDES, self._enter),
            **dict.fromkeys(("replace", "cancel", "status"), self._amend),
            **dict.fromkeys(("mass-cancel", "mass-status"), self._mass),
            **dict.fromkeys(("bid-only", "offer-only"), self._one_side),
            "quote": self._quote,
            "send": self._raw,
        }

    def step(self, node: Node) -> Step:
        parser = StepParser(node)
        verb = parser.choice("action", [*self._verbs, *_CONNECTION])
        self._cast.session(parser, self._comp_id, is_connecting=verb == "connect")
        if verb in _CONNECTION:
            play = self._connection(verb, reset=verb == "connect" and parser.skip("reset"))
        else:
            self._name = parser.after("as") or ""
            play = self._sending(*self._verbs[verb](parser, verb))
        parser.end()
        return Step(node.line, play)

    def _request(self, type: str, fields: Fields, identifier: str) -> Request:
        return type, pairs_of(fields)

    def _new_id(self) -> str:
        return self._name or f"{self._comp_id}-{next(self._ids)}"

    def _sending(self, type: str, fields: list[tuple[int, Value]]) -> Play:
        return lambda fixture: fixture.connection(self._comp_id).send(type, fixture.names.outgoing(fields))

    def _connection(self, verb: str, *, reset: bool) -> Play:
        def play(fixture: Fixture) -> None:
            is_first = self._comp_id not in fixture.sessions
            session = fixture.session(self._comp_id)
            if verb == "logout":
                fixture.connection(self._comp_id).log_out()
                fixture.disconnect(self._comp_id)
            elif verb == "disconnect":
                fixture.disconnect(self._comp_id)
            elif reset or not is_first:
                fixture.disconnect(self._comp_id)
                session.log_on(reset=reset)

        return play

    def _enter(self, parser: StepParser, verb: str) -> Request:
        symbol = self._cast.symbol(parser, parser.after("on"))
        quantity, price = parser.quantity(), parser.price()
        terms = instructions(parser, price) | self._fields(parser)
        return self.order(_SIDES[verb], symbol, _sized(quantity), price, **terms)

    def _amend(self, parser: StepParser, verb: str) -> Request:
        order = parser.choice(f"order of {self._comp_id}", self._orders)
        if verb == "status":
            return self.status(order)
        if verb == "cancel":
            return self.cancel(order, **self._fields(parser))
        parser.skip("to")
        quantity, price = _sized(parser.quantity()) if parser.has_number() else None, parser.price()
        terms = instructions(parser, price or self._terms(order).get(Tag.PRICE)) | self._fields(parser)
        return self.replace(order, quantity, price, **terms)

    def _mass(self, parser: StepParser, verb: str) -> Request:
        name = parser.after("on")
        symbol = name and self._cast.symbol(parser, name)
        return self.mass_cancel(symbol) if verb == "mass-cancel" else self.mass_status(symbol)

    def _one_side(self, parser: StepParser, verb: str) -> Request:
        symbol = self._cast.symbol(parser, parser.after("on"))
        return self.bid_only(symbol) if verb == "bid-only" else self.offer_only(symbol)

    def _quote(self, parser: StepParser, _: str) -> Request:
        entries: list[tuple[str, QuoteSide, QuoteSide]] = []
        while not entries or parser.skip("and"):
            bid, ask = (
                (_sized(parser.quantity()), parser.price()) if parser.skip(side) else None
                for side in ("bid", "ask")
            )
            if bid is None and ask is None:
                raise parser.mistake(
                    'a quote reads "quote bid 10 @ 0.12 ask 10 @ 0.15", with either side or both'
                )
            name = parser.word("the symbol") if parser.skip("on") else None
            entries.append((self._cast.symbol(parser, name), bid, ask))
        return self.bulk_quote(entries)

    def _raw(self, parser: StepParser, _: str) -> Request:
        type = parser.word("the message type")
        if self._name:
            raise parser.mistake('a raw message has just its own fields: write ClOrdID= in place of "as"')
        if len(type) > 3:
            type = dialect.TYPES[parser.known("message type", type, dialect.TYPES)]
        now = datetime.now(UTC)
        fields = dialect.take_fields(parser, self.fix_version)
        return self.send(
            type,
            [(tag, now if (tag, value) == (Tag.TRANSACT_TIME, "now") else value) for tag, value in fields],
        )

    def _fields(self, parser: StepParser) -> dict[str, Value]:
        return {str(tag): value or None for tag, value in dialect.take_fields(parser, self.fix_version)}


def _sized(quantity: str) -> int:
    """A reference goes into the draft as it is written, and gets its value when the message is sent."""
    return cast(int, quantity) if quantity.startswith("$") else int(quantity)


def instructions(parser: StepParser, price: Value) -> dict[str, Value]:
    """The words after an order's quantity and price, as fields."""
    fields: dict[int, Value] = {}
    words = set()
    while parser:
        word = parser.choice("instruction", [*_FLAGS, *_NUMBERS, *_DARK, "until"])
        words.add(word)
        if word in _NUMBERS:
            fields[_NUMBERS[word]] = parser.number(f'what follows "{word}"')
        elif word == "until":
            fields |= {Tag.TIME_IN_FORCE: 6, Tag.EXPIRE_DATE: parser.word("the date").replace("-", "")}
        else:
            fields |= _FLAGS.get(word, {})
    if "stop" in words:
        fields[Tag.ORD_TYPE] = 3 if price is None else 4
    if words.intersection(_DARK):
        flags = " ".join(f"{word in words:d}" for word in _DARK[1:])
        fields |= {Tag.ORD_TYPE: "P", Tag.PEG_PRICE_TYPE: 2, Tag.DARK_EXECUTION_INSTRUCTION: f"1 0 0 {flags}"}
    return {str(tag): value for tag, value in fields.items()}
