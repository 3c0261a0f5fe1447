"""What a rehearsal needs, done with no terminal."""

import subprocess
import sys

from selenium.webdriver import Keys

from tests.console.venues import CALL, HOSTILE, ODD_SYMBOL, quoted


def test_a_replace_a_cross_and_one_side_periods_from_the_ticket_become_a_scenario(page, venue, tmp_path):
    quoted(venue)
    broker = venue.logon("BROKER1")
    broker.buy(500, "47.00", symbol=ODD_SYMBOL, tags={11: HOSTILE, 59: 1, 111: 100})
    broker.sync()
    page.open(venue.process, f"#market/{CALL}")
    page.shows("#ticket-symbol", CALL)

    page.find("#orders [aria-label^=Replace]").send_keys(Keys.ENTER)
    page.shows("#replaced", f"Replace {HOSTILE}: limit buy of {ODD_SYMBOL}")
    page.press("600", Keys.TAB, "47.105", Keys.ENTER)
    page.shows("#replies .bad", "tick")
    page.submit("#ticket", newPrice="47.10")
    page.shows("#ticket [name=send]", "Buy")
    assert broker.sync()[-1].pick(150, 41, 38, 44, 59, 111) == ("5", HOSTILE, "600", "47.10", "1", "100")

    page.submit("#ticket", side="8", quantity="40", price="0.12")
    page.shows_rows("#trades", [["0.12", "40", "BROKER1", "BROKER1", "cross"]], slice(1, 6))

    page.fill("#ticket", session="ISSUER1")
    page.click("#ticket [name=offerOnly]")
    page.shows("#replies .bad", "quote")
    page.click("#ticket [name=withdraw]")
    page.click("#ticket [name=offerOnly]")
    page.shows("#flags", "offer only")
    page.click("#ticket [name=bidOnly]")
    page.shows("#flags", "bid only")

    page.click("[href='#sessions']")
    scenario = page.download("#save-scenario", "recorded.yaml")
    assert all(word in scenario for word in ("replaced", "cross 40 @ 0.12", "offer-only", "bid-only"))
    (tmp_path / "recorded.yaml").write_text(scenario, encoding="utf-8")
    command = [sys.executable, "-m", "venuesim", "scenario", tmp_path / "recorded.yaml"]
    played = subprocess.run(command, capture_output=True, text=True, check=False)
    assert played.returncode == 0, played.stdout + played.stderr


def test_the_operator_stops_a_firm_lists_a_sheet_and_resets(page, venue, tmp_path):
    def upload(text):
        sheet = tmp_path / "sheet.csv"
        sheet.write_text(text, encoding="utf-16")
        page.find("#sheet [name=file]").send_keys(str(sheet))
        page.click("#sheet [name=send]")

    page.expected_statuses = {422}
    broker = venue.logon("BROKER1")
    broker.buy(10, "0.10")
    broker.sync()
    page.open(venue.process, "#operations")

    page.find("[aria-label='Switch on the kill switch of BROKER1']").send_keys(Keys.ENTER)
    page.click("#confirm")
    page.shows("#firms", "BROKER1on: orders are refused")
    assert [report[150] for report in broker.sync()] == ["4"]
    page.press(Keys.ENTER)  # The focus has stayed with the switch.
    page.shows("#firms", "BROKER1off")
    assert not venue.get("/api/firms/BROKER1")["kill_switch"]

    header = "symbol;group;tick;reference_price\n"
    upload(f"{header}NEW1;E1;0,01;<b>5\nNEW2;E1;0,01;5\nNEW3;E1;0,01;none\n")
    page.shows("#sheet-result", "Nothing was listed")
    page.shows("#sheet-result li:nth-child(2)", 'row 2, reference_price: "<b>5"')
    page.shows("#sheet-result li:nth-child(3)", 'row 4, reference_price: "none"')
    upload(f"{header}NEW1;E1;0,01;5\nNEW2;E1;0,01;5\n")
    page.shows("#sheet-result", "Listed 2 instruments, from NEW1")

    page.click("#reset")
    page.press(Keys.ESCAPE)
    assert len(venue.get("/api/instruments?search=NEW")) == 2
    page.click("#reset")
    page.click("#confirm")
    page.shows("#notice", "has been reset")
    assert venue.get("/api/instruments?search=NEW") == []
