"""Why the market says no."""

from collections.abc import Callable
from enum import IntEnum
from typing import TypeAlias


class ErrorCode(IntEnum):
    """Members' programs branch on these numbers, so a code is never renumbered or reused."""

    UNKNOWN_SYMBOL = 1001
    DUPLICATE_ID = 1002
    MISSING_FIELD = 1003
    UNSUPPORTED = 1004
    WRONG_PHASE = 1005
    UNKNOWN_GROUP = 1006
    THROTTLED = 1007
    INJECTED_FAULT = 1008
    BAD_QUANTITY = 1101
    OFF_LOT = 1102
    BAD_PRICE = 1103
    OFF_TICK = 1104
    BAD_EXPIRY = 1105
    EXECUTABLE_STOP = 1106
    OUTSIDE_BAND = 1107
    OUTSIDE_DAILY_LIMIT = 1108
    WOULD_START_CALL = 1109
    NO_OPPOSITE_PRICE = 1110
    NOT_CLOSING_PRICE = 1111
    CROSS_NOT_ALLOWED = 1201
    CROSS_PRICE = 1202
    CROSS_TOO_SMALL = 1203
    UNKNOWN_ORDER = 2101
    TOO_LATE = 2102
    CANNOT_CHANGE = 2103
    AMBIGUOUS_ORDER = 2104
    NOT_THE_LP = 3001
    CROSSED_QUOTE = 3002
    QUOTE_TOO_SMALL = 3003
    BULK_SIZE = 3004
    MIXED_GROUPS = 3005
    QUOTES_STANDING = 3006
    NOT_DARK = 4001
    DARK_INSTRUCTION = 4002
    VOLUME_CAP = 4003
    RLP_NOT_ENABLED = 5001
    RLP_EXISTS = 5002
    KILL_SWITCH = 6001
    MARKET_PROTECTION = 6002
    ORDER_SIZE_LIMIT = 6003
    ORDER_VALUE_LIMIT = 6004
    OPEN_QUANTITY_LIMIT = 6005
    POSITION_LIMIT = 6006
    INTERNAL = 9999


class Refusal(Exception):
    """A request that breaks a rule. It is raised before anything has changed."""

    def __init__(self, code: ErrorCode, text: str) -> None:
        super().__init__(text)
        self.code = code
        self.text = text


# Told of a fault of ours in writing one report or message. If it returns, the others are still written.
OnFailure: TypeAlias = Callable[[Exception], None]


def reraise(error: Exception) -> None:
    raise error
