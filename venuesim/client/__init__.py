"""A client for tests and tools. It imports nothing but `venuesim` and `venuewire` of this project."""

from venuesim.client.async_session import AsyncSession
from venuesim.client.controls import ApiError
from venuesim.client.engine import SessionError
from venuesim.client.feed import Feed
from venuesim.client.message import Message
from venuesim.client.process import StartError
from venuesim.client.session import Session
from venuesim.client.venue import AsyncVenue, Venue

__all__ = [
    "ApiError",
    "AsyncSession",
    "AsyncVenue",
    "Feed",
    "Message",
    "Session",
    "SessionError",
    "StartError",
    "Venue",
]
