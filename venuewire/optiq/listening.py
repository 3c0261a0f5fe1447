"""Reads both of MDG's channels from their sockets."""

import select
import socket
from collections.abc import Callable, Iterator

from venuewire.optiq.framing import Malformed
from venuewire.optiq.messages import SbeMessage
from venuewire.optiq.packets import MAX_PACKET_BYTES, REAL_TIME, SNAPSHOTS, read_packet
from venuewire.optiq.synchroniser import MdgSynchroniser


def follow_mdg(
    real_time: socket.socket, snapshots: socket.socket, notify: Callable[[str], None]
) -> Iterator[SbeMessage]:
    """For ever. It begins with a snapshot or a day's start, and takes another snapshot after each gap."""
    synchroniser = MdgSynchroniser(notify)
    while True:
        for receiver in select.select([real_time, snapshots], [], [])[0]:
            datagram = receiver.recv(MAX_PACKET_BYTES + 1)
            if receiver is snapshots and synchroniser.is_in_step:
                continue
            try:
                packet = read_packet(datagram)
            except Malformed as error:
                notify(f"a datagram that is no MDG packet was ignored: {error}")
                continue
            if receiver is real_time and packet.channel == REAL_TIME:
                yield from synchroniser.real_time(packet)
            elif receiver is snapshots and packet.channel == SNAPSHOTS:
                yield from synchroniser.snapshot(packet)
            else:
                notify(f"a packet of channel {packet.channel} was ignored: it came to the wrong port")
