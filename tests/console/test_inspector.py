"""The console's view of the message log."""

from random import Random

from selenium.webdriver import Keys

from tests.console.venues import CALL, TOKEN, quoted
from tests.support.fix import FixClient


def summaries(page):
    return [row[-1] for row in page.rows("#messages")]


def test_every_message_shows_and_a_reset_or_midnight_moves_the_period_on(page, venue):
    quoted(venue)
    broker = venue.logon("BROKER1")
    broker.buy(10, "0.15")
    broker.sync()
    page.open(venue.process, "#sessions")
    page.fill("#filters", session="BROKER1", since="reset", type="8")
    page.until(
        lambda: [text.split(":")[0] for text in summaries(page)], lambda shown: shown == ["fill", "new"]
    )

    venue.post("/api/reset")
    page.shows_rows("#messages", [])

    page.fill("#filters", since="day")
    broker = venue.logon("BROKER1")
    broker.buy(7, "0.10")
    page.shows("#messages", "new: buy 7")
    venue.advance(86_400)
    broker.buy(8, "0.10")
    page.shows("#messages", "new: buy 8")
    page.until(lambda: "new: buy 7" not in page.text("#messages"))

    page.fill("#filters", since="")
    page.shows("#messages", "fill: buy 10")


def test_a_burst_is_paged_through_with_no_gap_and_heartbeats_hide_nothing(page, venue):
    broker = venue.logon("BROKER2")
    page.open(venue.process, "#sessions")
    page.fill("#filters", session="BROKER2", since="reset")
    page.shows("#extent", "no older one matches")
    for quantity in range(1, 151):
        broker.buy(quantity, "0.10")
    for _ in range(120):  # More than a page, of which nothing shows.
        broker.sync()

    page.shows("#messages", "new: buy 150 ")
    page.shows("#extent", "200 entries, and there are older ones")
    page.click("#older")
    page.shows("#extent", "no older one matches")

    for start in ("buy ", "new: buy "):
        sizes = [
            int(text.removeprefix(start).split()[0]) for text in summaries(page) if text.startswith(start)
        ]
        assert sizes == list(range(150, 0, -1))
    page.click("#filters [name=paused]")
    page.shows("#extent", "200 entries")


def test_a_search_and_a_download_go_as_far_back_as_the_log_and_say_where_it_ends(page, large_venue):
    page.expected_statuses = {401}
    noise = Random(1)
    with FixClient(large_venue.fix_address, "BROKER1", symbol=CALL) as broker:
        broker.logon(reset=True)
        for number in range(400):  # Some 3 MB that do not compress well.
            broker.buy(1, "0.10", tags={11: f"ORDER-{number}-", 58: noise.randbytes(4_000).hex()})
        broker.sync()
    page.open(large_venue, "#sessions")
    page.find("#token-dialog[open]")
    page.press(TOKEN, Keys.ENTER)
    page.shows("#extent", "there are older ones")

    page.press("/", "order-350-")
    page.shows_rows("#messages", [["ExecutionReport"], ["NewOrderSingle"]], slice(4, 5))
    page.shows("#extent", "2 entries: no older one matches. The log no longer holds")
    warning, order, report = page.download("#download-log", "messages.log").splitlines()
    assert "no longer held" in warning
    assert all(text in order for text in ("|35=D|", "|11=ORDER-350-|"))
    assert all(text in report for text in ("|35=8|", "|11=ORDER-350-|"))
    page.shows("#notice", "Saved messages.log. The log no longer holds")
    assert not any(TOKEN in url for url in page.requests())
