"""Scenario files as people write and save them."""

import pytest

from venuesim.scenario.document import documents
from venuesim.scenario.loader import Reader
from venuesim.settings import SettingsError

READER = Reader()
GOOD = "name: Café\nsymbol: WINJ26\nsteps:\n  - expect book: nothing\n"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "holds no scenario"),
        ("- a\n", 1, '"key: value" belongs here, not a list'),
        ("name: x\n", 1, 'needs "steps"'),
        ("steps:\n  - advance: 1 s\n", 2, "could never fail"),
        (GOOD + "stesp: []\n", 5, 'unknown key "stesp"; did you mean "steps"?'),
        (GOOD + "name: again\n", 5, "given twice"),
        (GOOD + "venue: missing.toml\n", 5, "missing.toml: cannot be read"),
        (GOOD + "venue: |\n  gruops = []\n", 5, "groups"),
        (GOOD + "\t- advance: 1 s\n", 5, "not valid YAML"),
        (GOOD + "  - halt: \x07\n", 5, "control character"),
        (GOOD + "  - &a [*a]\n", 5, "aliases"),
        (GOOD + "  - " + "[" * 999, 5, "nested more than"),
        (GOOD + "  - advnce: 1 s\n", 5, 'did you mean "advance"?'),
        (GOOD + "  - advance: 5\n", 5, "should be a time"),
        (GOOD + "  - OPTIQ1: buy 1 @ 5\n", 5, "OPTIQ1 is an Optiq session"),
        (GOOD + "  - expect BROKER1: partial b1\n", 5, 'did you mean "fill"?'),
        (GOOD + "  - expect BROKER1: fill b1 partial\n", 5, 'did you mean "OrdStatus=partially-filled"?'),
        (GOOD + "  - expect BROKER1: fill b1 ExecType=partial\n", 5, 'did you mean "partial-fill"?'),
        (GOOD + "  - expect BROKER1: fill b1 LastQt=1\n", 5, 'did you mean "LastQty"?'),
        (GOOD + "  - expect feed: trade LastQty=1\n", 5, 'did you mean "Volume"?'),
        (GOOD + "  - expect BROKER1: [ack b1, fill b1 1 @ 48,00]\n", 5, 'read as two; did you mean "48.00"?'),
        (GOOD + "  - expect book: {bids: [1 @ 48,50]}\n", 5, 'did you mean "48.50"?'),
        (GOOD + "  - post /api/clock/advance: {seconds: 0,5}\n", 5, 'did you mean "0.5"?'),
        (GOOD + "  - BROKER1: [buy 1,000 @ 48]\n", 5, 'did you mean "1000" or "1.000"?'),
        (GOOD + "  - BROKER1: buy 1 @ 48,00\n", 5, 'did you mean "48.00"?'),
        (GOOD + "  - expect from BROKER1: buy\n", 5, 'add "yours: BROKER1"'),
        (GOOD + "  - BROKER1: buy 1 @ $b9.Price\n", 5, "$b9.Price refers to nothing"),
        (GOOD + "  - BROKER4: buy 1 @ 5\nyours: BROKER4\n", 5, "BROKER4 is yours"),
        (GOOD + "  - expect from BROKER4: cancel b9\nyours: BROKER4\n", 5, 'unknown name "b9"'),
        (GOOD + "  - expect OPTIQ1: fill _ LastQty=1\nyours: OPTIQ1\n", 5, 'did you mean "lastShares"?'),
        (GOOD + "  - fault: add_latency BROKER1\n", 5, "seconds: is required"),
        (GOOD + "  - expect OPTIQ1: nothing\n", 5, "OPTIQ1 is an Optiq session"),
        (GOOD + "  - fault: lose_packet feed=mdg\n", 5, "optiq"),
        (GOOD + "  - BROKR2: buy 1\n", 5, 'did you mean "BROKER2"?'),
        (GOOD + "  - BROKER1:\n    - buy 1\n    - sel 1\n", 7, 'did you mean "sell"?'),
        (GOOD + "  - BROKER1: buy 1 @ 0,12\n", 5, "the price should be a number"),
        (GOOD + "  - BROKER1: buy 1 Acount=X\n", 5, 'did you mean "Account"?'),
        (GOOD + "  - BROKER1: buy 1 on WINJ62\n", 5, 'did you mean "WINJ26"?'),
        (GOOD + "  - BROKER1: [buy 1 as first, cancel frist]\n", 5, 'did you mean "first"?'),
        (GOOD + "  - expect BROKER1:\n", 5, 'or "nothing"'),
        (GOOD + "  - expect BROKER1 includes: nothing\n", 5, "could never fail"),
        (GOOD + "  - expect BROKER1 in order: ack\n", 5, '"in any order"'),
        (GOOD + "  - expect BROKER1: fil b1\n", 5, 'did you mean "fill"?'),
        (GOOD + "  - expect BROKER1: ack b1 Side=bye\n", 5, 'did you mean "buy"?'),
        (GOOD + "  - expect feed: trade Volum=1\n", 5, 'did you mean "Volume"?'),
        (GOOD + "  - expect book: {bid: []}\n", 5, 'did you mean "bids"?'),
        (GOOD + "  - expect state: opne\n", 5, 'did you mean "open"?'),
        (GOOD + "  - phase: E1 preopen\n", 5, 'did you mean "pre_open"?'),
        (GOOD + "  - fault: lose_message\n", 5, "session: lose_message needs one"),
        (GOOD + "  - advance: $wiat s\nvariants: [{wait: 1}]\n", 5, 'did you mean "wait"?'),
    ],
)
def test_a_bad_file_gets_its_name_the_line_and_the_cause(tmp_path, text, line, cause):
    path = tmp_path / "bad.yaml"
    path.write_text(text, encoding="utf-8")

    with pytest.raises(SettingsError) as raised:
        READER.read(path)

    assert str(raised.value).startswith(f"{path}: line {line}: ")
    assert cause in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "saved.yaml"
    path.write_bytes(GOOD.replace("\n", line_end).encode(encoding))

    (scenario,) = READER.read(path)

    assert (scenario.name, [step.line for step in scenario.steps]) == ("Café", [4])


def test_values_stay_as_written():
    (document,) = documents("[0.10, 09:00, NO, 010]")

    assert [item.text for item in document.items()] == ["0.10", "09:00", "NO", "010"]
