"""Bodies that the venue could not keep, or not afford to read, are refused at the door."""

import json
import resource
import sys
from functools import partial
from types import SimpleNamespace

import pytest
from fastapi import HTTPException

from tests.support import workbooks
from tests.support.process import VenueProcess
from tests.support.venues import FUTURES, WIN, group, session, share
from venuesim.api import listing, risk, rlp
from venuesim.api.actions import Operator
from venuesim.api.bodies import parse_entries
from venuesim.runtime.venue import Venue
from venuesim.settings import load

VENUE = FUTURES + group("W1") + session("LP", 'role = "lp"') + share("LIT", "F1")
ENTRY = {"symbol": "NEW", "group": "W1", "tick": 0.01, "reference_price": 1, "lp": "LP"}
ORDER = [[55, WIN], [54, 1], [38, 1], [40, 2], [44, 75000]]
TICKET = ("/api/sessions/B/messages", {"type": "D", "fields": ORDER})
BODIES = [
    ("/api/instruments", ENTRY | {"name": "", "expiry": "2030-01-01", "strike": 1, "lot": 1}),
    ("/api/instruments", ENTRY | {"underlying": "U", "kind": "put", "currency": "EUR", "multiplier": 1}),
    ("/api/instruments", ENTRY | {"index": 2**32 - 1}),
    ("/api/firms/A/limits", {"account": "X", "order_quantity": 1, "order_value": 1}),
    ("/api/firms/A/protection", {"account": "X", "seconds": 1, "trades": 1}),
    ("/api/firms/A/kill-switch", {"on": False}),
    ("/api/firms/A/rlp-accounts", {"account": "X", "takes_part": True}),
    ("/api/faults", {"kind": "delay_message", "session": "G", "msg_type": "8", "seed": 1, "seconds": 1}),
    ("/api/faults", {"kind": "skip_sequence", "session": "G", "count": 1}),
    TICKET,
    ("/api/groups/F2/phase", {"phase": "continuous"}),
    ("/api/instruments/LIT/resume", {"at": None}),
    ("/api/trades/1/correct", {"price": 75000, "quantity": 1}),
    ("/api/clock/advance", {"seconds": 1}),
]
ODD_VALUES = [
    *(
        r'"Turbo \ud83d"',
        r'["\udc00"]',
        r'{"\ud83d": 1}',
        r'"\u0000"',
        f'"{"9" * 9_000}x"',
        "[" * 950 + "]" * 950,
    ),
    *("1e999999999", "1e-999999999", "1e" + "9" * 30, "0e-99999999999", "1e30", "NaN", '"sNaN"', "-Infinity"),
    *(str(2**64), str(-(2**63) - 1), "9" * 4_000, "9" * 5_000, "1." + "0" * 5_000, f'"{"0" * 5_000}1"'),
    *('"0001-01-01"', '"9999-12-31"', '"0001-01-01T00:00:00+23:59"', '"9999-12-31T23:59:59-23:59"'),
]
READINGS = ["instruments", "instruments/LIT", "firms", "firms/A/rlp-accounts", "faults", "messages", "trades"]


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with VenueProcess(tmp_path_factory.mktemp("inputs"), VENUE) as process:
        if sys.platform == "linux":
            resource.prlimit(process.process.pid, resource.RLIMIT_AS, (2**31, 2**31))
        yield process.http


def test_no_value_in_any_field_breaks_an_answer_the_feed_or_the_store(tmp_path):
    with VenueProcess(tmp_path, VENUE, "--data", "data") as venue:
        for side in (1, 2):
            venue.post("/api/sessions/B/messages", type="D", fields=[ORDER[0], [54, side], *ORDER[2:]])
        for path, body in BODIES[:-3]:
            fresh = {"symbol": f"SOUND{len(venue.get('/api/instruments'))}"} if "symbol" in body else {}
            venue.post(path, **body | fresh)  # Or every case would be refused for another field.
        cases = [(path, body, key, value) for path, body in BODIES for key in body for value in ODD_VALUES]
        cases += [(*TICKET, tag, value) for tag in (1, 38, 44, 111, 432) for value in ODD_VALUES]
        for number, (path, body, key, value) in enumerate(cases):
            if "symbol" in body:
                body = body | {"symbol": f"S{number}"}
            if key == "at":
                venue.http.post("/api/instruments/LIT/halt")
            odd = {key: "?"} if key in body else {"fields": [*(dict(ORDER) | {key: "?"}).items()]}
            answer = venue.http.post(path, content=json.dumps(body | odd).replace('"?"', value))
            assert answer.status_code in (200, 404, 409, 422), (path, key, value[:40])
            assert answer.is_success or len(answer.json()["detail"]) < 500, (path, key, value[:40])
        venue.post("/api/clock/advance", seconds=2 * 86_400)
        before = {path: venue.get(f"/api/{path}") for path in READINGS}
        assert "Traceback" not in venue.log
    with VenueProcess(tmp_path, VENUE, "--data", "data") as venue:
        assert [venue.get(f"/api/{path}") for path in READINGS[:4]] == [before[path] for path in READINGS[:4]]


def test_half_an_emoji_is_refused_by_name_and_a_whole_one_is_listed(http):
    cut = http.post("/api/instruments", content=json.dumps(ENTRY | {"name": "Turbo \ud83d"}))
    whole = http.post("/api/instruments", content=json.dumps(ENTRY | {"name": "Turbo \N{ROCKET}"}))

    assert cut.status_code == 422
    assert cut.json()["detail"].startswith("entry 1: name: character 7 is \\ud83d, half of a surrogate pair")
    assert whole.json()[0]["name"] == "Turbo \N{ROCKET}"


COSTLY = {
    "empty entries": ("", lambda: "[" + "{}," * 2_790_000 + "!", "entry 1: symbol: is required"),
    "nesting": ("", lambda: "[" * 8_000_000, "nested too deeply"),
    "keys": ("", lambda: "[{" + '"a":0,' * 1_000_000 + '"b":0}]', "entry 1: is longer than 16,384"),
    "one key": ("", lambda: '{"' + "symbol" * 1_000_000 + '":0}', "entry 1: is longer than 16,384"),
    "a far cell": ("/sheet", partial(workbooks.far_cell, "r='XFD6000'"), "spans more than 5,000,000 cells"),
    "in lower case": ("/sheet", partial(workbooks.far_cell, "r='xfd6000'"), "1,024 MiB of memory"),
    "a zip bomb": ("/sheet", workbooks.zip_bomb, "unpacks to more than 128 MiB"),
    "one that lies": ("/sheet", partial(workbooks.zip_bomb, claimed=100), "not a readable xlsx"),
    "a long title": ("/sheet", lambda: "symbol," + "(" * 130_000, "has no column for group"),
}


@pytest.mark.parametrize("name", COSTLY)
def test_a_costly_list_is_refused_and_the_venue_goes_on(http, name):
    route, body, cause = COSTLY[name]

    answer = http.post(f"/api/instruments{route}", content=body())

    assert answer.status_code == 422 and cause in answer.json()["detail"]
    assert http.get("/api/health").status_code == 200


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32-be"])
@pytest.mark.parametrize("text", ["[]", "[ ]", '[ {"a": "]é,"} ,\n{"b": [1, {}]}\t]', "[1]", '{"a": 1}'])
def test_a_list_is_read_as_json_is(text, encoding):
    whole = json.loads(text)

    assert list(parse_entries(text.encode(encoding))) == (whole if isinstance(whole, list) else [whole])


@pytest.mark.parametrize("text", ["[", "[{}", "[{} {}]", "[{}] {}", "{} {}", '[{},\n{"a" 1}]', '[{"a', "[,]"])
def test_a_broken_list_is_refused_where_json_is(text):
    with pytest.raises(json.JSONDecodeError) as expected:
        json.loads(text)
    with pytest.raises(HTTPException) as refusal:
        list(parse_entries(text.encode()))

    assert refusal.value.detail == f"the body is not valid JSON: {expected.value}"


async def test_lists_that_wait_are_bounded_by_their_size(monkeypatch):
    async def six_bytes():
        yield b"123456"

    monkeypatch.setattr(listing, "MAX_HELD_BYTES", 10)
    uploads, request = listing.Uploads(), SimpleNamespace(stream=six_bytes)
    for _ in range(2):  # Both give their room back.
        async with uploads.take(request, 100):
            with pytest.raises(HTTPException, match="503"):
                await uploads.take(request, 100).__aenter__()


@pytest.fixture
async def venue(tmp_path):
    (tmp_path / "venue.toml").write_text(VENUE)
    venue = Venue(load(tmp_path / "venue.toml"))
    await venue.start()
    yield venue
    await venue.stop()


@pytest.fixture
def operator(venue):
    return Operator(SimpleNamespace(path_params={}, scope={"path": "/api/firms"}), venue)


async def test_accounts_with_controls_are_bounded_for_each_firm(venue, operator, monkeypatch):
    monkeypatch.setattr(risk, "MAX_ACCOUNTS", 2)
    await risk.set_limits(
        venue, operator, "A", risk.NewLimits(account="1")
    )  # Though it is off, it is stored.
    await risk.reset_protection(venue, operator, "A", risk.Target(account="2"))

    for route, body in (
        (risk.set_limits, risk.NewLimits),
        (risk.set_protection, risk.NewProtection),
        (risk.reset_protection, risk.Target),
    ):
        with pytest.raises(HTTPException, match="409: account: 2 accounts of A"):
            await route(venue, operator, "A", body(account="3"))
    for firm, account in (("A", "2"), ("A", None), ("B", "3")):
        await risk.set_limits(venue, operator, firm, risk.NewLimits(account=account, order_quantity=1))
    assert set(venue.exchange.risk.limits) == {("A", "2"), ("A",), ("B", "3")}


async def test_rlp_choices_are_bounded_for_each_firm(venue, operator, monkeypatch):
    monkeypatch.setattr(rlp, "MAX_CHOICES", 1)
    for firm, takes_part in (("A", True), ("B", True), ("A", False)):
        await rlp.choose_rlp(venue, operator, firm, rlp.Choice(account="1", takes_part=takes_part))

    with pytest.raises(HTTPException, match="409: account: 1 accounts of A"):
        await rlp.choose_rlp(venue, operator, "A", rlp.Choice(account="2", takes_part=True))
    assert (await rlp.get_rlp_accounts(venue, "A")).accounts == {"OUT": False, "1": False}
