"""What the dark book refuses."""

from typing import Final

from exchange.commands import NewOrder
from exchange.entry import changed_standing
from exchange.errors import ErrorCode, Refusal
from exchange.orders import NO_INSTRUCTIONS, AccountType, Order, Validity

_PURE_VALIDITIES: Final = (Validity.DAY, Validity.IOC, Validity.FOK)
_SWEEP_VALIDITIES: Final = (Validity.DAY, Validity.IOC, Validity.GTD, Validity.GTC)


def check_terms(order: Order, is_continuous: bool) -> None:
    instructions = order.instructions or NO_INSTRUCTIONS
    if not instructions.dark:
        raise Refusal(ErrorCode.DARK_INSTRUCTION, "a mid-point order must be flagged dark, in position 0")
    kind, validities = ("sweep", _SWEEP_VALIDITIES) if instructions.sweep else ("pure dark", _PURE_VALIDITIES)
    if order.validity not in validities:
        raise Refusal(
            ErrorCode.UNSUPPORTED, f"a {kind} order can be {', '.join(validities)}, not {order.validity}"
        )
    if order.account_type not in (AccountType.CLIENT, AccountType.HOUSE):
        text = f"a mid-point order must be for a client or house account, not {order.account_type}"
        raise Refusal(ErrorCode.UNSUPPORTED, text)
    if order.minimum > order.quantity:
        text = f"minimum quantity {order.minimum} is above the order's quantity {order.quantity}"
        raise Refusal(ErrorCode.BAD_QUANTITY, text)
    if not is_continuous and (instructions.sweep or order.validity is not Validity.DAY):
        name = "sweep" if instructions.sweep else f"dark {order.validity}"
        raise Refusal(ErrorCode.WRONG_PHASE, f"a {name} order is taken in continuous trading only")


def check_same_order(order: Order, terms: NewOrder) -> None:
    """A replace may change the price and the quantity. An optional term that it leaves out stays."""
    had, given = order.instructions or NO_INSTRUCTIONS, terms.instructions or NO_INSTRUCTIONS
    matches = {
        "order type": terms.type is order.type,
        "symbol or side": (terms.symbol, terms.side) == (order.symbol, order.side),
        "validity": terms.validity is order.validity,
        "minimum quantity": terms.minimum in (None, order.minimum),
        "account": terms.account in ("", order.account),
        "stop price or displayed quantity": not terms.stop_price and terms.peak is None,
        "dark execution instruction": (given.dark, given.sweep, given.dark_stp) == (True, False, had.dark_stp)
        and (had.minimum_per_fill or not given.minimum_per_fill),
    }
    differing = (term for term, is_same in matches.items() if not is_same)
    if term := next(differing, None) or changed_standing(order, terms):
        raise Refusal(ErrorCode.UNKNOWN_ORDER, f"unknown order: the {term} is not that of the dark order")
