"""FullTradeInformation, and what must be remembered to repeat one."""

from collections import deque
from typing import Final, final

from exchange.events import TradeKind
from exchange.listing import Instrument
from exchange.orders import BUY
from exchange.schedule import MINUTE, SECOND, Time, to_datetime
from marketdata.detail import AUCTIONS, Print
from marketdata.optiq import codes
from marketdata.optiq.writer import MDG, nanoseconds, rebroadcast
from venuewire.optiq.messages import encode
from venuewire.optiq.packing import packer, struct_of
from venuewire.optiq.schema import HEADER_BYTES

RECENT_TRADES: Final = 50
RECENT_TIME: Final = 15 * MINUTE

_DARK: Final = TradeKind.DARK
_TEMPLATE: Final = MDG["FullTradeInformation"]
# The fields up to the currency differ from trade to trade. The many after it have few forms.
_VARYING: Final = _TEMPLATE.block.fields[: _TEMPLATE.block.places["mifidCurrency"] + 1]
_HEAD: Final = f"{HEADER_BYTES}s" + "".join([field.type.code for field in _VARYING])
_HEADER: Final = encode(_TEMPLATE)[:HEADER_BYTES]
_pack_head: Final = packer(_HEAD)


@final
class Tape:
    """One day's trades."""

    def __init__(self) -> None:
        # One byte for each id from the first. The ledger does not keep who was the aggressor.
        self.first_id = 0
        self.qualifiers = bytearray()
        self._recent: deque[tuple[Time, bytes]] = deque(maxlen=RECENT_TRADES)
        self._tails: dict[int, bytes] = {}
        self._id_prefixes: dict[int, str] = {}  # By symbolIndex.
        self._second, self._second_text = -1, ""
        self._at, self._at_text = -1, b""

    def trade(self, number: int, instrument: Instrument, trade: Print, now: Time) -> bytes:
        qualifier = _qualifier_of(trade)
        if self.first_id + len(self.qualifiers) == trade.id:
            self.qualifiers.append(qualifier)
        else:
            self.remember(trade.id, bytes((qualifier,)))
        return self._message(number, instrument, trade, qualifier, False, now)

    def repeat(self, number: int, instrument: Instrument, trade: Print, is_bust: bool, now: Time) -> bytes:
        place = trade.id - self.first_id
        qualifier = self.qualifiers[place] if 0 <= place < len(self.qualifiers) else 0
        return self._message(number, instrument, trade, qualifier | _qualifier_of(trade), is_bust, now)

    def remember(self, first_id: int, qualifiers: bytes) -> None:
        """Ids only rise. Valuations take some."""
        if not self.qualifiers:
            self.first_id = first_id
        place = first_id - self.first_id
        if place > len(self.qualifiers):
            self.qualifiers.extend(bytes(place - len(self.qualifiers)))
        self.qualifiers[place:] = qualifiers

    def recent(self, now: Time) -> list[bytes]:
        return [rebroadcast(frame) for at, frame in self._recent if now - at <= RECENT_TIME]

    def _message(
        self, number: int, instrument: Instrument, trade: Print, qualifier: int, is_bust: bool, now: Time
    ) -> bytes:
        published = self._text_of(now)
        head = _pack_head(
            _HEADER,
            number,
            0,
            codes.EMM,
            nanoseconds(now),
            instrument.index,
            published if trade.at == now else self._text_of(trade.at),
            published,
            codes.CANCELLATION if is_bust else codes.TRADE_TYPES[trade.kind],
            b"ISIN" if instrument.isin else b"",
            instrument.isin.encode(),
            self._execution_id(instrument.index, trade.id),
            instrument.ticks.text(trade.price).encode(),
            str(trade.quantity).encode(),
            b"MONE",
            instrument.currency.encode(),
        )
        frame = head + self._tail(qualifier, trade.kind is _DARK, is_bust)
        self._recent.append((now, frame))
        return frame

    def _tail(self, qualifier: int, is_dark: bool, is_bust: bool) -> bytes:
        key = qualifier << 2 | is_dark << 1 | is_bust
        tail = self._tails.get(key)
        if tail is None:
            whole = encode(
                _TEMPLATE,
                mMTMarketMechanism=3 if is_dark else 1,
                mMTTransactionCategory="D" if is_dark else "-",
                mMTModificationIndicator="CANC" if is_bust else "-",
                tradeQualifier=qualifier,
                transactionType=2 if is_dark else 1,
                venue=codes.MIC,
            )
            tail = self._tails[key] = whole[struct_of(_HEAD).size :]
        return tail

    def _execution_id(self, index: int, trade_id: int) -> bytes:
        prefix = self._id_prefixes.get(index)
        if prefix is None:
            prefix = self._id_prefixes[index] = f"{index:010}{codes.EMM:03}"
        return (prefix + _padded(trade_id, 10)).encode()

    def _text_of(self, at: Time) -> bytes:
        if at != self._at:
            if at // SECOND != self._second:
                self._second = at // SECOND
                self._second_text = to_datetime(at).strftime("%Y-%m-%dT%H:%M:%S.")
            self._at, self._at_text = at, f"{self._second_text}{_padded(at % SECOND, 6)}Z".encode()
        return self._at_text


def _padded(number: int, digits: int) -> str:
    """Compiled, this is several times as fast as a format."""
    text = str(number)
    return "0000000000"[: max(digits - len(text), 0)] + text


def _qualifier_of(trade: Print) -> int:
    """As the buyer's Fill has it."""
    qualifier = codes.FIRST_PRICE if trade.is_first_price else 0
    if trade.aggressor is not None:
        return qualifier | (codes.AGGRESSIVE if trade.aggressor is BUY else codes.PASSIVE)
    return qualifier | codes.IN_AUCTION if trade.kind in AUCTIONS else qualifier
