"""The console, in a real browser against the real process."""

import time
from itertools import pairwise

import pytest
from selenium.webdriver import Keys

from tests.console.venues import CALL, HOSTILE, ODD_SYMBOL, TOKEN, TURBO, quoted
from tests.support.every_version import EVERY_VERSION
from tests.support.fix import frame
from tests.support.optiq_connected import ConnectedMember
from tests.support.process import FREE_PORTS, VenueProcess
from venuesim.bundle import bundled
from venuewire.faults import FaultKind


def test_the_sandbox_opens_on_a_live_instrument(page, tmp_path):
    with VenueProcess(tmp_path, bundled("sandbox.toml").read_text() + FREE_PORTS) as sandbox:
        page.open(sandbox)
        page.shows("#flags", "open")
        page.shows("#depth", "spread")
        page.until(lambda: page.text("#legend .u-series:nth-child(3) .u-value"), lambda offer: "." in offer)
        page.leave()


def test_it_moves_to_the_first_instrument_that_is_quoted(page, venue):
    page.open(venue.process)
    page.shows("#symbol", CALL)
    quoted(venue, TURBO, "2.40", "2.60")
    page.shows("#symbol", TURBO)


def test_a_person_quotes_trades_cancels_corrects_and_busts(page, venue):
    page.open(venue.process, f"#market/{CALL}")
    page.shows("#ticket-symbol", CALL)
    page.submit("#ticket", session="ISSUER1", bidSize="1000", bid="0.10", askSize="2000", ask="0.15")
    page.shows("#facts", "Bounds0.10 – 0.15")  # noqa: RUF001
    page.submit("#ticket", session="BROKER1", quantity="30", price="0.15")
    page.shows_rows("#trades", [["08:00:00", "0.15", "30", "BROKER1", "ISSUER", "lit", "Amend"]])
    page.submit("#ticket", quantity="5", price="0.11")
    page.shows_rows(
        "#depth",
        [
            ["LP bound", "", "0.15", "1,970", "1"],
            ["", "", "spread 0.04", "", ""],
            ["", "5", "0.11", "", "1"],
            ["LP bound", "1,000", "0.10", "", "1"],
        ],
    )

    page.click("#orders [aria-label^=Cancel]")
    page.shows_rows("#orders", [])
    assert venue.instrument()["bids"] == [{"price": "0.10", "quantity": 1000}]

    page.click("#trades button")
    page.submit("#amendment", quantity="20", price="0.14")
    page.shows_rows("#trades", [["0.14", "20"], ["0.15", "void"]], slice(1, 3))
    page.click("#trades button")
    page.click("#amendment [value=bust]")
    page.shows_rows("#trades", [["0.14", "void"], ["0.15", "void"]], slice(1, 3))
    assert [trade["quantity"] for trade in venue.get("/api/trades")] == [0, 0]

    page.submit("#ticket", price="0.115")
    page.shows("#replies .bad", "tick")


def test_a_pending_rfe_a_one_sided_quote_and_a_halt_show(page, venue):
    issuer = quoted(venue, TURBO, "2.40", "2.60")
    broker = venue.logon("BROKER1")
    broker.buy(10, "2.60", symbol=TURBO)
    broker.sync()
    page.open(venue.process, f"#market/{TURBO}")
    page.shows("#flags", "RFE pending until 08:00:00.600")

    venue.advance(1)
    issuer.quote((0, None), (0, None), symbol=TURBO)
    issuer.one_side_only("A", symbol=TURBO)
    issuer.quote((1000, "2.40"), symbol=TURBO)
    page.shows("#flags", "bid only")
    page.shows("#facts", "high is virtual")
    page.shows("#indicators", "RFEs answered0 of 1")

    page.click("#halt")
    page.shows("#halt", "Resume")
    assert venue.state(TURBO) == "halted"
    page.click("#halt")
    page.shows("#halt", "Halt")
    assert venue.state(TURBO) != "halted"


def test_hidden_orders_show_to_the_operator(page, venue):
    page.open(venue.process, f"#market/{CALL}")
    page.find("#instruments tbody tr:last-child td").click()
    page.shows("#ticket-symbol", ODD_SYMBOL)
    page.submit("#ticket", type="P", quantity="700")
    page.shows_rows("#hidden", [["dark"]], slice(1))
    page.submit("#ticket", type="3", stop="49.00")
    page.until(lambda: sorted(row[0] for row in page.rows("#hidden")) == ["dark", "stops"])
    assert page.rows("#depth") == []


def test_members_text_stays_text(page, venue):
    broker = venue.logon("BROKER1")
    broker.buy(10, "47.00", symbol=ODD_SYMBOL, tags={11: HOSTILE, 58: HOSTILE + "!"})
    broker.sync()
    page.open(venue.process, "#market/A%2FB%231%3F%25")
    page.shows("#name", HOSTILE)
    assert page.find("#orders button:last-child").accessible_name == f"Cancel {HOSTILE}"

    page.click("[href='#sessions']")
    page.find("#filters [name=type]").send_keys("D")
    page.find("#filters [name=search]").send_keys("onerror")
    page.shows_rows("#messages", [["NewOrderSingle"]], slice(4, 5))
    page.click("#messages tbody tr")
    assert ["11", "ClOrdID", HOSTILE] in page.rows("#message-fields")
    assert ["58", "Text", HOSTILE + "!"] in page.rows("#message-fields")
    assert page.run("return document.querySelectorAll('main img, main b').length") == 0


def test_the_inspector_gives_the_reason_for_each_problem(page, venue):
    page.open(venue.process, "#sessions")
    page.click("#filters [name=problems]")
    broker = venue.logon("BROKER1")
    broker.buy(10, "0.115")
    broker.sync()
    page.shows("#messages", "tick")
    assert ["BROKER1", "BROKER1", "broker", "FIX 4.2 full", "connected", "4", "4"] in page.until(
        lambda: page.rows("#session-list"), lambda rows: any("4" in row for row in rows)
    )

    broker.socket.sendall(frame("35=0|34=4|49=BROKER1|56=VENUE|").replace(b"34=4", b"34=5"))
    page.shows("#messages", "CheckSum")
    venue.connect("STRANGER").send("A", {98: 0, 108: 30})
    page.shows("#messages", "STRANGER")
    assert page.run("return document.querySelectorAll('#messages tbody tr:not(.problem)').length") == 0


def test_the_clock_phases_and_faults_are_operated(page, venue):
    page.expected_statuses = {404, 422}
    page.open(venue.process, "#operations")
    page.submit("#advance", seconds="90.5")
    page.shows("#clock-facts", "08:01:30.500")
    page.click("[aria-label='W1 to pre open']")
    page.until(lambda: venue.state() == "call")
    page.shows("#issuers", "all 5")

    page.submit("#fault", kind="garble_message", session="BROKER2", msg_type="8", count="3")
    page.shows_rows("#faults", [["garble message", "BROKER2", "8", "0", "3", "1"]])
    latency = {"seconds": "0.2", "jitter": "0.05", "distribution": "normal", "count": "", "seed": "7"}
    page.submit("#fault", kind="add_latency", **latency, spike_seconds="2", spike_probability="0.01")
    page.shows("#faults", "0.2 s, normal jitter of 0.05 s, spikes of 2 s with probability 0.01")
    assert [(each["count"], each["seed"]) for each in venue.get("/api/faults")] == [(3, 0), (None, 7)]
    page.submit("#fault", kind="lose_packet", probability="0")
    page.shows("#notice", "probability")
    page.click("#clear-faults")
    page.shows_rows("#faults", [])
    assert set(page.run("return [...fault.elements.kind.options].map(o => o.value)")) == set(FaultKind)

    page.click("[href='#certification']")
    page.shows("#step", "No certification is running")


def test_the_theme_follows_the_system_until_it_is_switched(page, venue):
    def prefer(scheme):
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})

    def scheme():
        return page.run("return getComputedStyle(document.body).colorScheme")

    prefer("light")
    page.open(venue.process)
    assert scheme() == "light"
    prefer("dark")
    page.until(lambda: scheme() == "dark")
    page.click("#theme")
    page.driver.refresh()
    assert scheme() == "light"


def test_it_asks_only_for_what_is_on_screen_and_one_thing_at_a_time(page, venue):
    def calls():
        script = "return performance.getEntriesByType('resource').filter(e => e.name.includes('/api/'))"
        return page.run(script + ".map(e => [e.name, e.startTime, e.responseEnd])")

    page.open(venue.process, "#sessions")
    made = page.until(calls, lambda made: len(made) > 6)
    assert {url.split("/api/")[1].split("?")[0] for url, _, _ in made} == {"clock", "sessions", "messages"}
    assert all(later[1] >= earlier[2] - 1 for earlier, later in pairwise(made))  # Times are coarsened.

    set_hidden = (
        "Object.defineProperty(document, 'hidden', {value: arguments[0], configurable: true});"
        "document.dispatchEvent(new Event('visibilitychange')); return performance.now()"
    )
    hidden_at = page.run(set_hidden, True)
    time.sleep(1.2)  # Two rounds' time: only waiting can show that nothing is sent.
    assert [url for url, start, _ in calls() if start > hidden_at] == []
    shown_at = page.run(set_hidden, False)
    page.until(lambda: calls()[-1][1] > shown_at)


def test_the_token_is_asked_for_until_it_is_right(page, large_venue):
    page.expected_statuses = {401}
    page.open(large_venue)
    page.find("#token-dialog[open]")
    page.press("wrong", Keys.ENTER)
    page.shows("#token-error", "wrong")
    page.press(TOKEN, Keys.ENTER)
    page.shows("#link", "live")

    page.driver.refresh()
    page.shows("#range", "of 10,006")
    assert not any(TOKEN in url for url in page.requests())


def test_one_of_ten_thousand_instruments_is_found_by_keyboard(page, large_venue):
    page.expected_statuses = {401}
    page.open(large_venue)
    page.find("#token-dialog[open]")
    page.press(TOKEN, Keys.ENTER)
    page.shows("#range", "100 of 10,006")
    page.find("#next").send_keys(Keys.ENTER)
    page.shows("#range", "200 of 10,006")

    page.press("/", "warrant 987", Keys.ARROW_DOWN)
    page.shows("#symbol", "X00987")
    page.shows("#range", "of 11")
    page.press(Keys.ARROW_DOWN, Keys.ARROW_DOWN)
    page.shows("#symbol", "X09871")
    page.press(Keys.END)
    page.shows("#symbol", "X09879")
    focused = page.driver.switch_to.active_element
    assert focused.get_attribute("aria-selected") == "true"
    assert focused.value_of_css_property("outline-style") == "solid"


@pytest.mark.parametrize("view", ["market", "sessions", "operations"])
def test_every_control_has_a_name(page, venue, view):
    page.open(venue.process, f"#{view}")
    page.shows("#link", "live")
    controls = page.run(
        "return [...document.querySelectorAll('input, select, button, a, table[id]')]"
        ".filter(node => node.checkVisibility())"
    )
    assert len(controls) > 10
    assert [control.get_attribute("outerHTML") for control in controls if not control.accessible_name] == []


def test_only_the_console_s_own_files_are_public(large_venue):
    index = large_venue.http.get("/")
    assert index.headers["content-type"].startswith("text/html")
    assert "default-src 'none'" in index.headers["content-security-policy"]
    assert "unsafe" not in index.headers["content-security-policy"]
    paths = ("/console/main.js", "/console/%2e%2e/routes.py", "/console/%2e%2e/api/clock", "/api/clock")
    assert [large_venue.http.get(path).status_code for path in paths] == [200, 404, 404, 401]


def test_it_shows_a_warrants_terms_and_why_an_expired_one_is_closed(page, venue):
    entry = {"symbol": "OLD", "group": "W1", "tick": "0.01", "reference_price": 1, "lp": "ISSUER"}
    terms = {"kind": "call", "underlying": "<b>ACME", "strike": "62.5", "currency": "EUR"}
    venue.post("/api/instruments", **entry, **terms, expiry="2026-03-02")
    page.open(venue.process, "#market/OLD")
    page.shows("#facts", "KindcallUnderlying<b>ACMEStrike62.5 EURExpiry2026-03-02")
    assert "expired" not in page.text("#flags")

    venue.advance(86_400)

    page.shows("#flags", "closedexpired: its last trading day was 2026-03-02")
    page.shows("#instruments", "OLDexpired")


def test_the_ticket_serves_each_version_and_offers_only_traders(page, tmp_path):
    with VenueProcess(tmp_path, EVERY_VERSION + FREE_PORTS) as process:
        page.open(process)
        page.shows("#ticket-symbol", CALL)
        page.shows("#ticket", "L50plain")
        assert not any(name in page.text("#ticket") for name in ("COPY1", "PRICES", "OPTIQ1"))
        for session, size in [("L42plain", "111"), ("L44full", "222"), ("L50plain", "333")]:
            page.submit("#ticket", session=session, bidSize=size, bid="0.10", askSize=size, ask="0.15")
            page.shows("#depth", size)
        page.submit("#ticket", session="B44plain", quantity="30", price="0.15")
        page.shows("#replies", "trade: buy 30")
        page.leave()


def test_the_operator_takes_a_warrant_through_its_life(page, venue):
    quoted(venue)
    page.open(venue.process)
    page.shows("#flags", "open")

    page.click("#knock-out")
    page.shows("#flags", "haltedknocked out")
    page.shows("#halt", "Resume")
    assert not page.find("#knock-in").is_displayed()
    page.click("#payment")
    page.click("#confirm")

    page.shows("#flags", "reservedpayment after knock-out")
    assert not page.find("#payment").is_displayed()


def test_optiq_shows_by_name_and_its_feed_takes_faults(page, open_venue):
    venue = open_venue(bundled("testing.toml").read_text() + FREE_PORTS)
    page.open(venue.process, "#sessions")
    broker = ConnectedMember(venue.process, "OPTIQ1", 1)
    with broker.socket:
        broker.buy(10, "0.12")
        page.shows("#session-list", "OPTIQ1OPTIQ1brokerOptiq, access 1connected")
    page.shows("#messages", f"AckNew Order Ack: Buy 10 {CALL} at 0.12")
    assert "TestRequest" not in page.text("#messages")
    page.find("#filters [name=type]").send_keys("NewOrder")
    page.shows_rows("#messages", [["NewOrder"]], slice(4, 5))
    page.click("#messages tbody tr")
    assert ["", "orderPx", "120 0.12"] in page.rows("#message-fields")

    page.click("[href='#operations']")
    page.submit("#fault", kind="lose_packet", feed="optiq", after="1000")
    page.shows_rows("#faults", [["lose packet", "the Optiq feed"]], slice(2))
