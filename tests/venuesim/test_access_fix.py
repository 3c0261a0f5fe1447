"""Passwords and TLS on the FIX port."""

import ssl

import pytest
import trustme
from cryptography.hazmat.primitives import serialization

from tests.support.fix import FixClient
from tests.support.process import FREE_PORTS, MANUAL_CLOCK, WARRANTS_FILE, VenueProcess
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.tls import fix_context
from venuesim.settings import load

PASSWORD, KEY_PASSWORD = "open-Sesame", "key-Sesame"


def venue_file(fix):
    session = f'[[sessions]]\ncomp_id = "LOCKED"\npassword = "{PASSWORD}"\n'
    return WARRANTS_FILE.read_text() + session + MANUAL_CLOCK + FREE_PORTS.replace("[fix]", f"[fix]\n{fix}")


def tls(certificate="venue.pem", key="venue.key", password=None):
    more = f'tls_key_password = "{password}"' if password else ""
    return f'tls_certificate = "{certificate}"\ntls_key = "{key}"\n{more}'


@pytest.fixture
def venue(open_venue):
    return open_venue(venue_file("log_messages = true"))


@pytest.fixture
def authority(tmp_path):
    """It has put its files in tmp_path."""
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(tmp_path / "venue.pem")
    issued.private_key_pem.write_to_path(tmp_path / "venue.key")
    authority.private_key_pem.write_to_path(tmp_path / "other.key")
    locked = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None).private_bytes(
        serialization.Encoding.PEM,
        serialization.PrivateFormat.PKCS8,
        serialization.BestAvailableEncryption(KEY_PASSWORD.encode()),
    )
    (tmp_path / "locked.key").write_bytes(locked)
    return authority


@pytest.mark.parametrize("tags", [{95: len(PASSWORD), 96: PASSWORD}, {554: PASSWORD}])
def test_a_password_travels_in_either_field_and_is_never_shown(venue, tags):
    logon = venue.connect("LOCKED").logon(tags=tags)

    assert "49=LOCKED" in venue.process.log
    assert PASSWORD not in f"{logon}{venue.process.log}{venue.get('/api/sessions')}"


@pytest.mark.parametrize("tags", [{}, {554: PASSWORD + "x"}, {554: PASSWORD.lower()}, {95: 4, 96: "open"}])
def test_a_wrong_password_is_refused_and_costs_the_member_nothing(venue, tags):
    stranger = venue.connect("LOCKED")
    stranger.send("A", {98: 0, 108: 0} | tags)

    (logout,) = stranger.until_closed()

    assert (logout.type, "password" in logout[58]) == ("5", True)
    assert venue.connect("LOCKED").logon(tags={554: PASSWORD})[34] == "1"
    assert PASSWORD not in venue.process.log


@pytest.mark.parametrize(
    "fields",
    [
        [(96, PASSWORD)],
        [(95, 3), (96, PASSWORD)],
        [(554, PASSWORD), (554, PASSWORD)],
        [(95, len(PASSWORD) + 2), (96, f"x\x01{PASSWORD}")],
    ],
)
def test_a_malformed_logon_does_not_put_the_password_in_the_log(venue, fields):
    client = venue.connect("LOCKED")
    client.send("A", [(98, 0), (108, 0), *fields])

    client.receive()

    assert PASSWORD not in venue.process.log


def test_members_trade_over_tls_and_plain_text_disturbs_nobody(tmp_path, authority):
    context = ssl.create_default_context()
    authority.configure_trust(context)
    text = venue_file(tls(key="locked.key", password=KEY_PASSWORD))
    with (
        VenueProcess(tmp_path, text) as process,
        FixClient(process.fix_address, "BROKER1", symbol="FR0010000001") as member,
        FixClient(process.fix_address, "BROKER2") as plain,
    ):
        member.socket = context.wrap_socket(member.socket, server_hostname="127.0.0.1")
        member.logon()

        plain.send("A", {98: 0, 108: 0})
        assert plain.until_closed() == []

        order = member.buy(10, "0.10")
        assert [report.pick(11, 150) for report in member.logout()] == [(order, "0")]
    assert "Traceback" not in process.log
    assert KEY_PASSWORD not in process.log


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        (tls(certificate="no.pem"), "fix.tls_certificate: cannot read no.pem: No such file or directory"),
        (tls(key="no.key"), "fix.tls_key: cannot read no.key: No such file or directory"),
        (tls(certificate="venue.key"), "fix.tls_certificate: venue.key holds no certificate in PEM format"),
        (tls(key="venue.pem"), "fix.tls_key: venue.pem holds no private key in PEM format"),
        (tls(key="other.key"), "fix.tls_key: other.key is not the key of venue.pem"),
        (tls(key="locked.key"), "fix.tls_key_password: is required, because locked.key is encrypted"),
        (tls(key="locked.key", password="wrong"), "fix.tls_key_password: does not open locked.key"),
    ],
)
@pytest.mark.usefixtures("authority")
def test_a_bad_tls_file_is_named_with_its_setting(tmp_path, keys, problem):
    (tmp_path / "venue.toml").write_text(venue_file(keys))

    with pytest.raises(VenueError) as caught:
        fix_context(load(tmp_path / "venue.toml").fix)

    assert str(caught.value).replace(f"{tmp_path}/", "") == problem
