"""A FIX session's part of the log, with the session protocol taken away: each request and report once."""

from contextlib import suppress
from datetime import datetime
from typing import Final

from exchange.schedule import MILLISECOND, Time, to_time
from gateway.monitor import Entry
from venuesim.recording.events import Fields, Report, Request
from venuesim.recording.history import History
from venuewire.faults import FaultKind
from venuewire.fix.fields import DATA_AFTER, SECRET_TAGS
from venuewire.fix.framing import SOH
from venuewire.fix.messages import HEADER, SESSION_TYPES, TRAILER
from venuewire.fix.tags import MsgType, Tag
from venuewire.fix.text import masked_fields

# The player's own engine writes these.
_OF_THE_ENVELOPE: Final = {
    *TRAILER,
    *SECRET_TAGS,
    *(length for length, data in DATA_AFTER.items() if data in SECRET_TAGS),
    Tag.BEGIN_STRING,
    Tag.BODY_LENGTH,
    Tag.MSG_TYPE,
    Tag.MSG_SEQ_NUM,
    Tag.SENDER_COMP_ID,
    Tag.TARGET_COMP_ID,
    Tag.SENDING_TIME,
    Tag.POSS_DUP_FLAG,
    Tag.ORIG_SENDING_TIME,
    Tag.LAST_MSG_SEQ_NUM_PROCESSED,
}
_NOT_PLAYED: Final = {*HEADER, *_OF_THE_ENVELOPE} - {Tag.MSG_TYPE}  # So neither is a Reject that names one.
_REFUSALS: Final = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)
_OF_NUMBERS: Final = (MsgType.LOGON, MsgType.SEQUENCE_RESET)
_LOSSES: Final = (FaultKind.LOSE_MESSAGE, FaultKind.GARBLE_MESSAGE)
# Refusals that another instrument can cause: of a whole quote, and of a ClOrdID that has been used.
_QUOTE_REFUSED: Final = f"{SOH}{Tag.QUOTE_STATUS}=5{SOH}"
_DUPLICATE: Final = f"{SOH}{Tag.ORD_REJ_REASON}=6{SOH}"
_IDS: Final = (Tag.CL_ORD_ID, Tag.QUOTE_ID)
_MARKET_DATA: Final = (MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH, MsgType.MARKET_DATA_INCREMENTAL_REFRESH)


class FixReader:
    def __init__(self, comp_id: str, history: History) -> None:
        self._comp_id = comp_id
        self._history = history
        self._is_subject = comp_id in history.scope.subjects
        self._arrived: Entry | None = None  # The next entry may say that it was not taken.
        self._next_in: int | None = None  # Unknown if the log begins after the Logon.
        self._held: dict[int, Entry | None] = {}  # Those that came early. None has been served already.
        self._logon = 0  # Its number, until it is known whether it came early.
        self._highest_out = self._restarts = 0
        self._uncarried: list[range] = []  # Numbers that the log has skipped.
        self._has_blind_spots = False  # Reports may have been made that no connection will ever carry.
        self.has_restarted = False  # Whether the last Logon began the numbers anew.

    @property
    def _may_lack_reports(self) -> bool:
        """The player asks for every resend, which the member may not have done."""
        has_gap = any(gap.start > 1 for gap in self._uncarried)  # One from 1 is from before the log.
        return self._is_subject and (self._has_blind_spots or has_gap)

    def read(self, entry: Entry) -> None:
        if entry.kind == "in":
            self._arrived = entry
        elif entry.kind == "out":
            self._sent(entry)
        elif entry.text == "ticket":
            self._has_blind_spots = True
            self._request(entry, entry.detail.replace("|", SOH))
        elif entry.text == "logged on":
            self._logon = int(entry.detail.split()[-1])
            self._next_in, self._held = self._logon + 1, {}
        elif entry.text == "gap":
            self._next_in = int(entry.detail.split()[2])
            if self._logon > self._next_in:
                self._held[self._logon] = None
        elif entry.text == "fault" and entry.detail == FaultKind.REFUSE_ORDER:
            self._history.recent[self._comp_id][-1].is_refused_on_demand = True
        elif entry.text == "fault" and entry.detail.startswith(_LOSSES):
            self._has_blind_spots = True

    def settle(self, following: Entry | None) -> None:
        """Call with the entry after each of this session's, whoever's it is."""
        entry, self._arrived = self._arrived, None
        if entry is None or (following is not None and _undoes(following, entry)):
            return
        fields = dict(_fields(entry.text)[0])
        type, number = fields.get(Tag.MSG_TYPE), _whole(fields.get(Tag.MSG_SEQ_NUM, ""))
        due = number if self._next_in is None else self._next_in
        if type == MsgType.SEQUENCE_RESET and fields.get(Tag.GAP_FILL_FLAG) != "Y":
            self._next_in = max(due, _whole(fields.get(Tag.NEW_SEQ_NO, "")))
        elif number >= due:
            self._next_in = due
            self._held.setdefault(number, entry)
        while self._next_in in self._held:
            self._take(self._held.pop(self._next_in), entry)

    def lacking(self, next_out: int) -> list[range]:
        """The numbers of the messages that only the session's store has."""
        if not self._may_lack_reports:
            return []
        if next_out <= self._highest_out:  # A daily reset has emptied it.
            self._history.scope.inexact.add(self._comp_id)
        return [gap for gap in (*self._uncarried, range(self._highest_out + 1, next_out)) if gap]

    def add_uncarried(self, text: str) -> None:
        """From a resend, or from the session's store."""
        fields = _fields(text)[0]
        first = dict(reversed(fields))
        number = _whole(first[Tag.MSG_SEQ_NUM])
        is_new = number > self._highest_out or any(number in gap for gap in self._uncarried)
        if is_new and self._is_subject and first[Tag.MSG_TYPE] != MsgType.SEQUENCE_RESET:
            self._count(number)
            made = _time(first.get(Tag.ORIG_SENDING_TIME) or first[Tag.SENDING_TIME])
            market = _time(first.get(Tag.TRANSACT_TIME, ""))
            report = Report(made, market, self._comp_id, first[Tag.MSG_TYPE], fields, is_carried=False)
            report.place = self._restarts, number
            if self._is_news(report):
                self._history.add_late(report)

    def _take(self, entry: Entry | None, now: Entry) -> None:
        assert self._next_in is not None
        self._next_in += 1
        if entry is None:
            return
        type = entry.text[3 : entry.text.find(SOH)]
        if type == MsgType.SEQUENCE_RESET:
            skipped_to = _whole(dict(_fields(entry.text)[0]).get(Tag.NEW_SEQ_NO, ""))
            self._next_in = max(self._next_in, skipped_to)
        elif type not in SESSION_TYPES:
            self._request(now, entry.text)

    def _request(self, entry: Entry, text: str) -> None:
        fields, is_whole = _fields(text)
        first = dict(reversed(fields))
        body = [(tag, value) for tag, value in fields if tag not in _OF_THE_ENVELOPE]
        type, number = first.get(Tag.MSG_TYPE, ""), _whole(first.get(Tag.MSG_SEQ_NUM, ""))
        request = Request(entry.wall, entry.market, self._comp_id, type, body, number)
        if not is_whole:
            self._history.caveats.add(f"A field of {self._comp_id}'s is left out, as it is not tag=text.")
            request.is_left_out = True
            self._history.scope.inexact.add(self._comp_id)
        self._history.add(request)

    def _sent(self, entry: Entry) -> None:
        type = entry.text[3 : entry.text.find(SOH)]
        is_entangled = _QUOTE_REFUSED in entry.text or _DUPLICATE in entry.text
        if not (self._is_subject or is_entangled or type in (*_REFUSALS, *_OF_NUMBERS)):
            return
        fields = _fields(entry.text)[0]
        report = Report(entry.wall, entry.market, self._comp_id, type, fields)
        number = _whole(report.get(Tag.MSG_SEQ_NUM))
        if report.get(Tag.POSS_DUP_FLAG) == "Y":
            self.add_uncarried(entry.text)
            return
        if type == MsgType.LOGON:
            self.has_restarted = number == 1
            if number <= self._highest_out or number == 1:
                if self._may_lack_reports:
                    self._history.scope.inexact.add(self._comp_id)
                self._highest_out, self._uncarried = 0, []
                self._restarts += 1
        self._count(number)
        report.place = self._restarts, number
        if is_entangled and self._voids(report):
            return
        if self._is_news(report) and self._is_subject:
            self._history.add(report)

    def _voids(self, refusal: Report) -> bool:
        """A request that was refused for something that is left out would be accepted without it."""
        tag = Tag.QUOTE_ID if refusal.get(Tag.QUOTE_ID) else Tag.CL_ORD_ID
        alike = [each for each in self._history.recent[self._comp_id] if each.get(tag) == refusal.get(tag)]
        is_void = any(each.is_left_out for each in alike)
        if is_void:
            alike[-1].is_void = True
        return is_void

    def _count(self, number: int) -> None:
        if number > self._highest_out + 1:
            self._uncarried.append(range(self._highest_out + 1, number))
        elif number <= self._highest_out:
            parts = (
                (range(gap.start, min(number, gap.stop)), range(max(number + 1, gap.start), gap.stop))
                for gap in self._uncarried
            )
            self._uncarried = [part for pair in parts for part in pair if part]
        self._highest_out = max(number, self._highest_out)

    def _is_news(self, report: Report) -> bool:
        """Whether the scenario's session will get it too."""
        if report.type in _REFUSALS:
            return self._is_refusal_played(report)
        if report.type in _MARKET_DATA:
            self._history.scope.inexact.add(self._comp_id)
            self._history.caveats.add_once(
                f"{self._comp_id}'s market data is not checked, as its messages vary with the load."
            )
            return False
        if report.type in SESSION_TYPES:
            return False
        is_about_nothing = report.type != MsgType.EXECUTION_REPORT and any(map(report.get, _IDS))
        request = self._asked(report) if is_about_nothing else None
        return request is None or not request.is_left_out

    def _is_refusal_played(self, report: Report) -> bool:
        request, caveats, text = self._asked(report), self._history.caveats, report.get(Tag.TEXT)
        if text.startswith("throttled") and request is not None:
            request.is_void = True
            caveats.add(f"A request that {self._comp_id}'s throttle refused is left out.")
            return False
        if report.type == MsgType.REJECT:
            tag = _whole(report.get(Tag.REF_TAG_ID))
            if request is None or request.is_left_out or tag in _NOT_PLAYED:
                if request is not None:
                    request.is_void = True
                caveats.add(f'A message of {self._comp_id}\'s is left out, with its Reject: "{text[:100]}".')
                return False
            request.is_malformed = True
        return request is None or not request.is_left_out

    def _asked(self, report: Report) -> Request | None:
        """The request that it answers."""
        recent = reversed(self._history.recent[self._comp_id])
        if report.type in _REFUSALS:
            number = _whole(report.get(Tag.REF_SEQ_NUM))
            is_in_time = (each for each in recent if each.wall < report.wall + MILLISECOND)
            type = report.get(Tag.REF_MSG_TYPE)
            return next(
                (each for each in is_in_time if each.number == number and type in ("", each.type)), None
            )
        tag = next(tag for tag in _IDS if report.get(tag))
        return next((each for each in recent if each.get(tag) == report.get(tag)), None)


def _undoes(following: Entry, entry: Entry) -> bool:
    """Whether the venue went on as if the message had never come."""
    if following.who != entry.who or following.protocol:
        return False
    return following.detail.startswith(FaultKind.IGNORE_MESSAGE) or following.text == "frame dropped"


def _fields(text: str) -> tuple[Fields, bool]:
    """With no secret in them, and whether each could be read."""
    fields: Fields = []
    is_whole = True
    for field in masked_fields(text):
        tag, equals, value = field.partition("=")
        if not value.isascii():
            with suppress(UnicodeError):
                value = value.encode("latin-1").decode()
        if equals and _whole(tag) and value.isprintable():
            fields.append((int(tag), value))
        else:
            is_whole = False
            if fields and DATA_AFTER.get(fields[-1][0]) == _whole(tag):  # Alone, its length would be refused.
                fields.pop()
    return fields, is_whole


def _whole(text: str) -> int:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else 0


def _time(text: str) -> Time:
    """Of one of the venue's own timestamps, or 0 if there is none."""
    return to_time(datetime.fromisoformat(text.replace("-", "T").replace(":", "") + "Z")) if text else 0
