"""A stock engine passes the session and broker profiles, on a venue file of its own."""

import asyncio
import re
from datetime import UTC, datetime
from secrets import token_hex

import httpx
import pytest

from examples.reference_member.broker import Broker
from tests.certify.bench import certify, certifying
from tests.quickfix.conftest import SETTINGS, Engine, dictionary, initiator  # noqa: F401
from venuesim.certify.results import Status
from venuesim.client import Message
from venuesim.client.message import pairs_of, text_of

US, THEM = "ACME_OMS", "XAMS"
VENUE = f"""
venue = {{ comp_id = "{THEM}" }}
groups = [{{ id = "J0", model = "order_driven", rejection_band = 20 }}, {{ id = "K1", model = "warrants" }}]
instruments = [
    {{ symbol = "ASML", group = "J0", tick = "0.2", reference_price = "612.4", lot = 5 }},
    {{ symbol = "C650", group = "K1", tick = "0.005", reference_price = "3.125", lot = 10, lp = "BANK" }},
]
sessions = [{{ comp_id = "{US}", echo_tags = [5001] }}, {{ comp_id = "BANK", role = "lp" }}]
"""


@pytest.fixture
def venue(tmp_path):
    (tmp_path / "venue.toml").write_text(VENUE)
    return tmp_path / "venue.toml"


@pytest.fixture
def start(initiator, dictionary, tmp_path):  # noqa: F811
    engines = []

    def start(address, **overrides):
        text = SETTINGS.read_text().replace("[SESSION]\nSenderCompID=ISSUER1\n", "")
        overrides |= {
            "SocketConnectPort": address.rpartition(":")[2],
            "ResetOnLogon": "N",
            "SenderCompID": US,
            "TargetCompID": THEM,
            "ValidateUserDefinedFields": "N",
        }
        for key, value in overrides.items():
            text = re.sub(rf"(?m)^{key}=.*", f"{key}={value}", text)
        (tmp_path / "venuesim.xml").write_bytes(dictionary)
        (tmp_path / SETTINGS.name).write_text(text)
        engines.append(Engine(initiator, tmp_path / SETTINGS.name))
        return engines[-1]

    yield start
    for engine in engines:
        engine.kill()


def not_passed(run):
    return {case.id: case.reason for case in run.cases if case.status is not Status.PASSED}


async def test_quickfix_passes_the_session_profile(start, venue):
    """It knows nothing of the control API."""
    async with certifying("session", venue=venue) as (certification, url, serving):
        async with httpx.AsyncClient(trust_env=False) as api:
            engine = start(
                (await api.get(f"{url}/api/certification")).json()["addresses"]["fix"], HeartBtInt=1
            )
        leaving = []

        def operate(prompt):
            """The two things that an engine does not do by itself."""
            action = prompt.action or {"do": None}
            if action["do"] == "order":
                terms = f"55={action['symbol']}|54=1|38={action['quantity']}|40=2|44={action['price']}"
                order = f"35=D|11=A1|21=1|{terms}|60={datetime.now(UTC):%Y%m%d-%H:%M:%S}|"
                engine.command(f"{US} send " + order.replace("|", "\x01"))
            elif action["do"] == "log_out":
                leaving.append(asyncio.create_task(asyncio.to_thread(engine.log_out)))

        certification.on_prompt = operate
        await serving
        await asyncio.gather(*leaving)
    assert not_passed(certification.run) == {}


class OverQuickFix(Broker):
    """The reference broker's bookkeeping. QuickFIX has the session, and passes on only what is valid."""

    async def do_log_on(self):
        self.engine = self.start(self.addresses["fix"])
        await asyncio.to_thread(self.engine.session, US, None)  # Until it is logged on, it sends nothing.

    async def send(self, type, client_id, terms):
        own = {5001: "desk 4"} if type == "D" else {}
        self.write(type, {11: client_id, **terms, **own, 60: datetime.now(UTC)})

    async def do_mass_cancel(self, symbol):
        await self.send("q", self.new_id(), {530: 1, 55: symbol})

    async def perform(self, step, do, **details):
        if do != "log_on":
            await self.catch_up()
        await super().perform(step, do, **details)

    async def catch_up(self):
        """Book all that the engine has received."""
        token = token_hex(4)
        self.write("1", {112: token})
        while True:
            event, raw = await asyncio.to_thread(self.engine.events[US].get, timeout=20)
            if event == "in":
                message = Message(raw.fields)
                if message.get(112) == token:
                    return
                await self.on_message(message)

    def write(self, type, fields):
        body = "".join(f"{tag}={text_of(value)}\x01" for tag, value in pairs_of({35: type, **fields}))
        self.engine.command(f"{US} send {body}")


async def test_quickfix_passes_the_broker_profile(start, venue, monkeypatch):
    monkeypatch.setattr(OverQuickFix, "start", staticmethod(start), raising=False)
    run = await certify("broker", OverQuickFix, venue=venue)

    assert not_passed(run) == {}
    step = run.cases[0].steps[0]
    assert step.text == "Buy 500 ASML at 610.4."
    assert [entry.kind for entry in step.entries if "\x015001=desk 4\x01" in entry.text] == ["in", "out"]
