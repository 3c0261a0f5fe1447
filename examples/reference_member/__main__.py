"""Run the reference member against `venuesim certify`."""

import asyncio
import json
import time
from argparse import ArgumentParser
from pathlib import Path

import httpx

from examples.reference_member.launch import take_part

PATIENCE_SECONDS = 30


def main() -> None:
    parser = ArgumentParser(prog="python -m examples.reference_member", description=__doc__)
    parser.add_argument("--api", default="http://127.0.0.1:8080", help="the control API's URL")
    parser.add_argument("--ready-file", type=Path, help="wait for this file, and take the address from it")
    parser.add_argument("--token", help="the control API's token, if it listens beyond loopback")
    options = parser.parse_args()
    try:
        url = options.api if options.ready_file is None else _url_in(options.ready_file)
        asyncio.run(take_part(url, options.token))
    except (httpx.HTTPError, OSError) as error:
        parser.exit(1, f"cannot reach the certification: {error}\n")


def _url_in(ready_file: Path) -> str:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not ready_file.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    return f"http://{json.loads(ready_file.read_text())['http']}"


if __name__ == "__main__":
    main()
