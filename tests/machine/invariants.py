"""What must be true of the world after every step."""

from itertools import groupby, product
from math import inf

from tests.support.fix import BUY

LEVELS = 10
DAY, LASTING, IMMEDIATE = "0", ("1", "6"), ("3", "4")  # Values of TimeInForce.


def reports_rebuild_each_order(world):
    rebuilt = {
        order.id: (order.symbol, order.side == BUY, *_figures(order))
        for blotter in world.blotters.values()
        for order in blotter.open_orders()
    }
    held = {
        order.id: (symbol, order.is_buy, *_figures(order))
        for symbol, order in _everything(world)
        if not order.is_quote
    }
    assert rebuilt == held


def sessions_hear_what_their_drop_copies_do(world):
    for name, member in world.members.items():
        assert not (member.is_connected and world.owed[name]), name


def feed_rebuilds_each_book(world, listener=None):
    listener = listener or world.listener
    assert listener.books.keys() == world.instruments.keys()
    for symbol, instrument in world.instruments.items():
        book = listener.books[symbol]
        # The feed has no word for expiry, and shows a halt that comes after it.
        states = ("closed", "halted") if instrument.has_expired else (instrument.state,)
        assert listener.state(symbol) in states, symbol
        for is_buy in (True, False):
            assert book.side(is_buy) == _levels(instrument, is_buy)[:LEVELS], symbol
        fills = [
            fill for each in world.blotters.values() for fill in each.fills.values() if fill.symbol == symbol
        ]
        bought = sum(fill.quantity for fill in fills if fill.side == BUY)
        assert book.volume == bought == sum(fill.quantity for fill in fills) - bought, symbol


def rlp_totals_are_those_of_the_fills(world):
    for (symbol, instrument), (firm, blotter) in product(world.instruments.items(), world.blotters.items()):
        if instrument.phase == "closed":
            sizes = [
                fill.quantity
                for fill in blotter.fills.values()
                if fill.is_rlp_order and fill.symbol == symbol
            ]
            assert world.listener.books[symbol].rlp_totals.get(firm, (0, 0)) == (sum(sizes), len(sizes)), (
                symbol
            )


def no_stop_rests_that_a_quote_reaches(world):
    for instrument in world.instruments.values():
        if instrument.state == "open":
            quotes = [order for order in instrument.resting if order.is_quote]
            for stop, quote in product(_at(instrument, "stops"), quotes):
                if stop.is_buy != quote.is_buy:
                    assert stop.stop_price > quote.price if stop.is_buy else stop.stop_price < quote.price


def no_two_dark_orders_rest_that_could_trade(world):
    for instrument in world.instruments.values():
        bid, ask = _best_limit(instrument, True), _best_limit(instrument, False)
        if not _is_continuous(instrument) or bid is None or ask is None:
            continue
        midpoint = (bid + ask) / 2
        able = [
            order
            for order in _at(instrument, "dark")
            if (order.price is None or (order.price >= midpoint if order.is_buy else order.price <= midpoint))
            and (order.is_large or not instrument.is_capped)
        ]
        for buy, sell in product(able, able):
            if buy.is_buy and not sell.is_buy and not _is_self_trade_prevented(buy, sell):
                minimum = max(min(order.minimum, order.leaves) for order in (buy, sell))
                assert min(buy.leaves, sell.leaves) < minimum, f"{buy} and {sell} could trade at {midpoint}"


def no_two_lit_orders_rest_that_could_trade(world):
    """Only an LP's quote, or the wait for its answer, can keep them apart."""
    for instrument in world.instruments.values():
        assert instrument.awaits_lp or not _at(instrument, "waiting")
        bids, asks = _levels(instrument, True), _levels(instrument, False)
        quotes = {order.is_buy: order.price for order in instrument.resting if order.is_quote}
        if _is_continuous(instrument) and bids and asks and len(quotes) != 1 and not instrument.awaits_lp:
            highest = min(bids[0][0] or inf, quotes.get(False, inf))
            lowest = max(asks[0][0] or 0, quotes.get(True, 0))
            assert highest < lowest


def nothing_rests_that_should_have_gone(world):
    for symbol, order in _everything(world):
        member = world.members[order.session]
        assert member.is_connected or not member.cancels_on_disconnect, order
        assert order.firm not in world.killed, order
        validity = DAY if order.is_quote else world.blotters[order.firm].orders[order.id].validity
        assert validity not in IMMEDIATE and not world.instruments[symbol].has_expired, order
        assert validity in LASTING or world.instruments[symbol].state != "closed", order


def a_knock_out_leaves_only_what_it_allows(world):
    for instrument in world.instruments.values():
        if instrument.life == "knocked_out":
            assert instrument.state in ("halted", "closed")
            assert not any(order.is_quote for order in instrument.resting)
        elif instrument.life == "payment_after_knock_out":
            assert all(order.is_buy == order.is_quote for order in instrument.resting)


def order_is_within_limits(world, firm, order, has_grown):
    """Called on each acceptance, while `world.instruments` is still as the request found it."""
    assert firm not in world.killed, order
    blotter, quantity = world.blotters[firm], order.filled + order.leaves
    reference = world.instruments[order.symbol].reference
    price = order.price or order.stop_price or reference
    is_cross = not order.leaves  # It has traded already, and at its own price.
    if (order.side != BUY or order.type == "P") and not is_cross:
        price = max(price, reference)
    size_is_within_limits(world, firm, order.account, quantity, price)
    for account, limits in _limits_of(world, firm, order.account) if has_grown else ():
        open_quantity = sum(
            each.leaves
            for each in blotter.open_orders()
            if (each.symbol, each.side) == (order.symbol, order.side) and account in (None, each.account)
        )
        position = blotter.position(order.symbol, order.side, account) + open_quantity
        assert open_quantity <= limits.get("open_quantity", open_quantity), order
        assert position <= limits.get("net_position", position), order


def size_is_within_limits(world, firm, account, quantity, price):
    value = quantity * price
    for _, limits in _limits_of(world, firm, account):
        assert quantity <= limits.get("order_quantity", quantity)
        assert value <= limits.get("order_value", value)


EVERY_STEP = (
    reports_rebuild_each_order,
    sessions_hear_what_their_drop_copies_do,
    feed_rebuilds_each_book,
    rlp_totals_are_those_of_the_fills,
    no_stop_rests_that_a_quote_reaches,
    no_two_dark_orders_rest_that_could_trade,
    no_two_lit_orders_rest_that_could_trade,
    nothing_rests_that_should_have_gone,
    a_knock_out_leaves_only_what_it_allows,
)


def _figures(order):
    return order.session, order.client_id, order.price, order.stop_price, order.leaves, order.filled


def _everything(world):
    return [(symbol, order) for symbol, each in world.instruments.items() for order in each.resting]


def _at(instrument, place):
    return [order for order in instrument.resting if order.place == place]


def _is_continuous(instrument):
    return (instrument.state, instrument.phase) == ("open", "continuous")


def _levels(instrument, is_buy):
    """The displayed orders of one side as price, size and number: market orders first, then the best."""
    shown = sorted(
        (order for order in _at(instrument, "book") if order.is_buy == is_buy),
        key=lambda order: (order.price is not None, (order.price or 0) * (-1 if is_buy else 1)),
    )
    levels = [
        (price, [order.shown for order in level]) for price, level in groupby(shown, lambda each: each.price)
    ]
    return [(price, sum(sizes), len(sizes)) for price, sizes in levels]


def _best_limit(instrument, is_buy):
    return next((price for price, _, _ in _levels(instrument, is_buy) if price is not None), None)


def _is_self_trade_prevented(one, other):
    is_one_party = one.firm == other.firm and one.is_house and other.is_house
    is_one_desk = len({one.stp_id, other.stp_id} - {""}) <= 1
    return is_one_party and is_one_desk and (one.prevents_self_trade or other.prevents_self_trade)


def _limits_of(world, firm, account):
    return [(scope, world.limits[firm, scope]) for scope in {None, account} if (firm, scope) in world.limits]
