"""A certification, from start to report, with a person at the console."""

import asyncio
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from selenium.webdriver import Keys

from examples.reference_member.broker import MEMBER
from examples.reference_member.launch import take_part
from tests.console.browser import WAIT_SECONDS
from tests.console.layout import WIDTHS, check_whole

CASES = 16


@pytest.fixture
def run(page, tmp_path):
    ready = tmp_path / "ready.json"
    ports = [f"--{name}-port=0" for name in ("fix", "http", "feed", "feed-tcp")]
    command = [sys.executable, "-m", "venuesim", "certify", "broker", "--ready-file", ready, *ports]
    with ThreadPoolExecutor(1) as pool, subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            page.until(ready.exists)
            yield SimpleNamespace(ready=json.loads(ready.read_text()), process=process, pool=pool)
        finally:
            process.terminate()


def start_member(run):
    """It sends the orders, and leaves each question to a person. Returns what its books would tell them."""
    books = SimpleQueue()

    class Member(MEMBER):
        async def perform(self, step, do, **details):
            if do != "answer":
                return await super().perform(step, do, **details)
            fields, about = details.pop("fields"), details.pop("about")
            known = await getattr(self, f"about_{about}")(**details)
            return books.put((step, [str(known[name]) for name in fields]))

    run.pool.submit(asyncio.run, take_part(f"http://{run.ready['http']}", kind=Member))
    return books


def answer(page, step, values):
    """By keyboard alone: the form takes the focus, and typing a word chooses it."""
    page.find(f"#answer[data-step='{step}'] :focus")
    page.press(*[value.split("_")[0] + Keys.TAB for value in values], Keys.ENTER)


def answer_the_rest(page, books):
    while True:
        page.until(lambda: not books.empty() or "No case is left" in page.text("#step"))
        if books.empty():
            return
        answer(page, *books.get())


def test_a_person_takes_the_broker_certification_from_start_to_report(page, run):
    page.open(run, "#certification")
    page.shows("#run", "Profilebroker")
    page.shows("#step", "Your turn")
    for width in reversed(WIDTHS):
        page.resize(width, 768)
        check_whole(page, {"run": ["BROKER1", "VENUE"], "cases": ["cancel-loses-to-fill"]})
    books = start_member(run)

    step, values = books.get(timeout=WAIT_SECONDS)
    assert values == ["open", "0", "100"]
    answer(page, step, ["open", "0", "99"])
    answer_the_rest(page, books)
    page.shows("#run", "Resultnot certified")
    status, case, action, text = page.rows("#cases")[0]
    assert (status, case, action, "99" in text) == ("failed", "enter-and-cancel", "Rerun", True)

    page.click("[aria-label='Rerun enter-and-cancel']")
    for _ in range(2):
        answer(page, *books.get(timeout=WAIT_SECONDS))
    page.shows("#run", "Resultcertified")
    page.shows("#run", f"Passed{CASES} of {CASES}")

    junit = ElementTree.fromstring(page.download("#report-junit", "certification-broker.xml"))
    assert [len(junit.findall(f".//{tag}")) for tag in ("testcase", "failure", "error")] == [CASES, 0, 0]
    page.click("#finish")
    report = page.download("#confirm", "certification-broker.html")
    assert "NewOrderSingle" in report
    assert run.process.wait(WAIT_SECONDS) == 0
    page.shows("#step", "The run has ended")
    page.shows("#link", "ended")
