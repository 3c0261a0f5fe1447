"""`venuesim listen`: either feed, decoded, one message a line."""

import json
import os
import socket
import sys
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated, Final

import typer

from venuesim.cli.errors import CommandError
from venuewire.address import host_and_port
from venuewire.feed import Message, Packet, follow, join, layouts, subscribe, to_json
from venuewire.feed.client import Address
from venuewire.feed.text import describe
from venuewire.optiq import entry_text
from venuewire.optiq.book import Entry, MdgBook
from venuewire.optiq.listening import follow_mdg

EXAMPLES: Final = (
    "venuesim listen",
    "venuesim listen --tcp 127.0.0.1:31002 --json",
    "venuesim listen --optiq",
)
_GROUP: Final = "239.195.1.1"
_PORT: Final = 31001
_INTERFACE: Final = "127.0.0.1"
_TCP_PORT: Final = 31002
_OPTIQ: Final = {"FEED_GROUP": "239.195.1.2", "FEED_PORT": "31011", "SNAPSHOT_PORT": "31012"}


def listen(
    context: typer.Context,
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
    optiq: Annotated[
        bool,
        typer.Option(
            "--optiq",
            help=f"Read Optiq's MDG instead, by default from {_OPTIQ['FEED_GROUP']}:{_OPTIQ['FEED_PORT']}.",
        ),
    ] = False,
    snapshot_port: Annotated[
        int | None,
        typer.Option(help=f"The UDP port of MDG's snapshots, by default {_OPTIQ['SNAPSHOT_PORT']}."),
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
    if optiq:
        if tcp is not None or recovery is not None:
            raise _error("--tcp and --recovery do not go with --optiq: MDG recovers by its snapshots")
        channels = (
            _optiq_channels(context, snapshot_port) if ready_file is None else _optiq_addresses(ready_file)
        )
        entries = _entries(*channels, interface, heartbeats)
        if symbol:
            entries = (
                each for each in entries if each.get("symbol") in symbol or each["message"] == "HealthStatus"
            )
        _print(islice(entries, count), to_json if as_json else entry_text.describe)
        return
    if snapshot_port is not None:
        raise _error("--snapshot-port needs --optiq")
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
    _print(islice(messages, count), to_json if as_json else describe)


def _print(messages: Iterator[Message], render: Callable[[Message], str]) -> None:
    try:
        for message in messages:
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


def _join(group: str, port: int, interface: str) -> socket.socket:
    try:
        return join(group, port, interface)
    except (OSError, ValueError) as error:
        raise _error(f"cannot join {group}:{port} on interface {interface}: {error}") from None


def _over_multicast(group: str, port: int, interface: str, recovery: Address | None) -> Iterator[Packet]:
    with _join(group, port, interface) as receiver:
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


def _optiq_channels(context: typer.Context, snapshot_port: int | None) -> tuple[Address, Address]:
    """--group and --port count only if they were typed: their defaults and variables are the other feed's."""

    def typed(name: str) -> object:
        source = context.get_parameter_source(name)
        return context.params[name] if source is not None and source.name == "COMMANDLINE" else None

    def setting(key: str, given: object) -> str:
        return os.environ.get(f"VENUESIM_OPTIQ_{key}") or _OPTIQ[key] if given is None else str(given)

    group = setting("FEED_GROUP", typed("group"))
    return (
        _address(f"{group}:{setting('FEED_PORT', typed('port'))}", "the real-time channel"),
        _address(f"{group}:{setting('SNAPSHOT_PORT', snapshot_port)}", "the snapshot channel"),
    )


def _entries(feed: Address, snapshots: Address, interface: str, heartbeats: bool) -> Iterator[Entry]:
    names = MdgBook()
    with _join(*feed, interface) as real_time, _join(*snapshots, interface) as recovery:
        _notify(f"listening to {feed[0]}:{feed[1]} on {interface}, after a snapshot from port {snapshots[1]}")
        for message in follow_mdg(real_time, recovery, _notify):
            names.learn(message)
            if heartbeats or message.name != "HealthStatus":
                yield from names.entries(message)


def _address(text: str, origin: str) -> Address:
    try:
        return host_and_port(text)
    except ValueError as error:
        raise _error(f"{origin}: {error}") from None


def _feed_addresses(ready_file: Path) -> tuple[Address, Address | None]:
    ready = _read_ready(ready_file)
    return ready["feed"], ready.get("feed_tcp")


def _optiq_addresses(ready_file: Path) -> tuple[Address, Address]:
    ready = _read_ready(ready_file)
    if "optiq_feed" not in ready or "optiq_snapshot" not in ready:
        raise _error(f"{ready_file} names no Optiq feed: the venue file needs an [optiq] section")
    return ready["optiq_feed"], ready["optiq_snapshot"]


def _read_ready(ready_file: Path) -> dict[str, Address]:
    """The feeds' addresses."""
    try:
        ready = json.loads(ready_file.read_bytes())
        keys = ["feed", *(key for key in ("feed_tcp", "optiq_feed", "optiq_snapshot") if ready.get(key))]
        return {key: _address(ready[key], f"{ready_file}: {key}") for key in keys}
    except OSError as error:
        raise _error(f"cannot read {ready_file}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise _error(f'{ready_file} is not a ready file: expected JSON with "feed": "group:port"') from None


def _notify(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _error(cause: str) -> CommandError:
    return CommandError(f"error: {cause}", verbatim=True)
