"""`venuesim listen`: the feed, decoded, one message a line."""

import json
import os
import socket
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from venuewire.feed import (
    MAX_DATAGRAM,
    FeedDecoder,
    GapDetector,
    MalformedPacket,
    Message,
    join,
    layouts,
    to_json,
)
from venuewire.feed.text import describe


def listen(
    group: Annotated[str, typer.Option(help="The feed's multicast group.")] = "239.195.1.1",
    port: Annotated[int, typer.Option(help="The feed's UDP port.")] = 31001,
    interface: Annotated[str, typer.Option(help="The address of the interface to join on.")] = "127.0.0.1",
    ready_file: Annotated[
        Path | None, typer.Option(help="Take the group and port from a venue's ready file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
    heartbeats: Annotated[
        bool, typer.Option("--heartbeats", help="Also print heartbeats and sequence resets.")
    ] = False,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many messages.")] = None,
) -> None:
    """Print the decoded market data feed."""
    if ready_file is not None:
        group, port = _feed_address(ready_file)
    try:
        receiver = join(group, port, interface)
    except (OSError, ValueError) as error:
        _fail(f"cannot join {group}:{port} on interface {interface}: {error}")
    render = to_json if as_json else describe
    with receiver:
        try:
            _notify(f"listening to {group}:{port} on {interface}")
            for message in islice(_messages(receiver, heartbeats), count):
                print(render(message), flush=True)
        except KeyboardInterrupt:
            pass
        except BrokenPipeError:
            # Python flushes once more as it exits, and would complain of the closed pipe.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _messages(receiver: socket.socket, heartbeats: bool) -> Iterator[Message]:
    decoder, gaps = FeedDecoder(), GapDetector()
    while True:
        try:
            packet = decoder.decode(receiver.recv(MAX_DATAGRAM))
        except MalformedPacket as error:
            _notify(f"skipped a malformed packet: {error}")
            continue
        if missed := gaps.missed(packet):
            _notify(f"gap: missed packets {missed[0]} to {missed[-1]}")
        if heartbeats and packet.type != layouts.MARKET_DATA.type:
            yield {"PacketSeqNum": packet.number, "PacketType": packet.type, **packet.body}
        for message in packet.messages:
            yield {"PacketSeqNum": packet.number, **message}


def _feed_address(ready_file: Path) -> tuple[str, int]:
    try:
        group, _, port = json.loads(ready_file.read_bytes())["feed"].rpartition(":")
        return group, int(port)
    except OSError as error:
        _fail(f"cannot read {ready_file}: {error.strerror}")
    except (ValueError, LookupError, TypeError, AttributeError):
        _fail(f'{ready_file} is not a ready file: expected JSON with "feed": "group:port"')


def _notify(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _fail(text: str) -> NoReturn:
    _notify(f"error: {text}")
    raise typer.Exit(2)
