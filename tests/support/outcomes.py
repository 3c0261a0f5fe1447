"""What a member is told and what the feed publishes, in short forms that compare as whole lists."""

from decimal import Decimal

from tests.support import feed

RESTING, AGGRESSOR, AUCTION = "A", "R", "O"  # Tag 9730.
LIT_FILL, CROSS_FILL, RLP_FILL = "1", "5", "106"  # Tag 21010.
BID_ONLY, OFFER_ONLY = "A", "V"

_REPORTS = {"0": "ack", "4": "cancelled", "5": "replaced", "C": "expired", "D": "triggered"}


def ack(order):
    return "ack", order


def fill(order, quantity, price, liquidity):
    return "fill", order, quantity, Decimal(price), liquidity


def cancelled(request):
    return "cancelled", request


def replaced(request):
    return "replaced", request


def expired(order):
    return "expired", order


def triggered(order):
    return "triggered", order


swept = limited = triggered  # All are 150=D.


def rejected(order, code):
    return "rejected", order, code


def cancel_rejected(request, code):
    return "cancel rejected", request, code


def quoted(quote_id, *refused):
    """Each refused entry is (symbol, bid error, offer error)."""
    return "UJ", quote_id, list(refused)


def quote_rejected(quote_id, code):
    return "UJ rejected", quote_id, code


def ask_for_quote(symbol, reason):
    return "UL", symbol, reason


def request_for_execution(symbol):
    return "UM", symbol


def one_side_accepted(request, side):
    return "UP", request, side


def one_side_rejected(request, code):
    return "UP rejected", request, code


def one_side_notice(symbol, side, edge):
    return "UV", symbol, side, edge


def _error(message):
    assert message[58], "a refusal says why"
    return int(message[9955])


def summary(message):
    """A message in one of the forms above. Any other stays as it is."""
    match message.pick(35, 20, 150, 297):
        case "8", "0", "1" | "2", _:
            return fill(message[11], int(message[32]), message[31], message.get(9730))
        case "8", "0", "8", _:
            assert message[39] == "8"
            return rejected(message[11], _error(message))
        case "8", "0", exec_type, _ if exec_type in _REPORTS:
            return _REPORTS[exec_type], message[11]
        case "9", *_:
            return cancel_rejected(message[11], _error(message))
        case "UJ", _, _, "0":
            refused = [
                (entry[55], *(int(entry[tag]) if tag in entry else None for tag in (9934, 9935)))
                for entry in message.group(295, 55, 9934, 9935, 58)
            ]
            return quoted(message[117], *refused)
        case "UJ", _, _, "5":
            return quote_rejected(message[117], _error(message))
        case "UL", *_:
            return ask_for_quote(message[55], message[9939])
        case "UM", *_:
            return request_for_execution(message[55])
        case "UP", _, _, "0":
            return one_side_accepted(message[11], message[9970])
        case "UP", _, _, "5":
            return one_side_rejected(message[11], _error(message))
        case "UV", *_:
            return one_side_notice(message[55], message[9970], message[9971])
    return message


def told(client):
    """All that the client has been sent since it last read."""
    return [summary(message) for message in client.sync()]


def dark_orders(client):
    """What is left of each of the client's mid-point orders, by a mass status."""
    client.mass_status()
    return {each[11]: int(each[151]) for each in client.sync() if each.pick(20, 40) == ("3", "P")}


def rlp_orders(client):
    """What is left of the client's RLP order on each side, by a mass status."""
    client.mass_status()
    return {each[54]: int(each[151]) for each in client.sync() if each.pick(20, 40) == ("3", "W")}


def fills(client):
    """The quantity, price and trade type (21010) of each fill since the client last read."""
    return [
        (int(each[32]), Decimal(each[31]), each.get(21010))
        for each in client.sync()
        if each.get(150) in ("1", "2")
    ]


def trade(quantity, price, condition="0"):
    return "trade", quantity, Decimal(price), condition


def dark_trade(quantity, price):
    return trade(quantity, price, "D")


def valuation(price, lot=1):
    return trade(lot, price, "4")


def state(action, instrument_state="", halt_reason=""):
    return "state", action, instrument_state, halt_reason


def period(action, side):
    return "period", action, side


OPENED = state("O")
RESERVED = state("R", "H", "R")
HALTED = state("M", "H", "M")


def published(messages, index=1):
    """One instrument's trades, openings, reservations, halts and one-side-only periods."""
    events = []
    for message in messages:
        if message.type == feed.TRADE and message.index == index:
            events.append(trade(message.volume, message.price, message.condition))
        elif message.type == feed.STATE and message.index == index:
            if message.action in {"Y", "Z"}:
                events.append(period(message.action, message.side))
            elif message.action in {"O", "R", "M"}:
                events.append(state(message.action, message.state, message.halt_reason))
    return events


def of_type(messages, kind):
    return [message for message in messages if message.type == kind]


def book(bids=(), asks=()):
    """Levels as (size, price), best first."""
    return tuple([(size, price and Decimal(price)) for size, price in side] for side in (bids, asks))
