"""A stock engine, which knows nothing of the control API, passes the session profile."""

import asyncio
import re
from datetime import UTC, datetime

import httpx

from tests.certify.bench import certifying
from tests.quickfix.conftest import SETTINGS, Engine, dictionary, initiator  # noqa: F401
from venuesim.certify.results import Status


async def test_quickfix_is_certified(initiator, dictionary, tmp_path):  # noqa: F811
    async with certifying("session") as (certification, url, serving):
        async with httpx.AsyncClient(trust_env=False) as api:
            fix = (await api.get(f"{url}/api/certification")).json()["addresses"]["fix"]
        text = SETTINGS.read_text().replace("[SESSION]\nSenderCompID=ISSUER1\n", "")
        overrides = {"SocketConnectPort": fix.rpartition(":")[2], "HeartBtInt": 1, "ResetOnLogon": "N"}
        for key, value in overrides.items():
            text = re.sub(rf"(?m)^{key}=.*", f"{key}={value}", text)
        (tmp_path / "venuesim.xml").write_bytes(dictionary)
        (tmp_path / SETTINGS.name).write_text(text)
        engine = Engine(initiator, tmp_path / SETTINGS.name)
        leaving = []

        def operate(prompt):
            """The two things that an engine does not do by itself."""
            action = prompt.action or {"do": None}
            if action["do"] == "order":
                terms = f"55={action['symbol']}|54=1|38={action['quantity']}|40=2|44={action['price']}"
                order = f"35=D|11=A1|21=1|{terms}|60={datetime.now(UTC):%Y%m%d-%H:%M:%S}|"
                engine.command("BROKER1 send " + order.replace("|", "\x01"))
            elif action["do"] == "log_out":
                leaving.append(asyncio.create_task(asyncio.to_thread(engine.log_out)))

        certification.on_prompt = operate
        try:
            await serving
            await asyncio.gather(*leaving)
        finally:
            engine.kill()
    cases = certification.run.cases
    assert {case.id: case.reason for case in cases if case.status is not Status.PASSED} == {}
