"""FIX's names for its tags and message types."""

from typing import Final

# A module and not a class, since mypyc folds only a module's constants into an f-string.
from venuewire.fix import tag_numbers as Tag

__all__ = ["MsgType", "Tag"]


class MsgType:
    HEARTBEAT: Final = "0"
    TEST_REQUEST: Final = "1"
    RESEND_REQUEST: Final = "2"
    REJECT: Final = "3"
    SEQUENCE_RESET: Final = "4"
    LOGOUT: Final = "5"
    LOGON: Final = "A"
    NEW_ORDER_SINGLE: Final = "D"
    ORDER_CANCEL_REQUEST: Final = "F"
    ORDER_CANCEL_REPLACE_REQUEST: Final = "G"
    ORDER_STATUS_REQUEST: Final = "H"
    EXECUTION_REPORT: Final = "8"
    ORDER_CANCEL_REJECT: Final = "9"
    TRADING_SESSION_STATUS_REQUEST: Final = "g"
    TRADING_SESSION_STATUS: Final = "h"
    BUSINESS_MESSAGE_REJECT: Final = "j"
    ORDER_MASS_CANCEL_REQUEST: Final = "q"
    ORDER_MASS_CANCEL_REPORT: Final = "r"
    ORDER_MASS_STATUS_REQUEST: Final = "AF"
    OWNERSHIP_REQUEST: Final = "U18"
    BULK_QUOTE: Final = "UB"
    BULK_QUOTE_ACK: Final = "UJ"
    ASK_FOR_QUOTE: Final = "UL"
    REQUEST_FOR_EXECUTION: Final = "UM"
    START_ONE_SIDE_ONLY: Final = "UO"
    START_ONE_SIDE_ONLY_ACK: Final = "UP"
    ONE_SIDE_ONLY_NOTICE: Final = "UV"
