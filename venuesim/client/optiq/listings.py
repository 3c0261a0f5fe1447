"""Optiq names an instrument by a number, and gives its prices as integers."""

from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from typing import NamedTuple


class Listing(NamedTuple):
    symbol: str
    symbol_index: int
    price_decimals: int

    def units(self, price: object) -> int:
        """Raises ValueError rather than round."""
        try:
            units = Decimal(str(price)).scaleb(self.price_decimals)
        except InvalidOperation:
            raise ValueError(f"{price!r} is not a price") from None
        if not units.is_finite() or units != units.to_integral_value():
            raise ValueError(f"{price} does not fit the {self.price_decimals} decimals of {self.symbol}")
        return int(units)

    def price(self, units: int) -> Decimal:
        return Decimal(units).scaleb(-self.price_decimals)


class Listings:
    """By symbol or by symbolIndex. `fetch` is asked for one that is not yet known."""

    def __init__(
        self,
        instruments: Mapping[str, tuple[int, int]],
        fetch: Callable[[str | int], Listing | None] = lambda _: None,
    ) -> None:
        self.known: dict[str | int, Listing] = {}
        self._fetch = fetch
        for symbol, (index, decimals) in instruments.items():
            self.known[symbol] = self.known[index] = Listing(symbol, index, decimals)

    def __getitem__(self, key: str | int) -> Listing:
        if key not in self.known:
            listing = self._fetch(key)
            if listing is None:
                name = "symbol" if isinstance(key, str) else "symbolIndex"
                raise KeyError(f"no instrument is known by the {name} {key}")
            self.known[listing.symbol] = self.known[listing.symbol_index] = listing
        return self.known[key]
