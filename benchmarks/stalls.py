"""The longest that a member waits for a TestRequest's answer while the operator asks for long work.

Exits with 1 if that is ever more than 250 ms.
"""

# mypy: allow-untyped-calls

import json
import socket
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from benchmarks.wire import PATIENCE_SECONDS, Client
from tests.support.process import FREE_PORTS, MANUAL_CLOCK, VenueProcess, address
from venuewire.feed import layouts

LONGEST_SECONDS: Final = 0.25

_TERMS: Final = {"group": "W1", "tick": "0.01", "reference_price": "1", "lp": "ISSUER"}
_VENUE: Final = """
[[groups]]
id = "W1"
model = "warrants"
schedule = { pre_open = 07:15:00, open = 09:00:00, close = 17:30:00 }
[[sessions]]
comp_id = "ISSUER"
role = "lp"
[[sessions]]
comp_id = "BROKER"
"""


def main() -> int:
    keys = "".join(f'{key} = "{value}"\n' for key, value in _TERMS.items())
    listed = "".join(f'[[instruments]]\nsymbol = "W{number}"\n{keys}' for number in range(1_000))
    more = json.dumps([{"symbol": f"NEW{number}", **_TERMS} for number in range(30_000)])
    with (
        TemporaryDirectory() as folder,
        VenueProcess(
            folder, FREE_PORTS + MANUAL_CLOCK + _VENUE + listed, "--data", Path(folder, "d")
        ) as venue,
        Client(venue.fix_address, "BROKER") as client,
    ):
        venue.http.timeout = 5 * PATIENCE_SECONDS
        works: dict[str, Callable[[], object]] = {
            "60 days over 1,000 instruments": lambda: venue.post("/api/clock/advance", seconds=60 * 86_400),
            "listing 30,000 more": lambda: venue.http.post(
                "/api/instruments", content=more
            ).raise_for_status(),
            "a refresh of all 31,000": lambda: _refresh(address(venue.ready["feed_tcp"])),
        }
        waits = [_longest_wait(name, work, client) for name, work in works.items()]
    return max(waits) > LONGEST_SECONDS


def _longest_wait(name: str, work: Callable[[], object], client: Client) -> float:
    longest, began = 0.0, time.perf_counter()
    with ThreadPoolExecutor(1) as operator:
        done = operator.submit(work)
        while not done.done():
            client.stamp()
            asked = time.perf_counter()
            client.barrier()
            longest = max(longest, time.perf_counter() - asked)
            time.sleep(0.005)
        done.result()
    print(
        f"{name}: took {time.perf_counter() - began:.1f} s, and the longest wait was {longest * 1e3:.0f} ms"
    )
    return longest


def _refresh(where: tuple[str, int]) -> None:
    body = layouts.REFRESH_REQUEST.build(SourceID="BENCHMARK")
    head = layouts.HEADER.struct.pack(
        layouts.HEADER.size + len(body), layouts.REFRESH_REQUEST.type, 1, 0, 1, 0, 0
    )
    with socket.create_connection(where, PATIENCE_SECONDS) as connection:
        connection.sendall(head + body)
        connection.shutdown(socket.SHUT_WR)
        size = sum(map(len, iter(lambda: connection.recv(2**20), b"")))
    if size < 31_000 * layouts.REFERENCE_DATA.size:
        raise ConnectionError(f"the refresh ended after {size} bytes")


if __name__ == "__main__":
    sys.exit(main())
