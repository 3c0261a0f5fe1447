"""A decoded message as one line for people to read."""

from decimal import Decimal
from typing import Final

from venuewire.feed import layouts
from venuewire.feed.decoder import Message
from venuewire.feed.kinds import KINDS

_WORDS: Final = {
    "TradCond3": {"1": "cross", "4": "valuation", "D": "dark", "R": "RLP"},
    "OpeningTradeIndicator": {"O": "opening"},
    "InstrumentState": {"": "follows its group", "A": "in auction", "H": "not trading"},
    "HaltReason": {"R": "no LP", "C": "outside collars", "M": "manual"},
    "ActionAffectingState": {
        "N": "start of day",
        "O": "opened",
        "R": "reserved",
        "M": "halted",
        "Y": "one side only begins",
        "Z": "one side only ends",
    },
    "PeriodSide": {"A": "bid only", "V": "offer only"},
    "ClassState": {
        "COCA": "call",
        "COAU": "auction",
        "COCO": "continuous",
        "CLCA": "closing call",
        "CLAU": "closing auction",
        "CTAL": "trade at last",
        "HALT": "halted",
        "CLSD": "closed",
    },
}
_UNSAID: Final = (
    "DeliveryFlag",
    "Msg",
    "Packet",
    "Source",
    "Symbol",
)  # Fields that start so are in the line's head, or dull.


def describe(message: Message) -> str:
    if "MsgType" not in message:
        return f"{'':26}{layouts.PACKETS[message['PacketType']].name}, packet {message['PacketSeqNum']}"
    name = layouts.MESSAGES[message["MsgType"]].name
    line = f"{_time(message):12} {_subject(message):12} {name:16} {_details(message)}".rstrip()
    return line if line.isprintable() else line.encode("unicode_escape").decode()


def _time(message: Message) -> str:
    if "SourceTime" not in message:
        return ""
    seconds, millis = divmod(message["SourceTime"], 1_000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{millis:03}"


def _subject(message: Message) -> str:
    if "SymbolIndex" in message:
        return str(message.get("Symbol", f"#{message['SymbolIndex']}"))
    return str(message.get("InstrumentGroupCode", ""))


def _details(message: Message) -> str:
    words = [codes[message[name]] for name, codes in _WORDS.items() if message.get(name) in codes]
    match message["MsgType"]:
        case layouts.QUOTE.type:
            level = f"level {message['QuoteNumber']}" if message["QuoteNumber"] else "summary"
            return f"{level}: bid {_side(message, 'Bid', '2')} | ask {_side(message, 'Ask', '1')}"
        case layouts.TRADE.type:
            trade = f"{message['Volume']} at {message['Price']:f}"
            return ", ".join([trade, *words, f"day's volume {message['CumulativeQuantity']}"])
        case layouts.INDICATIVE_PRICE.type:
            return f"{message['IMVolume']} at {message['IMPrice']:f}" if message["IMVolume"] else "none"
        case layouts.STOCK_STATE.type if message["ProgOpeningTime"]:
            return ", ".join([*words, f"opens at {message['ProgOpeningTime']}"])
        case layouts.REFERENCE_DATA.type if message["CFI"] in KINDS:
            message = message | {"CFI": f"{message['CFI']} ({KINDS[message['CFI']]})"}
    return ", ".join(words) or " ".join(
        f"{name}={value:f}" if isinstance(value, Decimal) else f"{name}={value}"
        for name, value in message.items()
        if value and not name.startswith(_UNSAID) and not name.endswith("ScaleCode")
    )


def _side(quote: Message, side: str, lp_condition: str) -> str:
    price, size = quote[f"{side}Price"], quote[f"{side}Size"]
    if not size:
        return "none"
    mark = " (LP)" if quote["QuoteCondition"] in (lp_condition, "3") else ""
    return f"{size} at {'market' if price is None else format(price, 'f')}{mark}"
