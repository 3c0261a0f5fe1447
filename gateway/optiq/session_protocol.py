"""The Optiq session protocol on one connection, from the Logon onwards. It does no I/O."""

from collections.abc import Iterator
from typing import Final, final

from exchange.schedule import Time
from gateway.jobs import COMMIT, Job, job_of
from gateway.logons import PROBING, Event
from gateway.optiq import codes, errors
from gateway.optiq.admission import already_logged_on, logon_reject, too_old
from gateway.optiq.asked import Asked
from gateway.optiq.gateway import NAME, OptiqGateway
from gateway.optiq.outbox import is_numbered, number_of
from gateway.optiq.session import Session
from gateway.optiq.templates import HEARTBEAT, LOGON, LOGOUT, OEG, REQUESTS, TEST_REQUEST
from gateway.orders.manager import ON_DEMAND
from gateway.orders.requests import OrderRequest
from venuewire.faults import FaultKind
from venuewire.optiq.framing import block_in, block_length, groups_in, template_id, version_of
from venuewire.optiq.messages import SbeMessage, encode
from venuewire.optiq.schema import OLDEST_VERSION

_HEARTBEAT: Final = encode(HEARTBEAT)
_TEST_REQUEST: Final = encode(TEST_REQUEST)


@final
class SessionProtocol:
    def __init__(self, gateway: OptiqGateway, session: Session) -> None:
        self.session = session
        self._gateway = gateway
        self._context = gateway.context
        self._times = gateway.context.times
        self._monitor = gateway.context.monitor
        self._last_heard: Time = self._times.wall

    def log_on(self, logon: SbeMessage) -> Job:
        session, last = self.session, logon["lastMsgSeqNum"]
        if session.trader.throttle is not None:
            session.trader.throttle.rejects = not logon["queueingIndicator"]
        session.send_unnumbered(
            encode(OEG["LogonAck"], exchangeID=codes.EXCHANGE_ID, lastClMsgSeqNum=session.last_client_number)
        )
        self._monitor.note(session.comp_id, "logged on", f"lastMsgSeqNum {'null' if last is None else last}")
        after = session.carried if last is None else last
        missed = session.replay(after)
        yield COMMIT
        if after < session.last_number and session.wire is not None:
            self._monitor.note(session.comp_id, "resending", f"{after + 1} to {session.last_number}")
            session.wire.stream(self._watched(missed))

    def _watched(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            if piece:
                self._gateway.note_sent(self.session.comp_id, piece)
            yield piece

    def receive(self, frame: bytes, was_queued: bool) -> Job:
        """The job that deals with a frame. Nearly always that is the order manager's. Raises Malformed."""
        session, id = self.session, template_id(frame)
        self._monitor.received(NAME, session.comp_id, frame)
        self.hear()
        is_faulty = len(self._context.faults.armed) > 0
        if is_faulty and self._context.strike(FaultKind.IGNORE_MESSAGE, session.comp_id, OEG.name_of(id)):
            return job_of()
        template = REQUESTS.get(id)
        if template is None or version_of(frame) < OLDEST_VERSION:
            return self._serve(frame, id)
        groups = groups_in(frame, template)
        asked = self._gateway.writer.asked = Asked(
            session.member, template, block_in(frame, template), was_queued
        )
        session.last_client_number = asked.row[0]
        session.touch()
        orders, request = self._gateway.orders, session.reader.read(asked, groups)
        if (
            is_faulty
            and isinstance(request, OrderRequest)
            and self._context.strike(FaultKind.REFUSE_ORDER, session.comp_id)
        ):
            orders.refuse(session.trader, request, ON_DEMAND)
            return job_of()
        return orders.submit(session.trader, request)

    def _serve(self, frame: bytes, id: int) -> Job:
        session = self.session
        if version_of(frame) < OLDEST_VERSION:
            self._reject(frame, id, too_old(version_of(frame)))
        elif id == TEST_REQUEST.id:
            yield COMMIT
            if session.wire is not None:
                self._context.barrier(session.wire)
            self._beat(FaultKind.IGNORE_TEST_REQUESTS)
        elif id == LOGOUT.id:
            yield from self._gateway.disconnect(session, "the member logged out")
        elif id == LOGON.id:
            refusal = already_logged_on(session)
            yield from self._gateway.disconnect(session, refusal.text, logon_reject(refusal, session))
        elif id != HEARTBEAT.id:
            self._reject(frame, id, "the venue does not take this template")

    def _reject(self, frame: bytes, id: int, why: str) -> None:
        """A request that Optiq has begins with its clMsgSeqNum. Nothing is known of any other message."""
        session, number = self.session, None
        is_request = id in REQUESTS or (id in OEG.names and id not in OEG.templates and is_numbered(id))
        if is_request and block_length(frame) >= 4:
            number = session.last_client_number = number_of(frame)
        session.touch()
        self._gateway.writer.technical_reject(session.outbox, id, number, errors.UNKNOWN_TEMPLATE, why)

    # Heartbeats

    def hear(self) -> None:
        self._last_heard = self._times.wall
        if self.session.life.state is PROBING:
            self.session.life.on(Event.HEARD)

    def deadline(self) -> Time:
        return min(self.session.last_sent, self._last_heard) + self._gateway.heartbeat

    def tick(self) -> Job:
        session, overdue = self.session, self._times.wall - self._gateway.heartbeat
        if self._last_heard <= overdue and session.life.state is PROBING:
            yield from self._gateway.disconnect(session, "no answer to a TestRequest")
            return
        if session.last_sent <= overdue:
            self._beat(FaultKind.WITHHOLD_HEARTBEATS)
            session.last_sent = self._times.wall
        if self._last_heard <= overdue:
            self._last_heard = self._times.wall
            session.life.on(Event.SILENCE)
            session.send_unnumbered(_TEST_REQUEST)

    def _beat(self, unless: FaultKind) -> None:
        if self._context.strike(unless, self.session.comp_id) is None:
            self.session.send_unnumbered(_HEARTBEAT)
