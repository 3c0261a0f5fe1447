"""One method for each message: it is numbered, stamped with market time, and packed."""

from datetime import date, timedelta, tzinfo
from decimal import Decimal
from functools import lru_cache
from struct import Struct
from typing import Any, Final

from exchange.events import RlpTotal, StateChanged
from exchange.prices import Price, decimals
from exchange.pricing import Auction
from exchange.schedule import MILLISECOND, SECOND, Time, start_of, to_datetime
from exchange.state import CALL
from marketdata.books import NO_PRICE, PublicLevel
from marketdata.utp import codes
from marketdata.utp.codes import BLANK, MAX_U16, MAX_U32, VARIATION_SCALE, variation
from marketdata.utp.listing import Listing
from marketdata.utp.packets import Counters
from venuewire.feed import layouts
from venuewire.feed.fields import MessageLayout, padded
from venuewire.feed.kinds import CFI_CODES
from venuewire.feed.layouts import MARKET_PRICE

_pack_quote: Final = layouts.QUOTE.packer(
    """SymbolIndex SourceSeqNum SourceTime AskPrice AskSize BidPrice BidSize NumberAskOrders NumberBidOrders
    SourceTimeMicroSecs TypeOfAskPrice TypeOfBidPrice QuoteCondition QuoteNumber PriceScaleCode"""
)
_pack_trade: Final = layouts.TRADE.packer(
    """SymbolIndex SourceTime TradeIDNumber SourceSeqNum Price Volume CumulativeQuantity HighestPrice
    LowestPrice VariationLastPrice SourceTimeMicroSecs TradCond1 TradCond2 TradCond3 TradCond4 TickDirection
    OpeningTradeIndicator VariationScaleCode PriceScaleCode"""
)
_pack_auction_summary: Final = layouts.AUCTION_SUMMARY.packer(
    """SymbolIndex SourceTime SourceSeqNum FirstPrice LastPrice HighestPrice LowestPrice CumulativeQuantity
    Variation SourceTimeMicroSecs TickDirection InstrumentValuationPrice PriceScaleCode VariationScaleCode"""
)
_pack_stock_state: Final = layouts.STOCK_STATE.packer(
    """SymbolIndex SourceSeqNum SourceTime SourceTimeMicroSecs StartDateHalting StartTimeHalting
    ProgOpeningTime OrderEntryRejection InstrumentState InstrumentTradingStatus HaltReason
    ActionAffectingState InstrumentStateTCS PeriodSide"""
)
_pack_class_state: Final = layouts.CLASS_STATE.packer(
    """SourceSeqNum SourceTime SourceTimeMicroSecs InstrumentGroupCode InstrumentGroupState SessionType
    ClassState"""
)
_pack_indicative_price: Final = layouts.INDICATIVE_PRICE.packer(
    """SymbolIndex SourceSeqNum SourceTime IMPrice Variation SourceTimeMicroSecs PriceScaleCode
    VariationScaleCode IMVolume"""
)
_pack_collars: Final = layouts.COLLARS.packer(
    "SymbolIndex SourceSeqNum SourceTime HighCollar LowCollar SourceTimeMicroSecs HighScaleCode LowScaleCode"
)
_GROUP_CODE_SIZE: Final = layouts.CLASS_STATE.fields["InstrumentGroupCode"].size
_NUMBER_AND_TIME: Final = Struct(">II")
_MICROSECONDS: Final = Struct(">H")
_SUMMARY_LEVEL: Final = 0
_NO_MOMENT: Final = (BLANK * 8, BLANK * 6)


@lru_cache(maxsize=16)
def _date_and_time(second: int, zone: tzinfo) -> tuple[bytes, bytes]:
    moment = to_datetime(second * SECOND, zone)
    return f"{moment:%Y%m%d}".encode(), f"{moment:%H%M%S}".encode()


class MessageWriter:
    """Sizes and counts too large for their fields saturate. Identifiers wrap."""

    def __init__(self, messages: list[bytes], counters: Counters, zone: tzinfo, day: date) -> None:
        self._messages = messages
        self._counters = counters
        self._zone = zone
        # Untyped, so that compiled code need not box them for each message.
        self._millis: Any = 0
        self._micros: Any = 0
        self.set_day(day)

    def set_day(self, day: date) -> None:
        self._day = day
        self._now: Time = -1
        self._midnight: Time = start_of(day, self._zone)
        self._last_instant: Time = start_of(day + timedelta(days=1), self._zone) - 1

    def set_time(self, now: Time) -> None:
        """What ends a day happens at the next midnight, and is stamped with the day's last instant."""
        if now == self._now:
            return
        self._now = now
        elapsed = (now if now < self._last_instant else self._last_instant) - self._midnight
        elapsed = elapsed if elapsed > 0 else 0
        self._millis, self._micros = elapsed // MILLISECOND, elapsed % MILLISECOND

    def quote(self, listing: Listing, level: int, bid: PublicLevel, ask: PublicLevel) -> None:
        bids_at_market = bid.price == NO_PRICE and bid.orders > 0
        asks_at_market = ask.price == NO_PRICE and ask.orders > 0
        # The busiest message: a conditional costs a fraction of a call to min().
        self._messages.append(
            _pack_quote(
                listing.index,
                self._next_number(),
                self._millis,
                MARKET_PRICE if asks_at_market else ask.price,
                ask.quantity if ask.quantity < MAX_U32 else MAX_U32,
                MARKET_PRICE if bids_at_market else bid.price,
                bid.quantity if bid.quantity < MAX_U32 else MAX_U32,
                ask.orders if ask.orders < MAX_U16 else MAX_U16,
                bid.orders if bid.orders < MAX_U16 else MAX_U16,
                self._micros,
                asks_at_market,
                bids_at_market,
                (b"3" if ask.has_quote else b"2") if bid.has_quote else (b"1" if ask.has_quote else b"0"),
                level,
                listing.scale,
            )
        )

    def trade(
        self,
        listing: Listing,
        trade_id: int,
        price: Price,
        quantity: int,
        flags: tuple[bytes, bytes, bytes],
        direction: bytes,
        ends_run: bool,
    ) -> None:
        """The trade that the listing's statistics have just counted."""
        book, nature, opening = flags
        listing.last_trade = _pack_trade(
            listing.index,
            self._millis,
            trade_id & MAX_U32,
            self._next_number(),
            price,
            min(quantity, MAX_U32),
            min(listing.volume, MAX_U32),
            listing.high,
            listing.low,
            variation(price, listing.previous_close),
            self._micros,
            book,
            b"1" if ends_run else b"0",
            nature,
            BLANK,
            direction,
            opening,
            VARIATION_SCALE,
            listing.scale,
        )
        self._messages.append(listing.last_trade)

    def auction_summary(self, listing: Listing, price: Price, direction: bytes) -> None:
        self._messages.append(
            _pack_auction_summary(
                listing.index,
                self._millis,
                self._next_number(),
                listing.first,
                price,
                listing.high,
                listing.low,
                min(listing.volume, MAX_U32),
                variation(price, listing.previous_close),
                self._micros,
                direction,
                BLANK,
                listing.scale,
                VARIATION_SCALE,
            )
        )

    def indicative_price(self, listing: Listing, price: Price, volume: int) -> None:
        self._messages.append(
            _pack_indicative_price(
                listing.index,
                self._next_number(),
                self._millis,
                price,
                variation(price, listing.previous_close) if volume else 0,
                self._micros,
                listing.scale,
                VARIATION_SCALE,
                min(volume, MAX_U32),
            )
        )

    def stock_state(self, listing: Listing, status: StateChanged, action: bytes) -> None:
        halt_date, halt_time = self._local(status.since)
        state = BLANK if status.reason is None else b"A" if status.state is CALL else b"H"
        opens_at = status.opens_at
        if listing.instrument.has_expired(self._today()):  # It follows its group no more.
            state, opens_at = b"H", None
        self._messages.append(
            _pack_stock_state(
                listing.index,
                self._next_number(),
                self._millis,
                self._micros,
                halt_date,
                halt_time,
                self._local(opens_at)[1],
                BLANK,
                state,
                BLANK,
                codes.HALT_REASONS[status.reason],
                action,
                BLANK,
                codes.PERIOD_SIDES[status.one_side],
            )
        )

    def class_state(self, group: str, state: bytes) -> None:
        code = padded(group, _GROUP_CODE_SIZE)
        self._messages.append(
            _pack_class_state(self._next_number(), self._millis, self._micros, code, BLANK, BLANK, state)
        )

    def indicative(self, listing: Listing, auction: Auction | None, is_in_call: bool) -> None:
        price, volume = auction or (0, 0)
        if is_in_call:
            self.indicative_price(listing, price, volume)
        summary = PublicLevel(price, volume, 0, False)
        self.quote(listing, _SUMMARY_LEVEL, summary, summary)

    def collars(self, listing: Listing, collars: tuple[Price, Price] | None) -> None:
        if collars is not None:
            (low, high), scale = collars, listing.scale
            number = self._next_number()
            self._messages.append(
                _pack_collars(listing.index, number, self._millis, high, low, self._micros, scale, scale)
            )

    def dark_eligibility(self, listing: Listing, is_volume_capped: bool) -> None:
        """Only an instrument with a dark book gets this."""
        if listing.instrument.dark:
            self._write(
                layouts.DARK_ELIGIBILITY,
                listing,
                LISThreshold=int((listing.instrument.lis_threshold or 0) * 10**codes.THRESHOLD_SCALE),
                LISScaleCode=codes.THRESHOLD_SCALE,
                DarkEligibility=1,
                VolumeCap=is_volume_capped,
            )

    def trade_cancellation(self, listing: Listing, trade_id: int) -> None:
        self._write(layouts.TRADE_CANCELLATION, listing, OriginalTradeIDNumber=trade_id & MAX_U32)

    def rlp_total(self, listing: Listing, total: RlpTotal) -> None:
        trades = min(total.trades, MAX_U32)
        self._write(layouts.RLP_TOTAL, listing, Volume=total.quantity, NumberOfTrades=trades, Firm=total.firm)

    def reference_start(self) -> None:
        self._messages.append(layouts.REFERENCE_START.build(Indicator="S"))

    def reference_data(self, listing: Listing) -> None:
        self._messages.append(self._reference(listing))

    def reference_end(self) -> None:
        self._messages.append(layouts.REFERENCE_END.build(Indicator="E"))

    def describe(self, listing: Listing) -> bytes:
        """Build the listing's 553 for today, without writing it."""
        instrument = listing.instrument
        ticks = instrument.ticks.ticks
        strike = instrument.strike or Decimal(0)
        strike_scale = decimals(strike)
        listing.reference = layouts.REFERENCE_DATA.build(
            SymbolIndex=listing.index,
            SourceSeqNum=self._next_number(),
            SourceTime=self._millis,
            SourceTimeMicroSecs=self._micros,
            EventDate=f"{self._day:%Y%m%d}",
            InstrumentCode=instrument.symbol,
            InstrumentName=instrument.name,
            InstrumentGroupCode=instrument.group,
            InstrumentCategory=codes.CATEGORIES[instrument.category],
            TradingCurrency=instrument.currency,
            LotSize=instrument.lot,
            LastAdjPrice=listing.previous_close,
            LastAdjPriceScaleCode=listing.scale,
            FixPriceTick=min(ticks[0], MAX_U32) if len(ticks) == 1 else 0,
            FixPriceTickScaleCode=listing.scale,
            PrevVolumeTraded=min(listing.previous_volume, MAX_U32),
            UnderlyingWISINCode=instrument.underlying,
            StrikePrice=int(strike.scaleb(strike_scale)),
            StrikeScaleCode=strike_scale,
            StrikeCurrency=instrument.strike_currency,
            CFI=CFI_CODES.get(instrument.kind, ""),
        )
        return listing.reference

    def _reference(self, listing: Listing) -> bytes:
        return self.describe(listing)

    def _write(self, layout: MessageLayout, listing: Listing, **fields: int | str) -> None:
        """For rare messages, which need no packer of their own."""
        self._messages.append(
            layout.build(
                SymbolIndex=listing.index,
                SourceSeqNum=self._next_number(),
                SourceTime=self._millis,
                SourceTimeMicroSecs=self._micros,
                **fields,
            )
        )

    def _today(self) -> date:
        """What ends a day leaves the instruments as the next day will find them."""
        return self._day if self._now <= self._last_instant else self._day + timedelta(days=1)

    def _local(self, at: Time | None) -> tuple[bytes, bytes]:
        return _NO_MOMENT if at is None else _date_and_time(at // SECOND, self._zone)

    def _next_number(self) -> int:
        counters = self._counters
        number = counters.message = (counters.message + 1) & MAX_U32
        return number


class RefreshWriter(MessageWriter):
    """Restates what is already public, so its messages repeat the last number and use up none."""

    def _next_number(self) -> int:
        return self._counters.message

    def _reference(self, listing: Listing) -> bytes:
        """Stamped like the rest of the refresh, and so the same whenever it was built."""
        message = bytearray(listing.reference or self.describe(listing))
        _NUMBER_AND_TIME.pack_into(message, 8, self._counters.message, self._millis)
        _MICROSECONDS.pack_into(message, 32, self._micros)
        return bytes(message)
