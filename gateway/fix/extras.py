"""Reads what an order keeps for its reports to repeat, and its expiry time and post-only flag."""

from functools import lru_cache
from typing import Final

from exchange.orders import NO_EXTRAS, Extras
from gateway.fix.codes import SHORT_SALES
from gateway.fix.instructions import POST_ONLY, check_length, exec_inst
from gateway.fix.message import Message, Structure
from gateway.fix.sender import Sender
from gateway.fix.values import optional
from venuewire.fix.framing import SOH
from venuewire.fix.tags import MsgType, Tag
from venuewire.fix.text import split_fields

MAX_PARTIES_LENGTH: Final = 4_096

# Whoever a message came from, its answers go to.
REVERSE_ROUTE: Final = {
    Tag.ON_BEHALF_OF_COMP_ID: Tag.DELIVER_TO_COMP_ID,
    Tag.ON_BEHALF_OF_SUB_ID: Tag.DELIVER_TO_SUB_ID,
    Tag.SENDER_SUB_ID: Tag.TARGET_SUB_ID,
    Tag.TARGET_SUB_ID: Tag.SENDER_SUB_ID,
}


def read_extras(message: Message, sender: Sender) -> Extras | None:
    """Raises Refusal if any is too long to keep."""
    short_sale = SHORT_SALES.get(message.get(Tag.SIDE))
    if message.structure.is_ordinary and short_sale is None and not sender.kept_tags:
        return None
    structure, kept = message.structure, [tag for tag in sender.kept_tags if tag in message.structure.places]
    parties = structure.groups.get(Tag.NO_PARTY_IDS)
    as_sent = list(split_fields(message.text, sender.data_after)) if kept or parties else []
    party_fields = []
    for place, entries in parties or []:
        within = [at for entry in entries for at in _in_stock_order(entry, structure, sender)]
        party_fields = [as_sent[at] + SOH for at in [place, *within]]
    extras = Extras(
        expires_at=message.get(Tag.EXPIRE_TIME),
        is_post_only=POST_ONLY in exec_inst(message),
        short_sale=short_sale,
        cross_id=check_length(Tag.CROSS_ID, message.get(Tag.CROSS_ID) or ""),
        parties=check_length(Tag.NO_PARTY_IDS, "".join(party_fields), MAX_PARTIES_LENGTH),
        route=read_route(message),
        echoed=tuple(
            [
                (tag, check_length(tag, as_sent[structure.places[tag]].partition("=")[2]))
                for tag in sorted(kept)
            ]
        ),
    )
    return None if extras == NO_EXTRAS else _shared(extras)


def read_route(message: Message) -> str:
    """The header fields of its answers."""
    if message.structure.is_ordinary:
        return ""
    return "".join(
        [optional(back, check_length(tag, message.get(tag) or "")) for tag, back in REVERSE_ROUTE.items()]
    )


def _in_stock_order(party: range, structure: Structure, sender: Sender) -> list[int]:
    """The places of its fields. Some engines reject a report that has them in another order."""
    stock = list(sender.version.dialect.messages[MsgType.NEW_ORDER_SINGLE].slots[Tag.NO_PARTY_IDS].entry)
    tags = {at: structure.tags[at] for at in party if structure.tags[at] not in structure.ignored}
    return sorted(tags, key=lambda at: stock.index(tags[at]) if tags[at] in stock else len(stock))


@lru_cache(maxsize=1_024)
def _shared(extras: Extras) -> Extras:
    """A member's orders mostly have the same."""
    return extras
