"""Optiq's errorCode. Its first digit is a class: inconsistent, forbidden, invalid, missing, or failure."""

from typing import Final

from exchange.errors import ErrorCode, Refusal

SUPERSEDED_ENTRY: Final = 1066
BAD_VALUE: Final = 3002
UNKNOWN_TEMPLATE: Final = 3100
MISSING: Final = 4003
FIRST_INVALID: Final = 3000
_ERRORS: Final = {
    ErrorCode.UNKNOWN_SYMBOL: 3001,
    ErrorCode.MISSING_FIELD: MISSING,
    ErrorCode.UNSUPPORTED: 2004,
    ErrorCode.WRONG_PHASE: 2005,
    ErrorCode.UNKNOWN_GROUP: 3006,
    ErrorCode.THROTTLED: 2007,
    ErrorCode.INJECTED_FAULT: 2008,
    ErrorCode.BAD_QUANTITY: 1101,
    ErrorCode.OFF_LOT: 1102,
    ErrorCode.BAD_PRICE: 1103,
    ErrorCode.OFF_TICK: 1104,
    ErrorCode.BAD_EXPIRY: 1105,
    ErrorCode.EXECUTABLE_STOP: 1106,
    ErrorCode.OUTSIDE_BAND: 2107,
    ErrorCode.OUTSIDE_DAILY_LIMIT: 2108,
    ErrorCode.WOULD_START_CALL: 2109,
    ErrorCode.NO_OPPOSITE_PRICE: 2110,
    ErrorCode.NOT_CLOSING_PRICE: 2111,
    ErrorCode.CROSS_NOT_ALLOWED: 2201,
    ErrorCode.CROSS_PRICE: 2202,
    ErrorCode.CROSS_TOO_SMALL: 2203,
    ErrorCode.UNKNOWN_ORDER: 2101,
    ErrorCode.TOO_LATE: 2101,
    ErrorCode.CANNOT_CHANGE: 2103,
    ErrorCode.AMBIGUOUS_ORDER: 2104,
    ErrorCode.NOT_THE_LP: 2301,
    ErrorCode.CROSSED_QUOTE: 1302,
    ErrorCode.QUOTE_TOO_SMALL: 1303,
    ErrorCode.BULK_SIZE: 1304,
    ErrorCode.MIXED_GROUPS: 1305,
    ErrorCode.QUOTES_STANDING: 2306,
    ErrorCode.NOT_DARK: 2401,
    ErrorCode.DARK_INSTRUCTION: 1402,
    ErrorCode.VOLUME_CAP: 2403,
    ErrorCode.KILL_SWITCH: 2601,
    ErrorCode.MARKET_PROTECTION: 2602,
    ErrorCode.ORDER_SIZE_LIMIT: 2603,
    ErrorCode.ORDER_VALUE_LIMIT: 2604,
    ErrorCode.OPEN_QUANTITY_LIMIT: 2605,
    ErrorCode.POSITION_LIMIT: 2606,
}
_FAILURE: Final = 5999


class OptiqRefusal(Refusal):
    """One for which Optiq has a number of its own. A drop copy is given the nearest code."""

    def __init__(self, number: int, text: str, code: ErrorCode = ErrorCode.UNSUPPORTED) -> None:
        super().__init__(code, text)
        self.number = number


def error_code(code: ErrorCode) -> int:
    return _ERRORS.get(code, _FAILURE)


def error_of(refusal: Refusal) -> int:
    return refusal.number if isinstance(refusal, OptiqRefusal) else error_code(refusal.code)
