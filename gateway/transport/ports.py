"""Accepting connections, within the process's limit of open files.

The loops' own servers take every descriptor that there is, and on Windows close the port for good when a
connection is reset before it is accepted (CPython issue 93821).
"""

import asyncio
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Final

import structlog

if sys.platform != "win32":
    import resource

SPARE_FILES: Final = 64  # No connection gets these: they are for the store, imports and child processes.
SPARE_FILES_FOR_HTTP: Final = 48  # So that the operator gets in when members have taken the rest.
RETRY_SECONDS: Final = 0.1
_OWN_FILES: Final = 32
_ACCEPTED_AT_ONCE: Final = 64
_MACOS_OPEN_MAX: Final = 10_240  # It may refuse more, whatever its hard limit says.

log = structlog.get_logger()


def raise_file_limit(connections: int) -> None:
    if sys.platform == "win32":
        return
    needed = connections + SPARE_FILES + _OWN_FILES
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for wanted in (_MACOS_OPEN_MAX, needed):
        allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        if allowed > _file_limit():
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    if _file_limit() < needed:
        log.warning(
            "the limit of open files is too low for every connection that the venue file allows",
            limit=_file_limit(),
            needed=needed,
        )


def _file_limit() -> int:
    if sys.platform == "win32":
        return sys.maxsize
    soft, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return sys.maxsize if soft == resource.RLIM_INFINITY else soft


class Port:
    """Gives each connection to a new protocol until it is closed, and then closes the listener."""

    def __init__(
        self,
        name: str,
        listener: socket.socket,
        protocol: Callable[[], asyncio.Protocol],
        spare_files: int = SPARE_FILES,
    ) -> None:
        self._name = name
        self._listener = listener
        self._protocol = protocol
        self._spare_files = spare_files
        self._loop = asyncio.get_running_loop()
        self._connecting: set[asyncio.Task[None]] = set()
        listener.setblocking(False)
        self._accepting = asyncio.create_task(self._accept(), name=f"{name} port")
        self._accepting.add_done_callback(lambda _: listener.close())

    def close(self) -> None:
        self._accepting.cancel()

    async def _accept(self) -> None:
        is_failing = False
        while True:
            try:
                self._admit((await self._loop.sock_accept(self._listener))[0])
                is_failing = False
                for _ in range(_ACCEPTED_AT_ONCE):
                    self._admit(self._listener.accept()[0])
            except (BlockingIOError, ConnectionError):
                pass
            except OSError as error:  # Out of descriptors or memory. The connection waits in the backlog.
                if not is_failing:
                    log.warning("cannot accept connections", port=self._name, reason=error.strerror)
                is_failing = True
            await asyncio.sleep(RETRY_SECONDS if is_failing else 0)

    def _admit(self, connection: socket.socket) -> None:
        """A descriptor takes the lowest free number, so refusing the highest numbers keeps those free."""
        limit = _file_limit()
        if connection.fileno() >= limit - min(self._spare_files, limit * self._spare_files // 256):
            connection.close()
            log.warning("connection refused", port=self._name, reason=f"the limit is {limit} open files")
            return
        task = asyncio.create_task(self._connect(connection))
        self._connecting.add(task)
        task.add_done_callback(self._connecting.discard)

    async def _connect(self, connection: socket.socket) -> None:
        try:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await self._loop.connect_accepted_socket(self._protocol, connection)
        except OSError:  # The peer has gone already.
            connection.close()
