"""An Optiq member that is logged on to a real process. Each exchange ends with a barrier."""

import socket

import pytest

from tests.support.optiq import OEG, OptiqMember
from venuewire.optiq.framing import Framer
from venuewire.optiq.messages import decode, encode


class ConnectedMember(OptiqMember):
    def __init__(self, process, firm, access):
        super().__init__(firm)
        host, port = process.ready["optiq"].split(":")
        self.socket, self._framer = socket.create_connection((host, int(port)), 10), Framer()
        assert self.log_on(access) == ["LogonAck 0"]

    def exchange(self, data):
        self.socket.sendall(data + encode(OEG["TestRequest"]))
        messages = []
        while not messages or messages[-1].name != "Heartbeat":
            if (frame := self._framer.next()) is not None:
                messages.append(decode(OEG, frame))
            else:
                self._framer.feed(self.socket.recv(65_536) or pytest.fail("the venue hung up"))
        return messages[:-1]
