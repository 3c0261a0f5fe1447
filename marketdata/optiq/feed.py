"""MDG as the runtime holds it: its encoder, and the packets of both channels."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any, Final, Protocol

from exchange.schedule import Time
from marketdata.feed import Outlet
from marketdata.optiq.encoder import MdgEncoder
from marketdata.optiq.packets import PAUSE, Body, Channel, compressed_bodies, plain_bodies
from marketdata.optiq.reference import day_number
from marketdata.optiq.saved import SavedMdg
from marketdata.optiq.trades import Tape
from marketdata.optiq.writer import MDG, nanoseconds
from marketdata.view import PublicView
from venuewire.optiq.messages import encode
from venuewire.optiq.packets import COMPRESSED, REAL_TIME, SNAPSHOTS, TECHNICAL, compress

NAME: Final = "mdg"


class PacedOutlet(Outlet, Protocol):
    def pace(self) -> None: ...


class MdgFeed:
    """A Feed. It has no encoder until `begin`. Barriers wait for the real-time channel only."""

    def __init__(self, real_time: PacedOutlet, snapshots: Outlet) -> None:
        self.name = NAME
        self.shape: Any = SavedMdg
        self._outlet = real_time
        self._snapshot_outlet = snapshots
        self._channel = Channel(REAL_TIME, 0)
        self._snapshot_channel = Channel(SNAPSHOTS, 0)
        self._snapshot: Iterator[Body] | None = None
        self._bodies: list[tuple[Channel, int, bytes]] = []  # Of this batch, each with its flags.
        self._sealed: list[bytes] = []
        self._day = date.min
        self._restarts = 0
        self._saved_qualifiers = 0
        self._is_day_unsaved = self._is_burst = False

    @property
    def has_backlog(self) -> bool:
        return self._outlet.has_backlog

    def begin(self, view: PublicView, now: Time, parts: list[SavedMdg]) -> None:
        self._view = view
        self._encoder = MdgEncoder(view, now, self._pass_midnight)
        today, tape = [part for part in parts if part.day == view.day], Tape()
        for part in today:
            if part.qualifiers:
                tape.remember(part.first_trade, part.qualifiers)
        self._start_day(today[-1].restarts + 1 if today else 0, tape, now)

    def seal(self, wall: Time) -> SavedMdg | None:
        self._gather()
        if not self._bodies:
            return None
        self._sealed = [channel.packet(flags, body, wall) for channel, flags, body in self._bodies]
        self._bodies = []
        start, self._saved_qualifiers = self._saved_qualifiers, len(self._encoder.tape.qualifiers)
        if start == self._saved_qualifiers and not self._is_day_unsaved:
            return None
        self._is_day_unsaved = False
        return self._part(start)

    def release(self) -> None:
        if self._sealed:
            self._outlet.publish(self._sealed)
            self._sealed = []
            if self._is_burst:
                self._is_burst = False
                self._outlet.pace()

    def after_backlog(self, then: Callable[[], None]) -> None:
        self._outlet.after_backlog(then)

    def save(self) -> Sequence[SavedMdg]:
        return [self._part(0)]

    # What the wall clock calls for. The first two must be called between batches.

    def tell_health(self, now: Time, wall: Time) -> None:
        message = encode(
            MDG["HealthStatus"], mDSeqNum=self._encoder.writer.number, eventTime=nanoseconds(now)
        )
        self._outlet.publish([self._channel.packet(TECHNICAL, message, wall)])
        packet = self._snapshot_channel.packet(TECHNICAL | COMPRESSED, compress(message), wall)
        self._snapshot_outlet.publish([packet])

    def begin_snapshot(self, now: Time) -> None:
        self._snapshot = compressed_bodies(self._encoder.snapshot(now))

    def continue_snapshot(self, wall: Time) -> bool:
        """Do about a packet's work. Returns False once it is complete, or a new day has cut it short."""
        step = None if self._snapshot is None else next(self._snapshot, None)
        if step is None:
            self._snapshot = None
            return False
        flags, body = step
        if body != PAUSE:
            self._snapshot_outlet.publish([self._snapshot_channel.packet(flags, body, wall)])
        return True

    def _pass_midnight(self, now: Time) -> None:
        self._gather()
        self._mark_day("EndOfDay", self._encoder.writer.number)
        self._start_day(0, Tape(), now)

    def _start_day(self, restarts: int, tape: Tape, now: Time) -> None:
        self._day, self._restarts = self._view.day, restarts
        self._channel, self._snapshot_channel = Channel(REAL_TIME, restarts), Channel(SNAPSHOTS, restarts)
        self._snapshot = None
        self._saved_qualifiers = len(tape.qualifiers)
        self._is_day_unsaved = self._is_burst = True
        self._mark_day("StartOfDay", 0)
        self._encoder.start_day(tape, now)

    def _mark_day(self, name: str, number: int) -> None:
        message = encode(MDG[name], mDSeqNum=number, sessionTradingDay=day_number(self._day))
        self._bodies.append((self._channel, TECHNICAL, message))

    def _gather(self) -> None:
        if self._encoder.writer.messages:
            for body in plain_bodies(self._encoder.writer.take()):
                self._bodies.append((self._channel, 0, body))

    def _part(self, start: int) -> SavedMdg:
        tape = self._encoder.tape
        return SavedMdg(self._day, self._restarts, tape.first_id + start, bytes(tape.qualifiers[start:]))
