"""A person answers on a real terminal, while the reference member sends the orders."""

import asyncio
import json
import os
import subprocess
from contextlib import suppress

import httpx
import pytest

from examples.reference_member.broker import Broker
from examples.reference_member.launch import take_part
from tests.certify.bench import stop
from tests.certify.test_command import COMMAND

pty = pytest.importorskip("pty")


class LeavesQuestionsAlone(Broker):
    async def perform(self, step, do, **details):
        if do != "answer":
            await super().perform(step, do, **details)


class Screen:
    def __init__(self, master):
        self.master, self.text, self._read_to = master, "", 0

    async def shows(self, words):
        async with asyncio.timeout(60):
            while words not in self.text[self._read_to :]:
                self.text += (await asyncio.to_thread(os.read, self.master, 65_536)).decode()
        self._read_to = self.text.index(words, self._read_to) + len(words)

    async def types(self, keys, then):
        os.write(self.master, keys.encode())
        await self.shows(then)


async def test_questions_are_asked_and_answered_in_place(tmp_path):
    master, slave = pty.openpty()
    options = ["--case=fill", "--case=expiry", "--ready-file=ready.json", "--messages=logs/all.log"]
    process = subprocess.Popen([*COMMAND, *options], cwd=tmp_path, stdin=slave, stdout=slave, stderr=slave)
    os.close(slave)
    screen, member = Screen(master), None
    try:
        await screen.shows("Log on as BROKER1")
        url = f"http://{json.loads((tmp_path / 'ready.json').read_text())['http']}"
        member = asyncio.create_task(take_part(url, kind=LeavesQuestionsAlone))

        await screen.shows("state (open, filled, cancelled, expired, rejected): ")
        await screen.types("done\n", '"done" is not one of open')
        await screen.types("Filled\n", "filled: ")
        await screen.types("100 0\n", "mean_price: ")
        await screen.types("48,08\n", "is not a price")
        await screen.types("48.00\n", "mean_price as 48.00, but it is 48.08")

        await screen.shows("rejected): ")
        await screen.types("half typed", "half typed")
        async with httpx.AsyncClient(base_url=f"{url}/api/certification", trust_env=False) as api:
            step = (await api.get(f"{url}/api/certification")).json()["step"]["number"]
            answer = {"state": "expired", "filled": 0, "leaves": 0}
            await api.post("answer", json={"step": step, "answer": answer})
        await screen.shows("(answered elsewhere)")

        await screen.shows("rerun or finish: ")
        await screen.types("rerun\n", "fill will run again")
        await screen.shows("rejected): ")
        await screen.types("f 100 0 48.08\n", "rerun or finish: ")
        await screen.types("finish\n", "2 passed")
        assert await asyncio.to_thread(process.wait, 60) == 1  # The other cases have not run.
    finally:
        process.kill()
        process.wait()
        os.close(master)
        if member is not None:
            with suppress(httpx.HTTPError):
                await stop(member)

    assert "curl" not in screen.text and "Traceback" not in screen.text
    # A report's lines have the numbers of the whole log's, which also has the other side.
    log = (tmp_path / "logs/all.log").read_text().splitlines()
    orders = [line for line in log if " BROKER1 in " in line and "|35=D|" in line]
    assert len(orders) == 3 and any(" HOUSE in " in line for line in log)
    assert f"#{orders[-1].split()[0]} " in (tmp_path / "r.xml").read_text()
