"""The operator's actions as steps."""

import shlex
from collections.abc import Collection
from typing import Final
from urllib.parse import quote

from venuesim.recording.events import Action, Caveats
from venuesim.recording.words import is_word, quoted, scalar
from venuewire.faults import FaultKind

_ON_AN_INSTRUMENT: Final = (
    "halt",
    "resume",
    "cancel-quotes",
    "knock-in",
    "knock-out",
    "payment-after-knock-out",
)
_SEEN_IN_THEIR_EFFECTS: Final = (FaultKind.DROP_CONNECTION, FaultKind.REFUSE_ORDER)


def is_played(action: Action, caveats: Caveats) -> bool:
    """The clock follows the times of all events, and a fault is played where it struck."""
    if action.path == "/api/faults" and action.body["kind"] not in _SEEN_IN_THEIR_EFFECTS:
        target = action.body.get("session", "the feed")
        caveats.add(f"The fault {action.body['kind']} on {target} is left out: it only affects delivery.")
    return not action.path.startswith(("/api/faults", "/api/clock", "/api/reset"))


def step(action: Action, symbols: Collection[str]) -> str:
    verb, body, symbol = action.verb, action.body, action.detail.get("symbol", "")
    if verb in _ON_AN_INSTRUMENT and is_word(symbol):
        return f"{verb}: " + scalar(f"{symbol} at {body['at']}" if "at" in body else symbol)
    if verb == "phase":
        return "phase: " + scalar(f"{shlex.quote(action.detail['id'])} {body['phase']}")
    if verb in ("bust", "correct"):
        place = sum(count for each, count in action.detail["trades"].items() if each in symbols)
        terms = [str(body.get("quantity", "")), f"@ {body['price']}" if "price" in body else ""]
        return (
            f"bust: {place}" if verb == "bust" else " ".join([f"correct: {place} to", *filter(None, terms)])
        )
    table = ", ".join(f"{key}: {quoted(value)}" for key, value in body.items())
    return f"{scalar(f'post {quote(action.path)}')}: {{ {table} }}"
