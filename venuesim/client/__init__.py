"""A client for tests and tools. It imports nothing but `venuesim` and `venuewire` of this project."""

from venuesim.client.async_session import AsyncSession
from venuesim.client.controls import ApiError
from venuesim.client.engine import SessionError
from venuesim.client.feed import Feed
from venuesim.client.message import Message
from venuesim.client.optiq.async_session import AsyncOptiqSession
from venuesim.client.optiq.message import OptiqMessage
from venuesim.client.optiq.session import OptiqSession
from venuesim.client.optiq_feed import OptiqFeed
from venuesim.client.process import StartError
from venuesim.client.session import Session
from venuesim.client.venue import AsyncVenue, Venue
from venuesim.client.watch import AsyncWatchedSession, WatchedSession

__all__ = [
    "ApiError",
    "AsyncOptiqSession",
    "AsyncSession",
    "AsyncVenue",
    "AsyncWatchedSession",
    "Feed",
    "Message",
    "OptiqFeed",
    "OptiqMessage",
    "OptiqSession",
    "Session",
    "SessionError",
    "StartError",
    "Venue",
    "WatchedSession",
]
