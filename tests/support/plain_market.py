"""A slow, plain model of one share with a lit and a mid-point book, to compare the exchange with."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import count
from math import ceil, floor

from exchange import commands
from exchange.errors import ErrorCode
from exchange.orders import NO_INSTRUCTIONS, AccountType, OrderType, Place, Validity
from exchange.schedule import CALLS, Phase
from tests.support.plain_book import IMMEDIATE, OTHER, SIGN, TICK, PlainBook, PlainOrder, within
from tests.support.plain_dark import PlainDark

STOPS = {OrderType.STOP, OrderType.STOP_LIMIT}
PLACES = dict.fromkeys(STOPS, Place.STOPS) | {OrderType.MIDPOINT: Place.DARK}
RESTING = {Validity.DAY, Validity.GTD, Validity.GTC}
DARK_VALIDITIES = {False: {Validity.DAY, *IMMEDIATE}, True: RESTING | {Validity.IOC}}  # By whether it sweeps.


class Broken(Exception):
    """Carries the code of every rule that a command breaks. The exchange may name any of them."""


def refuse(*rules):
    if codes := {code for code, is_broken in rules if is_broken}:
        raise Broken(codes)


def band(centre, percent):
    """The ticks within a percentage of a price."""
    if percent is None:
        return None
    return ceil(centre * (1 - percent / 100) / TICK) * TICK, floor(centre * (1 + percent / 100) / TICK) * TICK


def reaches(price, stop):
    return SIGN[stop.side] * (price - stop.stop) >= 0


def read(terms):
    return PlainOrder(
        *(terms.firm, terms.side, terms.type, terms.price, terms.quantity, terms.validity, terms.expires),
        *(terms.account_type or AccountType.CLIENT, terms.stop_price, terms.peak or 0, terms.minimum or 0),
        terms.instructions or NO_INSTRUCTIONS,
        PLACES.get(terms.type, Place.BOOK),
    )


class PlainMarket:
    def __init__(self, rules, instrument, day, seen):
        self.rules, self.threshold, self.day, self.seen = rules, instrument.lis_threshold, day, seen
        self.previous_close = Decimal(instrument.ticks.text(instrument.reference_price))
        self.book = PlainBook(self.previous_close, seen)
        self.dark = PlainDark(self.book)
        self.phase, self.is_halted, self.call_ends = rules.phase, False, None
        self.ids, self.now = count(1), None

    @property
    def state(self):
        if self.phase is Phase.CLOSED:
            return "closed"
        if self.phase is Phase.HALTED or self.is_halted:
            return "halted"
        return "call" if self.phase in CALLS or self.call_ends else "open"

    @property
    def is_continuous(self):
        return self.state == "open" and self.phase is Phase.CONTINUOUS

    @property
    def closing_price(self):
        return self.book.reference if self.phase is Phase.TRADE_AT_LAST else None

    @property
    def collars(self):
        return band(self.book.reference, self.rules.auction_band)

    def execute(self, command, now):
        """Returns the trades, or raises Broken."""
        self.now, self.book.trades = now, []
        match command:
            case commands.NewOrder():
                self._enter(read(command))
            case commands.Replace():
                self._replace(self._find(command.order_id), read(command.terms))
            case commands.Cancel():
                self.book.drop(self._find(command.order_id))
            case commands.SetVolumeCap():
                self.dark.set_cap(command.is_on)
            case commands.Halt():
                refuse((ErrorCode.WRONG_PHASE, self.is_halted))
                self.is_halted, self.call_ends = True, None
            case commands.Resume():
                refuse((ErrorCode.WRONG_PHASE, not self.is_halted))
                self.is_halted = False
                if self.state == "open":
                    self.book.uncross()
            case commands.ChangePhase() if command.phase is not self.phase:
                self._change_phase(command.phase)
            case commands.Wake() if self.call_ends and self.call_ends <= now:
                self.seen["timed call ended"] += 1
                self.call_ends = None
                self.book.uncross()
            case commands.EndDay():
                self._expire()
                self.previous_close = self.book.reference
            case commands.StartDay():
                self.day += timedelta(days=1)
        self._settle()
        return self.book.trades

    def _find(self, order_id):
        for order in self.book.orders:
            if order.id == order_id:
                return order
        raise Broken({ErrorCode.UNKNOWN_ORDER, ErrorCode.TOO_LATE})

    def _change_phase(self, phase):
        before, was_timed = self.state, self.call_ends
        self.phase, self.call_ends = phase, None
        call_is_over = before == "call" and self.state != "halted" and not (was_timed and phase in CALLS)
        if call_is_over or (before != "open" and self.state == "open"):
            self.book.uncross()
        if phase is Phase.CLOSED:
            self._expire()

    def _expire(self):
        for order in list(self.book.orders):
            if order.validity is Validity.GTC or (order.expires and order.expires > self.day):
                self.seen["outlived the day", order.validity] += 1
            else:
                self.book.drop(order)

    def _settle(self):
        while prices := self.book.prices:
            self.book.prices = []
            for stop in self.book.at(Place.STOPS) if self.phase is Phase.CONTINUOUS else []:
                if any(reaches(price, stop) for price in prices):
                    self.book.drop(stop)
                    self._send_to_book(stop)
        self.dark.settle(self.is_continuous)

    # Checks

    def _check(self, order, *more):
        refuse(
            *more,
            (ErrorCode.WRONG_PHASE, self.state == "closed"),
            (ErrorCode.OFF_TICK, order.price and order.price % TICK),
            (ErrorCode.BAD_EXPIRY, order.expires and order.expires < self.day),
            (ErrorCode.UNSUPPORTED, order.validity is Validity.AT_OPENING),
            *(self._dark_rules(order) if order.place is Place.DARK else self._lit_rules(order)),
        )

    def _band_rules(self, price):
        if price:
            yield (
                ErrorCode.OUTSIDE_BAND,
                not within(price, band(self.book.reference, self.rules.rejection_band)),
            )
            yield (
                ErrorCode.OUTSIDE_DAILY_LIMIT,
                not within(price, band(self.previous_close, self.rules.daily_limit)),
            )

    def _lit_rules(self, order):
        yield ErrorCode.WRONG_PHASE, order.validity in IMMEDIATE and self.state != "open"
        if self.closing_price:
            yield (
                ErrorCode.NOT_CLOSING_PRICE,
                order.type is not OrderType.LIMIT or order.price != self.closing_price,
            )
        else:
            yield from self._band_rules(order.price)
        if order.place is Place.STOPS:
            is_reached = self.book.has_traded and reaches(self.book.reference, order)
            yield ErrorCode.EXECUTABLE_STOP, self.is_continuous and is_reached
            yield ErrorCode.UNSUPPORTED, order.validity in IMMEDIATE
        elif self.is_continuous:
            if order.type is OrderType.MARKET_TO_LIMIT:
                yield ErrorCode.NO_OPPOSITE_PRICE, not self.book.best_limit(OTHER[order.side])
            if order.validity is Validity.FOK and self._would_fill(order, None):
                yield ErrorCode.WOULD_START_CALL, not self._would_fill(order, self.collars)

    def _dark_rules(self, order):
        sweeps = order.asks.sweep
        yield ErrorCode.DARK_INSTRUCTION, not order.asks.dark
        yield ErrorCode.UNSUPPORTED, order.validity not in DARK_VALIDITIES[sweeps]
        yield ErrorCode.UNSUPPORTED, order.account_type not in (AccountType.CLIENT, AccountType.HOUSE)
        yield ErrorCode.WRONG_PHASE, not self.is_continuous and (sweeps or order.validity in IMMEDIATE)
        yield ErrorCode.VOLUME_CAP, self.dark.is_capped and not sweeps and not self._is_large(order)
        if sweeps:
            yield from self._band_rules(order.price)

    def _is_large(self, order):
        return order.quantity * (self.dark.midpoint or self.book.reference) >= self.threshold

    # Orders

    def _enter(self, order):
        self._check(order, (ErrorCode.BAD_QUANTITY, order.minimum > order.quantity))
        order.id, order.time, order.is_large = next(self.ids), next(self.book.clock), self._is_large(order)
        self._place(order)

    def _replace(self, order, wanted):
        is_dark = order.place is Place.DARK
        types, validities = {order.type, wanted.type}, {order.validity, wanted.validity}
        changes = (
            order.side is not wanted.side
            or (len(types) > 1 and types not in ({OrderType.LIMIT, OrderType.MARKET}, STOPS))
            or (len(validities) > 1 and not validities <= RESTING)
        )
        differs = is_dark and (
            len(types) > 1
            or len(validities) > 1
            or (order.minimum, order.asks) != (wanted.minimum, wanted.asks)
        )
        self._check(
            wanted,
            (ErrorCode.BAD_QUANTITY, wanted.quantity <= order.filled),
            (ErrorCode.CANNOT_CHANGE, changes),
            (ErrorCode.UNKNOWN_ORDER, differs or (changes and Place.DARK in (order.place, wanted.place))),
        )
        same_prices = order.price == wanted.price and (order.place is Place.BOOK or order.stop == wanted.stop)
        shows_more = order.peak and (wanted.peak or wanted.quantity) > order.peak
        keeps_time = wanted.quantity <= order.quantity and (is_dark or (same_prices and not shows_more))
        self.seen["replace", order.place, "keeps time" if keeps_time else "loses time"] += 1
        for term in ("type", "price", "quantity", "validity", "expires", "stop", "peak"):
            setattr(order, term, getattr(wanted, term))
        order.is_large = self._is_large(order)
        if not keeps_time:
            order.time = next(self.book.clock)
        if is_dark:
            self.dark.awake.append(order)
        elif keeps_time:
            order.shown = min(order.shown, order.peak, order.leaves) if order.peak else order.leaves
        else:
            self.book.drop(order)
            self._place(order)

    def _place(self, order):
        if order.place is Place.BOOK:
            self._arrive(order)
        elif order.place is Place.STOPS:
            self.book.rest(order)
        elif self.dark.match(order) and order.leaves:
            if order.asks.sweep:
                self.dark.settle(self.is_continuous)  # All dark fills come before the lit book moves.
                self._send_to_book(order)
            elif order.validity not in IMMEDIATE:
                self.book.rest(order)

    def _send_to_book(self, order):
        self.seen["sent to the book", order.type] += 1
        order.type = OrderType.LIMIT if order.price else OrderType.MARKET
        order.place, order.time, order.minimum = Place.BOOK, next(self.book.clock), 0
        self._arrive(order)

    def _would_fill(self, order, collars):
        order = replace(order)
        self._take_limit(order)
        self.book.scratch().match(order, collars, self.closing_price)
        return not order.leaves

    def _take_limit(self, order):
        if order.type is OrderType.MARKET_TO_LIMIT:
            order.type, order.price = OrderType.LIMIT, self.book.best_limit(OTHER[order.side])

    def _arrive(self, order):
        stopped_by = None
        if self.state == "open":
            self._take_limit(order)
            if order.validity is Validity.FOK and not self._would_fill(order, None):
                return
            stopped_by = self.book.match(
                order, self.collars if self.is_continuous else None, self.closing_price
            )
        if stopped_by == "band":
            self.call_ends = self.now + self.rules.call_duration
        if order.leaves and order.validity not in IMMEDIATE and stopped_by != "self-trade":
            self.book.rest(order)
