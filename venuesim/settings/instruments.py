"""Instruments, and the tick tables that they share."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Final, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from exchange.listing import MAX_QUANTITY, Instrument
from exchange.prices import MAX_PRICE, TickTable, decimals, format_scaled
from venuesim.settings.errors import InvalidSetting, quoted, unknown
from venuesim.settings.fields import (
    PLAIN_DIGITS,
    Amount,
    CompId,
    Day,
    Exact,
    Quantity,
    Section,
    Whole,
    exact,
    identifier,
    is_number,
    matching,
)
from venuesim.settings.warrant_terms import ISIN, Currency, Isin, Kind, Strike, Underlying


class Band(Section):
    """One row of a table by price. It holds from its own price up to the next row's."""

    start: Annotated[Exact, Field(alias="from", ge=0, le=MAX_PRICE)]


class TickBand(Band):
    tick: Amount


def _ascending_from_zero(bands: Sequence[Band]) -> Sequence[Band]:
    if not bands or bands[0].start:
        raise ValueError("the first row must have from = 0")
    for place, (lower, band) in enumerate(pairwise(bands), 1):
        if band.start <= lower.start:
            raise InvalidSetting(
                (place, "from"), f"{band.start:f} is not above the row before, {lower.start:f}"
            )
    return bands


def _bands_meet_on_ticks(bands: list[TickBand]) -> list[TickBand]:
    for place, (lower, band) in enumerate(pairwise(bands), 1):
        for tick in (lower.tick, band.tick):
            if band.start % tick:
                raise InvalidSetting(
                    (place, "from"), f"{band.start:f} is not a multiple of the tick {tick:f}"
                )
    return bands


def _tick_or_table(value: object) -> Decimal | str:
    if isinstance(value, str) and not is_number(value.strip()):
        return value
    tick = exact(value)
    if tick <= 0:
        raise ValueError(f"{quoted(value)} should be greater than 0")
    return tick


ASCENDING_FROM_ZERO: Final = AfterValidator(_ascending_from_zero)
TickBands = Annotated[
    list[TickBand], Field(fail_fast=True), ASCENDING_FROM_ZERO, AfterValidator(_bands_meet_on_ticks)
]
TableName = Annotated[str, matching(r"[^\W\d].*", "a name that begins with a letter")]


class InstrumentEntry(Section):
    symbol: Annotated[str, identifier(12)]
    group: str
    tick: Annotated[Decimal | str, PlainValidator(_tick_or_table), PLAIN_DIGITS]
    lot: Quantity = 1
    reference_price: Amount
    lp: CompId | None = None
    lp_min_quantity: Quantity = 0  # Unless given: one lot.
    expiry: Day | None = None  # The last trading day.
    dark: bool = False
    lis_threshold: Annotated[Exact, Field(gt=0, le=10**15, decimal_places=2)] | None = None
    volume_cap: bool = False
    rlp: bool = False
    cross_min_quantity: Annotated[Whole, Field(ge=0, le=MAX_QUANTITY)] = 0
    multiplier: Amount = Decimal(1)
    category: Literal["warrant", "share", "other"] | None = None
    index: Annotated[Whole, Field(ge=1, le=2**32 - 1)] = 0  # Unless given: its place in the list.
    name: Annotated[str, matching(r"[^\x00-\x1f\x7f-\x9f]{0,200}", "one line of up to 200 characters")] = ""
    isin: Isin | None = None  # Unless given: the symbol, if that is one.
    currency: Currency = ""
    underlying: Underlying | None = None
    strike: Strike | None = None
    strike_currency: Currency = ""  # Unless given: the instrument's.
    kind: Kind | None = None

    @model_validator(mode="after")
    def _default_minimum(self) -> Self:
        if self.lp is not None:
            self.lp_min_quantity = self.lp_min_quantity or self.lot
        return self

    @model_validator(mode="after")
    def _cap_needs_a_dark_book(self) -> Self:
        if self.volume_cap and not self.dark:
            raise InvalidSetting(("volume_cap",), "there is no dark book to cap; set dark = true")
        return self

    @property
    def known_isin(self) -> str:
        return self.isin or (self.symbol if ISIN.fullmatch(self.symbol) else "")

    def instrument(self, ticks: TickTable, category: str) -> Instrument:
        return Instrument(
            symbol=self.symbol,
            index=self.index,
            group=self.group,
            ticks=ticks,
            reference_price=ticks.scaled(self.reference_price),
            lot=self.lot,
            name=self.name,
            isin=self.known_isin,
            currency=self.currency,
            category=self.category or category,
            lp=self.lp or "",
            lp_min_quantity=self.lp_min_quantity,
            expiry=self.expiry,
            dark=self.dark,
            lis_threshold=self.lis_threshold,
            volume_cap=self.volume_cap,
            rlp=self.rlp,
            cross_min_quantity=self.cross_min_quantity,
            multiplier=self.multiplier,
            underlying=self.underlying or "",
            strike=self.strike,
            strike_currency=self.strike_currency or (self.currency if self.strike else ""),
            kind=self.kind or "",
        )


def isin_is_taken(isin: str, owner: str) -> str:
    return f"duplicate: {quoted(isin)} is already the ISIN of {owner}"


class Grids:
    """Gives one TickTable to all instruments of the same ticks and scale, so that they share its caches."""

    def __init__(self, named: Mapping[str, Sequence[TickBand]]) -> None:
        self._named = named
        self._tables: dict[tuple[Decimal | str, int], TickTable] = {}

    def of(self, entry: InstrumentEntry) -> TickTable:
        """The instrument's table. Raises InvalidSetting if it has none, or none that the feed can carry."""
        table = self._table(entry.tick, 0)
        if (needed := decimals(entry.reference_price)) > table.scale:
            table = self._table(entry.tick, needed)
        for key, price in (
            ("tick", max(*table.starts, *table.ticks)),
            ("reference_price", table.scaled(entry.reference_price)),
        ):
            if price > MAX_PRICE:
                highest = format_scaled(MAX_PRICE, table.scale)
                cause = f"does not fit the feed, whose highest price at {table.scale} decimals is {highest}"
                raise InvalidSetting((key,), f"{format_scaled(price, table.scale)} {cause}")
        return table

    def _table(self, tick: Decimal | str, min_scale: int) -> TickTable:
        if (tick, min_scale) not in self._tables:
            if isinstance(tick, Decimal):
                bands = [(Decimal(0), tick)]
            elif tick in self._named:
                bands = [(band.start, band.tick) for band in self._named[tick]]
            else:
                raise InvalidSetting(
                    ("tick",), f"not a number, and {unknown('tick table', tick, self._named)}"
                )
            self._tables[tick, min_scale] = TickTable(bands, min_scale)
        return self._tables[tick, min_scale]
