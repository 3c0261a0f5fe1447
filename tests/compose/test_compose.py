"""The Compose sandbox, without Docker: its file is validated, and its services run in network namespaces."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import yaml

from tests.support.needs import require

ROOT = Path(__file__).parents[2]
TOKEN = "compose-token"
GATEWAY = "192.0.2.1"
PATIENCE_SECONDS = 90

GET = """
import sys, httpx
print(httpx.get(sys.argv[1], headers={"Authorization": f"Bearer {sys.argv[2]}"}, trust_env=False).text)
"""


def services(folder, **variables):
    require(shutil.which("docker-compose"), "needs Debian's docker-compose")
    (folder / "env").write_text("".join(f"{name}={value}\n" for name, value in variables.items()))
    result = subprocess.run(
        ["docker-compose", "--env-file", folder / "env", "config"],
        cwd=ROOT,
        env={"PATH": os.environ["PATH"]},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    return yaml.safe_load(result.stdout)["services"]


def instructions(name):
    """The arguments of each such instruction in the Dockerfile's last stage."""
    stage = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").rpartition("\nFROM ")[2]
    return re.findall(rf"^{name} (.*)", stage, re.MULTILINE)


def eventually(condition, explanation):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (outcome := condition()):
        assert time.monotonic() < deadline, explanation()
        time.sleep(0.2)
    return outcome


class Network:
    """Hosts on a bridge. The bridge has a namespace too, so nothing touches the machine's own interfaces."""

    def __init__(self, stack, folder, names):
        self._stack, self._folder = stack, folder
        addresses = {name: f"192.0.2.{number}" for number, name in enumerate(names, 2)}
        (folder / "hosts").write_text("".join(f"{address} {name}\n" for name, address in addresses.items()))
        self._add("host")
        self._ip("host", "link add br0 type bridge", f"addr add {GATEWAY}/24 dev br0", "link set br0 up")
        for number, (name, address) in enumerate(addresses.items()):
            self._add(name)
            self._ip(
                "host",
                f"link add veth{number} type veth peer name eth0 netns {self._namespace(name)}",
                f"link set veth{number} master br0 up",
            )
            self._ip(
                name,
                f"addr add {address}/24 dev eth0",
                "link set eth0 up",
                f"route add default via {GATEWAY}",
            )

    def start(self, host, command, environment, log):
        with (self._folder / log).open("wb") as output:
            process = subprocess.Popen(
                self._inside(host, command),
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def run(self, host, command, environment):
        return subprocess.run(
            self._inside(host, command),
            env=environment,
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )

    def _inside(self, host, command):
        # `ip netns exec` gives the command mounts of its own, so only it sees these names.
        names = ["sh", "-c", 'mount --bind "$0" /etc/hosts && exec "$@"', self._folder / "hosts"]
        return ["ip", "netns", "exec", self._namespace(host), *names, *command]

    def _add(self, name):
        subprocess.run(["ip", "netns", "add", self._namespace(name)], check=True)
        self._stack.callback(subprocess.run, ["ip", "netns", "delete", self._namespace(name)], check=True)
        self._ip(name, "link set lo up")

    def _ip(self, name, *commands):
        for command in commands:
            subprocess.run(["ip", "-netns", self._namespace(name), *command.split()], check=True)

    @staticmethod
    def _namespace(name):
        return f"venuesim-{os.getpid()}-{name}"


def test_the_file_is_valid_and_publishes_on_loopback_only(tmp_path):
    found = services(tmp_path, VENUESIM_HTTP_PORT="8090")

    assert {name: service.get("ports") for name, service in found.items()} == {
        "venue": [
            "127.0.0.1:9878:9878/tcp",
            "127.0.0.1:9879-9888:9879/tcp",
            "127.0.0.1:8090:8080/tcp",
            "127.0.0.1:31002:31002/tcp",
        ],
        "counterparties": None,
        "listener": None,
    }
    assert instructions("USER") == ["10001"] and not any("user" in service for service in found.values())


def test_the_services_trade_and_hear_the_feed_across_hosts(tmp_path):
    require(sys.platform == "linux" and os.geteuid() == 0 and shutil.which("ip"), "needs root and iproute2")
    found = services(tmp_path, VENUESIM_HTTP_TOKEN=TOKEN)
    outside = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    image = dict(pair.split("=", 1) for line in instructions("ENV") for pair in shlex.split(line)) | outside
    (entrypoint,) = map(json.loads, instructions("ENTRYPOINT"))
    (volume,) = (each.split(":")[1] for each in found["venue"]["volumes"])

    def log(name):
        return (tmp_path / name).read_text()

    def logs():
        return "\n".join(f"{name}:\n{log(name)[-2_000:]}" for name in found if (tmp_path / name).exists())

    with ExitStack() as stack:
        network = Network(stack, tmp_path, found)

        def up(name):
            command = [str(tmp_path / "data") if word == volume else word for word in found[name]["command"]]
            return network.start(name, entrypoint + command, image | found[name].get("environment", {}), name)

        def is_healthy():
            return network.run("venue", found["venue"]["healthcheck"]["test"][1:], image).returncode == 0

        def get(path, token=TOKEN):
            command = ["python", "-c", GET, f"http://venue:8080/api/{path}", token]
            return json.loads(network.run("host", command, outside).stdout)

        assert not is_healthy()
        venue = up("venue")
        eventually(is_healthy, logs)
        assert get("trades") == [] and get("trades", "wrong") == {"detail": "the token is wrong"}

        up("listener")
        network.start("host", ["venuesim", "listen", "--json", "--tcp", "venue:31002"], outside, "tcp")
        # With no recovery port, whatever this one prints came by multicast.
        network.start("listener", ["venuesim", "listen", "--json"], image, "multicast")
        counterparties = up("counterparties")

        trades = eventually(lambda: get("trades"), logs)
        assert all(trade[side].startswith("SIM") for trade in trades for side in ("buyer", "seller"))
        for name in ("tcp", "multicast"):
            eventually(lambda name=name: "TradeIDNumber" in log(name), lambda name=name: log(name)[-2_000:])
        heard = len(log("listener"))
        eventually(lambda: "trade" in log("listener")[heard:].lower(), logs)
        assert "without recovery" in log("multicast") and "recovery" not in log("listener")

        for process in (counterparties, venue):
            process.terminate()
            assert process.wait(PATIENCE_SECONDS) == 0, logs()
        up("venue")
        eventually(is_healthy, logs)
        assert trades[0] in get("trades?limit=10000")
