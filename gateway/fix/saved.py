"""What a FIX session keeps across a restart. Stored by position: add fields at the end."""

from msgspec import Struct, field


class SavedSession(Struct, array_like=True, gc=False):
    """The session's numbers, and the messages that it has gained since it was last saved."""

    comp_id: str
    next_in: int
    next_out: int
    unsent: list[tuple[int, int]]
    was_reset: bool
    count: int  # Of the messages, which end just before next_out.
    messages: bytes
    pages: list[int] = field(default_factory=list)  # In a snapshot, where the older messages are.
