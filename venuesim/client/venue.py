"""A venue of one's own: the real process, with its sessions, its feed and its control API."""

import asyncio
import json
from collections.abc import Awaitable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Final, Self, TypeAlias

import httpx

from venuesim.client.async_session import AsyncSession
from venuesim.client.controls import ApiError, Controls, Shape
from venuesim.client.feed import Feed
from venuesim.client.optiq.async_session import AsyncOptiqSession
from venuesim.client.optiq.listings import Listing, Listings
from venuesim.client.optiq.session import OptiqSession
from venuesim.client.optiq_feed import OptiqFeed
from venuesim.client.process import VenueProcess
from venuesim.client.session import Session
from venuewire.address import host_and_port

# Or its Optiq twin, as the venue file says. A union would have every user of FIX narrow it.
AnySession: TypeAlias = Session | Any
AnyAsyncSession: TypeAlias = AsyncSession | Any
_Open: TypeAlias = Session | AsyncSession | OptiqSession | AsyncOptiqSession

HTTP_SECONDS: Final = 60
_NO_OPTIQ: Final = "the venue file has no [optiq] section"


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
        self._sessions: dict[str, _Open] = {}
        self._listings = Listings({}, self._listing)
        with ExitStack() as resources:
            resources.callback(process.stop)
            # Plain HTTP on loopback: no proxy applies, and loading certificates would only take time.
            self._http = resources.enter_context(
                httpx.Client(timeout=HTTP_SECONDS, trust_env=False, verify=False)
            )
            instruments = self.get("/api/instruments")
            symbols = {entry["index"]: entry["symbol"] for entry in instruments}
            self.feed = Feed(self.feed_address, self.feed_tcp_address, symbols)
            resources.callback(self.feed.close)
            self._optiq_feed: OptiqFeed | None = None
            if "optiq_feed" in process.addresses:
                feed, snapshots = (
                    host_and_port(process.addresses[name]) for name in ("optiq_feed", "optiq_snapshot")
                )
                self._optiq_feed = OptiqFeed(feed, snapshots, instruments)
                resources.callback(self._optiq_feed.close)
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

    @property
    def optiq_address(self) -> tuple[str, int]:
        if "optiq" not in self.process.addresses:
            raise ValueError(_NO_OPTIQ)
        return host_and_port(self.process.addresses["optiq"])

    @property
    def optiq_feed(self) -> OptiqFeed:
        if self._optiq_feed is None:
            raise ValueError(_NO_OPTIQ)
        return self._optiq_feed

    def session(self, comp_id: str) -> AnySession:
        """The first call logs on. Later ones give the same session as it stands, until a reset."""
        session, is_new = self._session(comp_id, Session, OptiqSession)
        return session.log_on(reset=True) if is_new else session

    def broker(self, comp_id: str | None = None) -> AnySession:
        return self.session(self._playing("broker", comp_id))

    def lp(self, comp_id: str | None = None) -> AnySession:
        return self.session(self._playing("lp", comp_id))

    def market_data(self, comp_id: str | None = None) -> AnySession:
        return self.session(self._playing("market_data", comp_id))

    def conversation(self, protocol: str | None = None) -> str:
        """What each session has sent and received, with the fields' names. Or only FIX's, or Optiq's."""
        return "\n".join(
            f"{name}\n{each.engine.message_log()}"
            for name, each in self._sessions.items()
            if protocol is None
            or protocol.lower() == ("fix" if isinstance(each, Session | AsyncSession) else "optiq")
        )

    def close_sessions(self) -> None:
        """Drop every connection, and forget the sessions."""
        while self._sessions:
            self._sessions.popitem()[1].close()

    def reset(self) -> None:
        """Back to the start: no sessions, orders, faults or unread packets, and the clock where it began."""
        self.close_sessions()
        self.post("/api/reset")
        self.feed.discard()
        if self._optiq_feed is not None:
            self._optiq_feed.discard()
        self._listings.known.clear()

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

    def _listing(self, key: str | int) -> Listing | None:
        if isinstance(key, int):
            symbols = [each["symbol"] for each in self.get("/api/instruments") if each["index"] == key]
            return self._listing(symbols[0]) if symbols else None
        try:
            instrument = self.instrument(key)
        except ApiError as error:
            raise KeyError(f"{error}. To send an unknown one, give a symbolIndex") from None
        return Listing(key, instrument["index"], instrument["price_decimals"])

    def _session(
        self, comp_id: str, fix: type[Session | AsyncSession], optiq: type[OptiqSession | AsyncOptiqSession]
    ) -> tuple[Any, bool]:
        """The session, and whether it is new."""
        known, logins = self._sessions.get(comp_id), self.process.logins
        if isinstance(known, (fix, optiq)):
            return known, False
        if known is not None:
            raise ValueError(f"{comp_id} is already in use as {type(known).__name__}")
        if comp_id not in logins:
            raise ValueError(f"the venue file has no session {comp_id}, only {', '.join(logins)}")
        login = logins[comp_id]
        if login.logical_access_id is not None:
            self._sessions[comp_id] = optiq(
                self.optiq_address,
                login.logical_access_id,
                login.firm,
                self._listings,
                name=comp_id,
                heartbeat=self.process.optiq_heartbeat,
            )
            return self._sessions[comp_id], True
        session = fix(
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
    def optiq_address(self) -> tuple[str, int]:
        return self.blocking.optiq_address

    @property
    def optiq_feed(self) -> OptiqFeed:
        return self.blocking.optiq_feed

    @property
    def log(self) -> str:
        return self.blocking.log

    async def session(self, comp_id: str) -> AnyAsyncSession:
        session, is_new = self.blocking._session(comp_id, AsyncSession, AsyncOptiqSession)
        return await session.log_on(reset=True) if is_new else session

    async def broker(self, comp_id: str | None = None) -> AnyAsyncSession:
        return await self.session(self.blocking._playing("broker", comp_id))

    async def lp(self, comp_id: str | None = None) -> AnyAsyncSession:
        return await self.session(self.blocking._playing("lp", comp_id))

    async def market_data(self, comp_id: str | None = None) -> AnyAsyncSession:
        return await self.session(self.blocking._playing("market_data", comp_id))

    async def reset(self) -> None:
        self.blocking.close_sessions()  # On the loop's own thread.
        await asyncio.to_thread(self.blocking.reset)

    def _call(
        self, path: str, body: dict[str, Any] | None = None, shape: Shape | None = None
    ) -> Awaitable[Any]:
        return asyncio.to_thread(self.blocking._call, path, body, shape)
