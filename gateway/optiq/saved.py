"""What Optiq's sessions keep across a restart. Stored by position: add fields at the end."""

from datetime import date

from msgspec import Struct, field


class SavedSession(Struct, array_like=True, gc=False):
    """The session's numbers, and the messages that it has gained since it was last saved."""

    comp_id: str
    last_client_number: int
    next_number: int
    carried: int
    was_reset: bool
    count: int  # Of the messages, which end just before next_number.
    messages: bytes
    pages: list[int] = field(default_factory=list)  # In a snapshot, where the older messages are.


class SavedGateway(Struct, array_like=True, gc=False):
    day: date  # That the numbers count in.
    sessions: list[SavedSession]
