"""A client for tests and tools. It imports nothing but `venuesim` and `venuewire` of this project."""

from venuesim.client.async_session import AsyncSession
from venuesim.client.engine import SessionError
from venuesim.client.message import Message
from venuesim.client.session import Session

__all__ = ["AsyncSession", "Message", "Session", "SessionError"]
