"""Two venues that are given the same inputs. Only one ever restarts, and nobody may be able to tell which."""

import re

from tests.machine.venue import Venue

_WALL_CLOCK_FIELDS = re.compile(rb"\x01(52|122|10)=[^\x01]*")


class Twins:
    def __init__(self, data):
        self._restarted, self._steady = Venue(data), Venue()

    def close(self):
        self._restarted.close()
        self._steady.close()

    def do(self, action, *arguments):
        """`action` is a method of Venue."""
        restarted, steady = self._both(action, *arguments)
        assert restarted == steady
        return restarted

    def take_output(self):
        restarted, steady = self._both(Venue.take_output)
        assert _timeless_messages(restarted.written) == _timeless_messages(steady.written)
        assert _timeless_packets(restarted.packets) == _timeless_packets(steady.packets)
        assert restarted.closed == steady.closed
        return restarted

    def refresh(self):
        restarted, steady = self._both(Venue.refresh)
        assert _timeless_packets(restarted) == _timeless_packets(steady)
        return restarted

    def _both(self, action, *arguments):
        return action(self._restarted, *arguments), action(self._steady, *arguments)


def _timeless_messages(written):
    return {name: _WALL_CLOCK_FIELDS.sub(b"", data) for name, data in written.items()}


def _timeless_packets(packets):
    return [packet[:8] + packet[12:] for packet in packets]  # Without SendTime.
