"""An MDG entry as a line for people."""

from functools import cache

from venuewire.optiq.book import Entry
from venuewire.optiq.messages import meaning
from venuewire.optiq.schema import Field, schema_of

_DULL = ("message", "symbol", "eMM")


@cache
def fields_of(name: str) -> dict[str, Field]:
    """Those of a message's block and groups. Raises KeyError if MDG has no such message."""
    template = schema_of("mdg")[name]
    return {field.name: field for block in (template.block, *template.groups) for field in block.fields}


def describe(entry: Entry) -> str:
    """Without nulls: MarketUpdate ACME updateType=3(New_Bid) price=10.000 quantity=100."""
    try:
        fields = fields_of(entry["message"])
    except KeyError:
        fields = {}
    symbol = [_printable(entry["symbol"])] if "symbol" in entry else []
    return " ".join([entry["message"], *symbol, *_words(entry, fields)])


def _words(entry: Entry, fields: dict[str, Field]) -> list[str]:
    words = []
    for name, value in entry.items():
        if isinstance(value, list):
            words += [f"{name}[{' '.join(_words(each, fields))}]" for each in value]
        elif value is not None and name not in _DULL:
            word = meaning(fields[name], value) if name in fields and isinstance(value, int | str) else ""
            words.append(f"{name}={_printable(value)}" + (f"({word})" if word else ""))
    return words


def _printable(value: object) -> str:
    text = str(value)
    return text if text.isprintable() else ascii(text)
