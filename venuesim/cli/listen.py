"""`venuesim listen`: the feed, decoded, one message a line."""

import json
import os
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated, Final

import typer

from venuesim.cli.errors import CommandError
from venuewire.address import host_and_port
from venuewire.feed import Message, Packet, follow, join, layouts, subscribe, to_json
from venuewire.feed.client import Address
from venuewire.feed.text import describe

EXAMPLES: Final = ("venuesim listen", "venuesim listen --tcp 127.0.0.1:31002 --json")
_GROUP: Final = "239.195.1.1"
_PORT: Final = 31001
_INTERFACE: Final = "127.0.0.1"
_TCP_PORT: Final = 31002


def listen(
    group: Annotated[
        str, typer.Option(help="The feed's multicast group.", envvar="VENUESIM_FEED_GROUP")
    ] = _GROUP,
    port: Annotated[int, typer.Option(help="The feed's UDP port.", envvar="VENUESIM_FEED_PORT")] = _PORT,
    interface: Annotated[
        str, typer.Option(help="The address of the interface to join on.", envvar="VENUESIM_FEED_INTERFACE")
    ] = _INTERFACE,
    recovery: Annotated[
        str | None,
        typer.Option(
            metavar="HOST:PORT",
            help=f"Where to get missed packets. For the sandbox's feed, {_INTERFACE}:{_TCP_PORT}.",
        ),
    ] = None,
    tcp: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Subscribe over TCP instead of multicast.")
    ] = None,
    ready_file: Annotated[
        Path | None, typer.Option(help="Take the group and ports from a venue's ready file.")
    ] = None,
    symbol: Annotated[
        list[str] | None, typer.Option(help="Print only this instrument's messages. It may be repeated.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
    heartbeats: Annotated[
        bool, typer.Option("--heartbeats", help="Also print heartbeats and sequence resets.")
    ] = False,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many messages.")] = None,
) -> None:
    """Print the decoded market data feed."""
    if tcp is not None:
        packets = _over_tcp(_address(tcp, "--tcp"))
    else:
        source = None if recovery is None else _address(recovery, "--recovery")
        if ready_file is not None:
            (group, port), advertised = _feed_addresses(ready_file)
            source = source or advertised
        elif source is None and interface == _INTERFACE:
            source = _sandbox_recovery(group, port)
        packets = _over_multicast(group, port, interface, source)
    messages = _messages(packets, heartbeats)
    if symbol:
        messages = (each for each in messages if each.get("Symbol") in symbol or "PacketType" in each)
    render = to_json if as_json else describe
    try:
        for message in islice(messages, count):
            print(render(message), flush=True)
    except KeyboardInterrupt:
        pass
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain of the closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _sandbox_recovery(group: str, port: int) -> Address | None:
    """Where a sandbox started in this environment serves it. Any other feed is another venue's."""

    def setting(key: str, default: object) -> str:
        return os.environ.get(f"VENUESIM_FEED_{key}") or str(default)

    if (group, str(port)) != (setting("GROUP", _GROUP), setting("PORT", _PORT)):
        return None
    return _address(f"{_INTERFACE}:{setting('TCP_PORT', _TCP_PORT)}", "VENUESIM_FEED_TCP_PORT")


def _over_multicast(group: str, port: int, interface: str, recovery: Address | None) -> Iterator[Packet]:
    try:
        receiver = join(group, port, interface)
    except (OSError, ValueError) as error:
        raise _error(f"cannot join {group}:{port} on interface {interface}: {error}") from None
    with receiver:
        remark = "" if recovery else ", without recovery: see --recovery"
        _notify(f"listening to {group}:{port} on {interface}{remark}")
        yield from follow(receiver, recovery, _notify)


def _over_tcp(address: Address) -> Iterator[Packet]:
    try:
        yield from subscribe(address, _notify)
    except OSError as error:
        raise _error(f"cannot subscribe to {address[0]}:{address[1]}: {error.strerror or error}") from None


def _messages(packets: Iterator[Packet], heartbeats: bool) -> Iterator[Message]:
    for packet in packets:
        head = {"PacketSeqNum": packet.number, "DeliveryFlag": packet.delivery_flag}
        if heartbeats and packet.type != layouts.MARKET_DATA.type:
            yield {**head, "PacketType": packet.type, **packet.body}
        for message in packet.messages:
            yield {**head, **message}


def _address(text: str, origin: str) -> Address:
    try:
        return host_and_port(text)
    except ValueError as error:
        raise _error(f"{origin}: {error}") from None


def _feed_addresses(ready_file: Path) -> tuple[Address, Address | None]:
    try:
        ready = json.loads(ready_file.read_bytes())
        feed, tcp = _address(ready["feed"], f"{ready_file}: feed"), ready.get("feed_tcp")
        return feed, None if tcp is None else _address(tcp, f"{ready_file}: feed_tcp")
    except OSError as error:
        raise _error(f"cannot read {ready_file}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise _error(f'{ready_file} is not a ready file: expected JSON with "feed": "group:port"') from None


def _notify(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _error(cause: str) -> CommandError:
    return CommandError(f"error: {cause}", verbatim=True)
