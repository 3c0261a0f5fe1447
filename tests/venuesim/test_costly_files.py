"""Small files that would take minutes or gigabytes to read are refused, with the cause."""

import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pytest

from tests.support import capped, workbooks
from tests.support.venues import STANDARD
from venuesim.scenario.loader import Reader
from venuesim.settings import SettingsError, isolation, load
from venuesim.settings.isolation import SheetReader
from venuesim.settings.toml import read_toml

DOTTED = ".".join("a" * 30_000)
DEEP = "line 1: a dotted key has more than 8 parts"
LONG = "line 1: a number is out of range, or a key too long: it has over 1,000 characters"
VENUE_FILES = {
    "dotted key": (f"{DOTTED} = 1", DEEP),
    "quoted and spaced": (" . ".join(['"a"', "'b'"] * 9_000) + " = 1", DEEP),
    "table": (f"[{DOTTED}]", DEEP),
    "list of tables": (f"[[{DOTTED}]]", DEEP),
    "inline": (f'a = {{ b = """x"""", c = "#\\"", {DOTTED} = 1 }}', DEEP),
    "after a long string": (f"a = '''\n\"'''\n{DOTTED} = 1", "line 3: a dotted key"),
    "arrays": ("a = " + "[" * 60_000, "nested too deeply"),
    "inline tables": ("a = " + "{a=" * 20_000, "nested too deeply"),
    "digits": ("a = " + "1" * 8_000_000, LONG),
    "hexadecimal": ("a = 0x" + "f" * 60_000, LONG),
    "exponent": ("a = 1e" + "9" * 30, "a number is out of range"),
    "almost a number": (STANDARD.replace('"0.13"', f'"{"1" * 200_000}x"'), "is not a number"),
    "zeros": (STANDARD.replace('"0.13"', f'"1.{"0" * 5_000}"'), "is longer than 100 characters"),
    "empty entries": ("instruments = [" + "{}," * 2_700_000 + "]", "more than 2,000,000 keys"),
    "fewer of them": ("instruments = [" + "{}," * 200_000 + "]", "groups: is required"),
    "unknown key": (f'"{"clock" * 400_000}" = 1', "unknown key"),
    "open quotes": ('a = "' + '\\"' * 100_000, "not valid TOML"),
}
EXPECT = "symbol: WINJ26\nsteps:\n  - expect book: nothing\n"
SCENARIOS = {
    "aliases": ("a: &a [x, x]\nb: &b [*a, *a]\nc: [*b, *b]", "line 2: YAML aliases"),
    "brackets": ("[" * 60_000, "nested more than 20 deep"),
    "dashes": ("- " * 60_000, "nested more than 20 deep"),
    "length": ("- a\n" * 2_000_000, "line 500001: the file is longer than 2,000,000 characters"),
    "one word": (f"{EXPECT}  - halt: {'x' * 200_000}", "is longer than 100,000 characters"),
    "variables": (f"{EXPECT}name: {'$a' * 50_000}\nvariants: [a: {'x' * 50_000}]", "10,000,000 characters"),
    "variants": (f"{EXPECT}variants: [{'{},' * 10_001}]", "more than 10,000 variants"),
    "half an emoji": (f'{EXPECT}name: "Turbo \\ud83d"', "line 4: character 7 is \\ud83d, half of"),
    "no character": (f'{EXPECT}name: "\\UFFFFFFFF"', "line 4: not valid YAML: an escape"),
    "version": (f"%YAML 1.{'1' * 5_000}\n---\n", "line 1: not valid YAML"),
}
READ_EACH = """
import sys
from pathlib import Path
from venuesim.scenario.loader import Reader
from venuesim.settings import SettingsError, load
for path in map(Path, sys.argv[1:]):
    try:
        load(path) if path.suffix == ".toml" else Reader().read(path)
    except SettingsError as error:
        print(error, flush=True)
"""


@pytest.mark.parametrize(("suffix", "files"), [("toml", VENUE_FILES), ("yaml", SCENARIOS)])
def test_each_is_refused_in_little_time_and_memory(tmp_path, suffix, files):
    paths = [tmp_path / f"{name}.{suffix}" for name in files]
    for path, (text, _) in zip(paths, files.values(), strict=True):
        path.write_text(text)

    done = capped.python("-c", READ_EACH, *paths)

    assert done.returncode == 0, done.stdout + done.stderr
    for line, (_, cause) in zip(done.stdout.splitlines(), files.values(), strict=True):
        assert cause in line and len(line) < 500


@pytest.mark.parametrize("quotes", ['"', "'", '"""', "'''"])
def test_dots_and_long_words_are_free_in_text_and_comments(tmp_path, quotes):
    text = f"{DOTTED} {'1' * 2_000}"
    (tmp_path / "venue.toml").write_text(f"# {text}\na.b = {quotes}{text}{quotes}  # it's {text}\nc = 1")

    assert read_toml(tmp_path / "venue.toml") == {"a": {"b": text}, "c": 1}


def test_an_emoji_in_a_scenario_may_be_written_as_json_does(tmp_path):
    (tmp_path / "a.yaml").write_text(f'{EXPECT}name: "\\ud83d\\ude80"')

    assert Reader().read(tmp_path / "a.yaml")[0].name == "\N{ROCKET}"


@pytest.fixture
def venue_file(tmp_path):
    (tmp_path / "venue.toml").write_text(f'[venue]\ninstruments_file = "list.xlsx"\n{STANDARD}')
    return tmp_path / "venue.toml"


def test_a_workbook_that_crashes_its_reader_is_refused(venue_file):
    venue_file.with_name("list.xlsx").write_bytes(workbooks.repeated_string())

    done = capped.python("-m", "venuesim", "check", venue_file)

    assert done.returncode == 2 and "list.xlsx: is damaged, or takes more than 1,024 MiB" in done.stderr


def test_a_workbook_s_instruments_and_warnings_come_back(venue_file, caplog):
    book = openpyxl.Workbook()
    book.active.append(["ISIN", "Group", "Tick", "Reference price", "Issuer", "Parity"])
    for number in range(1_001):
        book.active.append([f"W{number}", "w1", 0.01, 0.5, "rival", 10])
    book.save(venue_file.with_name("list.xlsx"))

    added = load(venue_file).instruments[5:]

    assert [(each.symbol, each.lp) for each in added] == [(f"W{n}", "RIVAL") for n in range(1_001)]
    assert caplog.messages == [f'{venue_file.with_name("list.xlsx")}: row 1: not using "Parity"']


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("MAX_SECONDS", "takes more than 0 seconds"), ("MAX_ANSWER_BYTES", "holds more than")],
)
def test_the_reader_s_time_and_its_answer_are_bounded(monkeypatch, limit, cause):
    monkeypatch.setattr(isolation, limit, 0)

    with SheetReader() as reader, pytest.raises(SettingsError, match=cause):
        reader.read(b"symbol\nA", "list", None, {})


BUSY_READER = """
import os, pickle, time
from pathlib import Path
from venuesim.settings.isolation import SheetReader
child = SheetReader()._child
rows = "".join(f"S{n},{n}.5\\n" for n in range(20_000))
pickle.dump((f"symbol,tick\\n{rows}".encode(), "list", None, {}), child.stdin)
child.stdin.flush()
print(child.pid, flush=True)
if os.fork():  # Its answer's pipe stays open and unread, so it could never end by itself.
    time.sleep(100)
child.stdin.close()
while Path(f"/proc/{child.pid}").exists() and os.write(1, b"."):
    time.sleep(0.1)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="It looks in /proc")
def test_the_reader_dies_with_the_venue():
    with subprocess.Popen([sys.executable, "-c", BUSY_READER], stdout=subprocess.PIPE) as venue:
        status = Path(f"/proc/{int(venue.stdout.readline())}/status")
        assert is_running(status)
        venue.kill()
        deadline = time.monotonic() + 20
        while is_running(status) and time.monotonic() < deadline:
            time.sleep(0.02)
        assert not is_running(status)


def is_running(status):
    try:
        return "zombie" not in status.read_text()
    except (FileNotFoundError, ProcessLookupError):
        return False
