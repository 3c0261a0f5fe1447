"""A password stays hidden however its Logon is mangled."""

import pytest
from typer.testing import CliRunner

from tests.support.fix import frame
from tests.support.venues import SERVICES, with_fix_settings
from venuesim.cli import app
from venuewire.fix.text import readable

MANGLED = [
    "554sesame|",
    "554:sesame|",
    "554 =sesame|",
    " 554=sesame|",
    "554sesame=1|",
    "554=open|sesame|",
    "96sesame|",
    "925=sesame|",
    "553=me554=sesame|",
    "95=4|96=open|sesame|",
    "95=3|96=open|sesame|",
    "95=30|96=open|58=sesame|",
    "96=open|553=sesame|",
    "383=9554=sesame|",
    "95=3|96=open|141=sesame|",
    "354=12|355=x|554=sesame|",
]
ONLY_WITH_SOH = ["Password=sesame|", "553=me|sesame|"]  # With | for SOH, they read as part of a value.


@pytest.mark.parametrize("fields", MANGLED + ONLY_WITH_SOH)
@pytest.mark.parametrize("is_logged_on", [False, True])
def test_the_log_the_inspector_and_the_answer(open_venue, fields, is_logged_on):
    market = open_venue(with_fix_settings(SERVICES, log_messages="true"))
    start = len(market.process.log)
    client = market.logon("BROKER1") if is_logged_on else market.connect("GUARDED")

    client.send_raw(frame(f"{client.head('A')}98=0|108=0|{fields}"))
    client.send("5")
    answers = client.until_closed()

    log, shown = market.process.log[start:], str(market.get("/api/messages"))
    assert "***" in log and "***" in shown
    assert "sesame" not in f"{answers}{log}{shown}"
    assert market.get("/api/messages?search=sesame")["entries"] == []


def test_a_password_that_runs_into_the_comp_id(open_venue):
    market = open_venue(with_fix_settings(SERVICES, log_messages="true"))
    client = market.connect("GUARDED554=sesame")

    client.send("A", {98: 0, 108: 0})

    (logout,) = client.until_closed()
    assert "sesame" not in f"{logout}{market.process.log}{market.get('/api/messages')}"


@pytest.mark.parametrize("fields", MANGLED)
@pytest.mark.parametrize("separator", ["\x01", "|"])
def test_decode(fields, separator):
    message = frame(f"35=A|98=0|108=30|{fields}").decode().replace("\x01", separator)

    result = CliRunner().invoke(app, ["decode", message, f"554sesame{separator}35=A{separator}"])

    assert "***" in result.stdout and "sesame" not in result.stdout
    assert result.exit_code == 0 or separator == "|"  # Which may be a password's own, and count as such.


@pytest.mark.parametrize(
    "message", ["35=A|95=7|96=***|553=me|", "35=D|11=554|58=96 lots|9554=x|44=91.96|", "35=D|oops|55=A|"]
)
def test_what_is_no_password_shows(message):
    assert readable(message.replace("|", "\x01")) == message
