"""What can be read and used on a laptop and on a phone."""

from tests.console.layout import WIDTHS, check_whole
from tests.console.venues import CALL, LONG_FIRMS, TURBO, quoted

LEAST_SEARCH_WIDTH = 150  # Pixels: an ISIN, and the box's button.

SEARCHES = "return [...document.querySelectorAll('[type=search]')].map(e => e.offsetWidth).filter(Boolean)"


def test_firms_and_symbols_show_whole_and_the_search_box_is_usable(page, venue):
    quoted(venue)
    buyer, seller = map(venue.logon, LONG_FIRMS)
    buyer.buy(25_000, "0.12")
    buyer.order("1", 10, symbol=CALL, tags={40: 3, 99: "0.16"})
    assert [report[150] for report in buyer.sync()] == ["0", "0"]
    seller.sell(12_000, "0.12")
    seller.sync()
    venue.post("/api/faults", kind="add_latency", session=LONG_FIRMS[1], seconds=0.1)
    expected = {
        f"market/{CALL}": {
            "instruments": [CALL, TURBO],
            "symbol": [CALL],
            "trades": LONG_FIRMS,
            "hidden": LONG_FIRMS[:1],
            "orders": [CALL],
        },
        "sessions": {
            "session-list": LONG_FIRMS,
            "messages": [*LONG_FIRMS, f"buy 25000 {CALL} limit at 0.12"],
        },
        "operations": {"firms": LONG_FIRMS, "faults": LONG_FIRMS[1:], "issuers": ["ISSUER", CALL, TURBO]},
    }
    page.open(venue.process, f"#market/{CALL}")
    page.fill("#ticket", session=LONG_FIRMS[0])

    for view, places in expected.items():
        page.open(venue.process, f"#{view}")
        for width in WIDTHS:
            page.resize(width, 768)
            check_whole(page, places)
            is_usable = [each >= LEAST_SEARCH_WIDTH for each in page.run(SEARCHES)]
            assert is_usable == ([] if view == "operations" else [True]), (view, width)

    page.run("document.getElementById('notice').textContent = 'A long refusal. '.repeat(10)")
    assert page.find("#notice").size["width"] > 0.8 * min(WIDTHS)  # Or it is tall, and hides the ticket.
