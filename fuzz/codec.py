"""The codec's two forms, against each other. It needs a compiled build."""

from collections.abc import Callable
from decimal import Decimal
from importlib import import_module
from typing import Any, Final

from exchange.orders import BUY
from fuzz.choices import Choices
from fuzz.fix import random_text
from gateway.fix.fields import FieldReader
from gateway.fix.versions import FIX_42
from venuewire.fix.codec import plain
from venuewire.fix.framing import Garbled, frame

_VALUES: Final = (0, 9, 10, -1, 2**63 - 1, 2**63, 2**64, -(2**63), True, None, BUY, Decimal("1.50"), "")
_TEXTS: Final = ("é", "€", "\ud83d", "%s", "x" * 5_000)
_TIME_PARTS: Final = (
    ("2026", "2024", "2000", "2100", "1970", "1969", "0000", "9999", "20x6"),
    ("01", "02", "02", "03", "04", "12", "00", "13"),
    ("01", "28", "29", "30", "31", "00", "32"),
    ("-", "-", "-", "T"),
    ("00:", "23:", "09:", "24:", "09."),
    ("00:", "59:", "30:", "60:"),
    ("00", "59", "60", "61"),
    ("", ".123", ".123456", ".123456789", ".", ".1", ",123", ".12x"),
)


def codec(data: bytes) -> None:
    """Both give the same result, or raise the same kind of error."""
    native = import_module("venuewire.fix.codec.native")
    for play in (_cut, _scan, _write):
        assert repr(play(native, Choices(data))) == repr(play(plain, Choices(data)))


def _cut(form: Any, choices: Choices) -> list[object]:
    outcomes = []
    while choices:
        good = frame(random_text(choices) if choices.rarely() else choices.blob().decode("latin-1") + "\x01")
        before, padded = choices.blob(), good.replace(b"\x019=", b"\x019=" + b"0" * choices.below(20), 1)
        padded = padded[:-7] + plain.TRAILERS[sum(padded[:-7]) % 256]
        message = choices.pick((good, padded, choices.damage(good), good[: choices.below(len(good))]))
        version = b"FIX.4.4" if choices.rarely() else b"FIX.4.2"
        outcomes.append(
            form.cut(before + message + choices.blob(), len(before), version, choices.pick((10, 500)))
        )
    return outcomes


def _scan(form: Any, choices: Choices) -> list[object]:
    """One scanner reads them all, since it remembers."""
    reader, outcomes = FieldReader(FIX_42.dialect), []
    scanner = form.Scanner(reader.read_sound, reader.known, reader.shortcuts())
    while choices:
        time = "".join(choices.pick(parts) for parts in _TIME_PARTS)
        for text in (random_text(choices), f"52={time}\x01", choices.blob().decode("latin-1")):
            outcomes += [_attempt(scanner.scan, text), _attempt(scanner.scan, text)]
    return outcomes


def _write(form: Any, choices: Choices) -> list[object]:
    outbox, outcomes = form.Outbox("FIX.4.2"), []
    while choices:
        values = [
            choices.pick((*_VALUES, *_TEXTS, choices.blob().decode("latin-1")))
            for _ in range(choices.below(4))
        ]
        pattern = "58=%s\x01" * (choices.below(4) if choices.rarely() else len(values))
        outcomes.append(_attempt(outbox.write, pattern, *values))
        match choices.below(8):
            case 0:
                outbox.abandon()
            case 1:
                outcomes += [outbox.peek(), outbox.take(), outbox.peek()]
            case 2 | 3 | 4:
                outbox.finish(
                    choices.pick(("8", "UJ")), choices.below(60_000), choices.pick(("49=V\x01", *_TEXTS))
                )
    return [*outcomes, outbox.take()]


def _attempt(function: Callable[..., object], *arguments: object) -> object:
    try:
        return function(*arguments)
    except (Garbled, TypeError) as error:
        return type(error)
