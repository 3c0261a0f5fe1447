"""What the operator does: the clock, phases, halts, busts, faults and any other call to the API."""

from collections.abc import Callable
from typing import Any, Final

from pydantic import ValidationError

from exchange.schedule import Phase
from venuesim.api.faults import NewFault
from venuesim.client import ApiError, Venue
from venuesim.scenario.comparison import Failure
from venuesim.scenario.document import Mistake, Node
from venuesim.scenario.fixture import Cast, Fixture, Play
from venuesim.scenario.step_parser import StepParser
from venuesim.settings.errors import first_invalid, quoted
from venuewire.faults import ON_THE_FEED, FaultKind

_FAULT_OPTIONS: Final = [name for name in NewFault.model_fields if name not in ("kind", "session")]


def _advance(parser: StepParser, _: Cast) -> Play:
    seconds = parser.duration()
    return lambda fixture: fixture.venue.advance(seconds)


def _wait(parser: StepParser, _: Cast) -> Play:
    seconds = float(parser.duration())
    return lambda fixture: fixture.wait(lambda: False, seconds)


def _phase(parser: StepParser, cast: Cast) -> Play:
    group = parser.choice("group", cast.roster.groups)
    phase = parser.choice("phase", [phase.value for phase in Phase])
    return lambda fixture: fixture.venue.set_phase(group, phase)


def _on_instrument(call: Callable[[Venue, str], object]) -> Callable[[StepParser, Cast], Play]:
    def read(parser: StepParser, cast: Cast) -> Play:
        symbol = cast.last_symbol(parser)
        return lambda fixture: call(fixture.venue, symbol)

    return read


def _resume(parser: StepParser, cast: Cast) -> Play:
    at, symbol = parser.after("at"), cast.last_symbol(parser)
    return lambda fixture: fixture.venue.resume(symbol, at)


def _trade(parser: StepParser) -> Callable[[Fixture], int]:
    """Trades go by their place in the day, as their identifiers depend on the venue file."""
    parser.skip("trade")
    place = None if parser.skip("last") else parser.whole("the trade's number")

    def identifier(fixture: Fixture) -> int:
        trades = fixture.trades()
        if not 1 <= (len(trades) if place is None else place) <= len(trades):
            raise Failure(f"there is no such trade: the day has had {len(trades)}")
        return int(trades[-(place or 0)]["id"])

    return identifier


def _bust(parser: StepParser, _: Cast) -> Play:
    trade = _trade(parser)
    return lambda fixture: fixture.venue.bust(trade(fixture))


def _correct(parser: StepParser, _: Cast) -> Play:
    trade = _trade(parser)
    parser.skip("to")
    quantity, price = parser.whole() if parser.has_number() else None, parser.price()
    if quantity is None and price is None:
        raise parser.mistake('a correction reads "last to 5 @ 0.12", with the quantity, the price or both')
    return lambda fixture: fixture.venue.correct(
        trade(fixture), price=price and fixture.names.value(price), quantity=quantity
    )


def _fault(parser: StepParser, cast: Cast) -> Play:
    kind = parser.choice("fault", [*(kind.value for kind in FaultKind), "clear"])
    if kind == "clear":
        return lambda fixture: fixture.venue.clear_faults()
    session = cast.any_session(parser, parser.word("the session")) if parser else None
    options: dict[str, Any] = {}
    while parser.fields:
        name, value = parser.fields.pop(0)
        name = parser.known("option", name, _FAULT_OPTIONS)
        options[name] = value if name == "msg_type" else Node(parser.line, value.lower()).json()
    try:
        NewFault.model_validate({"kind": kind, "session": session, **options})
    except ValidationError as error:
        invalid = first_invalid(error)
        raise parser.mistake(": ".join([*map(str, invalid.key), invalid.cause])) from None
    cast.disturbs_feed |= kind in ON_THE_FEED and options.get("feed") != "optiq"

    def play(fixture: Fixture) -> None:
        fixture.venue.fault(kind, session, **options)
        fixture.connected()  # A session that has been dropped finds out.

    return play


OPERATIONS: Final[dict[str, Callable[[StepParser, Cast], Play]]] = {
    "advance": _advance,
    "wait": _wait,
    "phase": _phase,
    "halt": _on_instrument(Venue.halt),
    "resume": _resume,
    "cancel-quotes": _on_instrument(Venue.cancel_quotes),
    "knock-in": _on_instrument(Venue.knock_in),
    "knock-out": _on_instrument(Venue.knock_out),
    "payment-after-knock-out": _on_instrument(Venue.payment_after_knock_out),
    "bust": _bust,
    "correct": _correct,
    "fault": _fault,
}


def post(path: str, body: Node, cast: Cast, refusal: int | None) -> Play:
    """With `refusal`, the API must answer with that status."""
    if not path.startswith("/"):
        raise Mistake(body.line, f"a path starts with a slash, as in /api/clock, and {quoted(path)} does not")
    body.table(), body.json()  # For the mistakes in it.
    cast.adds_instruments |= path == "/api/instruments"

    def play(fixture: Fixture) -> None:
        filled = body.mapped(lambda node: fixture.names.value(node.text))
        fields = {name: value.json() for name, value in filled.table().items()}
        try:
            fixture.venue.post(path, **fields)
        except ApiError as error:
            if error.status != refusal:
                raise
        else:
            if refusal is not None:
                raise Failure(f"expected a refusal with status {refusal}, but the API accepted it")

    return play
