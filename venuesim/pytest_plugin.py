"""The `venue` fixtures. Every pytest run imports this, so the client waits until a test asks for it."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final, NamedTuple

import pytest

if TYPE_CHECKING:
    from venuesim.client import AsyncVenue, Venue

MAX_PROCESSES: Final = 8  # For each worker. Past it, the one that has been idle longest is stopped.
MAX_LOG_LINES: Final = 50

_IN_USE: Final = pytest.StashKey[tuple["Venue", int]]()  # With the size of its log when the test began.


class _Source(NamedTuple):
    file: Path | None = None
    text: str | None = None


class _Pool:
    """One process for each venue file."""

    def __init__(self) -> None:
        self._venues: dict[_Source, Venue] = {}
        self._errors: dict[_Source, str] = {}  # A bad file is tried once, however many tests use it.

    def clean(self, source: _Source) -> "Venue":
        venue = self._venues[source] = self._reused(source) or self._started(source)
        if len(self._venues) > MAX_PROCESSES:
            self._venues.pop(next(iter(self._venues))).stop()
        return venue

    def stop(self) -> None:
        with ExitStack() as stack:
            for venue in self._venues.values():
                stack.callback(venue.stop)

    def _reused(self, source: _Source) -> "Venue | None":
        from venuesim.client import ApiError

        venue = self._venues.pop(source, None)
        if venue is None:
            return None
        with suppress(ConnectionError, ApiError):
            if venue.process.is_running:
                venue.reset()
                return venue
        venue.stop()
        return None

    def _started(self, source: _Source) -> "Venue":
        from venuesim.client import StartError, Venue

        if source not in self._errors:
            try:
                return Venue.start(source.file, text=source.text)
            except StartError as error:
                self._errors[source] = str(error)
        pytest.fail(self._errors[source], pytrace=False)


def pytest_addoption(parser: pytest.Parser) -> None:
    purpose = "The venue file that the venue fixture runs."
    parser.getgroup("venuesim").addoption("--venue-file", metavar="FILE", help=purpose)
    parser.addini("venue_file", purpose)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "venue(file=None, *, text=None): the venue file, relative to the test's own, or its text."
    )


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and _IN_USE in item.stash:
        venue, log_size = item.stash[_IN_USE]
        log = "\n".join(venue.process.log_from(log_size).splitlines()[-MAX_LOG_LINES:])
        sections = ("FIX conversation", venue.conversation()), ("venue log", log)
        report.sections += [(title, text) for title, text in sections if text]


@pytest.fixture
def venue(_venuesim_venue: "Venue") -> "Venue":
    """A clean, running venue on free ports, with a manual clock."""
    return _venuesim_venue


@pytest.fixture
def async_venue(_venuesim_venue: "Venue") -> "AsyncVenue":
    """The same venue for an asyncio test: its calls and its sessions' are awaited."""
    return _venuesim_venue.aio


@pytest.fixture
def _venuesim_venue(request: pytest.FixtureRequest, _venuesim_pool: _Pool) -> Iterator["Venue"]:
    """Under a name of its own, so that a project can give `venue` another meaning."""
    venue = _venuesim_pool.clean(_source_of(request.node))
    request.node.stash[_IN_USE] = venue, venue.process.log_size
    yield venue
    del request.node.stash[_IN_USE]
    venue.close_sessions()


@pytest.fixture(scope="session")
def _venuesim_pool() -> Iterator[_Pool]:
    pool = _Pool()
    yield pool
    pool.stop()


def _source_of(item: pytest.Item) -> _Source:
    config = item.config
    if marker := item.get_closest_marker("venue"):
        match marker.args, marker.kwargs:
            case ([str() | Path() as file], {**rest}) | ([], {"file": str() | Path() as file, **rest}) if (
                not rest
            ):
                return _Source((item.path.parent / file).resolve())
            case [], {"text": str(text), **rest} if not rest:
                return _Source(text=text)
        pytest.fail('the venue marker takes a file, as in venue("venue.toml"), or text="..."', pytrace=False)
    if name := config.getoption("venue_file"):
        return _Source((config.invocation_params.dir / name).resolve())
    if name := config.getini("venue_file"):
        return _Source(((config.inipath.parent if config.inipath else config.rootpath) / name).resolve())
    return _Source()
