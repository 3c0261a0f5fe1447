"""A member's end of an Optiq session, whatever carries it. Prices are decimal text, and scaled here.

What the venue sends is worded by `brief`, so that a test can compare all of it at once.
"""

import socket
from contextlib import suppress
from decimal import Decimal
from itertools import count

from tests.support.process import address
from tests.support.venues import session
from venuewire.optiq.framing import Framer
from venuewire.optiq.messages import decode, encode
from venuewire.optiq.schema import schema_of

OEG = schema_of("oeg")
FREE_OPTIQ_PORTS = "[optiq]\nport = 0\nfeed_port = 0\nsnapshot_port = 0\n"
CLOSED = "closed"
BUY, SELL, CROSS = 1, 2, 3
MARKET, LIMIT, STOP, STOP_LIMIT, TO_LIMIT, MIDPOINT, ICEBERG = 1, 2, 3, 4, 6, 8, 10
GTC, AT_OPENING, IOC, FOK, GTD = 1, 2, 3, 4, 6
SPARED = {"executionInstruction": 1 << 3}
SENDING_TIME = 1_234_567_890

_BRIEF = {
    "Ack": ("ackType", "clientOrderID"),
    "Fill": ("clientOrderID", "lastShares", "lastTradedPx"),
    "Kill": ("killReason", "clientOrderID"),
    "Reject": ("errorCode", "clientOrderID"),
    "TechnicalReject": ("errorCode", "rejectedClientMessageSequenceNumber", "rejectedMessageID"),
    "QuoteAck": ("clientOrderID",),
    "AskForQuote": ("aFQReason",),
    "MassCancelAck": ("totalAffectedOrders",),
    "OwnershipRequestAck": ("totalAffectedOrders",),
    "TradeBustNotification": ("executionID", "lastShares", "lastTradedPx"),
    "LogonAck": ("lastClMsgSeqNum",),
    "LogonReject": ("logonRejectCode",),
    "Logout": ("logOutReasonCode",),
}


def pick(message, *names):
    return tuple(message[name] for name in names)


class OptiqMember:
    """A subclass has `exchange(data)`, which sends bytes and returns the messages that have come."""

    def __init__(self, firm, index=1, scale=3):
        self.firm, self.index, self.scale = firm, index, scale
        self.heard = []  # Every message so far.
        self._numbers, self._ids = count(1), count(1)

    def units(self, price):
        return None if price is None else int(Decimal(price).scaleb(self.scale))

    def brief(self, message):
        if message == CLOSED:
            return CLOSED
        values = {name: message[name] for name in _BRIEF.get(message.name, ())}
        if "lastTradedPx" in values:
            values["lastTradedPx"] = f"{Decimal(values['lastTradedPx']).scaleb(-self.scale).normalize():f}"
        return " ".join(map(str, (message.name, *values.values())))

    def send_bytes(self, data):
        messages = self.exchange(data)
        self.heard += [message for message in messages if message != CLOSED]
        return [self.brief(message) for message in messages]

    def read(self):
        return self.send_bytes(b"")

    def last(self, name):
        return next(message for message in reversed(self.heard) if message.name == name)

    def framed(self, name, **fields):
        places = OEG[name].block.places
        if "clMsgSeqNum" in places:
            usual = {"clMsgSeqNum": next(self._numbers), "firmID": self.firm, "sendingTime": SENDING_TIME}
            usual |= {"symbolIndex": self.index, "eMM": 1}
            fields = {name: value for name, value in usual.items() if name in places} | fields
            if "clientOrderID" not in fields:
                fields["clientOrderID"] = next(self._ids)
        return encode(OEG[name], **fields)

    def send(self, name, **fields):
        return self.send_bytes(self.framed(name, **fields))

    def log_on(self, access, last=0, queueing=1):
        return self.send(
            "Logon", logicalAccessID=access, oEPartitionID=1, lastMsgSeqNum=last, queueingIndicator=queueing
        )

    def terms(self, side, quantity, price=None, type=None, options=None, **fields):
        """`options` are those of OptionalFields."""
        if options is not None:
            fields["OptionalFields"] = [options]
        type = type or (MARKET if price is None else LIMIT)
        usual = {"orderSide": side, "orderQty": quantity, "orderPx": self.units(price), "orderType": type}
        return usual | {"timeInForce": 0, "accountType": 1} | fields

    def buy(self, *terms, **fields):
        return self.send("NewOrder", **self.terms(BUY, *terms, **fields))

    def sell(self, *terms, **fields):
        return self.send("NewOrder", **self.terms(SELL, *terms, **fields))

    def dark(self, side, quantity, price=None, bits=1, minimum=None, **fields):
        options = None if minimum is None else {"minOrderQty": minimum}
        terms = self.terms(side, quantity, price, MIDPOINT, options, darkExecutionInstruction=bits, **fields)
        return self.send("NewOrder", **terms)

    def replace(self, orig, *terms, **fields):
        return self.send("CancelReplace", origClientOrderID=orig, **self.terms(*terms, **fields))

    def cancel(self, orig, side=BUY, type=LIMIT, **fields):
        return self.send("CancelRequest", origClientOrderID=orig, orderSide=side, orderType=type, **fields)

    def entry(self, bid=None, ask=None, **fields):
        """A side is a size and a price."""
        (bid_size, bid_price), (ask_size, ask_price) = bid or (None, None), ask or (None, None)
        sides = {"bidSize": bid_size, "bidPx": self.units(bid_price)}
        sides |= {"offerSize": ask_size, "offerPx": self.units(ask_price)}
        return {"symbolIndex": self.index, "eMM": 1} | sides | fields

    def quotes(self, entries, **fields):
        return self.send(
            "Quotes", **{"accountType": 6, "lPRole": 1, "rFEAnswer": 0, "QuotesRep": entries} | fields
        )

    def quote(self, bid=None, ask=None, **fields):
        return self.quotes([self.entry(bid, ask)], **fields)

    def command(self, action, **fields):
        return self.send("LiquidityProviderCommand", lPActionCode=action, **fields)


class OptiqSocket(OptiqMember):
    """On a real connection. Each send ends with the TestRequest barrier, whose answer is left out."""

    def __init__(self, process, firm, index=1):
        super().__init__(firm, index)
        self.frames = []
        self.socket = socket.create_connection(address(process.ready["optiq"]), 10)
        self._framer = Framer()

    def exchange(self, data):
        messages = []
        with suppress(ConnectionError):
            self.socket.sendall(data + encode(OEG["TestRequest"]))
        while (message := self.receive()) != CLOSED and message.name != "Heartbeat":
            messages.append(message)
        return [*messages, CLOSED] if message == CLOSED else messages

    def receive(self):
        while (frame := self._framer.next()) is None:
            try:
                data = self.socket.recv(1 << 16)
            except ConnectionResetError:
                data = b""
            if not data:
                return CLOSED
            self._framer.feed(data)
        self.frames.append(frame)
        return decode(OEG, frame)


def optiq_session(comp_id, access, *settings):
    return session(comp_id, 'protocol = "optiq"', f"logical_access_id = {access}", *settings)
