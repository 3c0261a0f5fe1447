"""When two orders count as one party trading with itself."""

from exchange.orders import NO_INSTRUCTIONS, AccountType, Order, StpRule


def is_self_trade(one: Order, other: Order) -> bool:
    """The same firm on its own account, unless two different STP IDs tell the desks apart."""
    if one.firm != other.firm or not (one.account_type is other.account_type is AccountType.HOUSE):
        return False
    ids = {(order.instructions or NO_INSTRUCTIONS).stp_id for order in (one, other)}
    return len(ids - {""}) <= 1


def lit_prevention(incoming: Order, resting: Order) -> StpRule | None:
    """The rule that stops these two from trading. Both must have asked for the same one."""
    if incoming.instructions is None or resting.instructions is None:
        return None
    rule = incoming.instructions.stp_rule
    return rule if rule is resting.instructions.stp_rule and is_self_trade(incoming, resting) else None
