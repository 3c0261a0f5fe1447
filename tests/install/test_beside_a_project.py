"""Each way to install, beside a project whose packages have the same names as ours."""

import json
import shutil
import subprocess
import time

import httpx
import pytest

from tests.install.environment import SHARED_NAMES, Environment, copy_of_the_source
from tests.manual.test_architecture import apply
from tests.support.manual import blocks

FREE_PORTS = {f"VENUESIM_{name}_PORT": "0" for name in ("FIX", "HTTP", "FEED", "FEED_TCP")}
IMPORT_THEIRS = "import exchange.mine, gateway.mine, marketdata.mine"
THEIR_TEST = f"""
import pytest

@pytest.mark.venue()
def test_without_the_fixture():
    {IMPORT_THEIRS}

def test_with_the_fixture(venue):
    broker = venue.broker()
    broker.expect("8", ClOrdID=broker.buy("FR0000000001", 10, "48"), ExecType=0)
    {IMPORT_THEIRS}
"""


def way(name):
    return pytest.param(name, marks=pytest.mark.xdist_group(name))


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    source = copy_of_the_source(folder / "source")
    Environment(folder / "venv").pip("wheel", "--no-deps", "--wheel-dir", folder, source)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module", params=[way("wheel"), way("git"), way("editable")])
def installed(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    environment, source = Environment(folder / "venv"), copy_of_the_source(folder / "clone")
    if request.param == "wheel":
        environment.install(request.getfixturevalue("wheel"))
    elif request.param == "editable":
        environment.install("--editable", source)
    else:
        git = [
            "git",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.com",
            "-c",
            "commit.gpgsign=false",
        ]
        for step in (["init"], ["add", "."], ["commit", "--no-verify", "--message", "All"]):
            environment.run(*git, *step, cwd=source)
        environment.install(f"git+{source.as_uri()}")
    return environment


def add_their_packages(folder, has_init):
    for name in SHARED_NAMES:
        (folder / name).mkdir(parents=True)
        for file in ["mine.py", "__init__.py"] if has_init else ["mine.py"]:
            (folder / name / file).touch()


@pytest.fixture(params=["in their folder", "with no __init__", "installed"])
def project(request, installed, tmp_path):
    folder = installed.site if request.param == "installed" else tmp_path
    add_their_packages(folder, has_init=request.param != "with no __init__")
    (tmp_path / "test_theirs.py").write_text(THEIR_TEST)
    yield tmp_path
    for name in SHARED_NAMES:
        shutil.rmtree(folder / name)


def wait_for(condition, process):
    deadline = time.monotonic() + 60
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.05)


def test_their_imports_and_the_fixture_work(installed, project):
    installed.run("python", "-c", IMPORT_THEIRS, cwd=project)
    assert "2 passed" in installed.run("python", "-m", "pytest", "-pno:asyncio", "-Werror", cwd=project)


@pytest.mark.parametrize("command", ["venuesim", "python -m venuesim"])
def test_the_sandbox_runs_and_its_counterparties_trade(installed, project, command):
    ready = project / "ready.json"
    arguments = [*command.split(), "run", "--ready-file", ready]
    with subprocess.Popen(arguments, cwd=project, env=installed.variables | FREE_PORTS) as venue:
        try:
            wait_for(ready.exists, venue)
            url = f"http://{json.loads(ready.read_text())['http']}/api/trades"
            wait_for(lambda: httpx.get(url, trust_env=False).raise_for_status().json(), venue)
        finally:
            venue.terminate()
    assert venue.returncode == 0


def test_scenarios_and_certification_run_in_their_folder(installed, tmp_path):
    add_their_packages(tmp_path, has_init=True)
    venuesim = ["python", "-m", "venuesim"]
    ports = [f"--{name}-port=0" for name in ("fix", "http", "feed", "feed-tcp")]

    installed.run(*venuesim, "scenario", "--bundled", cwd=tmp_path)
    said = installed.run(*venuesim, "certify", "broker", "--timeout=0.2", *ports, cwd=tmp_path, status=1)

    assert "did not come within 0.2 s" in said


def test_the_names_are_ours_when_they_have_none(installed):
    installed.run("python", "-c", "from exchange.floor import Floor; import gateway, marketdata")


def test_starting_python_imports_nothing_of_ours(installed):
    assert "venuesim" not in installed.run("python", "-c", "import sys; print(*sys.modules)")


def test_a_finder_of_theirs_wins_though_it_was_added_later(installed, tmp_path):
    add_their_packages(tmp_path, has_init=True)
    script = f"""
import sys
from importlib.machinery import PathFinder

class Editable:
    def find_spec(name, path, target=None):
        return PathFinder.find_spec(name, [{str(tmp_path)!r}])

sys.meta_path.append(Editable)
{IMPORT_THEIRS}
"""
    installed.run("python", "-c", script)


@pytest.mark.xdist_group("wheel")
def test_the_wheel_has_two_packages_and_uninstalling_it_leaves_theirs(wheel, tmp_path):
    environment = Environment(tmp_path)
    add_their_packages(environment.site, has_init=True)
    before = set(environment.site.rglob("*"))

    environment.install(wheel)
    added = {
        path.relative_to(environment.site).parts[0] for path in set(environment.site.rglob("*")) - before
    }
    environment.pip("uninstall", "--yes", "venuesim")

    assert {name for name in added if not name.endswith(".dist-info")} == {
        "venuesim",
        "venuesim.pth",
        "venuewire",
    }
    assert set(environment.site.rglob("*")) == before


@pytest.mark.xdist_group("wheel")
def test_the_plugin_works_under_pytest_6(wheel, tmp_path):
    environment, project = Environment(tmp_path / "venv"), tmp_path / "project"
    environment.install(wheel, "pytest==6.2.5", "py", "toml")
    add_their_packages(project, has_init=True)
    failing = "@pytest.mark.venue('v.toml')\ndef test_fails(venue): assert not venue.broker()"
    (project / "test_theirs.py").write_text(THEIR_TEST + failing)
    environment.run("venuesim", "init", "v.toml", cwd=project)
    environment.variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"  # The borrowed plugins need a newer pytest.

    said = environment.run("python", "-m", "pytest", "-pvenuesim", cwd=project, status=1)

    assert "pytest-6.2.5" in said and "1 failed, 2 passed" in said and "FIX conversation" in said


def test_the_example_model_works_when_installed_as_its_page_says(tmp_path):
    environment, clone = Environment(tmp_path / "venv"), copy_of_the_source(tmp_path / "clone")
    model, test = blocks("architecture.md", "python")
    (clone / "exchange/periodic.py").write_text(model, encoding="utf-8")
    (tmp_path / "test_periodic.py").write_text(test, encoding="utf-8")
    for diff in blocks("architecture.md", "diff"):
        apply(diff, clone)
    (command,) = blocks("architecture.md", "sh")
    del environment.variables["VENUESIM_COMPILE"]

    from_the_clone = command.replace("path/to/clone", "--no-deps --ignore-installed ./clone")
    environment.run("sh", "-c", from_the_clone.replace("pip ", "python -m pip "), cwd=tmp_path)

    assert "1 passed" in environment.run("python", "-m", "pytest", "test_periodic.py", cwd=tmp_path)
