"""An ISIN, and what a warrant is written on: reference data that the venue publishes, and no rule uses."""

import re
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, Final, Literal

from pydantic import AfterValidator, TypeAdapter, ValidationError

from exchange.prices import MAX_PRICE, decimals, format_scaled
from venuesim.settings.errors import first_invalid
from venuesim.settings.fields import Amount, identifier, matching

ISIN: Final = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")  # Its shape. Test data seldom has a true check digit.


def _fits_the_feed(strike: Decimal) -> Decimal:
    scale = decimals(strike)
    if strike.scaleb(scale) > MAX_PRICE:
        highest = format_scaled(MAX_PRICE, scale)
        raise ValueError(f"{strike:f} does not fit the feed, whose highest at {scale} decimals is {highest}")
    return strike


Isin = Annotated[
    str,
    matching(f"(?ai){ISIN.pattern}", "an ISIN: two letters, nine letters or digits, and a digit"),
    AfterValidator(str.upper),
]
Underlying = Annotated[str, identifier(12)]
Strike = Annotated[Amount, AfterValidator(_fits_the_feed)]
Currency = Annotated[str, matching("([A-Za-z]{3})?", "three letters"), AfterValidator(str.upper)]
Kind = Literal["call", "put", "call_and_put", "long", "short"]

DESCRIPTIVE_TERMS: Final[dict[str, Any]] = {
    "isin": Isin,
    "underlying": Underlying,
    "strike": Strike,
    "strike_currency": Currency,
    "kind": Kind,
}

_KIND_WORDS: Final = {"c": "call", "p": "put"}
_PRODUCT_WORDS: Final = frozenset(("warrant", "turbo", "mini", "future"))


def read_kind(text: str) -> str:
    """A kind as a list may spell it, such as "Call warrant" or "P", in the venue file's spelling."""
    words = "_".join(word for word in re.split(r"[\s_-]+", text.lower()) if word not in _PRODUCT_WORDS)
    return _KIND_WORDS.get(words, words) or text


def term_problem(key: str, text: str) -> str | None:
    """Why the key cannot have this value, if it cannot."""
    try:
        _adapter(key).validate_python(text)
    except ValidationError as error:
        return first_invalid(error).cause
    return None


@cache
def _adapter(key: str) -> TypeAdapter[object]:
    return TypeAdapter(DESCRIPTIVE_TERMS[key])
