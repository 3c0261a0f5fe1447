"""A venue of one's own: the real process, with its sessions, its feed and its control API."""

import asyncio
import json
from collections.abc import Awaitable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Final, Self, TypeVar

import httpx

from venuesim.client.async_session import AsyncSession
from venuesim.client.controls import ApiError, Controls, Shape
from venuesim.client.feed import Feed
from venuesim.client.process import VenueProcess
from venuesim.client.session import Session
from venuewire.address import host_and_port

S = TypeVar("S", Session, AsyncSession)

HTTP_SECONDS: Final = 60


class Venue(Controls[Any]):
    """Made by `Venue.start`."""

    def __init__(self, process: VenueProcess) -> None:
        self.process = process
        self.comp_id = process.comp_id
        self.fix_address = host_and_port(process.addresses["fix"])
        self.feed_address = host_and_port(process.addresses["feed"])
        self.feed_tcp_address = host_and_port(process.addresses["feed_tcp"])
        self.http_url = f"http://{process.addresses['http']}"
        self.aio = AsyncVenue(self)
        self._sessions: dict[str, Session | AsyncSession] = {}
        with ExitStack() as resources:
            resources.callback(process.stop)
            # Plain HTTP on loopback: no proxy applies, and loading certificates would only take time.
            self._http = resources.enter_context(
                httpx.Client(timeout=HTTP_SECONDS, trust_env=False, verify=False)
            )
            symbols = {entry["index"]: entry["symbol"] for entry in self.get("/api/instruments")}
            self.feed = Feed(self.feed_address, self.feed_tcp_address, symbols)
            resources.callback(self.feed.close)
            resources.callback(self.close_sessions)
            self._resources = resources.pop_all()

    @classmethod
    def start(cls, file: Path | None = None, *, text: str | None = None) -> Self:
        """Run a venue file, or its text, on free loopback ports with a manual clock. Raises StartError."""
        return cls(VenueProcess(file, text))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def log(self) -> str:
        return self.process.log

    def session(self, comp_id: str) -> Session:
        """The first call logs on. Later ones give the same session as it stands, until a reset."""
        session, is_new = self._session(Session, comp_id)
        return session.log_on(reset=True) if is_new else session

    def broker(self, comp_id: str | None = None) -> Session:
        return self.session(self._playing("broker", comp_id))

    def lp(self, comp_id: str | None = None) -> Session:
        return self.session(self._playing("lp", comp_id))

    def market_data(self, comp_id: str | None = None) -> Session:
        return self.session(self._playing("market_data", comp_id))

    def conversation(self) -> str:
        """What each session has sent and received, with the tags' names."""
        return "\n".join(f"{name}\n{each.engine.message_log()}" for name, each in self._sessions.items())

    def close_sessions(self) -> None:
        """Drop every connection, and forget the sessions."""
        while self._sessions:
            self._sessions.popitem()[1].close()

    def reset(self) -> None:
        """Back to the start: no sessions, orders, faults or unread packets, and the clock where it began."""
        self.close_sessions()
        self.post("/api/reset")
        self.feed.discard()

    def stop(self) -> None:
        self._resources.close()

    def _call(self, path: str, body: dict[str, Any] | None = None, shape: Shape | None = None) -> Any:
        __tracebackhide__ = True
        if not path.startswith("/"):
            raise ValueError(f"a path starts with a slash, as in /api/clock, and {path!r} does not")
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body, default=str))
        try:
            response = self._http.request(method, self.http_url + path, content=content)
        except httpx.TransportError as error:
            raise ConnectionError(f"the venue did not answer {method} {path}: {error}") from None
        is_json = response.headers.get("content-type", "").startswith("application/json")
        result: Any = response.json() if is_json else response.text
        if response.is_error:
            raise ApiError(response.status_code, str(result["detail"] if is_json else result))
        return result if shape is None else shape(result)

    def _session(self, kind: type[S], comp_id: str) -> tuple[S, bool]:
        """The session, and whether it is new."""
        known, logins = self._sessions.get(comp_id), self.process.logins
        if isinstance(known, kind):
            return known, False
        if known is not None:
            raise ValueError(f"{comp_id} is already in use as {type(known).__name__}")
        if comp_id not in logins:
            raise ValueError(f"the venue file has no session {comp_id}, only {', '.join(logins)}")
        login = logins[comp_id]
        session = kind(
            self.fix_address,
            comp_id,
            target=self.comp_id,
            password=login.password,
            fix_version=login.fix_version,
            dialect="plain" if login.is_plain else "full",
        )
        session.engine.resets_on_logon = login.reset_on_logon
        self._sessions[comp_id] = session
        return session, True

    def _playing(self, role: str, comp_id: str | None) -> str:
        for login in self.process.logins.values():
            if login.role == role and comp_id in (None, login.comp_id):
                return login.comp_id
        raise ValueError(f"the venue file has no {role} session {comp_id or 'at all'}")


class AsyncVenue(Controls[Awaitable[Any]]):
    """`venue.aio`: the same venue, with calls to await. The feed never waits, so it needs no twin."""

    def __init__(self, venue: Venue) -> None:
        self.blocking = venue
        self.comp_id = venue.comp_id
        self.fix_address = venue.fix_address
        self.feed_address = venue.feed_address
        self.feed_tcp_address = venue.feed_tcp_address
        self.http_url = venue.http_url

    @property
    def feed(self) -> Feed:
        return self.blocking.feed

    @property
    def log(self) -> str:
        return self.blocking.log

    async def session(self, comp_id: str) -> AsyncSession:
        session, is_new = self.blocking._session(AsyncSession, comp_id)
        return await session.log_on(reset=True) if is_new else session

    async def broker(self, comp_id: str | None = None) -> AsyncSession:
        return await self.session(self.blocking._playing("broker", comp_id))

    async def lp(self, comp_id: str | None = None) -> AsyncSession:
        return await self.session(self.blocking._playing("lp", comp_id))

    async def market_data(self, comp_id: str | None = None) -> AsyncSession:
        return await self.session(self.blocking._playing("market_data", comp_id))

    async def reset(self) -> None:
        self.blocking.close_sessions()  # On the loop's own thread.
        await asyncio.to_thread(self.blocking.reset)

    def _call(
        self, path: str, body: dict[str, Any] | None = None, shape: Shape | None = None
    ) -> Awaitable[Any]:
        return asyncio.to_thread(self.blocking._call, path, body, shape)
