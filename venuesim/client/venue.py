"""A real venue, of one's own or already running, with its sessions, its feed and its control API."""

import asyncio
import os
import time
from collections.abc import Awaitable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from ssl import SSLContext
from typing import Any, Final, Self, TypeAlias

from venuesim.client.async_session import AsyncSession
from venuesim.client.controls import ApiError, Controls, Shape
from venuesim.client.feed import Feed
from venuesim.client.logged import MessageLog
from venuesim.client.optiq.async_session import AsyncOptiqSession
from venuesim.client.optiq.listings import Listing, Listings
from venuesim.client.optiq.session import OptiqSession
from venuesim.client.optiq_feed import OptiqFeed
from venuesim.client.process import Login, VenueProcess
from venuesim.client.running import Api, RunningVenue
from venuesim.client.session import Session
from venuesim.client.tcp_feed import TcpFeed
from venuesim.client.traffic import POLL_SECONDS, Traffic
from venuesim.client.watch import AsyncWatchedSession, WatchedSession
from venuesim.client.witness import Witness
from venuewire.address import host_and_port

# Or its Optiq twin, as the venue file says. A union would have every user of FIX narrow it.
AnySession: TypeAlias = Session | Any
AnyAsyncSession: TypeAlias = AsyncSession | Any
_Open: TypeAlias = Session | AsyncSession | OptiqSession | AsyncOptiqSession

_HANG_UP_SECONDS: Final = 5
_NO_OPTIQ: Final = "the venue file has no [optiq] section"


class Venue(Controls[Any]):
    """Made by `Venue.start` or `Venue.attach`."""

    def __init__(self, process: VenueProcess | RunningVenue) -> None:
        self.process = process
        self.comp_id = process.comp_id
        self.fix_address = host_and_port(process.addresses["fix"])
        self.feed_address = host_and_port(process.addresses["feed"])
        self.feed_tcp_address = host_and_port(process.addresses["feed_tcp"])
        self._sessions: dict[str, _Open] = {}
        self._dropped: set[str] = set()  # The venue may not have noticed yet.
        self._listings = Listings({}, self._listing)
        with ExitStack() as resources:
            resources.callback(process.stop)
            is_running = isinstance(process, RunningVenue)
            self._api = (
                process.api
                if isinstance(process, RunningVenue)
                else Api(f"http://{process.addresses['http']}")
            )
            resources.callback(self._api.close)
            self.http_url = self._api.url
            self.aio = AsyncVenue(self)
            self._witness = Witness(MessageLog(self._api, self._listings), process.logins)
            self._is_fresh = not is_running  # Nothing was here before the test.
            self._open_feeds(resources)
            if is_running:
                self._witness.begin(at_reset=False)
            resources.callback(self.close_sessions)
            self._resources = resources.pop_all()

    @classmethod
    def start(cls, file: Path | None = None, *, text: str | None = None, fixed_ports: bool = False) -> Self:
        """Run a venue file, or its text, with a manual clock on loopback ports: free ones, or the file's own.

        Raises StartError.
        """
        return cls(VenueProcess(file, text, fixed_ports))

    @classmethod
    def attach(
        cls,
        url: str,
        *,
        token: str | None = None,
        passwords: Mapping[str, str] | None = None,
        addresses: Mapping[str, str] | None = None,
        tls: SSLContext | None = None,
    ) -> Self:
        """Use the venue whose control API is at `url`, as it stands. Raises StartError.

        `addresses` gives `fix`, `optiq` or `feed_tcp` where they are not as the venue sees them.
        If its FIX port has TLS, `tls` is by default the system's, which heeds SSL_CERT_FILE.
        """
        token = token or os.environ.get("VENUESIM_HTTP_TOKEN")
        return cls(RunningVenue(url, token, passwords or {}, addresses or {}, tls))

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
            is_far = "optiq_feed" in self.process.addresses
            raise ValueError(
                "MDG has only multicast, and this venue's is not on loopback" if is_far else _NO_OPTIQ
            )
        return self._optiq_feed

    def session(self, comp_id: str) -> AnySession:
        """The first call logs on. Later ones give the same session as it stands, until a reset."""
        session, is_new = self._session(comp_id, Session, OptiqSession)
        return session.log_on(**self._logon_terms(comp_id)) if is_new else session

    def watch(self, comp_id: str) -> WatchedSession:
        """A session that the user's own system logs on. All since the test began is there to be claimed."""
        return WatchedSession(self._watched(comp_id))

    def save_messages(self, file: Path | str) -> None:
        """Write the message log since the test began, with the operator's actions."""
        self._witness.save(Path(file))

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
        self._dropped |= self._sessions.keys()
        while self._sessions:
            self._sessions.popitem()[1].close()

    def reset(self) -> None:
        """Back to the start: no sessions, orders, faults or unread packets, and the clock where it began."""
        self.close_sessions()
        self.post("/api/reset")
        self._is_fresh = True
        self._forget()

    def stop(self) -> None:
        self._resources.close()

    def _call(self, path: str, body: dict[str, Any] | None = None, shape: Shape | None = None) -> Any:
        __tracebackhide__ = True
        result = self._api.call(path, body)
        return result if shape is None else shape(result)

    def _open_feeds(self, resources: ExitStack) -> None:
        process, instruments = self.process, self.get("/api/instruments")
        symbols = {entry["index"]: entry["symbol"] for entry in instruments}
        self.feed: Feed = (
            TcpFeed(partial(self.get, "/api/venue"), self.feed_tcp_address, symbols)
            if isinstance(process, RunningVenue)
            else Feed(self.feed_address, self.feed_tcp_address, symbols)
        )
        resources.callback(self.feed.close)
        self._optiq_feed: OptiqFeed | None = None
        if "optiq_feed" in process.addresses and (isinstance(process, VenueProcess) or process.is_in_earshot):
            feed, snapshots = (
                host_and_port(process.addresses[name]) for name in ("optiq_feed", "optiq_snapshot")
            )
            self._optiq_feed = OptiqFeed(feed, snapshots, instruments)
            resources.callback(self._optiq_feed.close)

    def _begin(self, *, reset: bool) -> None:
        """Begin a test: after a reset, or with the venue as the last one left it."""
        if reset:
            return self.reset()
        self.close_sessions()
        deadline = time.monotonic() + _HANG_UP_SECONDS
        while time.monotonic() < deadline and any(
            each["connected"] and each["comp_id"] in self._dropped for each in self.get("/api/sessions")
        ):
            time.sleep(POLL_SECONDS)
        self._is_fresh = False
        return self._forget()

    def _forget(self) -> None:
        self.feed.discard()
        if self._optiq_feed is not None:
            self._optiq_feed.discard()
        self._listings.known.clear()
        self._dropped.clear()
        self._witness.begin(at_reset=self._is_fresh)

    def _unread_rejects(self) -> list[str]:
        """Of a venue that was already running, sessions that are not watched may be anybody's."""
        witness = self._witness
        found = [f"{name}: {each}" for name, own in self._sessions.items() for each in own._mailbox.rejects()]
        others = witness.others() if isinstance(self.process, VenueProcess) else []
        for traffic in (*witness.watched.values(), *others):
            traffic.read()
            found += [f"{traffic.login.comp_id}: {each.message}" for each in traffic.rejects()]
        return found

    def _their_conversation(self) -> str:
        witness = self._witness
        is_shared = isinstance(self.process, RunningVenue) and witness.watched
        return witness.conversations([*witness.watched.values(), *([] if is_shared else witness.others())])

    def _login(self, comp_id: str) -> Login:
        if comp_id not in self.process.logins:
            raise ValueError(
                f"the venue file has no session {comp_id}, only {', '.join(self.process.logins)}"
            )
        return self.process.logins[comp_id]

    def _watched(self, comp_id: str) -> Traffic:
        if self._login(comp_id).comp_id in self._sessions:
            raise ValueError(f"the test has logged {comp_id} on itself: only another system's can be watched")
        return self._witness.watch(comp_id)

    def _logon_terms(self, comp_id: str) -> dict[str, Any]:
        """An Optiq session must not be told again what it was sent before the test."""
        if self._is_fresh or self._login(comp_id).logical_access_id is None:
            return {"reset": True}
        status = next(each for each in self.get("/api/sessions") if each["comp_id"] == comp_id)
        return {"lastMsgSeqNum": status["next_out"] - 1}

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
        known = self._sessions.get(comp_id)
        if isinstance(known, (fix, optiq)):
            return known, False
        if known is not None:
            raise ValueError(f"{comp_id} is already in use as {type(known).__name__}")
        login = self._login(comp_id)
        if comp_id in self._witness.watched:
            raise ValueError(f"{comp_id} is watched, so it is for your own system to log on")
        self._witness.played.add(comp_id)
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
            tls=self.process.tls if isinstance(self.process, RunningVenue) else None,
        )
        session.engine.resets_on_logon = login.reset_on_logon
        self._sessions[comp_id] = session
        return session, True

    def _playing(self, role: str, comp_id: str | None) -> str:
        names = [login.comp_id for login in self.process.logins.values() if login.role == role]
        if not names or (comp_id is not None and comp_id not in names):
            raise ValueError(f"the venue file has no {role} session {comp_id or 'at all'}")
        if comp_id is not None:
            return comp_id
        taken = (
            {each["comp_id"] for each in self.get("/api/sessions") if each["connected"]}
            if not self._is_fresh
            else set()
        )
        taken = (taken - self._witness.played) | self._witness.watched.keys()
        for name in names:
            if name not in taken:
                return name
        raise ValueError(f"every {role} session is watched, or logged on by another system")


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
        return await session.log_on(**self.blocking._logon_terms(comp_id)) if is_new else session

    def watch(self, comp_id: str) -> AsyncWatchedSession:
        """It asks the venue nothing, so it is not awaited."""
        return AsyncWatchedSession(self.blocking._watched(comp_id))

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
