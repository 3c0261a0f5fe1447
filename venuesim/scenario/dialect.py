"""FIX fields, values and message types by their names."""

from typing import Final

from exchange.errors import ErrorCode
from venuesim.scenario.step_parser import StepParser
from venuewire.fix.fields import FIELDS
from venuewire.fix.messages import MESSAGES
from venuewire.fix.tags import Tag

_TAGS: Final = {field.name: tag for tag, field in FIELDS.items()}
TYPES: Final = {message.name: type for type, message in MESSAGES.items()}
_ERROR_TAGS: Final = (Tag.BID_ERROR_CODE, Tag.OFFER_ERROR_CODE, Tag.ERROR_CODE)


def meanings(tag: int) -> dict[str, str]:
    """A tag's values by the words for them."""
    if tag in _ERROR_TAGS:
        values = {str(code.value): code.name for code in ErrorCode}
    else:
        values = dict(FIELDS[tag].values) if tag in FIELDS else {}
    return {name.lower().replace("_", "-"): value for value, name in values.items() if name}


def take_fields(parser: StepParser) -> list[tuple[int, str]]:
    """A field goes by its name or tag, and a value by its code or meaning."""
    fields = []
    for name, value in parser.fields:
        is_tag = name.isdecimal() and len(name) < 10
        tag = int(name) if is_tag else _TAGS[parser.known("field", name, _TAGS)]
        # A field given by tag takes any value, so that a wrong one can be sent on purpose.
        if not is_tag and len(value) > 1 and value[0].isalpha() and (words := meanings(tag)):
            codes = {**words, **{code: code for code in words.values()}}
            value = codes[parser.known(f"value of {name}", value, codes)]
        fields.append((tag, value))
    parser.fields = []
    return fields


def name_of(tag: int) -> str:
    return FIELDS[tag].name if tag in FIELDS else str(tag)
