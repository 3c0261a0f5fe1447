"""What a session keeps across a restart. Stored by position: add fields at the end."""

from msgspec import Struct, field


class SavedSession(Struct, array_like=True, gc=False):
    """The session's numbers, and what it has gained since it was last saved."""

    comp_id: str
    next_in: int
    next_out: int
    unsent: list[tuple[int, int]]
    was_reset: bool
    client_ids: dict[str, int]
    count: int = 0  # Of the messages, which end just before next_out.
    messages: bytes = b""
    answered: list[str] = field(default_factory=list)  # Requests with no ClOrdID, such as "117=Q1".
    pages: list[int] = field(default_factory=list)  # In a snapshot, where the older messages are.
    is_new_day: bool = False  # The identifiers that were stored before are void.
