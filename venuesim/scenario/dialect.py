"""FIX fields, values and message types by their names."""

from typing import Final

from exchange.errors import ErrorCode
from venuesim.scenario.step_parser import StepParser
from venuewire.fix.dialects import DEFAULT_VERSION, dialect_of
from venuewire.fix.fields import FIELDS
from venuewire.fix.glossary import VERSIONS, glossary_of, tag_named
from venuewire.fix.tags import Tag

# By their names in any version.
TYPES: Final = {spec.name: type for each in VERSIONS for type, spec in dialect_of(each).messages.items()}
_ERROR_TAGS: Final = (Tag.BID_ERROR_CODE, Tag.OFFER_ERROR_CODE, Tag.ERROR_CODE)
# After FIX 4.2 every fill is a trade, and only its OrdStatus, of the same code, tells these two apart.
_FILLS: Final = ("1", "2")
_TRADE: Final = "F"
_LATER_NAMES: Final = [field.name for each in VERSIONS for field in dialect_of(each).fields.values()]


def meanings(tag: int, version: str = DEFAULT_VERSION) -> dict[str, str]:
    """A tag's values by the words for them, in that version or in FIX 4.2."""
    if tag in _ERROR_TAGS:
        return {code.name.lower().replace("_", "-"): str(code.value) for code in ErrorCode}
    terms = [glossary_of(each).term(tag) for each in (DEFAULT_VERSION, version)]
    return {word.replace(" ", "-"): value for term in terms if term for value, word in term.meanings.items()}


def take_fields(parser: StepParser, version: str) -> list[tuple[int, str]]:
    """A field goes by its name or tag, and a value by its code or meaning."""
    fields = []
    for name, value in parser.fields:
        is_tag = name.isdecimal() and len(name) < 10
        tag = int(name) if is_tag else tag_named(name) or suggested(parser, name, version)
        # A field given by tag takes any value, so that a wrong one can be sent on purpose.
        is_word = not is_tag and len(value) > 1 and value[0].isalpha()
        if is_word and _is_coded(tag) and (words := meanings(tag, version)):
            codes = {**words, **{code: code for code in words.values()}}
            value = codes[parser.known(f"value of {name}", value, codes)]
            if tag == Tag.EXEC_TYPE and value in _FILLS and version != DEFAULT_VERSION:
                fields.append((Tag.ORD_STATUS, value))
                value = _TRADE
        fields.append((tag, value))
    parser.fields = []
    return fields


def name_of(tag: int) -> str:
    """The same in every version: its earliest."""
    names = (term.name for each in VERSIONS if (term := glossary_of(each).term(tag)))
    return next((name for name in names if tag_named(name) == tag), str(tag))


def _is_coded(tag: int) -> bool:
    """Other fields take any text, such as a group's id, whatever values a stock version lists."""
    return tag not in FIELDS or tag in _ERROR_TAGS or any(FIELDS[tag].values.values())


def suggested(parser: StepParser, name: str, version: str) -> int:
    """Raises the Mistake, with the nearest name that the venue uses."""
    tags = {field.name: tag for tag, field in dialect_of(version).fields.items()}
    tags |= {alias: tag for alias in _LATER_NAMES if (tag := tag_named(alias))}
    return tags[parser.known("field", name, tags)]
