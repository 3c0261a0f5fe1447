"""Optiq sessions' part of the log, as the FIX messages that ask for the same and say the same."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from exchange.listing import Instrument
from exchange.schedule import Time, to_datetime
from gateway.fix.codes import CROSS_SIDE
from gateway.monitor import Entry
from gateway.optiq import codes
from venuesim.recording.events import Action, Event, Fields, Report, Request
from venuesim.recording.history import History
from venuesim.recording.optiq_terms import order_terms, quote_terms, side_of
from venuewire.faults import FaultKind
from venuewire.fix.tags import MsgType, Tag
from venuewire.optiq.framing import Malformed
from venuewire.optiq.messages import SESSION_MESSAGES, SbeMessage, decode
from venuewire.optiq.schema import schema_of

_ONE_SIDES: Final = {4: "A", 5: "V"}  # By lPActionCode.
_LIFE: Final = {1: "knock-in", 2: "knock-out", 3: "payment-after-knock-out"}
_EXEC_TYPES: Final = {codes.NEW_ORDER_ACK: "0", codes.REPLACE_ACK: "5"}
_CANCELLATIONS: Final = (codes.KILLED_BY_CLIENT, 7, 8, 11)  # The killReasons that are sure to be so in FIX.


@dataclass
class _Order:
    session: str
    asked_as: str  # Its ClOrdID if all that has been sent is accepted.
    name: str  # Its ClOrdID as of the last report.
    day: date  # Of its entry.


class _Asked(NamedTuple):
    event: Event
    name: str
    order: _Order | None
    is_spared: bool  # By cancel on disconnect.


class OptiqReader:
    """One for all sessions, as those of a firm share their orders."""

    def __init__(
        self,
        history: History,
        instruments: Mapping[int, Instrument],
        firms: Mapping[str, str],
        zone: ZoneInfo,
    ) -> None:
        self._history = history
        self._instruments = instruments  # By index.
        self._firms = firms
        self._zone = zone
        self._uses: Counter[int] = Counter()
        self._by_client_id: dict[tuple[str, int], _Order] = {}  # By firm too.
        self._by_order_id: dict[int, _Order] = {}
        self._asked: dict[tuple[str, int], _Asked] = {}  # By session and clientOrderID.
        self._numbered: dict[tuple[str, int], _Asked] = {}  # By session and clMsgSeqNum.
        self._at_risk: defaultdict[str, dict[int, _Asked]] = defaultdict(dict)  # By session and orderID.
        self._latest: _Asked | None = None
        self._highest_out: Counter[str] = Counter()
        self._busted_at: Time = 0

    def read(self, entry: Entry) -> None:
        if entry.protocol:
            try:
                message = decode(schema_of("oeg"), entry.text.encode("latin-1"))
            except Malformed:
                return  # The session is disconnected for it, and that is played.
            if entry.kind == "in":
                self._received(entry, message)
            else:
                self._sent(entry, message)
        elif entry.text == "fault" and entry.detail.startswith(FaultKind.IGNORE_MESSAGE):
            self._void(self._latest)

    def cancel_on_disconnect(self, entry: Entry) -> None:
        """Order by order, since FIX's would also take those that Optiq spares."""
        for event, name, order, _ in self._at_risk.pop(entry.who, {}).values():
            if isinstance(event, Request) and order is not None and order.day == self._day_of(entry):
                fields: Fields = [(Tag.ORIG_CL_ORD_ID, name), (Tag.CL_ORD_ID, f"{name}.gone")]
                fields += [(tag, event.get(tag)) for tag in (Tag.SYMBOL, Tag.SIDE, Tag.TRANSACT_TIME)]
                self._history.add(
                    Request(entry.wall, entry.market, entry.who, MsgType.ORDER_CANCEL_REQUEST, fields)
                )

    def _day_of(self, entry: Entry) -> date:
        return to_datetime(entry.market, self._zone).date()

    def _received(self, entry: Entry, message: SbeMessage) -> None:
        self._latest = None
        if message.name in SESSION_MESSAGES:
            return
        id, firm = message.get("clientOrderID"), self._firms[entry.who]
        self._uses[id] += 1  # Optiq lets one be used again, and FIX does not.
        name = f"o{id}" if self._uses[id] == 1 else f"o{id}.{self._uses[id]}"
        order = self._by_order_id.get(message.get("orderID")) or self._by_client_id.get(
            (firm, message.get("origClientOrderID"))
        )
        if message.name == "NewOrder":
            order = _Order(entry.who, name, name, self._day_of(entry))
        if (event := self._event(entry, message, name, order)) is None:
            self._history.caveats.add(
                f"{entry.who}'s {message.name} is left out: FIX cannot ask for the same."
            )
            return
        if order is not None and message.name in ("NewOrder", "CancelReplace"):
            self._by_client_id[firm, id], order.asked_as = order, name
        is_spared = bool((message.get("executionInstruction") or 0) & codes.OUTLIVES_SESSION)
        self._latest = self._asked[entry.who, id] = _Asked(event, name, order, is_spared)
        self._numbered[entry.who, message["clMsgSeqNum"]] = self._latest
        self._history.add(event)

    def _event(self, entry: Entry, message: SbeMessage, name: str, order: _Order | None) -> Event | None:
        def request(type: str, *fields: tuple[int, str]) -> Request:
            session = entry.who if order is None else order.session
            return Request(entry.wall, entry.market, session, type, list(fields))

        if message.name == "Quotes":
            return request(MsgType.BULK_QUOTE, (Tag.QUOTE_ID, name), *quote_terms(message, self._instruments))
        if (instrument := self._instruments.get(message.get("symbolIndex"))) is None:
            return None
        head = (Tag.CL_ORD_ID, name), (Tag.SYMBOL, instrument.symbol), (Tag.TRANSACT_TIME, "now")
        today, action = self._day_of(entry), message.get("lPActionCode")
        match message.name:
            case "NewOrder":
                return request(MsgType.NEW_ORDER_SINGLE, *head, *order_terms(message, instrument, today))
            case "CancelReplace" if order is not None:
                terms = order_terms(message, instrument, today)
                return request(
                    MsgType.ORDER_CANCEL_REPLACE_REQUEST, (Tag.ORIG_CL_ORD_ID, order.asked_as), *head, *terms
                )
            case "CancelRequest" if order is not None:
                return request(
                    MsgType.ORDER_CANCEL_REQUEST,
                    (Tag.ORIG_CL_ORD_ID, order.asked_as),
                    *head,
                    *side_of(message),
                )
            case "MassCancel" if message["accountType"] is None:
                return request(
                    MsgType.ORDER_MASS_CANCEL_REQUEST,
                    *head,
                    (Tag.MASS_CANCEL_REQUEST_TYPE, "1"),
                    *side_of(message),
                )
            case "LiquidityProviderCommand" if action in _ONE_SIDES:
                return request(MsgType.START_ONE_SIDE_ONLY, *head, (Tag.ONE_SIDE_ONLY, _ONE_SIDES[action]))
            case "LiquidityProviderCommand" if action in _LIFE:  # In FIX, only the operator can.
                return Action(
                    entry.wall, entry.market, "", f"/{_LIFE[action]}", {"symbol": instrument.symbol}
                )
        return None

    def _sent(self, entry: Entry, message: SbeMessage) -> None:
        if (number := message.get("msgSeqNum")) is not None:
            if number <= self._highest_out[entry.who]:
                return
            self._highest_out[entry.who] = number
        elif message.name == "LogonAck" and not message["lastClMsgSeqNum"]:
            self._highest_out[entry.who] = 0  # A new day, perhaps.
        asked = self._asked.get((entry.who, message.get("clientOrderID")))
        if message.name == "TechnicalReject":
            asked = self._numbered.get((entry.who, message["rejectedClientMessageSequenceNumber"]))
        if message.name in ("Reject", "TechnicalReject"):
            self._void(asked)
            error = message["errorCode"]
            self._history.caveats.add(
                f"A request of {entry.who}'s that was refused with {error} is left out."
            )
        elif message.name == "TradeBustNotification":
            self._busted_at = entry.wall  # A Fill with it is a correction, which FIX reports in another way.
        elif (instrument := self._instruments.get(message.get("symbolIndex"))) is not None:
            self._report(entry, message, instrument, asked)

    def _report(
        self, entry: Entry, message: SbeMessage, instrument: Instrument, asked: _Asked | None
    ) -> None:
        type, text = MsgType.EXECUTION_REPORT, instrument.ticks.text
        order = self._by_order_id.get(message.get("orderID"))
        fields: Fields = []
        if order is not None and (
            message.name == "Kill" or (message.name == "Fill" and not message["leavesQty"])
        ):
            self._at_risk[order.session].pop(message["orderID"], None)
        if message.name == "Ack" and message["ackType"] in _EXEC_TYPES and asked and asked.order:
            order = self._by_order_id[message["orderID"]] = asked.order
            order.name = asked.name
            if isinstance(asked.event, Request) and asked.event.get(Tag.SIDE) == CROSS_SIDE:
                return
            if asked.is_spared:
                self._at_risk[order.session].pop(message["orderID"], None)
            else:
                self._at_risk[order.session][message["orderID"]] = asked
            fields = [(Tag.EXEC_TYPE, _EXEC_TYPES[message["ackType"]])]
            if isinstance(asked.event, Request) and (price := asked.event.get(Tag.PRICE)):
                fields.append((Tag.PRICE, price))
        elif message.name == "Fill" and entry.wall != self._busted_at:
            quantity, price = str(message["lastShares"]), text(message["lastTradedPx"])
            fields = [(Tag.EXEC_TYPE, "F"), (Tag.LAST_SHARES, quantity), (Tag.LAST_PX, price)]
        elif message.name == "Kill" and message["killReason"] in _CANCELLATIONS and order is not None:
            fields = [(Tag.EXEC_TYPE, "4")]
        elif message.name == "RequestForExecution":
            type = MsgType.REQUEST_FOR_EXECUTION
        else:
            return
        session = entry.who if order is None else order.session
        if session in self._history.scope.subjects:
            fields += [(Tag.SYMBOL, instrument.symbol), *([(Tag.CL_ORD_ID, order.name)] if order else [])]
            self._history.add(Report(entry.wall, entry.market, session, type, fields))

    def _void(self, asked: _Asked | None) -> None:
        if asked is not None:
            asked.event.is_void = True
            if asked.order is not None and asked.order.asked_as == asked.name:
                asked.order.asked_as = asked.order.name
