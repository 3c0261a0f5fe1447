import pytest

from exchange.errors import ErrorCode
from tests.support.process import FREE_PORTS, MANUAL_CLOCK, WARRANTS_FILE

PLAIN, WITH_RFE = "FR0010000001", "FR0020000001"
WARRANT = f"/api/instruments/{PLAIN}"
SANDBOX = f"""{WARRANTS_FILE.read_text()}{FREE_PORTS}
[[instruments]]
symbol = "A/B"
group = "W1"
tick = 5
reference_price = 75000
lp = "ISSUER"
"""


@pytest.fixture
def venue(open_venue):
    return open_venue(SANDBOX + MANUAL_CLOCK, symbol=PLAIN)


@pytest.fixture
def http(venue):
    return venue.process.http


@pytest.fixture
def issuer(venue):
    issuer = venue.logon("ISSUER1")
    issuer.quote(bid=(100, "0.1"), ask=(200, "0.2"))
    issuer.sync()
    return issuer


def level(price, quantity):
    return {"price": price, "quantity": quantity}


def test_an_instrument_shows_every_level_with_the_tick_s_decimals(venue, issuer):
    broker = venue.logon("BROKER1")
    for cents in range(21, 33):
        broker.sell(cents, f"0.{cents}")
    broker.buy(5, "0.10")
    broker.sync()

    shown = venue.instrument()

    assert (shown["state"], shown["bids"]) == ("open", [level("0.10", 105)])
    assert shown["asks"] == [level("0.20", 200), *(level(f"0.{cents}", cents) for cents in range(21, 33))]
    assert (shown["lp"]["bid"], shown["lp"]["ask"]) == (level("0.10", 100), level("0.20", 200))


def test_a_call_shows_market_orders_and_leaving_it_runs_the_auction(venue, issuer):
    venue.phase("W1", "pre_open")
    broker = venue.logon("BROKER1")
    broker.buy(30)
    broker.sync()
    shown = venue.instrument()
    assert (shown["state"], shown["bids"][0]) == ("call", level(None, 30))
    assert shown["indicative"] == level("0.20", 30)

    assert venue.post("/api/groups/W1/phase", phase="continuous")["phase"] == "continuous"

    assert venue.instrument()["asks"] == [level("0.20", 170)]


def test_a_bid_only_period_shows_no_virtual_offer(venue):
    issuer = venue.logon("ISSUER1")
    issuer.one_side_only("A")
    issuer.quote(bid=(100, "0.10"))
    issuer.sync()

    shown = venue.instrument()

    assert (shown["state"], shown["asks"]) == ("open", [])
    assert (shown["lp"]["one_side"], shown["lp"]["ask"]) == ("bid_only", None)


def test_a_symbol_may_hold_a_slash(venue):
    assert venue.post("/api/instruments/A/B/halt")["reference_price"] == "75000"
    assert venue.state("A%2FB") == "halted"
    assert venue.get("/api/instruments/A/B/indicators")["symbol"] == "A/B"


@pytest.mark.parametrize("body", [b"", b"{}", b"null", b" \n"])
def test_halt_resume_and_cancel_quotes_need_no_body(http, issuer, body):
    answers = [http.post(f"{WARRANT}/{act}", content=body) for act in ("halt", "resume", "cancel-quotes")]

    assert [answer.json()["state"] for answer in answers] == ["halted", "open", "reserved"]


@pytest.mark.parametrize("at", ["08:30", "08:30:00", "2026-03-02T08:30:00", "2026-03-02T07:30:00Z"])
def test_resume_at_a_time(venue, issuer, at):
    venue.operate("halt")

    assert venue.post(f"{WARRANT}/resume", at=at)["opens_at"] == "2026-03-02T08:30:00+01:00"
    venue.advance(1799.999999)
    assert venue.state() == "halted"
    venue.advance(0.000001)
    assert venue.state() == "open"


@pytest.mark.parametrize("content_type", ["application/json", "application/x-www-form-urlencoded", ""])
@pytest.mark.parametrize(("seconds", "now"), [("0.6", "00.600000"), ("1.001", "01.001000"), ("0", "00")])
def test_seconds_are_read_exactly_whatever_the_content_type(http, content_type, seconds, now):
    body, headers = f'{{"seconds": {seconds}}}', {"Content-Type": content_type}

    answer = http.post("/api/clock/advance", content=body, headers=headers)

    assert answer.json()["now"] == f"2026-03-02T08:00:{now}+01:00"


@pytest.mark.parametrize(
    ("path", "body", "status", "detail"),
    [
        ("/api/clock/advance", "", 422, "seconds: is required"),
        ("/api/clock/advance", '{"seconds": -1}', 422, "seconds: -1 should be greater than or equal to 0"),
        ("/api/clock/advance", '{"seconds": NaN}', 422, "seconds: NaN should be a finite number"),
        ("/api/clock/advance", '{"seconds": Infinity}', 422, "finite"),
        ("/api/clock/advance", '{"seconds": 1e400}', 422, "should be less than or equal to 315619200"),
        ("/api/clock/advance", '{"seconds": 1e99999999999999999999}', 422, "out of range"),
        ("/api/clock/advance", '{"seconds": true}', 422, "seconds: true"),
        ("/api/clock/advance", r'{"seconds": "\ud800"}', 422, "seconds: "),
        ("/api/clock/advance", r'{"\ud800": 1}', 422, r'unknown key "\ud800"'),
        ("/api/clock/advance", '{"second": 1}', 422, 'unknown key "second"; did you mean "seconds"?'),
        ("/api/clock/advance", "seconds=1", 422, "not valid JSON"),
        ("/api/clock/advance", "[1]", 422, "should be a JSON object"),
        pytest.param("/api/clock/advance", "[" * 60_000, 422, "not valid JSON", id="deep"),
        pytest.param("/api/clock/advance", " " * 70_000, 413, "larger than 65536 bytes", id="large"),
        ("/api/groups/W9/phase", '{"phase": "closed"}', 404, 'unknown group "W9"'),
        ("/api/groups/W1/phase", '{"phase": "lunch"}', 422, "phase: \"lunch\" should be 'pre_open'"),
        ("/api/groups/W1/phase", '{"phase": "closing_call"}', 409, "has no closing_call phase"),
        ("/api/instruments/NONE/halt", "", 404, 'symbol "NONE" is not listed'),
        (f"{WARRANT}/halt", '{"at": "09:00"}', 422, 'unknown key "at"'),
        (f"{WARRANT}/resume", "", 409, "is not halted"),
        (f"{WARRANT}/resume", '{"at": "soon"}', 422, 'at: "soon" should be like'),
        (f"{WARRANT}/resume", '{"at": 900}', 422, "at: 900 should be like"),
        (f"{WARRANT}/resume", '{"at": "9999-12-31T23:59:59"}', 422, "more than ten years ahead"),
    ],
)
def test_a_bad_request_says_why_and_changes_nothing(venue, http, path, body, status, detail):
    before = venue.get("/api/clock"), venue.instrument()

    answer = http.post(path, content=body)

    assert answer.status_code == status
    assert detail in answer.json()["detail"]
    assert (venue.get("/api/clock"), venue.instrument()) == before


def test_a_refusal_carries_the_market_s_code(venue, http):
    venue.operate("halt")

    answer = http.post(f"{WARRANT}/resume", json={"at": "07:00"})

    assert (answer.status_code, answer.json()["code"]) == (409, ErrorCode.WRONG_PHASE)


def test_the_wall_clock_cannot_be_advanced(open_venue):
    assert open_venue(SANDBOX).process.http.post("/api/clock/advance", json={"seconds": 1}).status_code == 409


def test_reset_goes_back_to_the_start(venue, issuer):
    venue.advance(60)

    venue.post("/api/reset")

    assert issuer.until_closed()[-1].type == "5"
    assert (venue.state(), venue.book()) == ("reserved", ([], []))
    assert venue.get("/api/clock")["now"] == "2026-03-02T08:00:00+01:00"


def test_the_lists(venue, issuer):
    groups, instruments, sessions = (
        venue.get(f"/api/{name}") for name in ("groups", "instruments", "sessions")
    )

    assert [(group["id"], group["instruments"]) for group in groups] == [("W1", 4), ("W2", 2)]
    assert [instrument["state"] for instrument in instruments] == ["open"] + ["reserved"] * 5
    assert {each["comp_id"]: each["connected"] for each in sessions} == {
        "ISSUER1": True,
        "BROKER1": False,
        "BROKER2": False,
    }


def test_indicators_by_instrument_and_by_lp(venue):
    issuer, broker = venue.logon("ISSUER1"), venue.logon("BROKER1")
    quote = {"bid": (100, "2.40"), "ask": (300, "2.50"), "symbol": WITH_RFE}
    venue.advance(2.5)
    issuer.quote(**quote)
    issuer.sync()
    venue.advance(7.25)
    broker.buy(1, "2.50", symbol=WITH_RFE)
    broker.sync()
    venue.advance(0.25)
    issuer.quote(**quote)
    issuer.sync()

    own, (overall,) = venue.get(f"/api/instruments/{WITH_RFE}/indicators"), venue.get("/api/indicators")

    assert own == {
        "lp": "ISSUER",
        "symbol": WITH_RFE,
        "open_seconds": 10,
        "presence": 0.75,
        "mean_spread": "0.1",
        "mean_size": 200,
        "one_sided_seconds": 0,
        "rfes": 1,
        "rfes_answered": 1,
        "mean_response_ms": 250,
        "max_response_ms": 250,
    }
    assert (overall["lp"], overall["open_seconds"], overall["presence"]) == ("ISSUER", 60, 0.125)
    assert own in overall["instruments"]


def test_openapi_describes_bodies_and_results_and_no_page_loads_from_elsewhere(venue, http):
    paths = venue.get("/openapi.json")["paths"]

    body = paths["/api/groups/{id}/phase"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    assert "pre_open" in body["properties"]["phase"]["enum"]
    assert list(paths.pop("/metrics")["get"]["responses"]["200"]["content"]) == ["text/plain"]
    download = paths.pop("/api/messages/download")["get"]["responses"]["200"]["content"]
    assert list(download) == ["text/plain", "application/jsonl"]
    assert list(paths.pop("/api/scenario")["get"]["responses"]["200"]["content"]) == ["application/yaml"]
    for operations in paths.values():
        for operation in operations.values():
            content = operation["responses"]["200"]["content"]
            assert list(content) == ["text/csv"] or "#/components/schemas/" in str(
                content["application/json"]
            )
    assert [http.get(page).status_code for page in ("/docs", "/redoc")] == [404, 404]


def test_the_clock_stops_at_the_end_of_2999(open_venue):
    venue = open_venue(SANDBOX + MANUAL_CLOCK.replace("2026-03-02T08:00:00", "2999-12-31T23:59:58"))
    venue.advance(1)

    refused = venue.process.http.post("/api/clock/advance", json={"seconds": 1})

    assert (refused.status_code, "2999" in refused.json()["detail"]) == (409, True)
    assert venue.get("/api/clock")["now"] == "2999-12-31T23:59:59+01:00"
