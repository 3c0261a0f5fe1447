"""A blocking FIX 4.2 client on simplefix, which shares no code with the gateway."""

import contextlib
import itertools
import os
import re
import socket
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import simplefix

from tests.support.dictionary import RELEASED

BUY, SELL, CROSS = "1", "2", "8"
TIMEOUT_SECONDS = 10

_HEAD = re.compile(rb"8=FIX\.4\.2\x019=(\d+)\x01")
_LONGEST_HEAD = len(b"8=FIX.4.2|9=1234567890|")
_TRAILER = len(b"10=000|")
_identifiers = itertools.count(1)


def stock_dictionary():
    """The path of QuickFIX's own FIX42.xml, which no Debian package carries."""
    path = os.environ.get("FIX42_DICTIONARY")
    if not path:
        pytest.skip("set FIX42_DICTIONARY to the path of QuickFIX's spec/FIX42.xml")
    return Path(path).resolve()


def timestamp(seconds_ahead=0):
    return (datetime.now(UTC) + timedelta(seconds=seconds_ahead)).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def duplicate_header():
    return {43: "Y", 122: timestamp(), 52: timestamp()}


def midpoint(*, sweep=False, minimum=None, each_fill=False, prevent=False):
    """The tags of a mid-point order. With `each_fill` its minimum is an MES, and otherwise an MAQ."""
    return {40: "P", 1094: 2, 20052: f"1 0 0 {sweep:d} {each_fill:d} {prevent:d}", 110: minimum}


def rlp(improvement=None):
    """The tags of a retail liquidity provider order."""
    return {40: "W", 211: improvement}


def retail(account=None):
    return {35487: 1, 1: account}


def frame(body, *, length=None, version="FIX.4.2"):
    """The fields from MsgType on, exactly as given but with | for SOH, in an envelope."""
    data = f"8={version}|9={length or len(body)}|{body}".replace("|", "\x01").encode("latin-1")
    return data + b"10=%03d\x01" % (sum(data) % 256)


def pairs(fields):
    """Fields are a dict, or a list of (tag, value) where tags repeat. A value of None is left out."""
    items = fields.items() if isinstance(fields, dict) else fields
    return [(tag, value) for tag, value in items if value is not None]


class Message:
    """A message from the venue. `message[tag]` is the tag's first value, as text."""

    def __init__(self, raw):
        parser = simplefix.FixParser()
        parser.append_buffer(raw)
        self.raw = raw
        self.fields = [(int(tag), value.decode("latin-1")) for tag, value in parser.get_message().pairs]
        self._first = dict(reversed(self.fields))
        self.type = self[35]

    def __getitem__(self, tag):
        assert tag in self, f"no tag {tag} in {self}"
        return self._first[tag]

    def __contains__(self, tag):
        return tag in self._first

    def get(self, tag):
        return self._first.get(tag)

    def pick(self, *tags):
        return tuple(map(self.get, tags))

    def group(self, count_tag, *member_tags):
        """A repeating group's entries as dicts. The first of `member_tags` begins each entry."""
        entries = []
        after_count = list(itertools.dropwhile(lambda field: field[0] != count_tag, self.fields))[1:]
        for tag, value in itertools.takewhile(lambda field: field[0] in member_tags, after_count):
            if tag == member_tags[0]:
                entries.append({})
            entries[-1][tag] = value
        assert len(entries) == int(self.get(count_tag) or 0), f"tag {count_tag} miscounts in {self}"
        return entries

    def __repr__(self):
        return self.raw.decode("latin-1").replace("\x01", "|")


class Member:
    """What a member asks, over any engine that has `comp_id`, `symbol`, `send` and `receive`."""

    def sync(self):
        """The barrier: every message before the Heartbeat that answers a fresh TestRequest."""
        token = f"SYNC{next(_identifiers)}"
        self.send("1", {112: token})
        messages = []
        while (message := self.receive()) is not None:
            if message.pick(35, 112) == ("0", token):
                return messages
            messages.append(message)
        raise AssertionError(f"{self.comp_id} was disconnected after {messages}")

    # Each request below returns its identifier. `tags` adds fields, overrides them, or drops them with None.

    def order_fields(self, side, quantity, price=None, *, symbol=None, tags=()):
        """A limit order, or a market order if it has no price."""
        return {
            11: f"O{next(_identifiers)}",
            21: 1,
            55: symbol or self.symbol,
            54: side,
            60: timestamp(),
            38: quantity,
            40: 1 if price is None else 2,
            44: price,
        } | dict(tags)

    def order(self, side, quantity, price=None, *, symbol=None, tags=()):
        return self._request("D", self.order_fields(side, quantity, price, symbol=symbol, tags=tags))

    def buy(self, quantity, price=None, **options):
        return self.order(BUY, quantity, price, **options)

    def sell(self, quantity, price=None, **options):
        return self.order(SELL, quantity, price, **options)

    def replace(self, original, side, quantity, price=None, *, symbol=None, tags=()):
        fields = self.order_fields(side, quantity, price, symbol=symbol, tags=tags)
        return self._request("G", {41: original} | fields)

    def cancel(self, original, side, *, symbol=None, tags=()):
        fields = {41: original, 11: f"C{next(_identifiers)}", 55: symbol or self.symbol, 54: side}
        return self._request("F", fields | {60: timestamp()} | dict(tags))

    def status(self, cl_ord_id, side, *, symbol=None, tags=()):
        return self._request("H", {11: cl_ord_id, 55: symbol or self.symbol, 54: side} | dict(tags))

    def mass_status(self):
        return self._request("AF", {584: f"S{next(_identifiers)}", 585: 7}, 584)

    def one_side_only(self, side, *, symbol=None):
        return self._request("UO", {11: f"P{next(_identifiers)}", 55: symbol or self.symbol, 9970: side})

    def quote(self, bid=None, ask=None, *, symbol=None):
        """Quotes one instrument. A side is (size, price), and (0, None) deletes it."""
        return self.bulk_quote([(symbol or self.symbol, bid, ask)])

    def bulk_quote(self, entries):
        """Quotes each (symbol, bid, ask)."""
        quote_id = f"Q{next(_identifiers)}"
        fields = [(117, quote_id), (295, len(entries))]
        for symbol, bid, ask in entries:
            bid_size, bid_price = bid or (None, None)
            ask_size, ask_price = ask or (None, None)
            fields += [(55, symbol), (132, bid_price), (134, bid_size), (133, ask_price), (135, ask_size)]
        self.send("UB", fields)
        return quote_id

    def _request(self, msg_type, fields, identifier=11):
        self.send(msg_type, fields)
        return fields[identifier]


class FixClient(Member):
    """One connection. `next_seq` is the next MsgSeqNum to send, and may be set.

    All that it receives must pass `dictionary`. Only a session that uses something newer may have another.
    """

    def __init__(self, address, comp_id, *, target="VENUE", symbol=None, next_seq=1, dictionary=RELEASED):
        self.dictionary = dictionary
        self.comp_id = comp_id
        self.target = target
        self.symbol = symbol
        self.next_seq = next_seq
        self.socket = socket.create_connection(address, TIMEOUT_SECONDS)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._buffer = bytearray()

    def close(self):
        self.socket.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def encode(self, msg_type, fields=(), *, seq=None, header=()):
        """The bytes of a message. It takes the next number unless `seq` is given."""
        if seq is None:
            seq, self.next_seq = self.next_seq, self.next_seq + 1
        standard = {8: "FIX.4.2", 35: msg_type, 49: self.comp_id, 56: self.target, 34: seq, 52: timestamp()}
        message = simplefix.FixMessage()
        for tag, value in pairs(standard | dict(header)) + pairs(fields):
            message.append_pair(tag, value)
        return message.encode()

    def head(self, msg_type):
        """The header of the next message, for `frame`."""
        self.next_seq += 1
        return f"35={msg_type}|49={self.comp_id}|56={self.target}|34={self.next_seq - 1}|52={timestamp()}|"

    def send(self, msg_type, fields=(), *, seq=None, header=()):
        self.send_raw(self.encode(msg_type, fields, seq=seq, header=header))

    def send_raw(self, data):
        self.socket.sendall(data)

    def receive(self):
        """The next message, with its BodyLength and CheckSum verified; None once the venue has hung up."""
        raw = next(self.raw_frames(), None)
        assert raw or not self._buffer, f"the connection ended inside a message: {self._buffer}"
        if raw is None:
            return None
        message = Message(raw)
        fault = self.dictionary.fault(message.fields)
        assert fault is None, f"{fault}, by {self.dictionary.name}, in {message}"
        return message

    def raw_frames(self):
        """Messages as bytes, unparsed and so quick, until the connection ends."""
        with contextlib.suppress(ConnectionResetError):
            while True:
                yield from iter(self._take_frame, None)
                if not (data := self.socket.recv(1 << 16)):
                    return
                self._buffer += data

    def _take_frame(self):
        head = _HEAD.match(self._buffer)
        if head is None:
            assert len(self._buffer) < _LONGEST_HEAD, f"not the start of a message: {self._buffer}"
            return None
        end = head.end() + int(head[1])
        if len(self._buffer) < end + _TRAILER:
            return None
        frame = bytes(self._buffer[: end + _TRAILER])
        del self._buffer[: len(frame)]
        assert frame[end - 1 : end + 3] == b"\x0110=", f"wrong BodyLength: {frame}"
        assert frame[end + 3 :] == b"%03d\x01" % (sum(frame[:end]) % 256), f"wrong CheckSum: {frame}"
        return frame

    def until_closed(self):
        """Every message up to the venue's hanging up."""
        return list(iter(self.receive, None))

    def logon(self, *, reset=False, heartbeat=0, tags=()):
        """Logs on, by default without heartbeats, and returns the venue's Logon."""
        self.send("A", {98: 0, 108: heartbeat, 141: "Y" if reset else None} | dict(tags))
        reply = self.receive()
        assert reply is not None and reply.type == "A", f"{self.comp_id} was refused: {reply}"
        return reply

    def drop(self):
        """Ends the connection with no Logout, and waits until the venue has noticed."""
        self.socket.shutdown(socket.SHUT_WR)
        self.until_closed()
        self.close()

    def ask_again(self, first, last=0):
        """What a ResendRequest brings."""
        self.send("2", {7: first, 16: last})
        return self.sync()

    def logout(self):
        """Logs out, waits for the venue to hang up, and returns what came before its Logout."""
        self.send("5")
        *messages, last = self.until_closed()
        assert last.type == "5", f"no Logout, but {last}"
        self.close()
        return messages
