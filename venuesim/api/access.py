"""Who may use the control API: the bearer token, and the checks that keep web pages out."""

import re
import secrets
from dataclasses import dataclass, field
from hashlib import sha256
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Final, NamedTuple, Self

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from venuesim.api.connections import MAX_HEAD_BYTES
from venuesim.settings.errors import quoted
from venuesim.settings.sections import HttpSection

# Anyone may GET a path that one of these matches in full. Host and Origin are still checked.
PUBLIC_PATHS: Final = (re.compile("/api/health"), re.compile("/"), re.compile("/console/.+"))

_AUTHORITY: Final = re.compile(
    r"(?:\[([0-9A-Fa-f.]*:[0-9A-Fa-f:.]*)\]|([\w.-]+))(?::([0-9]{1,5}))?", re.ASCII
)
_DEFAULT_PORTS: Final = {"http": 80, "https": 443}

Host = str | IPv4Address | IPv6Address


class Authority(NamedTuple):
    host: Host
    port: int | None


@dataclass(frozen=True, kw_only=True)
class Access:
    token: str | None = field(repr=False)
    is_token_made: bool  # By the venue, which must then show it.
    is_exposed: bool  # The API listens beyond loopback.
    own_host: Host
    listed_hosts: frozenset[Host]

    @classmethod
    def of(cls, http: HttpSection, bound_address: str) -> Self:
        """The socket's address tells what is loopback, as `http.host` may be a name."""
        is_exposed = not ip_address(bound_address).is_loopback
        token = None if http.token is None else http.token.get_secret_value()
        is_token_made = is_exposed and token is None
        return cls(
            token=secrets.token_hex(24) if is_token_made else token,
            is_token_made=is_token_made,
            is_exposed=is_exposed,
            own_host=_host(http.host),
            listed_hosts=frozenset(map(_host, http.allowed_hosts)),
        )

    def allows_host(self, header: str) -> bool:
        authority = _authority(header)
        if authority is None:
            return False
        host = authority.host
        if host in ("localhost", self.own_host) or host in self.listed_hosts:
            return True
        # DNS rebinding needs a name, and behind NAT the venue cannot know which addresses are its own.
        return not isinstance(host, str) and (self.is_exposed or host.is_loopback)

    def allows_origin(self, header: str, host_header: str) -> bool:
        """A page from another port of this machine is someone else's page."""
        scheme, _, rest = header.partition("://")
        origin, own, port = _authority(rest), _authority(host_header), _DEFAULT_PORTS.get(scheme.lower())
        if origin is None or port is None:
            return False
        if origin.host in self.listed_hosts:
            return True
        return own is not None and (origin.host, origin.port or port) == (own.host, own.port or port)

    def allows_credentials(self, header: str) -> bool:
        if self.token is None:
            return True
        scheme, _, given = header.partition(" ")
        return scheme.lower() == "bearer" and secrets.compare_digest(
            _digest(given.strip()), _digest(self.token)
        )


class Guard:
    """ASGI middleware. It refuses before any route is looked up or any body is read."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await (self._refusal(scope) or self._app)(scope, receive, send)

    def _refusal(self, scope: Scope) -> JSONResponse | None:
        access, headers = self._access, Headers(scope=scope)
        if _head_bytes(scope) > MAX_HEAD_BYTES:
            return _problem(431, f"the URL and headers are larger than {MAX_HEAD_BYTES} bytes")
        host = headers.get("host")  # HTTP/1.0 may leave it out, but no browser does.
        if host is not None and not access.allows_host(host):
            return _problem(403, f"the Host {quoted(host)} is not allowed; see http.allowed_hosts")
        for origin in headers.getlist("origin"):
            if not access.allows_origin(origin, host or ""):
                return _problem(403, f"the Origin {quoted(origin)} is not allowed; see http.allowed_hosts")
        credentials = headers.get("authorization", "")
        if _is_public(scope) or access.allows_credentials(credentials):
            return None
        if credentials.lower().startswith("bearer "):
            return _problem(401, "the token is wrong", 'Bearer realm="venuesim", error="invalid_token"')
        return _problem(401, "send the token as Authorization: Bearer TOKEN", 'Bearer realm="venuesim"')


def _is_public(scope: Scope) -> bool:
    return scope.get("method") == "GET" and any(path.fullmatch(scope["path"]) for path in PUBLIC_PATHS)


def _head_bytes(scope: Scope) -> int:
    url = len(scope["raw_path"]) + len(scope["query_string"])
    return url + sum(len(name) + len(value) for name, value in scope["headers"])


def _problem(status: int, detail: str, challenge: str | None = None) -> JSONResponse:
    return JSONResponse({"detail": detail}, status, {"WWW-Authenticate": challenge} if challenge else None)


def _digest(token: str) -> bytes:
    """Digests have one length, so comparing them does not give away the token's."""
    return sha256(token.encode()).digest()


def _host(text: str) -> Host:
    try:
        return ip_address(text)
    except ValueError:
        return text.lower().removesuffix(".")


def _authority(text: str) -> Authority | None:
    match = _AUTHORITY.fullmatch(text)
    return match and Authority(_host(match[1] or match[2]), int(match[3]) if match[3] else None)
