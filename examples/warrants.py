"""An issuer and a broker trade warrants on the sandbox.

Start the venue with `venuesim run`, then run `python examples/warrants.py [HOST:PORT]`.
"""

import socket
import sys
from datetime import UTC, datetime
from uuid import uuid4

import simplefix

CALL = "FR0010000001"  # Its group trades at once.
TURBO = "FR0020000001"  # Its group asks the issuer before each trade.

Fields = list[tuple[int, str | int]]


class Member:
    """One FIX session, with just enough of the protocol for a short visit."""

    def __init__(self, comp_id: str, address: tuple[str, int]) -> None:
        self.comp_id = comp_id
        self.socket = socket.create_connection(address, timeout=10)
        self.parser = simplefix.FixParser()
        self.sent = 0
        self.send("A", [(98, 0), (108, 30), (141, "Y")])
        self.read_until("A")

    def send(self, msg_type: str, fields: Fields) -> None:
        self.sent += 1
        message = simplefix.FixMessage()
        header: Fields = [(8, "FIX.4.2"), (35, msg_type), (49, self.comp_id), (56, "VENUE"), (34, self.sent)]
        for tag, value in [*header, (52, now()), *fields]:
            message.append_pair(tag, value)
        self.socket.sendall(message.encode())

    def read_until(self, msg_type: str) -> None:
        """Print what arrives before the next message of this type."""
        while True:
            while (message := self.parser.get_message()) is None:
                if not (data := self.socket.recv(4096)):
                    raise ConnectionError(f"the venue hung up on {self.comp_id}")
                self.parser.append_buffer(data)
            fields = {int(tag): value.decode() for tag, value in message.pairs}
            if fields[35] == msg_type:
                return
            if fields[35] != "UV":  # Other issuers' one-side notices go to every member.
                print(f"  {self.comp_id}: {describe(fields)}")

    def catch_up(self) -> None:
        """The venue answers a TestRequest only after all that the earlier messages caused."""
        self.send("1", [(112, "catch up")])
        self.read_until("0")

    def quote(self, symbol: str, bid: str, offer: str, size: int = 1000) -> None:
        entry: Fields = [(55, symbol), (132, bid), (134, size), (133, offer), (135, size)]
        self.send("UB", [(117, new_id()), (295, 1), *entry])
        self.catch_up()

    def buy(self, symbol: str, quantity: int, limit: str) -> None:
        terms: Fields = [(55, symbol), (54, 1), (38, quantity), (40, 2), (44, limit)]
        self.send("D", [(11, new_id()), (21, 1), (60, now()), *terms])
        self.catch_up()

    def log_out(self) -> None:
        self.send("5", [])
        self.read_until("5")
        self.socket.close()


def now() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")


def new_id() -> str:
    return uuid4().hex[:16]


def describe(fields: dict[int, str]) -> str:
    match fields:
        case {35: "8", 150: "0"}:
            return "order accepted"
        case {35: "8", 150: "1" | "2", 54: side, 32: quantity, 55: symbol, 31: price}:
            return f"{'bought' if side == '1' else 'sold'} {quantity} {symbol} at {price}"
        case {35: "UJ", 297: "0"} if fields.get(295, "0") == "0":
            return "quote accepted"
        case {35: "UM", 55: symbol}:
            return f"request for execution on {symbol}"
        case {35: "UL", 55: symbol, 9939: reason}:
            return f"asked for a quote on {symbol}, reason {reason}"
    return "|".join(f"{tag}={value}" for tag, value in fields.items())


def play(address: tuple[str, int]) -> None:
    issuer, broker = Member("ISSUER1", address), Member("BROKER1", address)

    print("The issuer quotes 0.12 / 0.14, which opens the call warrant.")
    issuer.quote(CALL, "0.12", "0.14")

    print("The broker buys the whole offer, so the warrant is reserved until the next quote.")
    broker.buy(CALL, 1000, "0.14")
    issuer.catch_up()

    print("The issuer quotes the turbo at 2.49 / 2.51, and the broker bids up to 2.55.")
    issuer.quote(TURBO, "2.49", "2.51")
    broker.buy(TURBO, 100, "2.55")
    issuer.catch_up()

    print("The issuer answers with 2.50 / 2.52, and the order trades at the new offer.")
    issuer.quote(TURBO, "2.50", "2.52")
    broker.catch_up()

    issuer.log_out()
    broker.log_out()


if __name__ == "__main__":
    host, _, port = (sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:9878").rpartition(":")
    try:
        play((host, int(port)))
    except (OSError, ValueError) as error:
        sys.exit(f"Cannot trade at {host}:{port}: {error}. Is `venuesim run` listening there?")
