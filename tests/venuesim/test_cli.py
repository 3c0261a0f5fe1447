import json
import subprocess
import sys

import pytest

from venuesim.settings import sandbox_path


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=60)


def test_check_prints_the_file_with_its_defaults():
    result = python("-m", "venuesim", "check", sandbox_path())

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
