"""The `venue` fixtures. Every pytest run imports this, so the client waits until a test asks for it.

It must not disturb a project that has names like ours, or a pytest as old as 6.2.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final, Literal, NamedTuple

import pytest

if TYPE_CHECKING:
    from venuesim.client import AsyncVenue, Venue

MAX_PROCESSES: Final = 8  # For each worker. Past it, the one that has been idle longest is stopped.
MAX_LOG_LINES: Final = 50
MAX_REJECTS: Final = 20

# Each is ours only if the project has not declared it too.
_SETTINGS: Final[dict[str, tuple[str, Literal["bool", "linelist"] | None]]] = {
    "venue_file": ("The venue file that the venue fixture runs. --venue-file=FILE overrides it.", None),
    "venue_url": ("The control API of a running venue, for the venue fixture to use.", None),
    "venue_fixed_ports": ("Whether the venue fixture's venue listens on its file's own ports.", "bool"),
    "venue_reset": ("Whether the venue is reset before each test. By default not with venue_url.", "bool"),
    "venue_strict_rejects": ("Whether a reject that a test of the venue never reads fails it.", "bool"),
    "venue_passwords": ("With venue_url: COMPID=PASSWORD, one to a line.", "linelist"),
    "venue_addresses": ("With venue_url: fix, optiq or feed_tcp=HOST:PORT, one to a line.", "linelist"),
}
_OPTIONS: Final[dict[str, tuple[str, dict[str, Any]]]] = {
    "--venue-file": ("file", {"metavar": "FILE"}),
    "--venue-url": ("url", {"metavar": "URL"}),
    "--venue-fixed-ports": ("fixed_ports", {"action": "store_const", "const": True}),
    "--venue-reset": ("reset", {"action": "store_const", "const": True}),
    "--venue-no-reset": ("reset", {"action": "store_const", "const": False}),
    "--venue-strict-rejects": ("strict_rejects", {"action": "store_const", "const": True}),
    "--venue-password": ("passwords", {"action": "append", "metavar": "COMPID=PASSWORD"}),
    "--venue-address": ("addresses", {"action": "append", "metavar": "NAME=HOST:PORT"}),
}
_MARKER: Final = "venue(file=None, *, text=None): the venue file, relative to the test's own, or its text."
_STRICT_MARKER: Final = "venue_strict_rejects(on=True): whether a reject that the test never reads fails it."

_in_use: Final[dict[pytest.Item, tuple[Venue, int]]] = {}  # With the size of its log when the test began.


class _Source(NamedTuple):
    file: Path | None = None
    text: str | None = None
    url: str | None = None


class _Pool:
    """One process for each venue file."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._has_fixed_ports = _switch(config, "fixed_ports") or False
        self._resets = _switch(config, "reset")
        self._venues: dict[_Source, Venue] = {}
        self._errors: dict[_Source, str] = {}  # A bad file is tried once, however many tests use it.

    def ready(self, source: _Source) -> Venue:
        is_shared = source.url is not None or self._has_fixed_ports
        if is_shared and getattr(self._config, "workerinput", {}).get("workercount", 1) > 1:
            what = "a running venue" if source.url else "fixed ports"
            pytest.fail(
                f"pytest-xdist's workers cannot share {what}: run these tests with -n0", pytrace=False
            )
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
                venue._begin(reset=source.url is None if self._resets is None else self._resets)
                return venue
        venue.stop()
        return None

    def _started(self, source: _Source) -> Venue:
        from venuesim.client import StartError, Venue

        if source not in self._errors:
            try:
                if source.url is not None:
                    return self._attached(source.url)
                if self._has_fixed_ports:  # The last file's venue has them.
                    self.stop()
                    self._venues.clear()
                return Venue.start(source.file, text=source.text, fixed_ports=self._has_fixed_ports)
            except StartError as error:
                self._errors[source] = str(error)
        pytest.fail(self._errors[source], pytrace=False)

    def _attached(self, url: str) -> Venue:
        from venuesim.client import Venue

        passwords, addresses = _pairs(self._config, "passwords"), _pairs(self._config, "addresses")
        with ExitStack() as stack:
            venue = stack.enter_context(Venue.attach(url, passwords=passwords, addresses=addresses))
            if self._resets:
                venue.reset()
            stack.pop_all()
        return venue


def pytest_addoption(parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager) -> None:
    for setting, (purpose, type) in _SETTINGS.items():
        if setting not in parser._inidict:  # The last to declare a setting has it, and pytest lists none.
            parser.addini(setting, purpose, type, default=None)
    if any(name.endswith("conftest.py") for name, _ in pluginmanager.list_name_plugin()):
        # A conftest has asked for this plugin, too late for the hook below.
        groups = (parser._anonymous, *parser._groups)
        taken = {name for group in groups for option in group.options for name in option.names()}
        _add_options(parser, _OPTIONS.keys() - taken)


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> Generator[None, Any, None]:
    """Declaring an option twice is fatal, so ours are declared only if they are given and still unknown."""
    paths = early_config.known_args_namespace.file_or_dir
    for option, value in pairwise(args):
        if option in _OPTIONS and "metavar" in _OPTIONS[option][1] and value in paths:
            is_ours = (
                value.lower().endswith(".toml") if option == "--venue-file" else not os.path.exists(value)  # noqa: PTH110
            )
            if is_ours:
                paths.remove(value)  # Or pytest would look for conftests there, and not among the tests.
    yield
    if any(argument.startswith((*_OPTIONS, "@")) for argument in args):
        _, unknown = parser.parse_known_and_unknown_args(args)
        _add_options(parser, _OPTIONS.keys() & {argument.partition("=")[0] for argument in unknown})


def _add_options(parser: pytest.Parser, options: set[str]) -> None:
    for option in sorted(options):
        name, terms = _OPTIONS[option]
        parser.getgroup("venuesim").addoption(option, dest=f"venuesim_{name}", **terms)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", _MARKER)
    config.addinivalue_line("markers", _STRICT_MARKER)


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    """It comes after the test itself, and only if that has passed."""
    if item in _in_use and _is_strict(item) and (rejects := _in_use[item][0]._unread_rejects()):
        pytest.fail(f"a reject was never read:\n{_listed(rejects)}", pytrace=False)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and item in _in_use:
        venue, log_size = _in_use[item]
        log = "\n".join(venue.process.log_from(log_size).splitlines()[-MAX_LOG_LINES:])
        first = [
            ("your system's conversation", _if_told(venue._their_conversation)),
            ("unread rejects", _if_told(lambda: _listed(venue._unread_rejects()))),
        ]
        last = [(f"{name} conversation", venue.conversation(name)) for name in ("FIX", "Optiq")]
        last += [("venue log", log), ("every message of this test", _if_told(lambda: _saved(item, venue)))]
        report.sections[:0] = [(title, text) for title, text in first if text]
        report.sections += [(title, text) for title, text in last if text]


def _if_told(ask: Callable[[], str]) -> str:
    """An error here would end the whole run, and the test may have killed its venue."""
    try:
        return ask()
    except Exception as error:
        return f"(not known: {error})"


def _listed(rejects: list[str]) -> str:
    more = [f"and {len(rejects) - MAX_REJECTS:,} more"] * (len(rejects) > MAX_REJECTS)
    return "\n".join([*rejects[:MAX_REJECTS], *more])


def _saved(item: pytest.Item, venue: Venue) -> str:
    """Among pytest's temporary folders, of which it keeps the last few runs'."""
    factory = getattr(item.config, "_tmp_path_factory", None)
    if factory is None:
        return ""
    file = factory.mktemp(re.sub(r"\W", "_", item.name)[:30]) / "messages.log"
    venue.save_messages(file)
    return str(file)


@pytest.fixture
def venue(_venuesim_venue: Venue) -> Venue:
    """A running venue. By default it is clean, on free ports, with a manual clock."""
    return _venuesim_venue


@pytest.fixture
def async_venue(_venuesim_venue: Venue) -> AsyncVenue:
    """The same venue for an asyncio test: its calls and its sessions' are awaited."""
    return _venuesim_venue.aio


@pytest.fixture
def _venuesim_venue(request: pytest.FixtureRequest, _venuesim_pool: _Pool) -> Iterator[Venue]:
    """Under a name of its own, so that a project can give `venue` another meaning."""
    venue = _venuesim_pool.ready(_source_of(request.node))
    _in_use[request.node] = venue, venue.process.log_size
    yield venue
    del _in_use[request.node]
    venue.close_sessions()


@pytest.fixture(scope="session")
def _venuesim_pool(request: pytest.FixtureRequest) -> Iterator[_Pool]:
    pool = _Pool(request.config)
    yield pool
    pool.stop()


def _source_of(item: pytest.Item) -> _Source:
    config = item.config
    for marker in item.iter_markers("venue"):
        if source := _marked(item, marker):
            return source
    ini_folder = config.inipath.parent if config.inipath else config.rootpath
    for read, folder in ((_option, config.invocation_params.dir), (_setting, ini_folder)):
        file, url = read(config, "file"), read(config, "url")
        if file and url:
            pytest.fail("give a venue file or a running venue's URL, not both", pytrace=False)
        if file or url:
            return _Source(url=url) if url else _Source((folder / file).resolve())
    return _Source()


def _option(config: pytest.Config, name: str) -> Any:
    return config.getoption(f"venuesim_{name}", None)


def _setting(config: pytest.Config, name: str) -> Any:
    key = f"venue_{name}"
    if config._parser._inidict[key][0] != _SETTINGS[key][0]:
        return None
    try:
        return config.getini(key)
    except (TypeError, ValueError) as error:
        pytest.fail(f"{key}: {error}", pytrace=False)


def _switch(config: pytest.Config, name: str) -> bool | None:
    """A setting that is not given is None, or in an old pytest an empty list."""
    if (given := _option(config, name)) is None:
        given = _setting(config, name)
    return bool(given) if isinstance(given, int) else None


def _pairs(config: pytest.Config, name: str) -> dict[str, str]:
    lines = [*(_setting(config, name) or []), *(_option(config, name) or [])]
    pairs = [line.strip().partition("=") for line in lines if line.strip()]
    if not all(equals for _, equals, _ in pairs):
        pytest.fail(f"each of the venue's {name} reads NAME=VALUE", pytrace=False)
    return {key.strip(): value.strip() for key, _, value in pairs}


def _is_strict(item: pytest.Item) -> bool:
    marker = item.get_closest_marker("venue_strict_rejects")
    if marker is None:
        return _switch(item.config, "strict_rejects") or False
    return bool(marker.args[0] if marker.args else marker.kwargs.get("on", True))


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
