"""Bounds on HTTP connections. Uvicorn alone keeps any number of them, and waits for a request for ever."""

import asyncio
import json
from typing import Final, cast

import structlog
from uvicorn.protocols.http.h11_impl import H11Protocol

from venuesim.settings.sections import HttpSection

MAX_HEAD_BYTES: Final = 65_536
LINGER_SECONDS: Final = 1

log = structlog.get_logger()


def bounded_protocol(http: HttpSection) -> type[H11Protocol]:
    class Connection(H11Protocol):
        _timer: asyncio.TimerHandle | None = None

        def connection_made(self, transport: asyncio.BaseTransport) -> None:
            transport = cast(asyncio.Transport, transport)
            if len(self.connections) >= http.max_connections:
                _turn_away(
                    transport, f"the limit is {http.max_connections} connections (http.max_connections)"
                )
            else:
                super().connection_made(transport)
                self._restart_timer()

        def connection_lost(self, exc: Exception | None) -> None:
            if self._timer is not None:
                self._timer.cancel()
            super().connection_lost(exc)

        def on_response_complete(self) -> None:
            self._restart_timer()
            super().on_response_complete()

        def _restart_timer(self) -> None:
            """Input does not restart it, so a request cannot be dripped."""
            if self._timer is not None:
                self._timer.cancel()
            self._timer = self.loop.call_later(http.idle_seconds, self._expire)

        def _expire(self) -> None:
            cycle = self.cycle
            is_being_served = cycle is not None and not (cycle.more_body or cycle.response_complete)
            if is_being_served and not self.flow.write_paused:
                self._restart_timer()
            else:
                self.transport.abort()

    return Connection


def _turn_away(transport: asyncio.Transport, reason: str) -> None:
    """Half-close and discard input: a close with the request unread would reset the answer away."""
    log.warning("http connection refused", reason=reason)
    body = json.dumps({"detail": reason})
    transport.set_protocol(asyncio.Protocol())
    transport.write(
        "HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\ncontent-type: application/json\r\n"
        f"content-length: {len(body)}\r\n\r\n{body}".encode()
    )
    transport.write_eof()
    asyncio.get_running_loop().call_later(LINGER_SECONDS, transport.abort)
