"""What a newcomer does first: install the product, start the sandbox and follow the manual."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.e2e.test_sandbox import ROOT, WHAT_THE_MEMBERS_HEAR, play_example, python, start_sandbox
from tests.support.manual import DOCS, blocks
from tests.support.needs import require

pytestmark = pytest.mark.xdist_group("no compiler")

PACKAGES = ["venuesim", "venuewire"]
OWN_NETWORK = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
SANDBOX_PORTS = [9878, 8080, 31002]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder with the wheel installed in it, as a machine with no compiler builds it."""
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT, env=os.environ | {"CC": "false"})
    (wheel,) = folder.glob("venuesim-*-py3-none-any.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", folder / "site", wheel)
    return folder / "site"


@pytest.fixture
def env(site):
    return os.environ | {"PYTHONPATH": str(site), "PATH": f"{site / 'bin'}{os.pathsep}{os.environ['PATH']}"}


def test_the_wheel_trades_outside_the_checkout(tmp_path, site, env):
    locate = "import sys; print(*(__import__(name).__path__[0] for name in sys.argv[1:]), sep='\\n')"
    folders = python("-c", locate, *PACKAGES, env=env, cwd=tmp_path).splitlines()
    assert folders == [str(site / package) for package in PACKAGES]
    locate = "from venuesim.settings import sandbox_path; print(sandbox_path())"
    sandbox = Path(python("-c", locate, env=env, cwd=tmp_path).strip())
    assert sandbox.is_relative_to(site.resolve())

    with start_sandbox(tmp_path, sandbox, env=env) as process:
        assert play_example(process) == WHAT_THE_MEMBERS_HEAR


def with_the_sandbox_ports():
    """What to put before a command so that the fixed ports are its own."""
    if shutil.which("unshare") and not subprocess.run([*OWN_NETWORK, "true"], capture_output=True).returncode:
        return OWN_NETWORK
    for port in SANDBOX_PORTS:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            require(False, f"port {port} is taken, and no network namespace can be made")
    return []


def test_the_walk_throughs_work_as_written_from_the_wheel(tmp_path, env):
    """One test for both, since without a namespace they cannot run side by side."""
    require(shutil.which("curl"), "curl is not installed")
    reader = [*with_the_sandbox_ports(), sys.executable, ROOT / "tests/manual/reader.py"]
    env = {name: value for name, value in env.items() if not name.lower().endswith("_proxy")}
    for page in ("broker.md", "issuer.md"):
        folder = tmp_path / page
        folder.mkdir()
        result = subprocess.run([*reader, DOCS / page], cwd=folder, env=env, capture_output=True, text=True)
        assert result.returncode == 0, f"{page}: {result.stderr}"
        assert result.stdout == f"followed {len(blocks(page, 'console') + blocks(page, 'python'))} blocks\n"
