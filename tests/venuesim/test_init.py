import json
import os
import re
import time
import tomllib

import pytest
from jsonschema import Draft7Validator
from typer.testing import CliRunner

from tests.support.process import VenueProcess
from venuesim.cli import app
from venuesim.settings import load, sandbox_path

MODELS = ["warrants", "order_driven", "midpoint", "rlp"]
FREE_PORTS = {f"VENUESIM_{name}_PORT": "0" for name in ("FIX", "HTTP", "FEED", "FEED_TCP")}


def venuesim(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.fixture(scope="module")
def schema():
    document = json.loads(venuesim("schema").stdout)
    Draft7Validator.check_schema(document)
    return Draft7Validator(document)


def faults(schema, text):
    """As an editor sees the file: dates and times are strings."""
    document = json.loads(json.dumps(tomllib.loads(text), default=str))
    return [error.message for error in schema.iter_errors(document)]


@pytest.mark.parametrize("model", MODELS)
def test_a_new_file_trades_as_it_is(tmp_path, model):
    file = tmp_path / "new.toml"
    assert venuesim("init", file, "--model", model).exit_code == 0
    assert all(group.schedule is None for group in load(file).groups)

    with VenueProcess(tmp_path, None, file, env=os.environ | FREE_PORTS) as venue:
        deadline = time.monotonic() + 60
        while not venue.get("/api/trades"):
            assert time.monotonic() < deadline, venue.log
            time.sleep(0.1)

        assert f"Console       http://{venue.ready['http']}/\n" in venue.log


@pytest.mark.parametrize("model", MODELS)
def test_the_commented_settings_are_valid_and_editors_find_the_schema(tmp_path, schema, model):
    file = tmp_path / "new.toml"
    venuesim("init", file, "--model", model)
    (tmp_path / "instruments.csv").write_text(
        "symbol,group,tick,reference_price,lp\n"
        f"B,{load(file).groups[0].id},1,5,{'ISSUER' if model == 'warrants' else ''}\n"
    )
    first, *lines = file.read_text().splitlines()
    file.write_text("\n".join(re.sub(r"^# (?=\S+ = |\[+\w+]+$)", "", line) for line in lines))

    assert load(file).groups[0].schedule is not None
    assert faults(schema, file.read_text()) == []
    assert json.loads((tmp_path / first.removeprefix("#:schema ")).read_text()) == schema.schema


def test_only_force_overwrites(tmp_path):
    file = tmp_path / "venue.toml"
    file.write_text("mine")

    refusal = venuesim("init", file)

    assert (refusal.exit_code, file.read_text(), list(tmp_path.iterdir())) == (2, "mine", [file])
    assert "--force" in refusal.stderr
    assert venuesim("init", file, "--force").exit_code == 0
    assert load(file).groups[0].model == "warrants"


@pytest.mark.parametrize("path", sorted(sandbox_path().parent.glob("*.toml")), ids=lambda path: path.name)
def test_the_schema_accepts_the_bundled_files(schema, path):
    assert faults(schema, path.read_text()) == []


@pytest.mark.parametrize(
    ("old", "new", "is_valid"),
    [
        ('tick = "0.01"', "tick = 0.01", True),
        ("refresh_period_ms = 600", 'refresh_period_ms = "600"', True),
        ("[counterparties]", '[calendars.a]\nweekdays = ["Mon", "FRIDAY"]\n[counterparties]', True),
        ("[counterparties]", '[calendars.a]\nweekdays = ["Moon"]\n[counterparties]', False),
        ("[counterparties]", "[fix]\nport = 65536\n[counterparties]", False),
        ("[counterparties]", "[fix]\nprot = 1\n[counterparties]", False),
        ("[counterparties]", "[counterparty]", False),
        ('reset_on_logon = "when_numbered_1"', "reset_on_logon = true", True),
        ('reset_on_logon = "when_numbered_1"', 'reset_on_logon = "always"', False),
        ('fix_version = "4.4"', 'fix_version = "4.3"', False),
        ("refresh_period_ms = 600", 'refresh_period_ms = "soon"', False),
        ("rfe = true", "auction_band = 5", False),
        ("dark = true", "drak = true", False),
        ('reference_price = "0.13"', "reference_price = -1", False),
    ],
)
def test_the_schema_tells_good_from_bad(schema, old, new, is_valid):
    assert (faults(schema, sandbox_path().read_text().replace(old, new, 1)) == []) == is_valid
