"""A logical access: the numbers and messages that outlive its connections."""

from collections.abc import Iterator
from typing import Final, final

from gateway.context import Context
from gateway.logons import Event, State, new_life
from gateway.members import GatewayRules
from gateway.optiq.names import Names
from gateway.optiq.outbox import Outbox, cut, renumbered, stored_between
from gateway.optiq.reports import ReportWriter
from gateway.optiq.requests import RequestReader
from gateway.optiq.saved import SavedSession
from gateway.optiq.templates import OEG
from gateway.orders.reports import Report
from gateway.orders.trader import Recipient, Trader
from gateway.states import StateMachine
from gateway.transport.message_store import MessageStore
from gateway.transport.wire import Wire
from venuewire.optiq.framing import template_id

_NOTICES: Final = (OEG["AskForQuote"].id, OEG["RequestForExecution"].id)  # On another day they would mislead.


@final
class Session(Recipient):
    def __init__(
        self,
        trader: Trader,
        rules: GatewayRules,
        context: Context,
        names: Names,
        writer: ReportWriter,
        active: "list[Session]",
    ) -> None:
        self.trader = trader
        self.member = trader.member
        self.comp_id = trader.comp_id
        self.reader = RequestReader(trader.member, names)
        self.outbox = Outbox(trader.comp_id, self.reader.firm_id)
        self.store = MessageStore(context.pages, cut, rules.max_resend_messages)
        self.last_client_number = 0
        self.carried = 0  # No connection has carried the messages above this number.
        self.wire: Wire | None = None
        self.life: StateMachine[State, Event] = new_life()  # Of its latest connection.
        self.last_sent = 0
        self._writer = writer
        self._is_active = self._was_reset = False
        self._max_owed = rules.max_owed_messages
        self._times = context.times
        self._active = active

    @property
    def last_number(self) -> int:
        return self.outbox.next_number - 1

    def touch(self) -> None:
        """Take part in the next commit."""
        if not self._is_active:
            self._is_active = True
            self._active.append(self)

    def deliver(self, report: Report, copy_of: str) -> None:
        self.touch()
        self._writer.write(self.outbox, report)

    def send_unnumbered(self, frame: bytes) -> None:
        self.touch()
        self.outbox.frames.append(frame)
        self.last_sent = self._times.wall

    # Commits and restarts

    def seal(self) -> tuple[SavedSession, bytes]:
        """Store the batch's messages. Returns all that the batch changed, and all that is to be sent."""
        self._is_active = False
        data, count, numbered = self.outbox.take()
        if data:
            self.last_sent = self._times.wall
        if count:
            self.store.hold(self.outbox.next_number - count, count, numbered)
            if self.wire is not None and self.wire.is_alive:
                self.carried = self.last_number
        was_reset, self._was_reset = self._was_reset, False
        return self._saved(was_reset, count, numbered), data

    def save(self) -> SavedSession:
        pages, count, latest = self.store.save()
        saved = self._saved(False, count, latest)
        saved.pages = pages
        return saved

    def restore(self, saved: SavedSession) -> None:
        if saved.was_reset:
            self.store.clear()
        if saved.pages:
            self.store.restore(saved.pages, saved.next_number - saved.count)
        if saved.count:
            self.store.append(saved.next_number - saved.count, saved.count, saved.messages)
        self.last_client_number, self.carried = saved.last_client_number, saved.carried
        self.outbox.next_number = saved.next_number

    def _saved(self, was_reset: bool, count: int, messages: bytes) -> SavedSession:
        next_number = self.outbox.next_number
        return SavedSession(
            self.comp_id, self.last_client_number, next_number, self.carried, was_reset, count, messages
        )

    # What the member has missed

    def replay(self, after: int) -> Iterator[bytes]:
        """All that is numbered above `after`, as it was first written. It is read as it is sent."""
        self.carried = self.last_number
        self.touch()
        return map(b"".join, stored_between(self.store, after + 1, self.last_number))

    def start_day(self) -> None:
        """Both numbers start again. The latest of what was never sent is numbered anew."""
        last = self.last_number
        if not self.carried and not self.last_client_number and last <= self._max_owed:
            return
        pages = stored_between(self.store, max(self.carried, last - self._max_owed) + 1, last)
        owed = [frame for page in pages for frame in page if template_id(frame) not in _NOTICES]
        self.store.clear()
        self.last_client_number = self.carried = 0
        self.outbox.next_number, self._was_reset = 1, True
        self.touch()
        for frame in owed:
            self.outbox.add(renumbered(frame, self.outbox.next_number))
