"""What a member says is wrong with the venue's messages, as the log words it."""

from typing import Final

from gateway.fix.message import Message
from gateway.members import Member
from venuewire.fix.dialects import Dialect
from venuewire.fix.fields import describe
from venuewire.fix.tags import MsgType, Tag

_LONGEST_TEXT: Final = 500


def complaint(message: Message, member: Member, dialect: Dialect) -> tuple[str, str]:
    """The event and its detail, for a Reject, a business reject or a DontKnowTrade."""
    text = (message.get(Tag.TEXT) or "no reason given")[:_LONGEST_TEXT]
    if message.type == MsgType.DONT_KNOW_TRADE:
        fill = f"ExecID {message.get(Tag.EXEC_ID)[:40]}, DKReason {message.get(Tag.DK_REASON)}"
        return (
            "member does not know a trade",
            f"{fill}: {text}. The trade stands, unless the operator busts it",
        )
    tag, type = message.get(Tag.REF_TAG_ID), message.get(Tag.REF_MSG_TYPE)
    detail = f"message {message.get(Tag.REF_SEQ_NUM) or ''}".rstrip() + f": {text}"
    if tag is not None:
        detail += f", about {describe(tag)}"
    is_dialect_tag = tag is not None and tag in dialect.fields and tag not in dialect.stock.fields
    is_dialect_type = type in dialect.messages and type not in dialect.stock.messages
    if tag in member.echo_tags:
        detail += ". Add it to the engine's dictionary, or take it out of echo_tags"
    elif not member.is_plain and (is_dialect_tag or is_dialect_type or tag in (Tag.ORD_TYPE, Tag.MSG_TYPE)):
        detail += '. Give the engine the output of `venuesim dictionary`, or the session dialect = "plain"'
    return "member rejected a message", detail
