"""Members that recover as real FIX engines do, and check each message against those seen before."""

from contextlib import suppress

from tests.store.durable import NOT_RESENT, original
from tests.support.fix import FixClient, Message, timestamp


class Disconnected(Exception):
    pass


class Connection(FixClient):
    def messages_left(self):
        """What a dead venue had written. Its last message may be cut short."""
        with suppress(ConnectionResetError):
            while data := self.socket.recv(1 << 16):
                self._buffer += data
        while (frame := self._take_frame()) is not None:
            yield Message(frame)


class Member:
    def __init__(self, comp_id, on_message=lambda: None):
        self.comp_id = comp_id
        self.requests = {}  # By MsgSeqNum: the type, the fields and the SendingTime.
        self.seen = {}  # By MsgSeqNum. A number known only from a gap fill has None.
        self.repeated_requests = 0
        self.connection = None
        self._on_message = on_message
        self._next_seq = 1

    def log_on(self, address):
        self.connection = Connection(address, self.comp_id, symbol="PLAIN", next_seq=self._next_seq)
        self._note(self.connection.logon())

    def request(self, type, fields):
        """The bytes to send. From now on the request counts as sent, whether or not they leave."""
        now = timestamp()
        self.requests[self.connection.next_seq] = type, fields, now
        return self.connection.encode(type, fields, header={52: now})

    def catch_up(self):
        """Returns once neither side is missing a message."""
        self._barrier()
        if missing := self._missing():
            self.ask_again(min(missing))
        assert not self._missing()

    def ask_again(self, first):
        self.connection.send("2", {7: first, 16: 0})
        return self._barrier()

    def hang_up(self):
        if self.connection is not None:
            for message in self.connection.messages_left():
                self._note(message)
            self.connection.close()
            self._next_seq, self.connection = self.connection.next_seq, None

    def messages(self, *types):
        return [m for _, m in sorted(self.seen.items()) if m is not None and m.type in types]

    def _missing(self):
        return set(range(1, max(self.seen))) - self.seen.keys()

    def _barrier(self):
        received, token = [], self._probe()
        while True:
            message = self.connection.receive()
            if message is None:
                raise Disconnected(self.comp_id)
            self._note(message)
            self._on_message()
            received.append(message)
            if message.type == "2":
                self._repeat(int(message[7]))
                token = self._probe()  # The last one has just been gap-filled.
            elif message.pick(35, 112) == ("0", token):
                return received

    def _probe(self):
        token = f"PROBE{self.connection.next_seq}"
        self.connection.send("1", {112: token})
        return token

    def _repeat(self, first):
        assert first > self._last_answered(), "the venue asks for a request that it has answered"
        connection = self.connection
        for number in range(first, connection.next_seq):
            type, fields, sent = self.requests.get(number) or ("4", {123: "Y", 36: number + 1}, timestamp())
            connection.send(type, fields, seq=number, header={43: "Y", 122: sent})
            self.repeated_requests += type != "4"

    def _last_answered(self):
        answered = {message[11] for message in self.messages("8", "9") if 11 in message}
        return max((n for n, (_, f, _) in self.requests.items() if dict(f).get(11) in answered), default=0)

    def _note(self, message):
        assert message.type not in ("3", "5", "j"), message
        number = int(message[34])
        if message.get(43) != "Y":
            assert number not in self.seen, f"a number was used twice: {message}"
        if message.type == "4":
            for skipped in range(number, int(message[36])):
                earlier = self.seen.setdefault(skipped, None)
                assert earlier is None or earlier.type in NOT_RESENT, f"{earlier} was not resent"
        else:
            earlier = self.seen.setdefault(number, message)
            assert earlier is message or original(earlier) == original(message)
