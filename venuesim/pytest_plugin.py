"""The `venue` fixtures. Every pytest run imports this, so the client waits until a test asks for it.

It must not disturb a project that has names like ours, or a pytest as old as 6.2.
"""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack, suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final, NamedTuple

import pytest

if TYPE_CHECKING:
    from venuesim.client import AsyncVenue, Venue

MAX_PROCESSES: Final = 8  # For each worker. Past it, the one that has been idle longest is stopped.
MAX_LOG_LINES: Final = 50

_OPTION: Final = "--venue-file"
_SETTING: Final = "venue_file"
_PURPOSE: Final = f"The venue file that the venue fixture runs. {_OPTION}=FILE overrides it."
_MARKER: Final = "venue(file=None, *, text=None): the venue file, relative to the test's own, or its text."

_in_use: Final[dict[pytest.Item, tuple[Venue, int]]] = {}  # With the size of its log when the test began.


class _Source(NamedTuple):
    file: Path | None = None
    text: str | None = None


class _Pool:
    """One process for each venue file."""

    def __init__(self) -> None:
        self._venues: dict[_Source, Venue] = {}
        self._errors: dict[_Source, str] = {}  # A bad file is tried once, however many tests use it.

    def clean(self, source: _Source) -> Venue:
        venue = self._venues[source] = self._reused(source) or self._started(source)
        if len(self._venues) > MAX_PROCESSES:
            self._venues.pop(next(iter(self._venues))).stop()
        return venue

    def stop(self) -> None:
        with ExitStack() as stack:
            for venue in self._venues.values():
                stack.callback(venue.stop)

    def _reused(self, source: _Source) -> Venue | None:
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

    def _started(self, source: _Source) -> Venue:
        from venuesim.client import StartError, Venue

        if source not in self._errors:
            try:
                return Venue.start(source.file, text=source.text)
            except StartError as error:
                self._errors[source] = str(error)
        pytest.fail(self._errors[source], pytrace=False)


def pytest_addoption(parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager) -> None:
    if _SETTING not in parser._inidict:  # The last to declare a setting has it, and pytest lists none.
        parser.addini(_SETTING, _PURPOSE)
    if any(name.endswith("conftest.py") for name, _ in pluginmanager.list_name_plugin()):
        _add_option(parser)  # A conftest has asked for this plugin, too late for the hook below.


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> Generator[None, Any, None]:
    """Declaring an option twice is fatal, so ours is declared only if it is given and still unknown."""
    paths = early_config.known_args_namespace.file_or_dir
    for option, value in pairwise(args):
        if option == _OPTION and value in paths and value.lower().endswith(".toml"):
            paths.remove(value)  # Or pytest would look for conftests there, and not among the tests.
    yield
    if any(argument.startswith((_OPTION, "@")) for argument in args):
        _, unknown = parser.parse_known_and_unknown_args(args)
        if any(argument.partition("=")[0] == _OPTION for argument in unknown):
            _add_option(parser)


def _add_option(parser: pytest.Parser) -> None:
    parser.getgroup("venuesim").addoption(_OPTION, dest="venuesim_file", metavar="FILE")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", _MARKER)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and item in _in_use:
        venue, log_size = _in_use[item]
        log = "\n".join(venue.process.log_from(log_size).splitlines()[-MAX_LOG_LINES:])
        sections = [(f"{name} conversation", venue.conversation(name)) for name in ("FIX", "Optiq")]
        sections.append(("venue log", log))
        report.sections += [(title, text) for title, text in sections if text]


@pytest.fixture
def venue(_venuesim_venue: Venue) -> Venue:
    """A clean, running venue on free ports, with a manual clock."""
    return _venuesim_venue


@pytest.fixture
def async_venue(_venuesim_venue: Venue) -> AsyncVenue:
    """The same venue for an asyncio test: its calls and its sessions' are awaited."""
    return _venuesim_venue.aio


@pytest.fixture
def _venuesim_venue(request: pytest.FixtureRequest, _venuesim_pool: _Pool) -> Iterator[Venue]:
    """Under a name of its own, so that a project can give `venue` another meaning."""
    venue = _venuesim_pool.clean(_source_of(request.node))
    _in_use[request.node] = venue, venue.process.log_size
    yield venue
    del _in_use[request.node]
    venue.close_sessions()


@pytest.fixture(scope="session")
def _venuesim_pool() -> Iterator[_Pool]:
    pool = _Pool()
    yield pool
    pool.stop()


def _source_of(item: pytest.Item) -> _Source:
    config = item.config
    for marker in item.iter_markers("venue"):
        if source := _marked(item, marker):
            return source
    if name := config.getoption("venuesim_file", None):
        return _Source((config.invocation_params.dir / name).resolve())
    if config._parser._inidict[_SETTING][0] == _PURPOSE and (name := config.getini(_SETTING)):
        return _Source(((config.inipath.parent if config.inipath else config.rootpath) / name).resolve())
    return _Source()


def _marked(item: pytest.Item, marker: pytest.Mark) -> _Source | None:
    """If the project declares a `venue` marker too, one that gives no venue file is the project's."""
    is_shared = any(
        re.match(r"venue\s*([(:]|$)", line) and line != _MARKER for line in item.config.getini("markers")
    )
    match marker.args, marker.kwargs:
        case ([str() | Path() as file], {**rest}) | ([], {"file": str() | Path() as file, **rest}) if (
            not rest
        ):
            test_file = item.path if hasattr(item, "path") else Path(item.fspath)  # The latter in pytest 6.
            path = test_file.parent / file
            if not is_shared or path.is_file() or path.suffix == ".toml":
                return _Source(path.resolve())
        case [], {"text": str(text), **rest} if not rest:
            return _Source(text=text)
    if not is_shared:
        pytest.fail('the venue marker takes a file, as in venue("venue.toml"), or text="..."', pytrace=False)
    return None
