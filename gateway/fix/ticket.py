"""A message that a person enters in a session's name, and that no connection carried."""

from collections.abc import Sequence
from itertools import islice
from secrets import token_hex

from gateway.fix.gateway import NAME, FixGateway
from gateway.fix.inquiries import request_in
from gateway.fix.message import Message
from gateway.fix.sent import SPLITTER, sent_between
from gateway.fix.session import Session
from gateway.jobs import COMMIT, Job
from gateway.monitor import Entry
from venuewire.fix.framing import SOH
from venuewire.fix.tags import MsgType, Tag
from venuewire.fix.text import readable


def read_ticket(
    gateway: FixGateway, session: Session, type: str, given: Sequence[tuple[int, str]]
) -> Message:
    """Fill in the header, and any identifier or TransactTime that is required. It may have a violation."""
    spec, fresh = session.version.dialect.messages.get(type), f"T-{token_hex(6)}"
    required = {slot.tag for slot in spec.slots.values() if slot.required} if spec else set()
    missing = required - dict(given).keys()
    defaults = {Tag.TRANSACT_TIME: session.writer.executions.transact_time}
    if type != MsgType.ORDER_STATUS_REQUEST:  # Its ClOrdID names an order, so a new one would be of no use.
        defaults |= {Tag.CL_ORD_ID: fresh, Tag.QUOTE_ID: fresh}
    fields = [
        (Tag.MSG_TYPE, type),
        (Tag.MSG_SEQ_NUM, "0"),  # So that a reject cannot seem to answer one of the member's own messages.
        (Tag.SENDER_COMP_ID, session.comp_id),
        (Tag.TARGET_COMP_ID, gateway.rules.comp_id),
        (Tag.SENDING_TIME, session.sending_time),
        *(default for default in defaults.items() if default[0] in missing),
        *given,
    ]
    text = "".join(f"{tag}={value}{SOH}" for tag, value in fields)
    return gateway.parsers[session.version].parse(text, session.tolerance)


def enter_ticket(
    gateway: FixGateway, session: Session, message: Message, replies: list[Entry], most: int
) -> Job:
    """Fills `replies` with the first of what the session is sent at once."""
    monitor, times, first = gateway.context.monitor, gateway.context.times, session.next_out
    # A note, since the member never sent it: certification must not take it for the member's work.
    monitor.note(session.comp_id, "ticket", readable(message.text))
    yield from gateway.orders.submit(session.trader, request_in(message, session, gateway.desk))
    yield COMMIT
    for sent in islice(sent_between(session.store, first, session.next_out - 1), most):
        (text,) = SPLITTER.texts(session.framed(sent))
        replies.append(
            Entry(monitor.last_number, times.wall, times.market, session.comp_id, "out", text, "", NAME)
        )
