"""Hands each application message to the desk that serves its type, if the session's role allows it."""

from collections.abc import Callable
from typing import TypeAlias

from exchange.core import Exchange
from exchange.errors import ErrorCode, Refusal
from gateway.broker_desk import BrokerDesk
from gateway.executions import Executions
from gateway.jobs import Job
from gateway.lp_desk import LpDesk
from gateway.mass_desk import MassDesk
from gateway.members import Role
from gateway.message import Message
from gateway.rejects import business_reject
from gateway.reporter import send_phase
from gateway.resends import remember
from gateway.session import Session
from gateway.throttle import Throttle
from gateway.times import Times

Handler: TypeAlias = Callable[[Session, Message], Job]


class Router:
    def __init__(
        self,
        exchange: Exchange,
        executions: Executions,
        sessions: dict[str, Session],
        times: Times,
    ) -> None:
        self._exchange = exchange
        self._times = times
        broker, lp = BrokerDesk(exchange, executions), LpDesk(exchange)
        mass = MassDesk(exchange, executions, sessions, times)
        anyone: dict[str, Handler] = {"g": self._phase_request, "j": self._ignore}
        self._handlers: dict[Role, dict[str, Handler]] = {
            Role.BROKER: {
                "D": broker.new_order,
                "F": broker.cancel_or_replace,
                "G": broker.cancel_or_replace,
                "H": broker.status,
                "q": mass.cancel,
                "AF": mass.status,
                "U18": mass.take_ownership,
                **anyone,
            },
            Role.LP: {"UB": lp.bulk_quote, "UO": lp.start_one_side, **anyone},
            Role.DROP_COPY: anyone,
        }

    def route(self, session: Session, message: Message) -> Job:
        if session.throttle is not None and not session.throttle.admit(self._times.wall):
            return self._throttle(session, message, session.throttle)
        remember(session, message)
        return self._handlers[session.member.role].get(message.type, self._refuse)(session, message)

    def _ignore(self, session: Session, message: Message) -> Job:
        yield from ()

    def _throttle(self, session: Session, message: Message, throttle: Throttle) -> Job:
        text = f"throttled: this session may send {throttle.rules.rate:g} messages a second"
        business_reject(session, message, Refusal(ErrorCode.THROTTLED, text))
        yield from ()

    def _refuse(self, session: Session, message: Message) -> Job:
        is_for_others = any(message.type in handlers for handlers in self._handlers.values())
        audience = f" for the {session.member.role} role" if is_for_others else ""
        refusal = Refusal(ErrorCode.UNSUPPORTED, f"Unsupported Message Type {message.type}{audience}")
        business_reject(session, message, refusal)
        yield from ()

    def _phase_request(self, session: Session, message: Message) -> Job:
        fields, groups = message.fields, self._exchange.groups
        for group in [fields[336]] if 336 in fields else groups:
            if group not in groups:
                business_reject(
                    session, message, Refusal(ErrorCode.UNKNOWN_GROUP, f"there is no group {group}")
                )
            elif fields[263] == "2":
                session.phase_requests.pop(group, None)
            else:
                send_phase(session, fields[335], group, groups[group].phase, False)
                if fields[263] == "1":
                    session.phase_requests[group] = fields[335]
        yield from ()
