"""Finding FIX messages in a line of any log, and checking their frames."""

import ast
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Final, NamedTuple

from venuewire.fix.framing import SOH
from venuewire.fix.text import ANY_SECRET_TAG

_STAND_INS: Final = ("^A", "<SOH>", "\N{SYMBOL FOR START OF HEADING}", r"\x01", r"\u0001", r"\001", "|")
_BEGIN: Final = re.compile(r"(?<![0-9])8=FIX")
_FIRST_TAG: Final = re.compile(r"(?<![0-9A-Za-z])[0-9]{1,9}=")
_BARE: Final = re.compile(r"^\s*[0-9]{1,9}=|(?<![0-9A-Za-z])35=")
_END: Final = re.compile(r"\x0110=[0-9A-Za-z]*\x01?|\x01(?=8=FIX)")
_HEAD: Final = re.compile(r"8=[^\x01]*\x019=([^\x01]*)\x01")
_TRAILER: Final = re.compile(r"(?<=\x01)10=([^\x01]*)\x01\Z")
_MASKED: Final = re.compile(rf"(?:\x01|\x01[0-9]+=|{ANY_SECRET_TAG}=?)\*{{3,}}\x01")
_LOOSE_SECRET: Final = re.compile(rf"\x01|(?:^|[|\s]){ANY_SECRET_TAG}\S*\|")
_COLOUR: Final = re.compile(r"\x1b\[[0-9;]*m")
_CONSOLE: Final = re.compile(r"(fix (?:in|out)) +session=(.{1,200}?) message=(['\"].*)")


class Found(NamedTuple):
    context: str  # What the log says of it: a time, a direction or a session.
    text: str  # With SOH after each field.


def messages_in(line: str) -> Iterator[Found]:
    line = _from_our_log(line) or line
    start = _BEGIN.search(line) or (_BARE.search(line) and _FIRST_TAG.search(line))
    if not start:
        return
    context = line[: start.start()]
    if _FIRST_TAG.search(context) or _LOOSE_SECRET.search(context):
        context = ""  # It is the end of an earlier message, which may hold a password.
    text, place = _with_soh(line[start.start() :].rstrip()), 0
    while True:
        end = _END.search(text, place)
        stop = end.end() if end else len(text)
        yield Found(context.strip(" \t:"), text[place:stop].removesuffix(SOH) + SOH)
        if not (following := _BEGIN.search(text, stop)):
            return
        context, place = "", following.start()


def frame_errors(text: str) -> list[str]:
    """What is wrong with BodyLength and CheckSum. A message with no BeginString claims neither."""
    if not text.startswith("8="):
        return []
    head, trailer = _HEAD.match(text), _TRAILER.search(text)
    if head is None:
        return ["BodyLength (9) should be the second field"]
    if trailer is None:
        return ["CheckSum (10) is missing, so the message may be cut short"]
    if _MASKED.search(text):  # The bytes that were counted are gone.
        return []

    def errors_in(encoding: str) -> list[str]:
        length = len(text[head.end() : trailer.start()].encode(encoding, "replace"))
        checksum = f"{sum(text[: trailer.start()].encode(encoding, 'replace')) % 256:03}"
        errors = []
        if head[1].lstrip("0") != str(length).lstrip("0"):
            errors.append(f"BodyLength (9) is {head[1]}, but the body has {length} bytes")
        if trailer[1] != checksum:
            errors.append(f"CheckSum (10) is {trailer[1]}, but should be {checksum}")
        return errors

    # A log does not say which bytes its accents were.
    return min(map(errors_in, ("latin-1", "utf-8")), key=len)


def _with_soh(text: str) -> str:
    """A stand-in is a separator only before a tag or after a value's end: a password may hold one too."""
    if SOH in text:
        return text
    before_a_tag = (re.compile(rf"{re.escape(each)}(?= ?[0-9]+=)") for each in _STAND_INS)
    firsts = [match for pattern in before_a_tag if (match := pattern.search(text))]
    mark = re.escape(min(firsts, key=re.Match.start)[0] if firsts else "|")
    if re.match(rf"(?:(?!{mark}).)* {mark} ", text):  # Spaced out for reading.
        mark = f" {mark} ?"
    return re.sub(rf"{mark}(?: ?(?=[0-9]+=|{ANY_SECRET_TAG}|\*\*\*)|\Z)", SOH, text)


def _from_our_log(line: str) -> str | None:
    """A line of the venue's log, JSON or console, as a context and a message."""
    with suppress(ValueError, SyntaxError, RecursionError):
        if "{" in line:
            with suppress(ValueError):
                match json.loads(line[line.index("{") :]):
                    case {"message": str(message), **rest}:
                        words = (str(rest[key]) for key in ("timestamp", "event", "session") if key in rest)
                        return f"{' '.join(words)} {message}"
                    case {"event": _}:
                        return " "  # News of another kind, though it may quote a tag.
        if entry := _CONSOLE.search(plain := _COLOUR.sub("", line)):
            return f"{plain.split()[0]} {entry[1]} {entry[2]} {ast.literal_eval(entry[3])}"
    return None
