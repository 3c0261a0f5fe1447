"""`venuesim record`, against the sandbox: the wall clock, and simulated counterparties."""

import os

import pytest
from typer.testing import CliRunner

from tests.support.launched import eventually
from tests.support.process import VenueProcess
from venuesim.cli import app
from venuesim.client import Session

FREE_PORTS = {
    f"VENUESIM_{name}PORT": "0"
    for name in ("FIX_", "HTTP_", "FEED_", "FEED_TCP_", "OPTIQ_", "OPTIQ_FEED_", "OPTIQ_SNAPSHOT_")
}


@pytest.fixture
def record(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, ["record", *arguments])


@pytest.fixture
def sandbox(tmp_path):
    process = VenueProcess(tmp_path / "sandbox", None, env=os.environ | FREE_PORTS)
    yield process
    process.stop()


def test_an_order_in_the_sandbox_comes_with_only_the_market_that_it_met(sandbox, record, tmp_path):
    eventually(lambda: sandbox.http.get("/api/instruments/HELIX-TL170").json()["state"] == "open")
    with Session(sandbox.fix_address, "STOCK44", fix_version="4.4").log_on() as broker:
        broker.buy("HELIX-TL170", 10, "3.00", ClOrdID="b1")
        broker.expect("8", ClOrdID="b1", ExecType="F", within=10)

    result = record("--url", sandbox.ready["http"])

    text = (tmp_path / "recorded.yaml").read_text()
    assert result.exit_code == 0, result.output + text
    assert "It passes" in result.output
    assert "STOCK44: buy 10 @ 3.00 as b1" in text
    assert "fill b1 10 @ " in text
    assert "SIMLP: quote bid" in text
    assert "NOVA" not in text


def test_a_file_is_not_overwritten_unasked(record, tmp_path):
    (tmp_path / "recorded.yaml").write_text("mine")

    result = record()

    assert (result.exit_code, (tmp_path / "recorded.yaml").read_text()) == (2, "mine")
    assert "--force" in result.output
