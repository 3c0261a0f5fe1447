"""The benchmark's client in Optiq's SBE."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Final

from benchmarks.wire import QUOTE_SIZE, Member, Quote
from venuewire.optiq.messages import encode
from venuewire.optiq.schema import schema_of

ACCESS_IDS: Final = {"BROKER": 1, "ISSUER": 2}
SECTION: Final = "[optiq]\nport = 0\nfeed_port = 0\nsnapshot_port = 0\nheartbeat_seconds = 600\n"

_OEG: Final = schema_of("oeg")
_UNITS_A_CENT: Final = 10
_ENTRY: Final = _OEG["Quotes"].groups[-1].struct


def session_keys(comp_id: str) -> str:
    return f'protocol = "optiq"\nlogical_access_id = {ACCESS_IDS[comp_id]}\ncancel_on_disconnect = false\n'


def _kind(name: str) -> bytes:
    """The header after the Frame, which no message of these loads has anywhere else."""
    return encode(_OEG[name])[2:10]


class OptiqClient(Member):
    """A symbol ends in a number, and its symbolIndex is the next."""

    ack, quote_ack, fills = _kind("Ack"), _kind("QuoteAck"), (_kind("Fill"),)

    def __init__(self, address: tuple[str, int], comp_id: str) -> None:
        super().__init__(address, comp_id)
        self._number = 0
        logon = encode(
            _OEG["Logon"], logicalAccessID=ACCESS_IDS[comp_id], lastMsgSeqNum=0, queueingIndicator=1
        )
        self._ask(logon, _kind("LogonAck"))

    def order(self, name: str, symbol: str, side: int, quantity: int, price: str) -> bytes:
        terms = {"orderSide": side, "orderType": 2, "timeInForce": 0, "orderQty": quantity, "accountType": 1}
        units = int(Decimal(price) * 100 * _UNITS_A_CENT)
        return self._message(
            "NewOrder", int(name[1:]), symbolIndex=_index(symbol), eMM=1, orderPx=units, **terms
        )

    def bulk_quote(self, number: int, quotes: Sequence[Quote]) -> bytes:
        """Packed by position, since there are a million entries to build."""
        start = self._message("Quotes", number, accountType=6, lPRole=1, rFEAnswer=0)[2:-1]
        entries = b"".join(
            _ENTRY.pack(QUOTE_SIZE, bid * _UNITS_A_CENT, QUOTE_SIZE, ask * _UNITS_A_CENT, _index(symbol), 1)
            for symbol, bid, ask in quotes
        )
        return (len(start) + 3 + len(entries)).to_bytes(2, "little") + start + bytes([len(quotes)]) + entries

    def barrier(self) -> bytes:
        return self._ask(encode(_OEG["TestRequest"]), _kind("Heartbeat"))

    def _message(self, name: str, id: int, **fields: Any) -> bytes:
        self._number += 1
        header = {"clMsgSeqNum": self._number, "firmID": self.comp_id, "sendingTime": 0, "clientOrderID": id}
        return encode(_OEG[name], **header, **fields)


def _index(symbol: str) -> int:
    return int(symbol.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")) + 1
