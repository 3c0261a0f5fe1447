"""TLS between a socket's transport and the gateway, which sees just what it would of a plain connection.

The loops' own TLS transports cannot half-close, do not count the bytes that wait beneath them, and drop
those if the peer sends anything while they close. Each of these loses the end of a slow reader's messages.
"""

import asyncio
import ssl
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final, cast

import structlog

from gateway.members import GatewayRules

_RECORD_BYTES: Final = 16_384

log = structlog.get_logger()


class TlsAcceptor:
    """Call it to make the protocol for a new connection. `inner` is called once the handshake is done."""

    def __init__(
        self, context: ssl.SSLContext, inner: Callable[[], asyncio.Protocol], rules: GatewayRules
    ) -> None:
        self.context = context
        self.inner = inner
        self.rules = rules
        self.handshakes: dict[_Layer, asyncio.TimerHandle] = {}  # Each with its deadline.

    def __call__(self) -> asyncio.Protocol:
        return _Layer(self)


class _Layer(asyncio.Protocol, asyncio.Transport):
    def __init__(self, acceptor: TlsAcceptor) -> None:
        super().__init__()
        self._acceptor = acceptor
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = acceptor.context.wrap_bio(self._incoming, self._outgoing, server_side=True)
        self._inner: asyncio.Protocol | None = None
        self._is_done = self._is_peer_done = False

    # The socket's protocol

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._socket = cast(asyncio.Transport, transport)
        handshakes, rules = self._acceptor.handshakes, self._acceptor.rules
        if len(handshakes) >= rules.max_connections:
            self._refuse(f"the limit is {rules.max_connections} TLS handshakes at once")
        else:
            late = f"no TLS handshake within {rules.logon_seconds:g} seconds"
            handshakes[self] = asyncio.get_running_loop().call_later(rules.logon_seconds, self._refuse, late)

    def data_received(self, data: bytes) -> None:
        if self._is_done or self._is_peer_done:
            return
        self._incoming.write(data)
        pieces, has_ended = [], False
        try:
            if self._inner is None:
                self._shake_hands()
            while piece := self._tls.read(_RECORD_BYTES):
                pieces.append(piece)
            has_ended = True
        except ssl.SSLWantReadError:
            self._flush()
        except ssl.SSLError as error:
            self._flush()  # The alert.
            self._refuse(f"TLS failed: {error.reason}")
        if self._inner is not None and pieces:
            self._inner.data_received(b"".join(pieces))
        if has_ended and not self.eof_received():
            self.close()

    def eof_received(self) -> bool:
        was_done, self._is_peer_done = self._is_peer_done, True
        return self._inner is not None and (was_done or bool(self._inner.eof_received()))

    def connection_lost(self, exc: Exception | None) -> None:
        self._end_handshake()
        if self._inner is not None:
            self._inner.connection_lost(exc)

    def pause_writing(self) -> None:
        if self._inner is not None:
            self._inner.pause_writing()

    def resume_writing(self) -> None:
        if self._inner is not None:
            self._inner.resume_writing()

    # The gateway's transport

    def write(self, data: bytes | bytearray | memoryview) -> None:
        rest, records = memoryview(data), []
        while rest and not self._is_done:
            rest = rest[self._tls.write(rest[:_RECORD_BYTES]) :]
            records.append(self._outgoing.read())  # One at a time, as the BIO never shrinks.
        self._socket.write(b"".join(records))

    def can_write_eof(self) -> bool:
        return True

    def write_eof(self) -> None:
        self._say_goodbye()
        self._socket.write_eof()

    def close(self) -> None:
        self._say_goodbye()
        self._socket.close()

    def abort(self) -> None:
        self._is_done = True
        self._socket.abort()

    def is_closing(self) -> bool:
        return self._socket.is_closing()

    def pause_reading(self) -> None:
        self._socket.pause_reading()

    def resume_reading(self) -> None:
        self._socket.resume_reading()

    def get_write_buffer_size(self) -> int:
        return self._socket.get_write_buffer_size()

    def get_extra_info(self, name: str, default: Any = None) -> Any:
        return self._socket.get_extra_info(name, default)

    def _shake_hands(self) -> None:
        self._tls.do_handshake()
        self._flush()
        self._end_handshake()
        self._inner = self._acceptor.inner()
        self._inner.connection_made(self)

    def _end_handshake(self) -> None:
        if deadline := self._acceptor.handshakes.pop(self, None):
            deadline.cancel()

    def _say_goodbye(self) -> None:
        if not self._is_done:
            self._is_done = True
            with suppress(ssl.SSLError):  # It has written close_notify, and would wait for the peer's.
                self._tls.unwrap()
            self._flush()

    def _flush(self) -> None:
        if self._outgoing.pending and not self._socket.is_closing():
            self._socket.write(self._outgoing.read())

    def _refuse(self, reason: str) -> None:
        host, port, *_ = self.get_extra_info("peername") or ("?", 0)
        log.warning("connection closed", session=f"{host}:{port}", reason=reason)
        self.abort()
