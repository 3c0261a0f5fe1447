"""Joining the feed's multicast group."""

import socket
import sys
from contextlib import suppress
from ipaddress import IPv4Address
from typing import Final

MAX_DATAGRAM: Final = 65_535
_BUFFER_SIZES: Final = (1 << 20, 1 << 22, 1 << 25)  # Linux caps a size that is too large; macOS refuses it.


def join(group: str, port: int, interface: str = "127.0.0.1") -> socket.socket:
    """A blocking socket that receives the group's datagrams. Any number may listen on one host.

    Raises ValueError for a malformed address, and OSError if the host cannot join.
    """
    address = IPv4Address(group)
    if not address.is_multicast:
        raise ValueError(f"{group} is not a multicast address (224.0.0.0 to 239.255.255.255)")
    if not 0 < port <= 0xFFFF:
        raise ValueError(f"port {port} is not between 1 and 65535")
    membership = address.packed + IPv4Address(interface).packed
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        with suppress(OSError):
            for size in _BUFFER_SIZES:
                receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, size)
        # Binding to the group keeps out other groups on the same port. Windows does not allow it.
        receiver.bind(("" if sys.platform == "win32" else group, port))
        receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    except OSError:
        receiver.close()
        raise
    return receiver
