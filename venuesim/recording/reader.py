"""The message log's entries, as events."""

import json
from collections.abc import Mapping
from typing import Final

from exchange.listing import Instrument
from gateway.monitor import Entry
from venuesim.recording.events import Action, Link, Verb
from venuesim.recording.fix import FixReader
from venuesim.recording.history import History
from venuesim.recording.optiq import OptiqReader
from venuesim.recording.venue_file import cancels_itself
from venuesim.settings import Settings

_ENDINGS: Final[dict[str, Verb]] = {"the member logged out": "logout", "the connection was dropped": "drop"}


class LogReader:
    def __init__(self, settings: Settings, history: History, instruments: Mapping[int, Instrument]) -> None:
        """`instruments` are by index."""
        self._history = history
        self._firms = {each.comp_id: each.firm for each in settings.sessions}
        self.fix = {
            each.comp_id: FixReader(each.comp_id, history)
            for each in settings.sessions
            if each.protocol == "fix"
        }
        self._optiq = OptiqReader(history, instruments, self._firms, settings.zone)
        self._cancels_itself = {each.comp_id for each in settings.sessions if cancels_itself(each)}
        self._last: FixReader | None = None
        self._logons: dict[str, Link] = {}

    def read(self, entry: Entry) -> None:
        self.settle(entry)
        if entry.kind == "action":
            self._act(entry)
        elif entry.who in self._firms:
            self._last = self.fix.get(entry.who)
            if not entry.protocol:
                self._link(entry)
            (self._last or self._optiq).read(entry)
            if self._last is not None and entry.kind == "out" and entry.who in self._logons:
                # The answer to a Logon is written after its note.
                self._logons.pop(entry.who).verb = "connect reset" if self._last.has_restarted else "connect"

    def settle(self, following: Entry | None = None) -> None:
        if self._last is not None:
            self._last.settle(following)
        self._last = None

    def _link(self, entry: Entry) -> None:
        if entry.text == "logged on":
            link = self._logons[entry.who] = Link(entry.wall, entry.market, entry.who, "connect")
            self._history.add(link)
        elif entry.text == "disconnected":
            verb: Verb = next(
                (verb for text, verb in _ENDINGS.items() if entry.detail.startswith(text)), "disconnect"
            )
            if entry.who in self._cancels_itself:
                self._optiq.cancel_on_disconnect(entry)
            self._history.add_ending(Link(entry.wall, entry.market, entry.who, verb))
        elif (
            entry.text in ("logon refused", "frame dropped", "gap")
            and entry.who in self._history.scope.subjects
        ):
            self._history.caveats.add(
                f"{entry.who}'s \"{entry.text}\" is not played: the player's own engine keeps the session."
            )

    def _act(self, entry: Entry) -> None:
        path, detail = entry.text.removeprefix("POST "), json.loads(entry.detail or "{}")
        if "unlogged" in detail:
            self._history.caveats.add(f"POST {path} is left out: {detail['unlogged']}.")
        elif "listed" in detail:
            for body in detail["listed"]:
                listing = {"symbol": body["symbol"], "body": body}
                action = Action(entry.wall, entry.market, "", "/api/instruments", listing)
                self._history.add_listing(action, detail["began"])
        else:
            self._history.add(Action(entry.wall, entry.market, "", path, detail))
