"""The venue's message log, read through the control API as the client's own messages."""

import re
from collections.abc import Hashable, Iterator
from typing import Any, Final, NamedTuple, TypeAlias
from urllib.parse import urlencode

from venuesim.client.codec import from_bytes
from venuesim.client.message import Message
from venuesim.client.optiq.listings import Listings
from venuesim.client.optiq.message import OptiqMessage
from venuesim.client.running import Api
from venuewire.fix.tags import Tag
from venuewire.optiq.messages import encode
from venuewire.optiq.schema import schema_of

AnyMessage: TypeAlias = Message | OptiqMessage

PAGE: Final = 500
LOGGED_ON: Final = "logged on"
LOGON_REFUSED: Final = "logon refused"

_HOUSEKEEPING: Final = frozenset(
    {"Heartbeat", "TestRequest", "ResendRequest", "SequenceReset", "Logon", "LogonAck", "Logout"}
)
_IN_GROUP: Final = re.compile(r"(\w+)\[(\d+)\]\.(\w+)")


class Logged(NamedTuple):
    """One entry: a message, or what happened to the session."""

    number: int
    kind: str  # "in" is what the member sent, and "out" what it was sent.
    name: str
    summary: str
    is_problem: bool
    message: AnyMessage | None

    @property
    def type(self) -> str:
        """A MsgType, or in Optiq a name."""
        return self.message.type if isinstance(self.message, Message) else self.name

    @property
    def is_housekeeping(self) -> bool:
        return self.name in _HOUSEKEEPING

    @property
    def identity(self) -> Hashable | None:
        """What a message shares with its resends."""
        message = self.message
        if isinstance(message, Message):
            first_sent = message.get(Tag.ORIG_SENDING_TIME) or message.get(Tag.SENDING_TIME)
            return self.kind, message.type, message.get(Tag.MSG_SEQ_NUM), first_sent
        return hash(str(message.fields)) if message and "msgSeqNum" in message.fields else None

    def __str__(self) -> str:
        """From the member's side."""
        if self.message is None:
            return f"  {'':8} ({self.summary if self.summary.isprintable() else ascii(self.summary)})"
        return f"  {'sent' if self.kind == 'in' else 'received':8} {self.message}"


class MessageLog:
    def __init__(self, api: Api, listings: Listings) -> None:
        self.api = api
        self._listings = listings

    def page(self, **filters: object) -> Any:
        return self.api.call(f"/api/messages?{urlencode(filters)}")

    def latest(self, after: int, **filters: object) -> Iterator[dict[str, Any]]:
        """Newest first."""
        while True:
            page = self.page(after=after, **filters)
            yield from page["entries"]
            if page["next"] is None:
                return
            filters["before"] = page["next"]

    def logged(self, entry: dict[str, Any], fix_version: str) -> Logged:
        message: AnyMessage | None = None
        if entry["protocol"] == "optiq":
            message = self._optiq(entry)
        elif entry["protocol"]:
            pairs = [
                (each["tag"], each["value"].encode("latin-1")) for each in entry["fields"] if each["tag"]
            ]
            message = from_bytes(pairs, fix_version)
        summary = (
            entry["summary"] if message or not entry["protocol"] else f"{entry['name']}: {entry['summary']}"
        )
        return Logged(entry["number"], entry["kind"], entry["name"], summary, entry["is_problem"], message)

    def _optiq(self, entry: dict[str, Any]) -> OptiqMessage | None:
        try:
            template = schema_of("oeg")[entry["name"]]
        except KeyError:  # Its bytes were no message that the venue speaks.
            return None
        groups = {group.name: group for group in template.groups}
        fields: dict[str, Any] = {}
        for each in entry["fields"]:
            block, row, name = template.block, fields, each["name"]
            if found := _IN_GROUP.fullmatch(name):
                rows, place = fields.setdefault(found[1], []), int(found[2])
                rows += [{} for _ in range(place - len(rows))]
                block, row, name = groups[found[1]], rows[place - 1], found[3]
            row[name] = each["value"] if block.field(name).type.is_text else int(each["value"])
        return OptiqMessage(encode(template, **fields), self._listings)
