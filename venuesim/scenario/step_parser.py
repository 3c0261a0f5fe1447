"""One line of a scenario, such as `buy 10 @ 0.12 ioc as b1 Account=X`, read word by word."""

import re
import shlex
from collections.abc import Collection
from decimal import Decimal
from typing import Final

from venuesim.scenario.document import Mistake, Node, without_comma
from venuesim.settings.errors import quoted, unknown

MAX_STEP: Final = 100_000  # Characters. The time to split a word grows with the square of its length.

_NUMBER: Final = re.compile(r"-?\d{1,18}(\.\d{1,18})?", re.ASCII)
_DURATION: Final = re.compile(r"(\d{1,12}(?:\.\d+)?) *(ms|s|min|h|d)", re.ASCII)
_UNITS: Final = {"ms": "0.001", "s": "1", "min": "60", "h": "3600", "d": "86400"}
REFERENCE: Final = re.compile(r"\$([A-Za-z_][\w-]*)\.(\w+)")  # To a field of the user's message: $b1.Price

# Words of the trade that are nothing like the scenario's own, or too like the wrong one.
_PARTIAL: Final = (
    "partial",
    "partially-filled",
    "partial-fill",
    "part-fill",
    "partly-filled",
    "partial-filled",
)
_MEANT: Final = {
    "report": {
        **dict.fromkeys((*_PARTIAL, "filled", "trade", "execution"), "fill"),
        **dict.fromkeys(("new", "accepted", "acknowledged"), "ack"),
        **dict.fromkeys(("amended", "modified"), "replaced"),
        **dict.fromkeys(("killed", "cancel"), "cancelled"),
        **dict.fromkeys(("refused",), "rejected"),
    },
    "word": {
        **dict.fromkeys(_PARTIAL, "OrdStatus=partially-filled"),
        **dict.fromkeys(("full", "filled"), "OrdStatus=filled"),
        **dict.fromkeys(("passive", "maker"), "resting"),
        **dict.fromkeys(("taker",), "aggressor"),
    },
    "action": dict.fromkeys(("amend", "modify"), "replace"),
    "feed message": dict.fromkeys((*_PARTIAL, "fill"), "trade"),
    "value of exectype": dict.fromkeys(_PARTIAL, "partial-fill"),
    "value of ordstatus": dict.fromkeys(_PARTIAL, "partially-filled"),
    "field of trade": {**dict.fromkeys(("lastqty", "lastshares", "quantity"), "Volume"), "lastpx": "Price"},
    "field of fill": {"lastqty": "lastShares", "lastpx": "lastTradedPx"},
}


def _meant(what: str, word: str) -> str | None:
    meant = _MEANT.get(what.lower(), {}).get(word.lower().replace("_", "-"))
    return meant and f'unknown {what} {quoted(word)}; did you mean "{meant}"?'


class StepParser:
    def __init__(self, node: Node) -> None:
        self.line = node.line
        self.text = node.text
        self.fields: list[tuple[str, str]] = []  # Every Name=value, in order.
        self._words: list[str] = []
        if len(self.text) > MAX_STEP:
            raise self.mistake(f"{quoted(self.text)} is longer than {MAX_STEP:,} characters")
        if not "".join(self.text.split()).isprintable():
            raise self.mistake(f"{quoted(self.text)} holds a control character")
        try:
            tokens = shlex.split(self.text)
        except ValueError as error:
            raise self.mistake(str(error).lower()) from None
        for token in tokens:
            name, equals, value = token.partition("=")
            if token.startswith("/"):  # A path of the API, which may have a query.
                self._words.append(token)
            elif equals:
                self.fields.append((name, value))
            else:
                self._words += filter(None, re.split("(@)", token))

    def __bool__(self) -> bool:
        return bool(self._words)

    def mistake(self, cause: str) -> Mistake:
        return Mistake(self.line, cause)

    def word(self, what: str) -> str:
        if not self._words:
            raise self.mistake(f"{what} is missing from {quoted(self.text)}")
        return self._words.pop(0)

    def choice(self, what: str, known: Collection[str]) -> str:
        return self.known(what, self.word(f"the {what}"), known)

    def known(self, what: str, word: str, known: Collection[str]) -> str:
        """The word as `known` spells it. Letter case, and a dash for an underscore, make no difference."""
        if word in known:
            return word
        for each in known:
            if each.lower().replace("_", "-") == word.lower().replace("_", "-"):
                return each
        raise self.mistake(_meant(what, word) or unknown(what, word, known))

    def skip(self, word: str) -> bool:
        """Pass this word, if it is next."""
        is_next = bool(self._words) and self._words[0].lower() == word
        del self._words[:is_next]
        return is_next

    def after(self, keyword: str) -> str | None:
        """Take out a keyword and the word after it, wherever they stand."""
        lowered = [word.lower() for word in self._words]
        if keyword not in lowered:
            return None
        at = lowered.index(keyword)
        if at + 1 == len(lowered):
            raise self.mistake(f'a word is missing after "{keyword}"')
        _, value = self._words.pop(at), self._words.pop(at)
        return value

    def has_number(self) -> bool:
        return bool(self._words) and self._words[0][0] in "-0123456789$"

    def number(self, what: str, *, may_refer: bool = True) -> str:
        word = self.word(what)
        if not _NUMBER.fullmatch(word) and not (may_refer and REFERENCE.fullmatch(word)):
            cause = f"{what} should be a number such as 1000 or 0.12, not {quoted(word)}"
            raise self.mistake(cause + without_comma(word))
        return word

    def quantity(self) -> str:
        """A whole number, or a reference to one."""
        return (
            self.word("the quantity")
            if self._words and REFERENCE.fullmatch(self._words[0])
            else str(self.whole())
        )

    def duration(self) -> Decimal:
        """In seconds."""
        text = self.word("the time").lower()
        if self and not _DURATION.fullmatch(text):
            text += f" {self.word('the unit').lower()}"
        found = _DURATION.fullmatch(text)
        if found is None:
            raise self.mistake(
                f"{quoted(self.text)} should be a time such as 600 ms, 2 s, 15 min, 1 h or 1 d"
            )
        return Decimal(found[1]) * Decimal(_UNITS[found[2]])

    def within(self) -> float | None:
        """Take out "within 5 s", wherever it stands."""
        at = next((at for at, word in enumerate(self._words) if word.lower() == "within"), None)
        if at is None:
            return None
        before, self._words = self._words[:at], self._words[at + 1 :]
        seconds = self.duration()
        self._words[:0] = before
        return float(seconds)

    def whole(self, what: str = "the quantity") -> int:
        word = self.number(what, may_refer=False)
        if "." in word:
            raise self.mistake(f"{what} should be a whole number, not {word}")
        return int(word)

    def price(self) -> str | None:
        """What follows an @, if one is next. None stands for a market order too."""
        return self.number("the price") if self.skip("@") and not self.skip("market") else None

    def end(self) -> None:
        left = [*self._words, *(f"{name}={value}" for name, value in self.fields)]
        if left:
            raise self.mistake(f"{quoted(left[0])} has no meaning in {quoted(self.text)}")
