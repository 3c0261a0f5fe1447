"""Parsing TOML, after a look for what would take the parser minutes or gigabytes."""

import re
import tomllib
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, Final

from venuesim.settings.errors import SettingsError
from venuesim.settings.files import pasted_character, read_text

MAX_KEY_PARTS: Final = 8  # The parser's work grows with their square. No key of ours has more than four.
MAX_WORD: Final = 1_000
MAX_MARKS: Final = 2_000_000

_MARKS: Final = "=,.[{"  # Each key, value or table takes one.
# No pattern here gives back what it has taken, and a string need not end, so the text is passed only once.
_PART: Final = rf"""(?:[\w-]{{1,{MAX_WORD}}}+(?![\w-])|"(?:[^"\\\n]++|\\.)*+"?+|'[^'\n]*+'?+)"""
_DOT: Final = r"[ \t]*+\.[ \t]*+"
_HARMLESS: Final = re.compile(
    rf"""(?: [^\w"'\#-]++
    | \#[^\n]*+
    | "{{3}}(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{{0,5}}+
    | '{{3}}(?:[^']++|'(?!''))*+'{{0,5}}+
    | (?>{_PART}(?:{_DOT}{_PART}){{0,{MAX_KEY_PARTS - 1}}})(?!{_DOT}{_PART})
    )""",
    re.VERBOSE,
)
_DEEP_KEY: Final = re.compile(f"{_PART}{_DOT}")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    _refuse_the_costly(text, path)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        cause = f"{error}{pasted_character(text, str(error))}"
    except (ValueError, InvalidOperation):
        cause = "a number is out of range"
    except RecursionError:
        cause = "values are nested too deeply"
    raise SettingsError(path, f"not valid TOML: {cause}")


def _refuse_the_costly(text: str, path: Path) -> None:
    if sum(map(text.count, _MARKS)) > MAX_MARKS:
        cause = f"has more than {MAX_MARKS:,} keys, values and tables; put a long list in instruments_file"
        raise SettingsError(path, cause)
    end = 0
    while passed := _HARMLESS.match(text, end):
        end = passed.end()
    if end < len(text):
        cause = (
            f"a dotted key has more than {MAX_KEY_PARTS} parts"
            if _DEEP_KEY.match(text, end)
            else f"a number is out of range, or a key too long: it has over {MAX_WORD:,} characters"
        )
        line = text.count("\n", 0, end) + 1
        raise SettingsError(path, f"line {line}", cause)
