"""`venuesim decode` on Optiq's messages and packets."""

from itertools import groupby
from random import Random
from struct import pack

import pytest
from typer.testing import CliRunner

from venuesim.cli import app
from venuewire.optiq.messages import encode
from venuewire.optiq.packets import compress
from venuewire.optiq.schema import schema_of

OEG, MDG = schema_of("oeg"), schema_of("mdg")
ORDER = encode(
    OEG["NewOrder"],
    firmID="BANK",
    clientOrderID=7,
    symbolIndex=5,
    orderSide=1,
    orderType=4,
    orderPx=10_500,
    orderQty=100,
    executionInstruction=8,
    sendingTime=1_772_442_000_000_000_001,
    OptionalFields=[{"stopPx": 10_400}],
)
LOGOUT = encode(OEG["Logout"], logOutReasonCode=0)
BRIEF = ["NewOrder Buy 100 #5 Stop limit or Stop limit on quote at 10500 stop 10400", "Logout Regular Logout"]
LISTING = encode(MDG["StandingData"], symbolIndex=5, instrumentTradingCode="ACME", priceDecimals=3)
LEVEL = encode(
    MDG["MarketUpdate"], Updates=[{"updateType": 3, "symbolIndex": 5, "price": 10_500, "quantity": 9}]
)


def packet(number, body, flags=0):
    return pack("<QIHH", 1_772_442_000 * 10**9, number, flags, 2) + (compress(body) if flags else body)


def decode(*arguments):
    result = CliRunner().invoke(app, ["decode", *map(str, arguments)])
    return result.exit_code, [" ".join(line.split()) for line in result.stdout.splitlines()]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "file"

    return save


def dump(data, line):
    rows = ((at, data[at : at + 16]) for at in range(0, len(data), 16))
    return "".join(
        line(at, row, "".join(chr(b) if 32 <= b < 127 else "." for b in row)) + "\n" for at, row in rows
    )


SHAPES = {
    "binary": bytes,
    "plain": bytes.hex,
    "capitals, with CRLF": lambda data: data.hex(" ").upper() + "\r\n",
    "UTF-16": lambda data: data.hex().encode("utf-16"),
    "colons": lambda data: data.hex(":"),
    "C": lambda data: "{" + ", ".join(f"0x{byte:02x}" for byte in data) + "};",
    "escapes": lambda data: "b'" + "".join(f"\\x{byte:02x}" for byte in data) + "'",
    "wrapped": lambda data: data.hex("\n", -7),
    "xxd": lambda data: dump(data, lambda at, row, text: f"{at:08x}: {row.hex(' ', -2):<39}  {text}"),
    "hexdump -C": lambda data: (
        dump(
            data, lambda at, row, text: f"{at:08x}  {row[:8].hex(' '):<23}  {row[8:].hex(' '):<23}  |{text}|"
        )
        + f"{len(data):08x}\n"
    ),
    "od": lambda data: dump(data, lambda at, row, _: f"{at:06x} {row.hex(' ')}") + f"{len(data):06x}\n",
    "Wireshark": lambda data: dump(data, lambda at, row, text: f"{at:04x}   {row.hex(' '):<47}   {text}"),
}


def test_each_field_has_its_name_and_meaning():
    status, rows = decode(ORDER.hex())

    assert status == 0 and rows[0] == BRIEF[0]
    assert {
        "firmID BANK",
        "orderSide 1 (Buy)",
        "OptionalFields[1].stopPx 10400",
        "executionInstruction 8 (DisabledCancelOnDisconnectIndicator)",
        "sendingTime 1772442000000000001 (2026-03-02T09:00:00.000000001Z)",
    } <= set(rows)
    assert not any("lPRole" in row for row in rows)


@pytest.mark.parametrize("shape", SHAPES)
def test_messages_read_alike_in_every_shape(saved, shape):
    assert decode("--brief", saved(SHAPES[shape](ORDER + LOGOUT))) == (0, BRIEF)


@pytest.mark.parametrize("shape", SHAPES)
def test_so_do_packets_and_a_listing_names_what_follows(saved, shape):
    data = packet(1, LISTING + LEVEL, flags=1) + packet(2, LEVEL, flags=1) + packet(3, LEVEL)
    heading = "Packet number {} on channel 2 at 2026-03-02T09:00:00.000000000Z{}".format
    level = "MarketUpdate ACME New Bid 9 at 10.5"

    assert decode("--brief", saved(SHAPES[shape](data))) == (
        0,
        [
            heading(1, ", compressed"),
            "StandingData ACME",
            level,
            heading(2, ", compressed"),
            level,
            heading(3, ""),
            level,
        ],
    )


def test_a_dump_may_leave_out_rows_that_repeat(saved):
    rows = [row.split(" ", 1) for row in SHAPES["od"](LISTING).splitlines()]
    runs = [list(run) for _, run in groupby(rows, lambda row: row[1:])]
    squeezed = "".join(" ".join(run[0]) + ("\n*\n" if run[1:] else "\n") for run in runs)

    assert "*" in squeezed and decode(saved(squeezed)) == decode(LISTING.hex())


def test_loose_bytes_and_a_log_of_both_protocols(saved):
    log = f"2026\n09:00:01 sent frame={LOGOUT.hex()}\nsha {'ab' * 20}\n35=0|112=T\n"

    assert decode("--brief", *LOGOUT.hex(" ").split()) == (0, BRIEF[1:])
    assert decode("--brief", saved(log)) == (
        0,
        [f"09:00:01 sent frame {BRIEF[1]}", "Heartbeat (0) answers T"],
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ORDER[:-1], f"a Frame of {len(ORDER)} bytes has only {len(ORDER) - 1}"),
        (LOGOUT + b"\x01" * 20, "begins neither a message nor a packet"),
        (LOGOUT + b"\x0b", "the last 1 bytes"),
        (ORDER[:-1] + b"\x09", "overruns its Frame"),
        (packet(1, LEVEL, flags=1)[:-1], "do not unpack"),
    ],
)
@pytest.mark.parametrize("shape", ["binary", "plain"])
def test_damage_is_named(saved, data, cause, shape):
    status, rows = decode("--brief", saved(SHAPES[shape](data)))
    assert status == 1 and rows[-2] == "Malformed" and cause in rows[-1]


def test_no_damage_ends_in_a_traceback():
    dice = Random(1)
    for _ in range(100):
        data = bytearray(ORDER + packet(1, LISTING + LEVEL, flags=dice.randrange(2)))
        for _ in range(4):
            data[dice.randrange(len(data))] = dice.randrange(256)
        result = CliRunner().invoke(app, ["decode", data.hex()])
        assert isinstance(result.exception, SystemExit | None), data.hex()
