"""The messages of the dialect in FIX 4.2: its tags, which are required, and who sends it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final, Literal, TypeAlias

from venuewire.fix.layout import Layouts, Slot

BEGIN_STRING: Final = "FIX.4.2"

Sender: TypeAlias = Literal["member", "venue", "both"]


@dataclass(frozen=True)
class MessageSpec:
    type: str
    name: str
    sender: Sender
    slots: Mapping[int, Slot]
    layout: str  # As it is written.


_slots: Final = Layouts({}).slots

HEADER: Final = _slots(
    "8! 9! 35! 49! 56! 115 128 90 91 34! 50 142 57 143 116 144 129 145 43 97 52! 122 212 213 347 369 370"
)
TRAILER: Final = _slots("93 89 10!")

_TEXT: Final = "58 354 355"
SECURITY: Final = "65 48 22 167 200 205 201 202 206 231 223 207 106 348 349 107 350 351"
_ORDER: Final = f"""
    11! 55! 54! 38 40! 60! 21 44 99 59 432 111 110 1 6399 47 109 76 78[79 80] 63 64 18 100 386[336]
    {SECURITY} 114 152 15 376 377 168 126 427 12 13 121 120 {_TEXT} 193 192 77 203 204 210 211
    388 389 439 440 1094 20052 21015 2362 35487
"""
ORDER: Final = _slots(_ORDER)  # What a new order and a replace have in common.
_REPORT: Final = """
    37! 11 41 109 17! 20! 19 150! 39! 103 378 1 55! 54! 38 40 44 99 59 432 111 110 211 32 31 151! 14! 6! 60 58
    21004 9730 21010 9955 584 911 912
"""

_ROWS: Final[tuple[tuple[str, str, Sender, str], ...]] = (
    ("0", "Heartbeat", "both", "112"),
    ("1", "TestRequest", "both", "112!"),
    ("2", "ResendRequest", "both", "7! 16!"),
    ("3", "Reject", "both", f"45! 371 372 373 {_TEXT}"),
    ("4", "SequenceReset", "both", "123 36!"),
    ("5", "Logout", "both", _TEXT),
    ("A", "Logon", "both", "98! 108! 95 96 141 383 384[372 385] 553 554"),
    ("D", "NewOrderSingle", "member", f"{_ORDER} 81 140 23 117 2523"),
    (
        "F",
        "OrderCancelRequest",
        "member",
        f"41! 37 11! 55! 54! 60! 38 66 1 109 76 {SECURITY} 152 376 377 {_TEXT}",
    ),
    ("G", "OrderCancelReplaceRequest", "member", f"41! 37 {_ORDER} 66"),
    ("H", "OrderStatusRequest", "member", f"11! 37 55! 54! 109 1 76 {SECURITY}"),
    ("8", "ExecutionReport", "venue", _REPORT),
    ("9", "OrderCancelReject", "venue", "37! 11! 41! 39! 60 434! 102 58 9955"),
    ("g", "TradingSessionStatusRequest", "member", "335! 336 338 339 263!"),
    ("h", "TradingSessionStatus", "venue", "335 336! 325 340! 58"),
    ("j", "BusinessMessageReject", "both", f"45 372! 379 380! {_TEXT} 9955"),
    ("q", "OrderMassCancelRequest", "member", f"11! 530! 55 54 60 {SECURITY} {_TEXT}"),
    ("r", "OrderMassCancelReport", "venue", "11 37! 530! 531! 532 533 55 54 60 9955 58"),
    ("AF", "OrderMassStatusRequest", "member", f"584! 585! 55 54 1 60 {SECURITY}"),
    ("U18", "OwnershipRequest", "member", "11! 37 55 60"),
    ("UB", "BulkQuote", "member", "117! 1 439 440 60 295![55 132 134 133 135]"),
    ("UJ", "BulkQuoteAck", "venue", "117! 297! 9955 58 295[55 9934 9935 9936]"),
    ("UL", "AskForQuote", "venue", "55! 9939!"),
    ("UM", "RequestForExecution", "venue", "55!"),
    ("UO", "StartOneSideOnly", "member", "11! 55! 9970! 60"),
    ("UP", "StartOneSideOnlyAck", "venue", "11! 55! 9970! 297! 9955 58"),
    ("UV", "OneSideOnlyNotice", "venue", "55! 9970! 9971!"),
)

MESSAGES: Final[Mapping[str, MessageSpec]] = {
    type: MessageSpec(type, name, sender, _slots(tags), tags) for type, name, sender, tags in _ROWS
}

# The stock messages that the venue takes or sends, in each version that has them.
STANDARD_TYPES: Final[Mapping[str, Sender]] = {
    **dict.fromkeys((*"012345Aj",), "both"),
    **dict.fromkeys((*"DFGHQVZacegiqsx", "AF"), "member"),
    **dict.fromkeys((*"89RSWXYbdfhry", "AI"), "venue"),
}
SESSION_TYPES: Final = frozenset("012345A")
