import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.support.process import FREE_PORTS, WARRANTS_FILE, VenueProcess
from venuewire.fix.dictionary import markdown


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=60)


def test_check_prints_the_file_with_its_defaults():
    result = python("-m", "venuesim", "check", WARRANTS_FILE)

    resolved = json.loads(result.stdout)
    assert (result.returncode, result.stderr) == (0, "")
    assert (resolved["fix"]["host"], resolved["fix"]["port"]) == ("127.0.0.1", 9878)
    assert [group["rfe"] for group in resolved["groups"]] == [False, True]
    assert [session["firm"] for session in resolved["sessions"]] == ["ISSUER", "BROKER1", "BROKER2"]
    assert [resolved["instruments"][1][key] for key in ("index", "tick", "lot")] == [2, "0.01", 1]


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[fix]\nprot = 1", 'fix: unknown key "prot"; did you mean "port"?'),
        (None, "cannot be read: No such file or directory"),
    ],
)
def test_a_bad_file_is_one_line_and_status_2(tmp_path, command, text, cause):
    path = tmp_path / "venue.toml"
    if text:
        path.write_text(text)

    result = python("-m", "venuesim", command, path)

    assert (result.returncode, result.stdout, result.stderr) == (2, "", f"{path}: {cause}\n")


def test_the_command_line_starts_without_the_heavy_libraries():
    result = python("-c", "import sys, venuesim.cli; print(*sys.modules)")

    assert {"typer", "fastapi", "pydantic", "uvicorn"} & set(result.stdout.split()) == {"typer"}


def test_check_masks_secrets(tmp_path):
    path = tmp_path / "venue.toml"
    path.write_text(f'{WARRANTS_FILE.read_text()}password = "sesame"\n[http]\ntoken = "sesame"')

    result = python("-m", "venuesim", "check", path)

    resolved = json.loads(result.stdout)
    assert resolved["http"]["token"] == resolved["sessions"][-1]["password"] == "**********"
    assert "sesame" not in result.stdout + result.stderr


def test_check_looks_for_tls_files_beside_the_venue_file(tmp_path):
    path = tmp_path / "venue.toml"
    path.write_text(f'{WARRANTS_FILE.read_text()}[fix]\ntls_certificate = "a.pem"\ntls_key = "a.key"')

    result = python("-m", "venuesim", "check", path)

    cause = f"cannot read {tmp_path / 'a.pem'}: No such file or directory"
    assert (result.returncode, result.stderr) == (2, f"{path}: fix.tls_certificate: {cause}\n")


def test_dictionary_prints_xml_or_markdown():
    root = ElementTree.fromstring(python("-m", "venuesim", "dictionary").stdout)

    assert (root.tag, root.get("major"), root.get("minor")) == ("fix", "4", "2")
    assert python("-m", "venuesim", "dictionary", "--markdown").stdout.strip() == markdown().strip()


def test_a_second_venue_on_a_data_folder_is_one_line_and_status_1(tmp_path):
    data = tmp_path / "data"
    with VenueProcess(tmp_path, WARRANTS_FILE.read_text() + FREE_PORTS, "--data", data) as first:
        result = python("-m", "venuesim", "run", tmp_path / "venue.toml", "--data", data)

        assert first.ready["feed_tcp"] in first.log.partition("Feed by TCP")[2].partition("\n")[0]
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert str(data) in result.stderr
