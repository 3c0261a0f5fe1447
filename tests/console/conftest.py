"""One headless Chromium for all the console's tests."""

import pytest

from tests.console.browser import Page, start_chromium


@pytest.fixture(scope="module")
def chromium():
    driver = start_chromium()
    yield driver
    driver.quit()


@pytest.fixture
def page(chromium):
    """Every test also shows that the page logs no error, and asks nothing of another host."""
    page = Page(chromium)
    yield page
    page.leave()
    foreign = [url for url in page.requests() if not url.startswith(page.origin)]
    assert (page.errors(), foreign) == ([], [])
