"""Tells each member what the market's events mean for it."""

from exchange.core import Exchange
from exchange.errors import OnFailure
from exchange.events import (
    Accepted,
    Action,
    AskForQuote,
    Cancelled,
    DayStarted,
    Event,
    Expired,
    OneSideAccepted,
    PhaseChanged,
    QuotesAccepted,
    RefusedEntry,
    Replaced,
    RequestForExecution,
    Restated,
    StateChanged,
    Trade,
    TradeBusted,
    TradeKind,
    Transferred,
)
from exchange.orders import Order
from exchange.schedule import Phase
from gateway.codes import ONE_SIDE_CODES, PHASE_CODES
from gateway.executions import Executions
from gateway.members import Role
from gateway.rejects import optional
from gateway.session import Session, by_firm

_CROSS = TradeKind.CROSS
_PERIOD_CODES = {Action.ONE_SIDE_BEGINS: "B", Action.ONE_SIDE_ENDS: "E"}


class Reporter:
    def __init__(
        self, exchange: Exchange, sessions: dict[str, Session], executions: Executions, on_failure: OnFailure
    ) -> None:
        self._on_failure = on_failure
        self._ledger = exchange.ledger
        self._sessions = sessions
        self._executions = executions
        self._providers = by_firm(sessions, Role.LP)

    def report(self, events: list[Event]) -> None:
        for event in events:
            try:
                self._report(event)
            except Exception as error:
                self._on_failure(error)

    def _report(self, event: Event) -> None:
        executions = self._executions
        match event:
            case Trade():
                if event.kind is _CROSS:
                    self._name(event.buy)
                executions.fills(event)
            case Accepted():
                self._name(event.order)
                executions.change(event.order, "0")
            case Cancelled():
                if event.previous_id is not None:
                    self._name(event.order)
                executions.change(
                    event.order, "4", optional(41, event.previous_id) + optional(58, event.reason)
                )
            case Replaced():
                self._name(event.order)
                executions.change(event.order, "5", f"41={event.previous_id}\x01")
            case Expired():
                executions.change(event.order, "C")
            case Restated():
                executions.change(event.order, "D", f"378=4\x0158={event.reason}\x01")
            case _:
                self._notify(event)

    def _notify(self, event: Event) -> None:
        match event:
            case QuotesAccepted():
                entries = "".join(map(_refused_entry, event.refused))
                body = f"117={event.quote_id}\x01297=0\x01295={len(event.refused)}\x01{entries}"
                self._sessions[event.session].send("UJ", body)
            case OneSideAccepted():
                side = ONE_SIDE_CODES[event.side]
                body = f"11={event.client_id}\x0155={event.symbol}\x019970={side}\x01297=0\x01"
                self._sessions[event.session].send("UP", body)
            case RequestForExecution():
                _tell_connected(self._providers.get(event.firm, []), "UM", f"55={event.symbol}\x01")
            case AskForQuote():
                _tell_connected(
                    self._providers.get(event.firm, []), "UL", f"55={event.symbol}\x019939={event.reason}\x01"
                )
            case StateChanged() if event.action in _PERIOD_CODES and event.one_side is not None:
                side, period = ONE_SIDE_CODES[event.one_side], _PERIOD_CODES[event.action]
                body = f"55={event.symbol}\x019970={side}\x019971={period}\x01"
                _tell_connected(
                    [each for each in self._sessions.values() if not each.member.is_plain], "UV", body
                )
            case TradeBusted():
                self._executions.bust(event, event.buy)
                self._executions.bust(event, event.sell)
            case Transferred():
                names = self._sessions[event.order.session].client_ids
                namesake = self._ledger.orders.get(names.get(event.order.client_id, 0))
                if namesake is None or not namesake.leaves or namesake.session != event.order.session:
                    self._name(event.order)
                self._executions.status(event.order)
            case PhaseChanged():
                for session in self._sessions.values():
                    if event.group in session.phase_requests:
                        send_phase(
                            session, session.phase_requests[event.group], event.group, event.phase, True
                        )
            case DayStarted():
                for session in self._sessions.values():
                    open_orders = self._ledger.open_orders(session.comp_id)
                    session.start_day({order.client_id: order.id for order in open_orders})

    def _name(self, order: Order) -> None:
        self._sessions[order.session].use(order.client_id, order.id)


def send_phase(session: Session, request_id: str, group: str, phase: Phase, unsolicited: bool) -> None:
    session.send(
        "h",
        f"335={request_id}\x01336={group}\x01325={'Y' if unsolicited else 'N'}\x01"
        f"340={PHASE_CODES[phase]}\x0158={phase}\x01",
    )


def _tell_connected(sessions: list[Session], type: str, body: str) -> None:
    for session in sessions:
        if session.wire is not None:
            session.send(type, body)


def _refused_entry(entry: RefusedEntry) -> str:
    errors = optional(9934, entry.bid_error) + optional(9935, entry.ask_error)
    return f"55={entry.symbol}\x01{errors}9936={entry.text}\x01"
