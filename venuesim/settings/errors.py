"""What is wrong with a venue file, said in one line."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Final, TypeAlias

from pydantic import ValidationError

from venuesim.diagnostics.text import printable

Key: TypeAlias = tuple[str | int, ...]

MAX_QUOTED: Final = 60
_LONGEST_NAME: Final = 256  # To look for a near one takes time for every character.
_CAUSES: Final = {
    "model_type": "should be a table",
    "model_attributes_type": "should be a table",
    "dict_type": "should be a table",
    "list_type": "should be a list",
    "string_type": "should be text in quotes",
}


class SettingsError(Exception):
    """Its text is one line: the file, the key or row, and the cause."""

    def __init__(self, path: Path, *details: str) -> None:
        super().__init__(printable(": ".join(filter(None, (str(path), *details)))))
        self.cause = ": ".join(filter(None, details))


class InvalidSetting(ValueError):
    """A validator's complaint about a key below the value that it was given."""

    def __init__(self, key: Key, cause: str) -> None:
        super().__init__(cause)
        self.key = key
        self.cause = cause


def quoted(value: object) -> str:
    """The user's value, short enough for a message."""
    if isinstance(value, dict | list):  # Either may hold a secret.
        return "a table" if isinstance(value, dict) else "a list"
    try:
        text = str(value).lower() if isinstance(value, bool) else str(value)
    except ValueError:  # Python will not print an integer of thousands of digits.
        return "the value"
    text = printable(text[:MAX_QUOTED]) + ("..." if len(text) > MAX_QUOTED else "")
    return f'"{text}"' if isinstance(value, str) else text


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that a name is unknown, and which was probably meant."""
    names = {each.lower(): each for each in known}
    problem = f"unknown {kind} {quoted(name)}"
    if nearest := get_close_matches(name[:_LONGEST_NAME].lower(), names, n=1):
        return f'{problem}; did you mean "{names[nearest[0]]}"?'
    return f"{problem}; choose from {', '.join(names.values())}" if 0 < len(names) <= 20 else problem


def broken_character(text: str) -> str | None:
    """Why the text cannot be stored or sent, if it cannot. The rest of it may be a secret."""
    try:
        text.encode()
    except UnicodeEncodeError as error:
        half = printable(text[error.start])
        return (
            f"character {error.start + 1} is {half}, half of a surrogate pair, as when an emoji is cut in two"
        )
    return None


def first_invalid(failure: ValidationError) -> InvalidSetting:
    """Pydantic's first complaint, in the venue file's terms."""
    error = failure.errors()[0]
    key, kind, context = error["loc"], error["type"], error.get("ctx", {})
    if key[:1] == ("groups",):
        key = key[:2] + key[3:]  # Pydantic puts the group's model after its place in the list.
    if isinstance(cause := context.get("error"), InvalidSetting):
        return InvalidSetting(key + cause.key, cause.cause)
    match kind:
        case "value_error":
            return InvalidSetting(key, str(cause))
        case "missing":
            return InvalidSetting(key, "is required")
        case "union_tag_not_found":
            return InvalidSetting((*key, "model"), "is required")
        case "union_tag_invalid":
            models = context["expected_tags"].replace("'", "").split(", ")
            return InvalidSetting((*key, "model"), unknown("model", context["tag"], models))
        case "too_short":
            return InvalidSetting(key, "needs at least one entry")
    return InvalidSetting(
        key, f"{quoted(error['input'])} {_CAUSES.get(kind, error['msg'].removeprefix('Input '))}"
    )
