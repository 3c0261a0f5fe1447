"""Targets for FIX input, from bare bytes to whole conversations."""

from contextlib import suppress
from typing import Final

from exchange.schedule import SECOND
from fuzz.choices import Choices
from fuzz.rig import START_TEXT, Rig, after_a_trade, message
from gateway.fix.message import Message
from gateway.fix.parser import Parser
from gateway.fix.tolerance import IGNORING_UNKNOWN, STRICT
from gateway.fix.versions import FIX_42
from venuewire.fix.fields import DATA_AFTER, FIELDS
from venuewire.fix.framing import SOH, Framer, Garbled, Unreadable, frame
from venuewire.fix.messages import HEADER, MESSAGES, TRAILER
from venuewire.fix.text import split_fields

_MAX_BODY: Final = 300
_PIECES: Final = (b"8=FIX", b"8=FIX.4.2\x01", b"9=", b"9=5\x01", b"\x01", b"10=", b"10=000\x01", b"35=0\x01")

_ORDER: Final = f"55=? 54=? 60={START_TEXT} 38=? 40=2 44=?"
_SIDES: Final = "55=? 132=0.10 134=? 133=0.15 135=?"
_BROKERS: Final = ("BROKER1", "BROKER2")
_ANYONE: Final = (*_BROKERS, "ISSUER1")
# Sound messages, by type and usual senders. A ? stands for one of the tag's likely values.
_TEMPLATES: Final = (
    ("D", _BROKERS, f"11=? {_ORDER}"),
    ("D", _BROKERS, f"11=? {_ORDER} 59=6 432=?"),
    ("D", _BROKERS, f"11=? 55=? 54=? 60={START_TEXT} 38=? 40=3 99=?"),
    ("D", _BROKERS, f"11=? 55=? 54=? 60={START_TEXT} 38=? 40=1"),
    ("G", _BROKERS, f"11=? 41=? {_ORDER}"),
    ("F", _BROKERS, f"11=? 41=? 55=? 54=? 60={START_TEXT}"),
    ("H", _BROKERS, "11=? 55=? 54=?"),
    ("q", _BROKERS, "11=? 530=? 55=?"),
    ("AF", _BROKERS, "584=? 585=? 55=?"),
    ("U18", _BROKERS, "11=? 37=?"),
    ("UB", ("ISSUER1",), "117=? 295=1 55=? 132=? 134=? 133=? 135=?"),
    ("UB", ("ISSUER1",), f"117=? 295=2 {_SIDES} {_SIDES}"),
    ("UO", ("ISSUER1",), "11=? 55=? 9970=?"),
    ("g", _ANYONE, "335=? 263=? 336=W1"),
    ("j", _ANYONE, "372=8 380=0"),
    ("0", _ANYONE, ""),
    ("1", _ANYONE, "112=?"),
    ("2", _ANYONE, "7=? 16=?"),
    ("3", _ANYONE, "45=?"),
    ("4", _ANYONE, "123=? 36=?"),
    ("5", _ANYONE, ""),
    ("A", _ANYONE, "98=0 108=? 141=?"),
)
_NUMBERS: Final = ("1", "2", "0", "3", "10", "100")
_LIKELY: Final = {
    "STRING": tuple("ABCDEFGHIJKLMNOP"),
    "PRICE": ("0.11", "0.12", "0.13", "0.15", "0.10", "0.09", "0.16"),
    "QTY": ("10", "100", "1", "200"),
    "BOOLEAN": ("Y", "N"),
    "UTCTIMESTAMP": (START_TEXT,),
    "LOCALMKTDATE": ("20260302", "20260303", "20260301"),
}
_LIKELY_BY_TAG: Final = {
    37: _NUMBERS,
    54: ("1", "2", "1", "2", "8"),
    55: ("FR0010000001", "FR0020000001", "FR0010000001", "FR0010000003"),
}
_EXTREMES: Final = (
    *("", " ", "0", "-0", "-1", "0.5", ".5", "1.", "1e3", "NaN", "\xb2", "\xff", "\0", "=", "10=000"),
    *(
        "4294967294",
        "4294967296",
        "42949672.94",
        "9" * 18,
        "9" * 64,
        "0." + "0" * 63 + "1",
        "0" * 5_000 + "1",
    ),
    *("00010101", "99991231", "00010101-00:00:00", "99991231-23:59:60.999", "20260230", "X" * 300),
)
_FRAMING_TAGS: Final = (*HEADER, *TRAILER)
_ALL_TAGS: Final = (*FIELDS, 0, 101, 446, 5_000, -1, 999_999_999)


def frames(pieces: list[bytes]) -> list[str | None]:
    """The messages in a stream that arrives in these pieces. None stands for giving up on it."""
    framer = Framer(_MAX_BODY)
    found: list[str | None] = []
    for piece in pieces:
        framer.feed(piece)
        while True:
            try:
                text = framer.next()
            except Garbled:
                continue
            except Unreadable:
                return [*found, None]
            if text is None:
                break
            found.append(text)
        assert framer.unread < _MAX_BODY + 50
    return found


def framer(data: bytes) -> None:
    """However a stream is cut, the same messages come out, and each is one that was sent."""
    choices, stream = Choices(data), b""
    step = 1 + choices.below(40)
    while choices:
        good = frame(f"35={choices.blob().decode('latin-1')}\x01")
        stream += choices.pick((good, good, choices.damage(good), choices.pick(_PIECES), choices.blob()))
    whole = frames([stream])
    assert frames([stream[at : at + step] for at in range(0, len(stream), step)]) == whole
    assert all(text is None or text.encode("latin-1") in stream for text in whole)


def random_text(choices: Choices) -> str:
    """A message's fields, sound or somewhat damaged."""
    type, _, template = choices.pick(_TEMPLATES)
    fields = [f"35={type}", "34=1", "49=A", "56=B", f"52={START_TEXT}", *_fill(choices, template)]
    for _ in range(choices.below(6)):
        _mutate(choices, type, fields)
    return SOH.join(fields) + SOH


def parser(data: bytes) -> None:
    """Only Garbled escapes, splitting loses nothing, and no shortcut or cache changes a verdict."""
    for text in (random_text(Choices(data)), f"35={data.decode('latin-1')}\x01"):
        assert SOH.join(split_fields(text)) + SOH == text
        reader = Parser(FIX_42.dialect)
        with suppress(Garbled):
            strict, lenient = reader.parse(text, STRICT), reader.parse(text, IGNORING_UNKNOWN)
            assert strict.violation is not None or lenient.violation is None
            assert _verdict(reader.parse(text, STRICT)) == _verdict(strict)
            assert _verdict(reader.parse_with_care(text, STRICT)) == _verdict(strict)


def _verdict(message: Message) -> str:
    """As text, since 1, 1.0 and True are equal."""
    columns = [message.column(group, tag) for group in message.structure.groups for tag in message.fields]
    return repr((message.fields, columns, message.violation))


def gateway(data: bytes) -> None:
    converse(data)


def converse(data: bytes) -> Rig:
    """Nothing escapes, every reply is well formed, and the venue then still serves its members."""
    choices, rig = Choices(data), after_a_trade()
    while choices:
        type, senders, template = choices.pick(_TEMPLATES)
        sender = choices.pick(_ANYONE if choices.rarely() else senders)
        fields = rig.header(sender, type) + _fill(choices, template)
        for _ in range(choices.pick((0, 0, 1, 1, 2, 3))):
            _mutate(choices, type, fields)
        match choices.below(32):
            case 31:
                rig.write(sender, choices.damage(message(fields)))
            case 30:
                rig.hang_up(sender)
            case 29:  # As a connection's first message.
                rig.hang_up(sender)
                rig.connect(sender)
                rig.write(sender, message(fields))
                rig.hang_up(sender)
            case 28:
                rig.advance(choices.pick((1, 86_400)) * SECOND)
            case _:
                rig.write(sender, message(fields))
    for name in rig.wires:
        rig.hang_up(name)
    for comp_id in ("ISSUER1", "BROKER2"):  # Their numbers restart, whatever was done to them.
        rig.send(comp_id, "1", "112=END")
        assert rig.wires[comp_id].messages[-1].get(112) == "END"
    return rig


def _fill(choices: Choices, template: str) -> list[str]:
    fields = (field.split("=") for field in template.split())
    return [f"{tag}={_likely(choices, int(tag)) if value == '?' else value}" for tag, value in fields]


def _likely(choices: Choices, tag: int) -> str:
    if tag not in FIELDS:
        return "X"
    field = FIELDS[tag]
    return choices.pick(_LIKELY_BY_TAG.get(tag) or [*field.values] or _LIKELY.get(field.type, _NUMBERS))


def _mutate(choices: Choices, type: str, fields: list[str]) -> None:
    at = len(fields) - 1 - choices.below(len(fields))
    name, blob = fields[at].partition("=")[0], choices.blob
    match choices.below(9):
        case 0:
            fields[at] = f"{name}={choices.pick(_EXTREMES)}"
        case 1:
            fields[at] = f"{name}={blob().decode('latin-1')}"
        case 2:
            fields[at] = f"{name}={_likely(choices, int(name) if name.isdecimal() else 0)}"
        case 3 if len(fields) > 1:
            del fields[at]
        case 4:
            fields.insert(at, choices.pick(fields))
        case 5:
            tag = choices.pick([*MESSAGES[type].slots])
            fields.append(f"{tag}={choices.pick(_EXTREMES) if choices.rarely() else _likely(choices, tag)}")
        case 6:
            tag = choices.pick(_ALL_TAGS if choices.rarely() else _FRAMING_TAGS)
            fields.insert(at, f"{tag}={_likely(choices, tag)}")
        case 7:
            length, value = choices.pick([*DATA_AFTER]), blob().decode("latin-1")
            fields[at:at] = [f"{length}={len(value) + choices.rarely()}", f"{DATA_AFTER[length]}={value}"]
        case _:
            fields[2:2] = ["43=Y", f"122={START_TEXT}"]
