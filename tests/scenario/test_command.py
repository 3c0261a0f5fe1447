"""`venuesim scenario`, on the bundled files and on the manual's."""

import re
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from tests.support.manual import blocks
from venuesim.cli import app
from venuesim.diagnostics import junit
from venuesim.diagnostics.errors import VenueError


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, ["scenario", *arguments])


def test_every_worked_example_is_bundled_and_passes(run):
    result = run("--bundled")

    assert result.exit_code == 0, result.output
    assert set(re.findall(r"ok +(\S+ [\d.]+)", result.output)) == {
        *(f"Warrants {number}" for number in ("4.1", "4.2.1", "4.2.2", "4.3.1", "4.3.2")),
        *(f"Mid-point {number}" for number in range(1, 13)),
        *(f"RLP {number}" for number in range(1, 8)),
    }
    assert re.search("ok +Warrants, knock-out", result.output)


def test_the_manuals_examples_pass(run, tmp_path):
    for number, text in enumerate(blocks("scenarios.md", "yaml")):
        (tmp_path / f"{number}.yaml").write_text(text)

    result = run(".")

    assert result.exit_code == 0, result.output
    assert result.output.endswith("5 passed, 0 failed\n")


def test_a_failure_reads_as_in_the_manual_and_reaches_junit(run, tmp_path):
    good, (shown,) = blocks("scenarios.md", "yaml")[0], blocks("scenarios.md", "text")
    (tmp_path / "rfe.yaml").write_text(good.replace("fill b1 10", "fill b1 12") + "---\n" + good)

    result = run("rfe.yaml", "--junit", "out/results.xml")

    assert result.exit_code == 1
    assert shown in result.output
    report = ElementTree.parse(tmp_path / "out/results.xml").getroot()
    assert (report.get("tests"), report.get("failures")) == ("2", "1")
    (failure,) = report.iter("failure")
    assert failure.get("message") == shown.splitlines()[0]
    assert "- fill b1 12 @ 2.51" in failure.text


def test_it_says_where_your_system_logs_on_and_ctrl_c_leaves_no_earlier_pass(run, tmp_path, monkeypatch):
    def tell(text):
        told.append(text)
        if text == "Ctrl-C":
            raise KeyboardInterrupt

    told = []
    monkeypatch.setattr("venuesim.cli.scenario._tell", tell)
    (tmp_path / "a.yaml").write_text("steps:\n  - expect BROKER2: nothing")
    (tmp_path / "b.yaml").write_text("yours: [BROKER1, OPTIQ1]\nsteps: [tell: Ctrl-C, expect BROKER1: ack _]")
    junit.write(tmp_path / "r.xml", [junit.Result("b.yaml", "b", 0, "passed")])

    assert run("a.yaml", "b.yaml", "--junit", "r.xml").exit_code != 0

    assert [re.sub(r":\d+", ":PORT", text) for text in told[:2]] == [
        "BROKER1 logs on at 127.0.0.1:PORT, with TargetCompID VENUE",
        "OPTIQ1 logs on over Optiq at 127.0.0.1:PORT",
    ]
    cases = ElementTree.parse(tmp_path / "r.xml").iter("testcase")
    assert {case.get("name"): [each.tag for each in case] for case in cases} == {"a": [], "b": ["error"]}


def test_nothing_runs_until_every_file_is_sound(run, tmp_path):
    (tmp_path / "good.yaml").write_text(blocks("scenarios.md", "yaml")[0])
    (tmp_path / "bad.yaml").write_text("stpes: []")

    result = run("good.yaml", "bad.yaml", "missing.yaml")

    assert (result.exit_code, result.stdout) == (2, "")
    assert [line.split(":")[0] for line in result.stderr.splitlines()] == ["bad.yaml", "missing.yaml"]


@pytest.mark.parametrize("arguments", [[], ["."]])
def test_having_nothing_to_play_is_no_pass(run, arguments):
    assert run(*arguments).exit_code == 2


def test_junit_holds_any_text(tmp_path):
    text = "<&\"'é\x00\x01\ud800]]>"
    outcomes = ["passed", "failed", "error", "skipped"]
    junit.write(tmp_path / "r.xml", [junit.Result(text, text, 0.5, each, text, text) for each in outcomes])

    (suite,) = ElementTree.parse(tmp_path / "r.xml").getroot()

    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped", "time")] == [
        *"4111",
        "2.000",
    ]
    assert [case[0].tag for case in suite] == ["system-out", "failure", "error", "skipped"]
    assert {case[0].text for case in suite} == {"<&\"'é\\x00\\x01\\ud800]]>"}


def test_junit_names_a_path_that_cannot_be_written(tmp_path):
    with pytest.raises(VenueError, match="cannot be written: Is a directory"):
        junit.write(tmp_path, [])
