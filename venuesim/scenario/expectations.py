"""The steps that can fail: expected reports, feed messages, books, orders, states and API answers."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any, Final
from urllib.parse import quote

from exchange.orders import OrderType
from exchange.state import TradingState
from venuesim.client import Message
from venuesim.scenario import published, reports, theirs
from venuesim.scenario.comparison import Failure, Manner, Seen, Wanted, compare, is_same, paired
from venuesim.scenario.document import Mistake, Node
from venuesim.scenario.fixture import Cast, Fixture, Play
from venuesim.scenario.step_parser import StepParser
from venuewire.feed import layouts
from venuewire.fix.tags import Tag

MAX_ENTRIES: Final = 500
_SIDES: Final = {"1": "buy", "2": "sell", "5": "sell", "6": "sell"}
_HIDDEN: Final = ("P", "W")  # The OrdTypes of mid-point and RLP orders.
_HIDDEN_TYPES: Final = (OrderType.MIDPOINT, OrderType.RLP)


def expectation(key: StepParser, value: Node, cast: Cast) -> Play:
    """`key` is what follows the word "expect"."""
    within, subject = key.within(), key.word("what is expected")
    if not subject.startswith("/"):
        subject = key.known("session or subject", subject, [*cast.comp_ids, *_SUBJECTS, "from", "connection"])
    if subject in cast.comp_ids:
        return _reports(cast.any_session(key, subject), key, value, cast, within)
    if subject == "from":
        comp_id = key.known("session", key.word("the session"), cast.comp_ids)
        if comp_id not in cast.yours:
            raise key.mistake(f'"expect from" is for your own system: add "yours: {comp_id}" above the steps')
        return theirs.Expectation(
            cast, comp_id, _entries(value), _manner(key, value), within, is_sent=True
        ).play
    if subject == "connection":
        return _connection(key, value, cast, within)
    if within is not None and subject in ("others", "feed"):
        raise key.mistake(f'"expect {subject}" cannot wait: put a "wait" step before it')
    play = _answer(subject, value) if subject.startswith("/") else _SUBJECTS[subject](key, value, cast)
    return play if within is None else partial(_eventually, play, within)


def _eventually(play: Play, seconds: float, fixture: Fixture) -> None:
    def holds() -> bool:
        with suppress(Failure):
            play(fixture)
            return True
        return False

    if not fixture.wait(holds, seconds):
        play(fixture)


def _reports(comp_id: str, key: StepParser, value: Node, cast: Cast, within: float | None) -> Play:
    manner, entries = _manner(key, value), _entries(value)
    if comp_id in cast.yours:
        return theirs.Expectation(cast, comp_id, entries, manner, within, is_sent=False).play
    drafts = [reports.wanted(StepParser(entry), cast, comp_id) for entry in entries]

    def play(fixture: Fixture) -> None:
        wanted = fixture.names.filled(drafts)

        def has_come() -> bool:
            came = fixture.unread(comp_id)
            if manner == "includes":
                return len(paired(wanted, [*map(reports.seen, came)], manner)) == len(wanted)
            return len(came) >= max(len(wanted), 1)

        if within is not None:
            fixture.wait(has_come, within)
        compare(comp_id, wanted, [*map(reports.seen, fixture.take(comp_id))], manner)

    return play


def _entries(value: Node) -> list[Node]:
    if value.value == "":
        raise Mistake(value.line, 'say what is expected, or "nothing"')
    entries = [entry for entry in value.items() if entry.text.lower() != "nothing"]
    if len(entries) > MAX_ENTRIES:
        raise Mistake(value.line, f"a list may have {MAX_ENTRIES} entries at most")
    return entries


def _manner(key: StepParser, value: Node) -> Manner:
    if key.skip("includes"):
        if not _entries(value):
            raise key.mistake('"includes" with nothing to include could never fail')
        return "includes"
    if not key:
        return "exactly"
    if not all(map(key.skip, ("in", "any", "order"))):
        raise key.mistake('only "includes" or "in any order" may follow the session or the feed')
    return "in any order"


def _others(key: StepParser, value: Node, _: Cast) -> Play:
    if _entries(value):
        raise key.mistake('the others can only be expected to get "nothing"')

    def play(fixture: Fixture) -> None:
        for comp_id in fixture.sessions:
            compare(comp_id, [], [*map(reports.seen, fixture.take(comp_id))])
        for comp_id in fixture.watched:
            compare(comp_id, [], theirs.unread(fixture, comp_id))

    return play


def _feed(key: StepParser, value: Node, cast: Cast) -> Play:
    name, manner = key.after("on"), _manner(key, value)
    wanted = [published.wanted(entry) for entry in _entries(value)]
    symbol = cast.symbol(key, name) if name else cast.default_symbol
    return lambda fixture: compare(
        "feed",
        fixture.names.filled(wanted),
        published.relevant(fixture.take_published(symbol), wanted),
        manner,
    )


def _level(node: Node) -> Wanted:
    parser = StepParser(node)
    quantity = parser.quantity()
    if not parser.skip("@"):
        raise parser.mistake('a level reads "10 @ 0.12" or "10 @ market"')
    price = "market" if parser.skip("market") else parser.number("the price")
    mark = [("lp", "lp")] if parser.skip("lp") else []
    parser.end()
    return Wanted(node.line, node.text, [("quantity", quantity), ("price", price), *mark])


def _seen_level(quantity: int, price: str | Decimal | None, mark: str = "") -> Seen:
    amount: str | Decimal = "market" if price is None else Decimal(price)
    return Seen(
        f"{quantity} @ {amount} {mark}".strip(), [("quantity", quantity), ("price", amount), ("lp", mark)]
    )


def _book(key: StepParser, value: Node, cast: Cast) -> Play:
    symbol, reads_feed = cast.last_symbol(key), not cast.disturbs_feed
    table = value.table(("bids", "asks")) if value.is_table or _entries(value) else {}
    sides = {
        side: [*map(_level, _entries(table[side]))] if side in table else [] for side in ("bids", "asks")
    }
    has_marks = any("lp" in dict(level.attributes) for levels in sides.values() for level in levels)
    if has_marks and not reads_feed:
        raise key.mistake("only the feed marks the LP's levels, and a fault has disturbed it")

    def play(fixture: Fixture) -> None:
        book = fixture.venue.book(symbol)
        for side, drafts in sides.items():
            levels = fixture.names.filled(drafts)
            unmarked = [level._replace(attributes=level.attributes[:2]) for level in levels]
            compare(f"{side} of {symbol}", unmarked, [_seen_level(*level) for level in book[side]])
            if reads_feed:
                shown = getattr(fixture.venue.feed.book.instruments.get(symbol), side, [])
                came = [_seen_level(each.size, each.price, "lp" * (has_marks and each.lp)) for each in shown]
                marked = [
                    level._replace(attributes=[*({"lp": ""} | dict(level.attributes)).items()])
                    for level in levels
                ]
                compare(f"{side} of {symbol} on the feed", marked[: layouts.LEVELS], came)

    return play


def _order(node: Node) -> Wanted:
    parser = StepParser(node)
    name, side = parser.word("the order's name"), parser.choice("side", ("buy", "sell"))
    attributes = [("side", side), ("left", str(parser.whole("what is left")))]
    parser.end()
    return Wanted(node.line, node.text, attributes if name == "_" else [*attributes, ("name", name)])


def _seen_order(names: list[str], side: str, left: int) -> Seen:
    return Seen(
        f"{names[0]} {side} {left}", [*(("name", name) for name in names), ("side", side), ("left", left)]
    )


def _orders(key: StepParser, value: Node, cast: Cast, *, only_hidden: bool) -> Play:
    named = [cast.any_session(key, key.word("the session"))] if key else []
    wanted = [_order(entry) for entry in _entries(value)]

    def play(fixture: Fixture) -> None:
        orders: dict[str, Seen] = {}
        for comp_id in named or [*fixture.connected(), *fixture.watched]:
            if comp_id in fixture.watched:
                for names, order in theirs.open_orders(fixture, comp_id):
                    if not only_hidden or order["type"] in _HIDDEN_TYPES:
                        orders[f"{comp_id} {len(orders)}"] = _seen_order(
                            names, order["side"], order["leaves"]
                        )
                continue
            for report in fixture.open_orders(comp_id):
                if not only_hidden or _is_hidden(report, fixture):
                    name, side = report[Tag.CL_ORD_ID], _SIDES[report[Tag.SIDE]]
                    orders[report[Tag.ORDER_ID]] = _seen_order([name], side, int(report[Tag.LEAVES_QTY]))
        compare("hidden orders" if only_hidden else "orders", wanted, [*orders.values()], "in any order")

    return play


def _is_hidden(report: Message, fixture: Fixture) -> bool:
    if Tag.ORD_TYPE in report:
        return report[Tag.ORD_TYPE] in _HIDDEN
    # A plain session is spared the OrdType of an RLP order, and in FIX 4.2 of a market-to-limit one too.
    orders = fixture.venue.get(f"/api/sessions/{quote(report[Tag.TARGET_COMP_ID], safe='')}/orders")
    types = {fixture.names.bare(order["client_id"]): order["type"] for order in orders}
    return bool(types.get(report[Tag.CL_ORD_ID]) != OrderType.MARKET_TO_LIMIT)


def _state(key: StepParser, value: Node, cast: Cast) -> Play:
    symbol = cast.last_symbol(key)
    wanted = key.known("state", value.text, [state.value for state in TradingState])
    return lambda fixture: _same(f"state of {symbol}", wanted, fixture.venue.instrument(symbol)["state"])


def _quote(key: StepParser, value: Node, cast: Cast) -> Play:
    symbol, parser = cast.last_symbol(key), StepParser(value)
    wanted: dict[str, str] = {}
    while parser or not wanted:
        side = parser.choice("side", ("bid", "ask"))
        wanted[side] = parser.number("the price", may_refer=False)

    def play(fixture: Fixture) -> None:
        standing = fixture.venue.get(f"/api/instruments/{quote(symbol, safe='')}/operator")["quote"]
        for side, price in wanted.items():
            if standing[side] is None or Decimal(standing[side]) != Decimal(price):
                _same(f"the LP's {side} in {symbol}", price, standing[side] or "none")

    return play


def _connection(key: StepParser, value: Node, cast: Cast, within: float | None) -> Play:
    comp_id = cast.any_session(key, key.word("the session"))
    wanted = key.known("state", value.text, ("up", "down"))
    if comp_id in cast.yours:
        return theirs.connection(comp_id, wanted, within)

    def play(fixture: Fixture) -> None:
        _same(f"connection of {comp_id}", wanted, "up" if comp_id in fixture.connected() else "down")

    return play if within is None else partial(_eventually, play, within)


def _same(what: str, wanted: str, came: str) -> None:
    if wanted != came:
        raise Failure(f"{what}: expected (-), came (+)", [f"- {wanted}", f"+ {came}"])


def _answer(path: str, value: Node) -> Play:
    if value.value == "" or (value.is_table and not value.value):
        raise Mistake(value.line, "say what the answer should hold")
    value.json()  # For the mistakes in it.

    def play(fixture: Fixture) -> None:
        wanted = value.mapped(lambda node: fixture.names.value(node.text))
        if differences := list(_differences("answer", wanted, fixture.venue.get(path))):
            rows = [
                f"{sign} {place}: {json.dumps(each, ensure_ascii=False)}"
                for place, node, came in differences
                for sign, each in (("-", node.json()), ("+", came))
            ]
            raise Failure(f"{path}: expected (-), came (+)", rows, differences[0][1].line)

    return play


def _differences(place: str, wanted: Node, came: Any) -> Iterator[tuple[str, Node, Any]]:
    """A table may leave keys out, and a list may not leave entries out."""
    if wanted.is_table and isinstance(came, dict):
        for name, value in wanted.table().items():
            if name in came:
                yield from _differences(f"{place}.{name}", value, came[name])
            else:
                yield f"{place}.{name}", value, f"no such key among {', '.join(came)}"
    elif isinstance(wanted.value, str):
        text = came if isinstance(came, str) else json.dumps(came)
        is_number = not wanted.style and reports.is_decimal(text)
        if not is_same(Decimal(text) if is_number else text, wanted.value):
            yield place, wanted, came
    elif not wanted.is_table and isinstance(came, list) and len(came) == len(wanted.items()):
        for at, (entry, each) in enumerate(zip(wanted.items(), came, strict=True)):
            yield from _differences(f"{place}[{at}]", entry, each)
    else:
        yield place, wanted, came


_SUBJECTS: Final[dict[str, Callable[[StepParser, Node, Cast], Play]]] = {
    "others": _others,
    "feed": _feed,
    "book": _book,
    "orders": partial(_orders, only_hidden=False),
    "hidden": partial(_orders, only_hidden=True),
    "state": _state,
    "quote": _quote,
}
