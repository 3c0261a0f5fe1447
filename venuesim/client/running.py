"""A venue that somebody else has started, known by its control API's address."""

import json
from collections.abc import Mapping
from ipaddress import ip_address
from pathlib import Path
from ssl import SSLContext, create_default_context
from typing import Any, Final
from urllib.parse import urlsplit

import httpx

from venuesim.client.controls import ApiError
from venuesim.client.process import Login, StartError
from venuewire.address import host_and_port

HTTP_SECONDS: Final = 60
_LISTENERS: Final = ("fix", "optiq", "feed_tcp")


class Api:
    """Raises ApiError for a refusal, and ConnectionError for no answer."""

    def __init__(self, url: str, token: str | None = None) -> None:
        self.url = url
        headers = {b"Authorization": f"Bearer {token}".encode()} if token else {}
        # No proxy applies, and for plain HTTP loading certificates would only take time.
        self._http = httpx.Client(
            timeout=HTTP_SECONDS, trust_env=False, verify=url.startswith("https"), headers=headers
        )

    def call(self, path: str, body: dict[str, Any] | None = None) -> Any:
        """A GET, or with a body a POST."""
        __tracebackhide__ = True
        if not path.startswith("/"):
            raise ValueError(f"a path starts with a slash, as in /api/clock, and {path!r} does not")
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body, default=str))
        try:
            response = self._http.request(method, self.url + path, content=content)
        except httpx.TransportError as error:
            raise ConnectionError(f"the venue did not answer {method} {path}: {error}") from None
        is_json = response.headers.get("content-type", "").startswith("application/json")
        result: Any = response.json() if is_json else response.text
        if response.is_error:
            detail = result.get("detail", result) if isinstance(result, dict) else result
            raise ApiError(response.status_code, str(detail))
        return result

    def download(self, path: str, file: Path) -> None:
        try:
            with self._http.stream("GET", self.url + path) as response, file.open("wb") as output:
                output.writelines(response.raise_for_status().iter_bytes())
        except httpx.HTTPError as error:
            raise ConnectionError(f"the venue did not answer GET {path}: {error}") from None

    def close(self) -> None:
        self._http.close()


class RunningVenue:
    """It stands for a VenueProcess. The process and its log are out of reach, and it is left running."""

    is_running = True
    log = ""
    log_size = 0

    def __init__(
        self,
        url: str,
        token: str | None,
        passwords: Mapping[str, str],
        addresses: Mapping[str, str],
        tls: SSLContext | None,
    ) -> None:
        url, host = _url_and_host(url)
        if token and not token.isprintable():
            raise StartError("the token holds a control character")
        self.api = Api(url, token)
        try:
            about, sessions = self._describe()
            _check_names("session", passwords, [each["comp_id"] for each in sessions])
            _check_names("address", addresses, [name for name in _LISTENERS if name in about["addresses"]])
            self.addresses = {name: _as_seen(each, host) for name, each in about["addresses"].items()}
            self.addresses |= {name: _moved(name, each, host) for name, each in addresses.items()}
        except BaseException:
            self.api.close()
            raise
        self.comp_id: str = about["comp_id"]
        self.optiq_heartbeat: float = about["optiq_heartbeat"]
        self.tls = tls or (create_default_context() if about["has_tls"] else None)
        self.is_in_earshot = _is_loopback(host) and _is_loopback(about["feed_interface"])  # Of its multicast.
        self.logins = {
            each["comp_id"]: Login(
                comp_id=each["comp_id"],
                role=each["role"],
                password=passwords.get(each["comp_id"]),
                reset_on_logon=each["comp_id"] in about["reset_on_logon"],
                fix_version=each["fix_version"] or "4.2",
                is_plain=each["dialect"] == "plain",
                firm=each["firm"],
                logical_access_id=each["logical_access_id"],
            )
            for each in sessions
        }

    @property
    def pid(self) -> int:
        raise ValueError("the process of a venue that was already running is not known")

    def log_from(self, offset: int) -> str:
        return self.log

    def stop(self) -> None:
        """It is not ours to stop."""

    def _describe(self) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        url = self.api.url
        try:
            about = self.api.call("/api/venue")
            if isinstance(about, dict) and "addresses" in about:
                return about, self.api.call("/api/sessions")
        except ConnectionError as error:
            raise StartError(f"{url}: {error}") from None
        except ApiError as error:
            if error.status == 401:
                raise StartError(f"{url} needs its token, as in VENUESIM_HTTP_TOKEN: {error}") from None
            if error.status != 404:
                raise StartError(f"{url} answered with status {error.status}: {error.detail[:200]}") from None
        raise StartError(f"{url} is not the control API of a venue of this version")


def _url_and_host(given: str) -> tuple[str, str]:
    url = given.strip().rstrip("/")
    url = url if "://" in url else f"http://{url}"
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and httpx.URL(url):
            return parts._replace(query="", fragment="").geturl().rstrip("/"), parts.hostname
    except (ValueError, httpx.InvalidURL):
        pass
    raise StartError(f"the control API's address is like http://127.0.0.1:8080, not {given!r}")


def _check_names(kind: str, given: Mapping[str, str], known: list[str]) -> None:
    if unknown := given.keys() - known:
        raise StartError(f"the venue has no {kind} {min(unknown)}, only {', '.join(known[:50])}")


def _as_seen(address: str, host: str) -> str:
    """What listens on every interface is where the control API is."""
    own, port = host_and_port(address)
    return f"{host}:{port}" if own in ("0.0.0.0", "::") else address


def _moved(name: str, address: str, host: str) -> str:
    address = f"{host}:{address}" if address.isdecimal() else address
    try:
        host_and_port(address)
    except ValueError as error:
        raise StartError(f"the address of {name}: {error}") from None
    return address


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
