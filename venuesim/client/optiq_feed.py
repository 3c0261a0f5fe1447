"""Optiq's MDG feed, read without waiting: the venue has sent it by the time a request returns."""

import select
import socket
import time
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Final

from venuesim.client.feed import MAX_SHOWN, MAX_UNREAD, is_same
from venuewire.feed import MAX_DATAGRAM, join
from venuewire.optiq.book import Entry, MdgBook, MdgInstrument
from venuewire.optiq.entry_text import describe, fields_of
from venuewire.optiq.packets import MdgPacket, read_packet
from venuewire.optiq.synchroniser import MdgSynchroniser

SNAPSHOT_SECONDS: Final = 30  # How long `book` waits for one.


class OptiqFeed:
    """The real-time channel as the network gave it, faults included. Only `book` mends gaps.

    A message comes as one dictionary for each of its entries, with `message`, `symbol` and decimal prices.
    """

    def __init__(
        self, feed: tuple[str, int], snapshots: tuple[str, int], instruments: Iterable[Mapping[str, Any]] = ()
    ) -> None:
        """`instruments` are those of GET /api/instruments, whose StandingData went out before it joined."""
        self._socket = join(*feed)
        self._socket.setblocking(False)
        self._snapshots = snapshots
        self._names = MdgBook()
        for each in instruments:
            self._names.by_index[each["index"]] = MdgInstrument(each["symbol"], each["price_decimals"])
        self._entries: deque[Entry] = deque(maxlen=MAX_UNREAD)
        self._packets: deque[MdgPacket] = deque(maxlen=MAX_UNREAD)
        self._synchroniser, self._book = MdgSynchroniser(), MdgBook()

    def receive(self) -> list[Entry]:
        """Every entry not yet claimed, HealthStatus aside."""
        self._read()
        entries = list(self._entries)
        self._entries.clear()
        return entries

    def packets(self) -> list[MdgPacket]:
        """The packets since the last call, HealthStatus aside. It claims no entries."""
        self._read()
        packets = list(self._packets)
        self._packets.clear()
        return packets

    def expect(self, message: str, **fields: object) -> Entry:
        """Claim the first unread entry that matches: expect("MarketUpdate", updateType=24, price="0.15")."""
        __tracebackhide__ = True
        if unknown := fields.keys() - fields_of(message).keys() - {"symbol"}:
            raise KeyError(f"MDG's {message} has no field {min(unknown)}")
        self._read()
        wanted = {"message": message, **fields}
        for entry in self._entries:
            if all(is_same(entry.get(name), value) for name, value in wanted.items()):
                self._entries.remove(entry)
                return entry
        unread = "".join(f"\n  {describe(entry)}" for entry in list(self._entries)[-MAX_SHOWN:])
        asked = " ".join([message, *(f"{name}={value}" for name, value in fields.items())])
        raise AssertionError(f"MDG: expected {asked}\nUnread:{unread or ' nothing'}")

    @property
    def book(self) -> MdgBook:
        """The market as MDG tells it. After joining late, or once a gap shows, it waits for a snapshot."""
        self._read()
        if not self._synchroniser.is_in_step:
            self._await_snapshot()
        return self._book

    def discard(self) -> None:
        """Forget what is unread. The book still follows it, so after a reset it needs no snapshot."""
        self._read()
        self._entries.clear()
        self._packets.clear()

    def close(self) -> None:
        self._socket.close()

    def _read(self) -> None:
        for packet in _packets_in(self._socket):
            for message in self._synchroniser.real_time(packet):
                self._book.apply(message)
            if any(message.name != "HealthStatus" for message in packet.messages):
                self._packets.append(packet)
                for message in packet.messages:
                    self._names.learn(message)
                    self._entries.extend(self._names.entries(message))

    def _await_snapshot(self) -> None:
        deadline = time.monotonic() + SNAPSHOT_SECONDS
        with join(*self._snapshots) as snapshots:
            snapshots.setblocking(False)
            while not self._synchroniser.is_in_step:
                if (left := deadline - time.monotonic()) <= 0:
                    raise TimeoutError(f"MDG sent no snapshot to join by in {SNAPSHOT_SECONDS} seconds")
                select.select([self._socket, snapshots], [], [], left)
                for packet in _packets_in(snapshots):
                    for message in self._synchroniser.snapshot(packet):
                        self._book.apply(message)
                self._read()


def _packets_in(receiver: socket.socket) -> Iterator[MdgPacket]:
    while True:
        try:
            yield read_packet(receiver.recv(MAX_DATAGRAM))
        except BlockingIOError:
            return
