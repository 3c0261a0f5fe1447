"""What the message log says of the user's own system since a test began."""

from collections.abc import Collection
from itertools import islice
from pathlib import Path
from typing import Final

from venuesim.client.logged import LOGGED_ON, LOGON_REFUSED, MessageLog
from venuesim.client.process import Login
from venuesim.client.traffic import Traffic
from venuewire.fix.dialects import DEFAULT_VERSION

MAX_SESSIONS: Final = 10  # Whose conversations are shown.
MAX_STRANGERS: Final = 5
_MAX_LOGONS: Final = 1_000


class Witness:
    def __init__(self, log: MessageLog, logins: dict[str, Login]) -> None:
        self.watched: dict[str, Traffic] = {}
        self.played: set[str] = set()  # The sessions that the test logged on itself.
        self._log = log
        self._logins = logins
        self._start = 0

    def begin(self, *, at_reset: bool) -> None:
        """The user's system may have logged on again between a reset and this call."""
        page = self._log.page(since="reset", oldest_first="true", actions="true", limit=int(at_reset))
        self._start = page["entries"][0]["number"] - 1 if page["entries"] else page["last"]
        for traffic in self.watched.values():
            traffic.is_over = True
        self.watched, self.played = {}, set()

    def watch(self, comp_id: str) -> Traffic:
        if comp_id not in self.watched:
            self.watched[comp_id] = self._traffic(comp_id)
        return self.watched[comp_id]

    def others(self) -> list[Traffic]:
        """The sessions that have been here, and are neither played nor watched."""
        logons = islice(self._log.latest(self._start, search=f" {LOGGED_ON}:"), _MAX_LOGONS)
        names = {each["session"] for each in logons if each["name"] == LOGGED_ON}
        names |= {each["comp_id"] for each in self._log.api.call("/api/sessions") if each["connected"]}
        return [self._traffic(name) for name in sorted(names - self.played - self.watched.keys())]

    def conversations(self, traffics: Collection[Traffic]) -> str:
        """Those sessions', and the refused logons that belong to none of them."""
        shown = list(islice(traffics, MAX_SESSIONS))
        parts = [f"{each.login.comp_id}\n{each.conversation()}" for each in shown]
        if len(traffics) > MAX_SESSIONS:
            parts.append(f"and {len(traffics) - MAX_SESSIONS} more sessions")
        told = self.played | {each.login.comp_id for each in shown}
        refusals = islice(self._log.latest(self._start, search=f" {LOGON_REFUSED}:"), _MAX_LOGONS)
        strangers = dict.fromkeys(
            f"{ascii(each['session'])[1:-1]}\n{self._log.logged(each, DEFAULT_VERSION)}"
            for each in refusals
            if each["name"] == LOGON_REFUSED and each["session"] not in told
        )
        return "\n".join([*parts, *islice(strangers, MAX_STRANGERS)])

    def save(self, file: Path) -> None:
        """Every entry of every session, with the operator's actions."""
        self._log.api.download(f"/api/messages/download?after={self._start}&actions=true", file)

    def _traffic(self, comp_id: str) -> Traffic:
        return Traffic(self._log, self._logins[comp_id], self._start)
