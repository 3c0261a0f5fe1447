"""A session's requests in a scenario's words, with raw fields only where those fall short."""

import re
from datetime import datetime
from typing import Final, TypeAlias

from venuesim.recording.events import Request
from venuesim.recording.quotes import entries_of
from venuesim.recording.words import field_words, is_word, message_name, on
from venuesim.settings.sessions import SessionEntry
from venuewire.fix.tags import MsgType, Tag

Terms: TypeAlias = dict[int, str]

_SIDES: Final = {"1": "buy", "2": "sell", "8": "cross"}
_FLAGS: Final = {
    (Tag.TIME_IN_FORCE, "1"): "gtc",
    (Tag.TIME_IN_FORCE, "2"): "opening",
    (Tag.TIME_IN_FORCE, "3"): "ioc",
    (Tag.TIME_IN_FORCE, "4"): "fok",
    (Tag.ORD_TYPE, "K"): "market-to-limit",
    (Tag.ORD_TYPE, "W"): "rlp",
    (Tag.ROUTING_INSTRUCTION, "1"): "retail",
    (Tag.ACCOUNT_CODE, "2"): "house",
}
_NUMBERS: Final = {
    Tag.STOP_PX: "stop",
    Tag.MIN_QTY: "minimum",
    Tag.MAX_FLOOR: "iceberg",
    Tag.PEG_DIFFERENCE: "improve",
}
_DARK: Final = ("sweep", "each-fill", "no-self-trade")
_ONE_SIDES: Final = {"A": "bid-only", "V": "offer-only"}
_MASS: Final = {
    MsgType.ORDER_MASS_CANCEL_REQUEST: ("mass-cancel", Tag.CL_ORD_ID, Tag.MASS_CANCEL_REQUEST_TYPE),
    MsgType.ORDER_MASS_STATUS_REQUEST: ("mass-status", Tag.MASS_STATUS_REQ_ID, Tag.MASS_STATUS_REQ_TYPE),
}
_UNSAID: Final = (Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID, Tag.TRANSACT_TIME)  # The verb and "as" see to them.
_NUMBER: Final = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,18})?")
_WHOLE: Final = re.compile(r"(0|[1-9][0-9]{0,17})")


class RequestWriter:
    """It remembers each order's terms as the player will, since `replace` sends them again."""

    def __init__(self, login: SessionEntry, listed: set[str], default_symbol: str | None) -> None:
        self._version = login.fix_version
        self._quote_type = MsgType.MASS_QUOTE if login.dialect == "plain" else MsgType.BULK_QUOTE
        self._listed = listed
        self._default = default_symbol
        self._orders: dict[str, Terms] = {}

    def line(self, request: Request) -> str:
        words = None if request.is_malformed else self._words(request)
        if words is None:
            fields = [
                (tag, "now" if tag == Tag.TRANSACT_TIME and _is_time(value) else value)
                for tag, value in request.fields
            ]
            words = ["send", message_name(request.type, self._version), *field_words(fields, self._version)]
        return " ".join(words)

    def _words(self, request: Request) -> list[str] | None:
        if request.type == self._quote_type:
            return self._quote(request)
        terms = dict(request.fields)
        if len(terms) < len(request.fields) or "" in terms.values():
            return None
        if request.type in _MASS:
            return self._mass(terms, *_MASS[request.type])
        if not is_word(terms.get(Tag.CL_ORD_ID, "")) or not self._is_symbol(terms.get(Tag.SYMBOL, "")):
            return None
        match request.type:
            case MsgType.NEW_ORDER_SINGLE:
                return self._order(terms)
            case MsgType.ORDER_CANCEL_REPLACE_REQUEST:
                return self._replace(terms)
            case MsgType.ORDER_CANCEL_REQUEST:
                return self._cancel(terms)
            case MsgType.ORDER_STATUS_REQUEST:
                name = terms.pop(Tag.CL_ORD_ID)
                return (
                    ["status", name]
                    if terms == _of(self._orders.get(name, {}), Tag.SYMBOL, Tag.SIDE)
                    else None
                )
            case MsgType.START_ONE_SIDE_ONLY if terms.get(Tag.ONE_SIDE_ONLY) in _ONE_SIDES:
                verb = _ONE_SIDES[terms[Tag.ONE_SIDE_ONLY]]
                return [verb, *on(terms[Tag.SYMBOL], self._default), "as", terms[Tag.CL_ORD_ID]]
        return None

    def _order(self, terms: Terms) -> list[str] | None:
        quantity, price = terms.get(Tag.ORDER_QTY, ""), _price_in(terms)
        if terms.get(Tag.SIDE) not in _SIDES or not _WHOLE.fullmatch(quantity):
            return None
        sent = _of(terms, Tag.SYMBOL, Tag.SIDE, Tag.ORDER_QTY) | {Tag.HANDL_INST: "1", Tag.ORD_TYPE: "1"}
        words = [_SIDES[terms[Tag.SIDE]], quantity]
        if price:
            words += ["@", price]
            sent |= {Tag.ORD_TYPE: "2", Tag.PRICE: price}
        words += [*_instructions(terms, sent), *on(terms[Tag.SYMBOL], self._default)]
        return self._finish(words, terms, sent)

    def _replace(self, terms: Terms) -> list[str] | None:
        name, quantity = terms.get(Tag.ORIG_CL_ORD_ID, ""), terms.get(Tag.ORDER_QTY, "")
        if name not in self._orders or not _WHOLE.fullmatch(quantity):
            return None
        words, sent = ["replace", name, "to", quantity], self._orders[name] | {Tag.ORDER_QTY: quantity}
        if price := _price_in(terms):
            words += ["@", price]
            sent[Tag.PRICE] = price
        return self._finish(words + _instructions(terms, sent), terms, sent)

    def _cancel(self, terms: Terms) -> list[str] | None:
        if (name := terms.get(Tag.ORIG_CL_ORD_ID, "")) not in self._orders:
            return None
        sent = _of(self._orders[name], Tag.SYMBOL, Tag.SIDE, Tag.ORDER_QTY)
        return self._finish(["cancel", name], _of(sent, Tag.ORDER_QTY) | terms, sent)

    def _finish(self, words: list[str], terms: Terms, sent: Terms) -> list[str]:
        """`sent` is what the words so far would send."""
        name, terms = terms[Tag.CL_ORD_ID], _of(sent, Tag.HANDL_INST) | terms
        fields = [(tag, "") for tag in sent if tag not in terms and tag not in _UNSAID]
        fields += [
            (tag, value) for tag, value in terms.items() if tag not in _UNSAID and sent.get(tag) != value
        ]
        self._orders.setdefault(name, {tag: value for tag, value in terms.items() if tag != Tag.POSS_RESEND})
        return [*words, *field_words(fields, self._version), "as", name]

    def _mass(self, terms: Terms, verb: str, id_tag: int, scope_tag: int) -> list[str] | None:
        name, scope, symbol = terms.pop(id_tag, ""), terms.pop(scope_tag, ""), terms.pop(Tag.SYMBOL, "")
        if terms.keys() - {Tag.TRANSACT_TIME} or not is_word(name):
            return None
        if scope == "1" and self._is_symbol(symbol):
            return [verb, "on", symbol, "as", name]
        return [verb, "as", name] if scope == "7" else None

    def _quote(self, request: Request) -> list[str] | None:
        entries, name = entries_of(request), request.get(Tag.QUOTE_ID)
        if entries is None or not is_word(name):
            return None
        words = []
        for entry in entries:
            sides = []
            for side, *tags in (("bid", Tag.BID_SIZE, Tag.BID_PX), ("ask", Tag.OFFER_SIZE, Tag.OFFER_PX)):
                size, price = (entry.get(tag, "") for tag in tags)
                if _WHOLE.fullmatch(size) and (not price or _NUMBER.fullmatch(price)):
                    sides += [side, size, *(["@", price] if price else [])]
                elif size or price:
                    return None
            if not sides or not self._is_symbol(entry[Tag.SYMBOL]):
                return None
            words += ["and", *sides, *on(entry[Tag.SYMBOL], self._default)]
        return ["quote", *words[1:], "as", name]

    def _is_symbol(self, symbol: str) -> bool:
        return symbol in self._listed and is_word(symbol)


def _instructions(terms: Terms, sent: Terms) -> list[str]:
    """The words for those terms that `sent` lacks. It gains what they send."""
    words: list[str] = []
    for tag, value in terms.items():
        if sent.get(tag) == value:
            continue
        if (tag, value) in _FLAGS:
            words.append(_FLAGS[tag, value])
        elif tag == Tag.STOP_PX and terms.get(Tag.ORD_TYPE) not in ("3", "4"):
            continue
        elif tag in _NUMBERS and _NUMBER.fullmatch(value):
            words += [_NUMBERS[tag], value]
            if tag == Tag.STOP_PX:
                sent[Tag.ORD_TYPE] = "4" if Tag.PRICE in sent else "3"
        elif (
            tag == Tag.EXPIRE_DATE and terms.get(Tag.TIME_IN_FORCE) == "6" and re.fullmatch("[0-9]{8}", value)
        ):
            words += ["until", f"{value[:4]}-{value[4:6]}-{value[6:]}"]
            sent[Tag.TIME_IN_FORCE] = "6"
        elif (
            tag == Tag.DARK_EXECUTION_INSTRUCTION
            and terms.get(Tag.ORD_TYPE) == "P"
            and re.fullmatch("1 0 0( [01]){3}", value)
        ):
            words += [word for word, flag in zip(_DARK, value.split()[3:], strict=True) if flag == "1"] or [
                "midpoint"
            ]
            sent |= {Tag.ORD_TYPE: "P", Tag.PEG_PRICE_TYPE: "2"}
        else:
            continue
        sent[tag] = value
    return words


def _is_time(text: str) -> bool:
    """One that the venue would refuse must stay as it was."""
    try:
        datetime.strptime(f"{text}{'' if '.' in text else '.0'}Z", "%Y%m%d-%H:%M:%S.%f%z")
    except ValueError:
        return False
    return True


def _price_in(terms: Terms) -> str:
    return price if _NUMBER.fullmatch(price := terms.get(Tag.PRICE, "")) else ""


def _of(terms: Terms, *tags: int) -> Terms:
    return {tag: terms[tag] for tag in tags if tag in terms}
