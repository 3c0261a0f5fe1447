import os
import socket
import subprocess
import sys

import pytest

from tests.support.process import FREE_PORTS, WARRANTS_FILE
from venuesim.settings import SettingsError, load

RUN = [sys.executable, "-m", "venuesim", "run"]


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "venue.toml"
    sessions = "".join(f'[[sessions]]\ncomp_id = "{name}"\n' for name in ("desk-1", "A.B", "A-B"))
    path.write_text(f'{WARRANTS_FILE.read_text()}{sessions}password = "old"\n{FREE_PORTS}')
    return path


def test_variables_win_over_the_file_unless_empty(file):
    environment = {
        "VENUESIM_FIX_PORT": "9000",
        "VENUESIM_HTTP_PORT": "",
        "VENUESIM_HTTP_TOKEN": "007",
        "VENUESIM_HTTP_ALLOWED_HOSTS": "one, two",
        "VENUESIM_COUNTERPARTIES_AUTOSTART": "false",
        "VENUESIM_PASSWORD_DESK_1": "sesame",
        "VENUESIM_PORT": "not ours",
    }

    settings = load(file, environment=environment)

    assert (settings.fix.port, settings.http.port, settings.http.allowed_hosts) == (9000, 0, ["one", "two"])
    assert (settings.http.token.get_secret_value(), settings.counterparties.autostart) == ("007", False)
    assert [each.member().password for each in settings.sessions[-3:]] == ["sesame", None, "old"]


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("VENUESIM_FIX_PORT", "x", 'VENUESIM_FIX_PORT: "x" is not a number'),
        ("VENUESIM_HTTP_ALLOWED_HOSTS", "a,*", 'VENUESIM_HTTP_ALLOWED_HOSTS: "*" should be a host name'),
        ("VENUESIM_HTTP_TOKEN", "open sesame", "VENUESIM_HTTP_TOKEN: should be 1 to 512 printable"),
        ("VENUESIM_PASSWORD_BROKER1", "sesame\n", "VENUESIM_PASSWORD_BROKER1: should be 1 to 250"),
        ("VENUESIM_PASSWORD_DESK1", "sesame", 'unknown session "DESK1"; did you mean "DESK_1"?'),
        ("VENUESIM_PASSWORD_A_B", "sesame", "VENUESIM_PASSWORD_A_B: fits more than one session"),
        ("VENUESIM_HTTP_TOKN", "sesame", 'did you mean "VENUESIM_HTTP_TOKEN"?'),
        ("VENUESIM_FIX_TLS_KEY_PASSWORD", "sesame", "fix.tls_key: is required with tls_key_password"),
    ],
)
def test_a_bad_variable_is_named_and_no_secret_is(file, name, value, complaint):
    with pytest.raises(SettingsError) as refusal:
        load(file, environment={name: value})

    assert complaint in str(refusal.value) and name in str(refusal.value)
    assert "sesame" not in str(refusal.value)


def test_a_port_in_use_names_its_variable(file):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        environment = os.environ | {"VENUESIM_FIX_PORT": str(taken.getsockname()[1])}
        result = subprocess.run([*RUN, file], env=environment, capture_output=True, text=True, timeout=60)

    assert result.returncode == 1
    assert result.stderr.endswith("Address already in use (VENUESIM_FIX_PORT sets fix.port)\n")


def test_a_venue_for_tests_ignores_them(file):
    environment = os.environ | {"VENUESIM_FIX_PORT": "bad", "VENUESIM_PASSWORD_BROKER1": "sesame"}
    with subprocess.Popen(
        [*RUN, "--for-tests", file], env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as venue:
        logins, welcome = venue.stdout.readline(), venue.stdout.readline()
        venue.communicate(timeout=60)

    assert "BROKER1" in logins and "sesame" not in logins
    assert welcome.startswith("The venue is running")
