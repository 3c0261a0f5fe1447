"""One headless Chromium for all the console's tests."""

import pytest

from tests.console.browser import Page, start_chromium
from tests.console.venues import CALL, TOKEN, VENUE
from tests.support.process import VenueProcess


@pytest.fixture(scope="session")
def chromium():
    driver = start_chromium()
    yield driver
    driver.quit()


@pytest.fixture
def page(chromium, tmp_path):
    """Every test also shows that the page logs no error, and asks nothing of another host."""
    page = Page(chromium, tmp_path / "downloads")
    yield page
    page.leave()
    foreign = [url for url in page.requests() if not url.startswith(page.origin)]
    assert (page.errors(), foreign) == ([], [])


@pytest.fixture
def venue(open_venue):
    return open_venue(VENUE, symbol=CALL)


@pytest.fixture(scope="session")
def large_venue(tmp_path_factory):
    """10,000 more warrants, behind a token, and with the shortest message log."""
    folder = tmp_path_factory.mktemp("large")
    rows = (f"X{number:05},WARRANT {number},W1,0.01,1.00,EUR,ISSUER\n" for number in range(10_000))
    (folder / "list.csv").write_text("symbol,name,group,tick,reference_price,currency,lp\n" + "".join(rows))
    text = VENUE.replace("[http]", f'[http]\ntoken = "{TOKEN}"') + f"[log]\nmessages_bytes = {2**20}\n"
    with VenueProcess(folder, f'[venue]\ninstruments_file = "list.csv"\n{text}') as process:
        yield process
