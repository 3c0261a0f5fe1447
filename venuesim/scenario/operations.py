"""What the operator does: the clock, phases, halts, busts, faults and any other call to the API."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final

from pydantic import ValidationError

from exchange.schedule import Phase
from venuesim.api.faults import NewFault
from venuesim.client import ApiError, Venue
from venuesim.scenario.comparison import Failure
from venuesim.scenario.document import Mistake, Node
from venuesim.scenario.phrase import Phrase
from venuesim.scenario.stage import Cast, Play, Stage
from venuesim.settings.errors import first_fault, quoted
from venuewire.faults import ON_THE_FEED, FaultKind

_UNITS: Final = {"ms": "0.001", "s": "1", "min": "60", "h": "3600", "d": "86400"}
_DURATION: Final = re.compile(r"(\d{1,12}(?:\.\d+)?) *(ms|s|min|h|d)", re.ASCII)
_FAULT_OPTIONS: Final = [name for name in NewFault.model_fields if name not in ("kind", "session")]


def _advance(phrase: Phrase, _: Cast) -> Play:
    found = _DURATION.fullmatch(
        f"{phrase.word('the time')} {phrase.word('the unit') if phrase else ''}".lower().strip()
    )
    if found is None:
        raise phrase.mistake(
            f"{quoted(phrase.text)} should be a time such as 600 ms, 2 s, 15 min, 1 h or 1 d"
        )
    return lambda stage: stage.venue.advance(Decimal(found[1]) * Decimal(_UNITS[found[2]]))


def _phase(phrase: Phrase, cast: Cast) -> Play:
    group = phrase.choice("group", [group.id for group in cast.settings.groups])
    phase = phrase.choice("phase", [phase.value for phase in Phase])
    return lambda stage: stage.venue.set_phase(group, phase)


def _on_instrument(call: Callable[[Venue, str], object]) -> Callable[[Phrase, Cast], Play]:
    def read(phrase: Phrase, cast: Cast) -> Play:
        symbol = cast.last_symbol(phrase)
        return lambda stage: call(stage.venue, symbol)

    return read


def _resume(phrase: Phrase, cast: Cast) -> Play:
    at, symbol = phrase.after("at"), cast.last_symbol(phrase)
    return lambda stage: stage.venue.resume(symbol, at)


def _trade(phrase: Phrase) -> Callable[[Stage], int]:
    """Trades go by their place in the day, as their identifiers depend on the venue file."""
    phrase.skip("trade")
    place = None if phrase.skip("last") else phrase.whole("the trade's number")

    def identifier(stage: Stage) -> int:
        trades = stage.venue.trades()
        if not 1 <= (len(trades) if place is None else place) <= len(trades):
            raise Failure(f"there is no such trade: the day has had {len(trades)}")
        return int(trades[-(place or 0)]["id"])

    return identifier


def _bust(phrase: Phrase, _: Cast) -> Play:
    trade = _trade(phrase)
    return lambda stage: stage.venue.bust(trade(stage))


def _correct(phrase: Phrase, _: Cast) -> Play:
    trade = _trade(phrase)
    phrase.skip("to")
    quantity, price = phrase.whole() if phrase.has_number() else None, phrase.price()
    if quantity is None and price is None:
        raise phrase.mistake('a correction reads "last to 5 @ 0.12", with the quantity, the price or both')
    return lambda stage: stage.venue.correct(trade(stage), price=price, quantity=quantity)


def _fault(phrase: Phrase, cast: Cast) -> Play:
    kind = phrase.choice("fault", [*(kind.value for kind in FaultKind), "clear"])
    if kind == "clear":
        return lambda stage: stage.venue.clear_faults()
    session = cast.session(phrase, phrase.word("the session")) if phrase else None
    options: dict[str, Any] = {}
    while phrase.fields:
        name, value = phrase.fields.pop(0)
        name = phrase.known("option", name, _FAULT_OPTIONS)
        options[name] = value if name == "msg_type" else Node(phrase.line, value).json()
    try:
        NewFault.model_validate({"kind": kind, "session": session, **options})
    except ValidationError as error:
        fault = first_fault(error)
        raise phrase.mistake(": ".join([*map(str, fault.key), fault.cause])) from None
    cast.disturbs_feed |= kind in ON_THE_FEED

    def play(stage: Stage) -> None:
        stage.venue.fault(kind, session, **options)
        stage.connected()  # A session that has been dropped finds out.

    return play


OPERATIONS: Final[dict[str, Callable[[Phrase, Cast], Play]]] = {
    "advance": _advance,
    "phase": _phase,
    "halt": _on_instrument(Venue.halt),
    "resume": _resume,
    "cancel-quotes": _on_instrument(Venue.cancel_quotes),
    "bust": _bust,
    "correct": _correct,
    "fault": _fault,
}


def post(path: str, body: Node, cast: Cast, refusal: int | None) -> Play:
    """With `refusal`, the API must answer with that status."""
    if not path.startswith("/"):
        raise Mistake(body.line, f"a path starts with a slash, as in /api/clock, and {quoted(path)} does not")
    fields = {name: value.json() for name, value in body.table().items()}
    cast.adds_instruments |= path == "/api/instruments"

    def play(stage: Stage) -> None:
        try:
            stage.venue.post(path, **fields)
        except ApiError as error:
            if error.status != refusal:
                raise
        else:
            if refusal is not None:
                raise Failure(f"expected a refusal with status {refusal}, but the API accepted it")

    return play
