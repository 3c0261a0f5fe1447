"""Which column of an instrument list holds which key."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Final

from venuesim.settings.errors import quoted
from venuesim.settings.instruments import InstrumentEntry
from venuesim.settings.warrant_terms import DESCRIPTIVE_TERMS

MAX_TITLE_ROWS: Final = 50
_LONGEST_TITLE: Final = 100
_ISIN_TITLES: Final = ("isin", "isin code", "code isin")  # They give the key isin only beside "symbol".

# Where a list has two titles for one key, the key itself wins, and then the earlier of these.
_ALIASES: Final = {
    "symbol": (*_ISIN_TITLES, "ticker"),
    "group": ("trading group", "group id"),
    "tick": ("tick size", "tick table"),
    "lot": ("lot size", "round lot"),
    "reference_price": ("ref price",),
    "lp": ("liquidity provider", "issuer"),
    "currency": ("ccy",),
    "expiry": (
        *("last trading day", "last trading date", "expiry date", "expiration", "expiration date", "expires"),
        *("maturity", "maturity date", "échéance", "date d'échéance", "maturité", "vencimento", "fälligkeit"),
    ),
    "underlying": ("sous-jacent", "basiswert"),
    "strike": ("strike price", "exercise price", "prix d'exercice", "basispreis"),
    "strike_currency": ("strike ccy",),
    "kind": ("call/put", "put/call", "option type", "warrant type", "type"),
}
_PREFERRED: Final = {"underlying": ("underlying isin",)}  # Beside this, "Underlying" is a name.
_REMARK: Final = re.compile(r"\(.*\)|\[.*\]")
_HARMLESS_REMARK: Final = re.compile(r"[(\[](eur|usd|brl|chf|[€$£]|[dmy/.-]{6,10})[)\]]")


def folded(text: str) -> str:
    """In lower case and with no accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _bare(title: object) -> str:
    return re.sub(r"[\W_]", "", _HARMLESS_REMARK.sub("", folded(str(title)[:_LONGEST_TITLE])))


_KEYS: Final = {
    _bare(title): key
    for key in InstrumentEntry.known_keys()
    if key != "isin"
    for title in (*_PREFERRED.get(key, ()), key, *_ALIASES.get(key, ()))
}
# A warrant's terms only describe it, so their columns neither make a list nor have one refused.
_TRADING_KEYS: Final = {title: key for title, key in _KEYS.items() if key not in DESCRIPTIVE_TERMS}


def count_keys(titles: Iterable[object]) -> int:
    """The header is the row that names the most keys."""
    return len({_KEYS[title] for title in map(_bare, titles) if title in _TRADING_KEYS})


def find_columns(titles: Sequence[str]) -> dict[str, int]:
    """The place of each key's column. Raises ValueError for a title that is doubled or seems mistyped."""
    places: dict[str, int] = {}
    doubled = set()
    for place, title in enumerate(map(_bare, titles)):
        if title in places and title in _TRADING_KEYS:
            raise ValueError(f"duplicate column {quoted(titles[place])}; delete or rename one")
        if title in places:
            doubled.add(title)
        places[title] = place
    columns = {
        key: places[title]
        for title, key in reversed(_KEYS.items())
        if title in places and title not in doubled
    }
    isins = [places[title] for title in map(_bare, _ISIN_TITLES) if title in places]
    if isins and "symbol" in places:
        columns["isin"] = isins[0]
    missing = [title for title, key in _TRADING_KEYS.items() if key not in columns]
    for title in titles:
        near = get_close_matches(
            _bare(_REMARK.sub("", folded(title[:_LONGEST_TITLE]))), missing, n=1, cutoff=0.8
        )
        if near and _bare(title) not in _KEYS:
            raise ValueError(f'unknown column {quoted(title)}; did you mean "{_KEYS[near[0]]}"?')
    return dict(sorted(columns.items(), key=lambda column: column[1]))
