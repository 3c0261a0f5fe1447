"""Reading text files, whichever editor or spreadsheet saved them."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import Final

from venuesim.settings.errors import SettingsError

MAX_FILE_BYTES: Final = 64 * 2**20

# UTF-32 comes first, because its little-endian mark begins like UTF-16's.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What another code page, or UTF-8 mixed with this one, looks like when it is read as Windows-1252.
_GARBLED: Final = re.compile(
    r"""[\ufffd¤¦¨¬¯\xb8\u02c6\u02dc\u0192\u2020\u2021\u201a]  # Undefined, or in nobody's prose.
    | [À-ÿ]{4} | [^\x00-\x7f\xa0]{5}  # Another alphabet.
    | [a-z][À-ÖØ-ÞŠŒŽŸ] | [ÂÃ][^\x00-\x7fÀ-ÿ] | â€  # A capital within a word, or UTF-8's first byte.
    | [A-Za-zÀ-ÿ][£¥§±³¶¹¼½¾¿¡„‰][A-Za-z] | [a-zà-ÿ][³¹]  # A sign in place of a letter.
    """,
    re.VERBOSE,
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise SettingsError(path, f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise SettingsError(path, f"is larger than {MAX_FILE_BYTES // 2**20} MiB")
    return data


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def decode(data: bytes, path: Path) -> str:
    """The text, with plain line ends and no byte-order mark."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = None
        if encoding in (None, "utf-8-sig") and b"\0" not in data:
            lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
            text = "".join(_legacy_line(line, number, path) for number, line in enumerate(lines, 1))
    if text is None or "\0" in text:
        raise SettingsError(path, "is not text in UTF-8, UTF-16 or Windows-1252")
    # Windows makes CR CR LF of a CR LF that is written as text.
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def pasted_character(text: str, complaint: str) -> str:
    """A hint, if a parser's "line 4, column 10" is at a character that only looks like ASCII."""
    if place := re.search(r"line (\d+), column (\d+)", complaint):
        character = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
        if not character.isascii():
            return f"; retype the {unicodedata.name(character, 'character').lower()} there"
    return ""


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte of the first character.
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if data[:1] == b"\0" else None


def _legacy_line(line: bytes, number: int, path: Path) -> str:
    """Each line is judged alone, since two editors may have had a hand in the file."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        text = line.decode("cp1252", "replace")
    if _GARBLED.search(text) and not text.lstrip().startswith("# "):
        cause = "is in neither UTF-8 nor Windows-1252; save the file as UTF-8"
        raise SettingsError(path, f"line {number}", cause)
    return text
