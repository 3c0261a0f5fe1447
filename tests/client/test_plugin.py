"""The plugin as a user meets it: installed, in a project of their own."""

import os
import subprocess
import sys

import pytest

from tests.support.manual import blocks

pytest_plugins = ["pytester"]

SHARED_NAMES = {"exchange", "gateway", "marketdata"}
VENUE = """
groups = [{{ id = "E1", model = "order_driven" }}]
instruments = [{{ symbol = "ACME", group = "E1", tick = "0.01", reference_price = 30 }}]
sessions = [{{ comp_id = "{}" }}]
"""


def test_the_manuals_examples_pass_on_two_workers_beside_modules_named_like_ours(pytester, monkeypatch):
    elsewhere = pytester.mkdir("elsewhere")
    for name in ("gateway", "exchange", "marketdata", "config"):
        for folder in (pytester.path, elsewhere):
            (folder / f"{name}.py").write_text("IS_THE_USERS = True\n")
    monkeypatch.setenv("PYTHONPATH", str(elsewhere), prepend=os.pathsep)
    examples = blocks("pytest.md", "python")
    pytester.makeconftest("import gateway, exchange\nassert gateway.IS_THE_USERS and exchange.IS_THE_USERS")
    pytester.makepyfile(test_manual="\n\n".join(examples))

    result = pytester.runpytest_subprocess("-n2", "-Werror", "-oasyncio_default_fixture_loop_scope=function")

    result.assert_outcomes(passed=len(examples))


def test_tests_share_a_process_until_it_dies_and_a_failure_shows_the_conversation(pytester):
    pytester.makepyfile("""
        import os
        pids = []

        def test_fails(venue):
            pids.append(venue.process.pid)
            venue.broker().buy("FR0000000001", 10, "48")
            venue.broker("OPTIQ1").buy("FR0000000001", 20, "47")
            assert venue.trades()

        def test_is_clean(venue):
            assert (venue.process.pid, venue.book("FR0000000001")["bids"]) == (pids[0], [])
            os.kill(venue.process.pid, 9)

        def test_is_restarted(venue):
            assert venue.process.pid != pids[0] and venue.broker().is_connected
    """)

    result = pytester.runpytest_subprocess("-pno:asyncio")

    result.assert_outcomes(failed=1, passed=2)
    result.stdout.fnmatch_lines(
        [
            "*FIX conversation*",
            "BROKER1",
            "*sent*NewOrderSingle(D)*Side(54)=1(buy)*",
            "*Optiq conversation*",
            "OPTIQ1",
            "*sent*NewOrder*orderSide=1(Buy)*orderQty=20*FR0000000001*",
            "*venue log*",
            "*logged on*",
        ]
    )


@pytest.mark.parametrize(("options", "default"), [([], "INI"), (["--venue-file=option.toml"], "OPTION")])
def test_a_marker_beats_the_option_which_beats_the_setting(pytester, options, default):
    pytester.makeini("[pytest]\nvenue_file = ini.toml")
    pytester.makefile(".toml", ini=VENUE.format("INI"), option=VENUE.format("OPTION"))
    folder = pytester.mkdir("folder")
    (folder / "marked.toml").write_text(VENUE.format("MARKED"), encoding="utf-16")
    (folder / "test_it.py").write_text(f"""
import pytest

def test_default(venue):
    assert venue.broker().comp_id == "{default}"

@pytest.mark.venue("marked.toml")
def test_marked(venue):
    assert venue.broker().comp_id == "MARKED"
""")

    pytester.runpytest_subprocess("--strict-markers", *options).assert_outcomes(passed=2)


def test_a_bad_file_or_marker_is_one_line_and_a_projects_own_fixture_wins(pytester):
    pytester.makepyfile("""
        import pytest

        @pytest.mark.venue("missing.toml")
        def test_file(venue): pass

        @pytest.mark.venue(flie="venue.toml")
        def test_marker(venue): pass

        class TestOwn:
            @pytest.fixture
            def venue(self): return "mine"

            def test_own(self, venue): assert venue == "mine"
    """)

    result = pytester.runpytest_subprocess()

    result.assert_outcomes(errors=2, passed=1)
    result.stdout.fnmatch_lines(["*missing.toml: cannot be read*", "the venue marker takes a file*"])
    result.stdout.no_fnmatch_line("*Traceback*")


OWN_NAMES = """
def pytest_addoption(parser):
    parser.addoption("--venue-file", default="theirs")
    parser.addini("venue_file", "The project's own.", type="linelist")
    parser.addoption("--venue-url")
    parser.addini("venue_url", "The project's own.", default="http://127.0.0.1:1")

def pytest_configure(config):
    config.addinivalue_line("markers", "venue(mic): the project's own")
"""


@pytest.mark.parametrize(
    ("where", "options", "value"),
    [
        ("conftest", [], "theirs"),
        ("conftest", ["--venue-file", "xpar.toml", "--venue-url", "theirs"], "xpar.toml"),
        ("deep/down/conftest", [], "theirs"),
        ("their_plugin", ["-ptheir_plugin", "--venue-file=xpar.csv"], "xpar.csv"),
    ],
)
def test_a_project_keeps_its_own_option_setting_and_marker(pytester, where, options, value):
    pytester.makeini("[pytest]\nvenue_file = a.csv")
    pytester.makefile(".toml", xpar="not a venue file")
    test = f"""
        import pytest

        @pytest.mark.venue("XPAR")
        def test_it(pytestconfig, venue):
            assert pytestconfig.getoption("venue_file") == "{value}"
            assert pytestconfig.getini("venue_file") == ["a.csv"]
            assert venue.broker().comp_id == "BROKER1"
    """
    pytester.makepyfile(**{where: OWN_NAMES, "deep/down/test_it": test})

    pytester.runpytest_subprocess("--strict-markers", *options).assert_outcomes(passed=1)


@pytest.mark.parametrize("is_named_by_conftest", [False, True])
def test_the_option_works_beside_a_conftests_own_and_on_a_worker(pytester, monkeypatch, is_named_by_conftest):
    pytester.makefile(".toml", **{"venues/mine": VENUE.format("MINE")})
    conftest = "def pytest_addoption(parser): parser.addoption('--other')"
    test = "def test_it(venue): assert venue.broker().comp_id == 'MINE'"
    pytester.makepyfile(**{"tests/conftest": conftest, "tests/test_it": test})
    options = ["--venue-file", "venues/mine.toml", "--other=1", "-n1"]
    if is_named_by_conftest:
        monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
        pytester.makeconftest("pytest_plugins = ['venuesim.pytest_plugin']")
        options = ["--venue-file=venues/mine.toml"]

    pytester.runpytest_subprocess(*options).assert_outcomes(passed=1)


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("venuesim.pytest_plugin", {*SHARED_NAMES, "venuesim.client", "httpx", "pytest_asyncio"}),
        ("venuesim.client", {*SHARED_NAMES, "venuesim.settings", "pytest"}),
    ],
)
def test_what_runs_in_the_users_process_imports_little(module, unwanted):
    script = f"import sys, {module}; print(*sys.modules)"

    imported = subprocess.check_output([sys.executable, "-c", script], text=True).split()

    assert unwanted.isdisjoint(imported)
