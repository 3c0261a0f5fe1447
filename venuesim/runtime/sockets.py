"""The venue's sockets, with errors that name the setting to change."""

import errno
import os
import socket
from collections.abc import Container

from marketdata.publisher import Publisher
from venuesim.diagnostics.errors import VenueError
from venuesim.settings import Settings

BACKLOG = 1024


def listening_socket(host: str, port: int, section: str, prefix: str = "") -> socket.socket:
    """`prefix` is what the section puts before its keys `host` and `port`."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=BACKLOG)
    except (OSError, TypeError) as error:
        code = getattr(error, "errno", None)
        is_port = code in (errno.EADDRINUSE, errno.EACCES)
        cause = os.strerror(code) if code and code > 0 else "no such host"
        key = f"{section}.{prefix}{'port' if is_port else 'host'}"
        raise VenueError(f"{key}: cannot listen on {host}:{port}: {cause}") from None


def publisher_on(settings: Settings, group: str, port: int, taken: Container[int] = ()) -> Publisher:
    interface = settings.feed.interface
    try:
        return Publisher(group, port, interface, settings.feed.ttl, taken)
    except OSError as error:
        raise VenueError(f"feed.interface: cannot multicast from {interface}: {error.strerror}") from None


def address_of(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def is_taken(host: str, port: int) -> bool:
    try:
        listening_socket(host, port, "").close()
    except VenueError:
        return True
    return False
