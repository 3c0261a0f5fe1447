"""What passes between the venue and a session of the user's own system, and has yet to be claimed."""

from collections import deque
from collections.abc import Hashable, Iterator
from itertools import islice
from typing import Final

from venuesim.client.engine import SessionError
from venuesim.client.logged import LOGGED_ON, PAGE, Logged, MessageLog
from venuesim.client.message import Message
from venuesim.client.optiq.message import OptiqMessage
from venuesim.client.process import Login

MAX_UNCLAIMED: Final = 100_000
MAX_SHOWN: Final = 100  # Entries of one conversation.
POLL_SECONDS: Final = 0.02

# How long a test waits unless it says otherwise.
MESSAGE_SECONDS: Final = 5
LOGON_SECONDS: Final = 35  # Engines commonly try again every 30.
QUIET_SECONDS: Final = 0.5  # No barrier can prove that another system is not about to send.

_IDLING: Final = ("Heartbeat", "TestRequest")


class Traffic:
    """It never waits. Entries are those after the number `start`."""

    def __init__(self, log: MessageLog, login: Login, start: int) -> None:
        self.login = login
        self.unclaimed: dict[int, Logged] = {}  # By number, oldest first.
        self.client_ids: dict[int, int] = {}  # In Optiq, the first clientOrderID of each orderID.
        self.is_over = False  # The venue has been reset, or another test has begun.
        self._log = log
        self._start = self._read_up_to = self._claimed_up_to = start
        self._repeats: set[int] = set()
        self._identities: dict[Hashable, None] = {}

    def read(self) -> None:
        """Raises SessionError if the log has lost entries that were not yet read."""
        __tracebackhide__ = True
        comp_id = self.login.comp_id
        if self.is_over:
            raise SessionError(f"{comp_id} was watched before a reset or in another test: watch it again")
        while True:
            page = self._log.page(session=comp_id, after=self._read_up_to, oldest_first="true", limit=PAGE)
            for entry in page["entries"]:
                self._keep(self._log.logged(entry, self.login.fix_version))
            self._read_up_to = page["last"] if page["next"] is None else page["next"]
            if page["forgotten"]:
                cause = f"the message log lost {page['forgotten']:,} entries before they were read"
                raise SessionError(f"{comp_id}: {cause}: raise log.messages_bytes")
            if page["next"] is None:
                return

    def messages(self, kind: str) -> list[Logged]:
        """Those unclaimed in one direction."""
        return [each for each in self.unclaimed.values() if each.kind == kind and each.message is not None]

    def news(self, kind: str) -> list[Logged]:
        return [each for each in self.messages(kind) if not each.is_housekeeping and not self.is_repeat(each)]

    def is_repeat(self, logged: Logged) -> bool:
        """A resend or a duplicate of a message that is in the log already."""
        return logged.number in self._repeats

    def rejects(self) -> list[Logged]:
        return [each for each in self.news("out") if each.is_problem]

    def claim(self, *claimed: Logged) -> None:
        for each in claimed:
            del self.unclaimed[each.number]
            self._repeats.discard(each.number)
            self._claimed_up_to = max(self._claimed_up_to, each.number)
        if claimed:
            self._log.api.call("/api/venue")  # The barrier, for the packets that they caused.

    def claim_state(self, is_up: bool) -> bool:
        """Whether it is in that state, or has come into it since the last claim, however briefly."""
        sessions = self._log.api.call("/api/sessions")
        is_so = any(each["comp_id"] == self.login.comp_id and each["connected"] == is_up for each in sessions)
        self.read()
        name = LOGGED_ON if is_up else "disconnected"
        notes = [
            each
            for each in self.unclaimed.values()
            if each.name == name and each.number > self._claimed_up_to
        ]
        self.claim(*(notes[-1:] if is_so else notes[:1]))
        return is_so or bool(notes)

    def conversation(self) -> str:
        """Its latest entries, heartbeats aside. It claims nothing."""
        shown = deque(reversed([str(each) for each in islice(self._newest_first(), MAX_SHOWN + 1)]))
        if len(shown) > MAX_SHOWN:
            shown[0] = "  (earlier entries are left out)"
        return "\n".join(shown) or "  nothing"

    def _newest_first(self) -> Iterator[Logged]:
        for entry in self._log.latest(self._start, session=self.login.comp_id):
            if entry["name"] not in _IDLING:
                yield self._log.logged(entry, self.login.fix_version)

    def _keep(self, logged: Logged) -> None:
        if len(self.unclaimed) >= MAX_UNCLAIMED:
            raise SessionError(
                f"{self.login.comp_id} has over {MAX_UNCLAIMED:,} messages that nothing has read"
            )
        self.unclaimed[logged.number] = logged
        message, identity = logged.message, logged.identity
        is_original = isinstance(message, Message) and message.get("PossDupFlag") != "Y"
        if identity is not None and identity in self._identities and not is_original:
            self._repeats.add(logged.number)
        self._identities[identity] = None
        if isinstance(message, OptiqMessage) and message.name == "Ack" and message["orderID"]:
            self.client_ids.setdefault(message["orderID"], message["clientOrderID"])
        for kept in (self._identities, self.client_ids):
            if len(kept) > MAX_UNCLAIMED:
                del kept[next(iter(kept))]  # type: ignore[arg-type]
