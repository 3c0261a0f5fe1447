"""[optiq] and its sessions: the defaults, and one line for each fault."""

import json

import pytest
from typer.testing import CliRunner

from venuesim.cli import app
from venuesim.settings import SettingsError, load, sandbox_path

MARKET = """
groups = [{ id = "E", model = "order_driven" }]
instruments = [{ symbol = "S", group = "E", tick = 1, reference_price = 100 }]
"""
OPTIQ = "[optiq]\n"


def session(*keys, name="A", access=1):
    given = [f'comp_id = "{name}"', 'protocol = "optiq"', *keys]
    return "\n".join(["[[sessions]]", *given, "" if access is None else f"logical_access_id = {access}\n"])


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "venue.toml").write_text(MARKET + text)
        return tmp_path / "venue.toml"

    return write


def ports(settings):
    return settings.optiq.port, settings.optiq.feed_port, settings.optiq.snapshot_port


def test_check_and_schema_show_the_keys_with_their_defaults(file):
    checked = json.loads(CliRunner().invoke(app, ["check", str(file(OPTIQ + session()))]).stdout)
    schema = CliRunner().invoke(app, ["schema"]).stdout

    assert checked["optiq"] == {
        "port": 9879,
        "feed_group": "239.195.1.2",
        "feed_port": 31011,
        "snapshot_port": 31012,
        "snapshot_seconds": 2,
        "heartbeat_seconds": 30,
        "gives_way": False,
    }
    (login,) = checked["sessions"]
    assert (login["protocol"], login["logical_access_id"], login["cancel_on_disconnect"]) == (
        "optiq",
        1,
        True,
    )
    assert all(f'"{key}"' in schema for key in [*checked["optiq"], "protocol", "logical_access_id"])


def test_cancel_on_disconnect_can_be_turned_off(file):
    assert not load(file(OPTIQ + session("cancel_on_disconnect = false"))).sessions[0].cancel_on_disconnect


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (session(), ["protocol", "[optiq]"]),
        (OPTIQ + session(access=None), ["logical_access_id", "required"]),
        (OPTIQ + session(access=-1), ["logical_access_id", "0"]),
        (OPTIQ + session(access=2**32 - 1), ["logical_access_id"]),
        (OPTIQ + session() + session(name="B"), ["sessions[2].logical_access_id", "duplicate"]),
        ('[[sessions]]\ncomp_id = "A"\nlogical_access_id = 1', ["logical_access_id", 'protocol = "optiq"']),
        (OPTIQ + session('role = "drop_copy"'), ["role", "needs FIX"]),
        (OPTIQ + session(name="NINEBYTES"), ["firm", "8 bytes"]),
        (OPTIQ + session('password = "secret"'), ["password", "is for FIX"]),
        (OPTIQ + session('fix_version = "4.4"'), ["fix_version", "is for FIX"]),
        (OPTIQ + "port = 9878\n" + session(), ["optiq.port", "also fix.port"]),
        (OPTIQ + "port = 31002\n" + session(), ["optiq.port", "also feed.tcp_port"]),
        (OPTIQ + "snapshot_port = 31011\n" + session(), ["optiq.snapshot_port", "also optiq.feed_port"]),
        (
            OPTIQ + 'feed_group = "239.195.1.1"\nfeed_port = 31001\n' + session(),
            ["feed_port", "also feed.port"],
        ),
        (OPTIQ + 'feed_group = "10.0.0.1"\n' + session(), ["optiq.feed_group", "multicast"]),
        (OPTIQ + "snapshot_seconds = 0.5\n" + session(), ["optiq.snapshot_seconds", "1"]),
        (OPTIQ + "heartbeat_seconds = 0\n" + session(), ["optiq.heartbeat_seconds", "1"]),
        (OPTIQ + session() + '[[counterparties.brokers]]\nsession = "A"', ["counterparties speak FIX"]),
    ],
)
def test_a_fault_is_named(file, text, words):
    with pytest.raises(SettingsError) as caught:
        load(file(text))
    assert [word for word in words if word not in str(caught.value)] == [], caught.value


def test_under_tests_its_ports_are_free_ones_and_without_the_section_there_are_none(file):
    assert ports(load(file(OPTIQ + session()), for_tests=True)) == (0, 0, 0)
    assert load(file('[[sessions]]\ncomp_id = "A"'), for_tests=True).optiq is None


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, (9879, 31011, 31012)),
        ({"FIX_PORT": "9000"}, (0, 0, 0)),
        ({"FIX_PORT": "9879"}, (0, 0, 0)),
        ({"HTTP_PORT": "9879"}, (0, 0, 0)),
        ({"FIX_PORT": "9000", "OPTIQ_PORT": "9001", "OPTIQ_FEED_PORT": "9002"}, (9001, 9002, 0)),
    ],
)
def test_a_sandbox_that_has_been_moved_leaves_optiqs_ports_to_the_first(variables, expected):
    environment = {f"VENUESIM_{name}": value for name, value in variables.items()}
    assert ports(load(sandbox_path(), environment=environment)) == expected


def test_other_venues_keep_the_ports_that_they_have(file):
    assert ports(load(file("[fix]\nport = 0\n" + OPTIQ + session()))) == (9879, 31011, 31012)
