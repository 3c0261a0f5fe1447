"""`venuesim certify` as a process, and its page of the manual."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from tests.support.manual import blocks
from venuesim.certify import profiles
from venuesim.cli import app

ROOT = Path(__file__).parents[2]
FREE_PORTS = [f"--{name}-port=0" for name in ("fix", "http", "feed", "feed-tcp")]
COMMAND = [
    sys.executable,
    "-m",
    "venuesim",
    "certify",
    "broker",
    "--junit=r.xml",
    "--html=r.html",
    *FREE_PORTS,
]


def outcomes(path):
    cases = ElementTree.parse(path).iter("testcase")
    return [next((part.tag for part in case if part.tag != "system-out"), "passed") for case in cases]


def assert_nothing_ran(folder, reason):
    assert outcomes(folder / "r.xml") == ["error"] * len(profiles.find("broker").cases)
    assert reason in (folder / "r.html").read_text()


def test_the_manuals_example_certifies_the_reference_member(tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", blocks("certification.md", "sh")[0]],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert outcomes(tmp_path / "issuer.xml") == ["passed"] * len(profiles.find("issuer").cases)
    assert '/api/certification/answer -d \'{"step": ' in done.stdout


def test_with_no_member_it_ends_after_the_timeout(tmp_path):
    options = ["--timeout=0.2", "--comp-id=ACME", "--fix-version=5.0SP2", "--dialect=full"]
    done = subprocess.run([*COMMAND, *options], cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert "SenderCompID   ACME" in done.stdout
    assert "FIX 5.0 SP2    127.0.0.1:" in done.stdout and "Dialect        full" in done.stdout
    assert_nothing_ran(tmp_path, "a Logon from ACME did not come within 0.2 s")


def test_an_optiq_member_is_told_how_to_log_on(tmp_path):
    options = ["--timeout=0.2", "--protocol=optiq", "--optiq-port=0", "--logical-access-id=42"]
    done = subprocess.run([*COMMAND, *options], cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert "Optiq OEG      127.0.0.1:" in done.stdout and "firmID MEMBER" in done.stdout
    assert "a Logon from logicalAccessID 42 did not come" in done.stdout
    assert "Not applicable: one-side-notices: Optiq tells brokers" in done.stdout
    assert "FIX" not in done.stdout + (tmp_path / "r.html").read_text()


def test_ctrl_c_writes_the_reports(tmp_path):
    with subprocess.Popen(COMMAND, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        assert any("Log on as BROKER1" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    assert process.returncode == 1
    assert_nothing_ran(tmp_path, "the run was interrupted")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["brokr"], "choose from broker,"),
        (["broker", "--case=nonsense"], "has no case"),
        (["broker", "--without=fill"], "has no optional feature"),
        (["broker", "--fix-version=4.3"], "--fix-version"),
        (["rlp", "--protocol=optiq"], "profile rlp cannot be taken over optiq"),
        (["broker", "--protocol=optiq", "--dialect=full"], "--dialect is for --protocol fix"),
        (["broker", "--logical-access-id=5"], "--logical-access-id is for --protocol optiq"),
        (["broker", "--case=replay"], "has no case"),
        (["broker", "--timeout=0"], "--timeout"),
        (["broker", "--comp-id=VENUE"], "--comp-id"),
        (["broker", "--host=no where"], "host"),
        (["broker", "--junit=."], "cannot be written"),
    ],
)
def test_a_bad_option_is_named(arguments, words):
    result = CliRunner().invoke(app, ["certify", *arguments])
    assert result.exit_code == 2
    assert words in result.output


@pytest.mark.parametrize(
    ("name", "protocol"),
    [(name, protocol) for name in profiles.names() for protocol in profiles.find(name).protocols],
)
def test_the_list_and_the_manual_have_every_case(name, protocol):
    listed = CliRunner().invoke(app, ["certify", name, "--list", "--protocol", protocol]).output.splitlines()
    cases = list(profiles.find(name, protocol).cases)
    assert [line.split()[0] for line in listed] == cases
    manual = (ROOT / "docs/certification.md").read_text()
    assert [case for case in cases if f"`{case}`" not in manual] == []
