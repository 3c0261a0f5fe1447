"""The real process on one data folder, through any number of crashes."""

import socket
import struct
from pathlib import Path

from tests.support import feed
from tests.support.harness import Harness
from tests.support.process import VenueProcess, address

FORMAT_1 = Path(__file__).parent / "format-1"
NOT_RESENT = {*"012345A", "UL", "UM", "UV"}
SMALL_SNAPSHOTS = "[data]\nsnapshot_bytes = 1024\n"


def original(message):
    """The fields as they were first sent: a resend may differ only in its length, checksum and times."""
    first_sent = message.get(122) or message[52]
    return [(tag, first_sent if tag == 52 else v) for tag, v in message.fields if tag not in (9, 10, 43, 122)]


def lasting(messages):
    """The messages that a resend must repeat, by their numbers."""
    return {int(message[34]): original(message) for message in messages if message.type not in NOT_RESENT}


def resent(client, first=1):
    client.send("2", {7: first, 16: 0})
    messages = client.sync()
    assert all(message[43] == "Y" for message in messages)
    return messages


def as_published(packets):
    """Each packet's bytes by its number, but for the flag that marks a retransmission."""
    return {p.seq: p.raw[:14] + p.raw[15:] for p in packets if p.type != feed.HEARTBEAT}


class Listener(feed.FeedReader):
    """Takes packets as they come, since those stored just before a crash may never be multicast."""

    def _read(self):
        return feed.decode(self._socket.recv(1 << 16))


class DurableVenue(Harness):
    """Remembers what members and listeners would: each session's next number, and the packets heard."""

    def __init__(self, folder):
        self.folder, self.data = folder, folder / "data"
        self.process = self.text = None
        self.symbol = "PLAIN"
        self.next_seq = {}
        self.heard = []
        self._clients = []

    def start(self, text=None):
        self.text = text or self.text
        self.process = VenueProcess(self.folder, self.text, "--data", self.data)
        self.get, self.post = self.process.get, self.process.post
        self.feed = Listener(self.process.feed_address)

    def kill(self):
        if self.process is None:
            return
        self.process.process.kill()
        self.process.process.wait()
        self.process.http.close()
        self.listen()
        self.next_seq |= {client.comp_id: client.next_seq for client in self._clients}
        self.close()
        self.process, self._clients = None, []

    def restart(self, text=None):
        self.kill()
        self.start(text)

    def connect(self, comp_id):
        return super().connect(comp_id, next_seq=self.next_seq.get(comp_id, 1))

    def listen(self):
        """The packets that have come since the last call, heartbeats aside."""
        packets = [packet for packet in self.feed.packets() if packet.type != feed.HEARTBEAT]
        self.heard += packets
        return packets

    def retransmitted(self, last):
        """Packets 1 to `last`, from the recovery service."""
        packets = []
        with (
            socket.create_connection(address(self.process.ready["feed_tcp"]), 10) as connection,
            connection.makefile("rb") as stream,
        ):

            def read():
                length = stream.read(2)
                return length + stream.read(int.from_bytes(length, "big") - 2)

            for first in range(1, last + 1, 100):
                end = min(first + 99, last)
                request = struct.pack(">HHIIHBBII20s", 44, 20, 1, 0, 1, 0, 0, first, end, b"TEST".ljust(20))
                connection.sendall(request)
                response = read()
                assert response[40:41] == b"A", f"packets {first} to {end}: reject reason {response[41]}"
                packets += [feed.decode(read()) for _ in range(first, end + 1)]
        assert [packet.seq for packet in packets] == list(range(1, last + 1))
        return packets

    def files(self):
        return sorted(file.name for file in self.data.iterdir())
