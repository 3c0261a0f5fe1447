"""Which tags of an order or a quote ask for a way of trading, and whether the venue has it.

Any other tag only routes, books or describes.
"""

from collections.abc import Mapping
from typing import Final


def _rows(text: str) -> dict[int, frozenset[str]]:
    """Each tag, with any values that ask for nothing special."""
    rows = (word.partition("=") for word in text.split())
    return {int(tag): frozenset(values.split(",")) - {""} for tag, _, values in rows}


# Each is refused where the market, or the order's type, has no place for it.
HONOURED: Final[Mapping[str, str]] = {
    "The instrument": "15 22 48 55",
    "An order's terms": "38 40 44 54 59 99 126 432",
    "A quote's terms": "132 133 134 135 293 294",
    "Post only, and all or none": "18",
    "An iceberg": "111 210 1138",
    "Mid-point and RLP orders": "110 211 1094 20052 35487",
    "Accounts and self-trades": "1 47 528 2362 2964 6399 21015",
    "Crosses": "549 552 2523",
}
REFUSED: Final[Mapping[str, Mapping[int, frozenset[str]]]] = {
    "A size in money, or as a share of a holding": _rows("152 468 469 516 854=0,1"),
    "A price that is not one for each unit": _rows("218 236 423=2 1740 1741 1742"),
    "Forwards, swaps, legs and foreign exchange": _rows("121=N 188 189 190 191 192 193 555=0 640 642 643"),
    "A later start, or an end other than an order's expiry": _rows("62 168 367 1629 1916"),
    "Pegs other than the midpoint": _rows("835 836 837 838 840 1096 1097 1098 1099"),
    "Discretion": _rows("388 389 841 842 843 844 846"),
    "Strategies": _rows("847 848 849 957=0"),
    "Triggers other than a stop price": _rows(
        "1100 1101 1102 1103 1104 1105 1106 1107 1108 1109 1110 1111 1112 1113 1114 1628"
    ),
    "Ways of display other than an iceberg": _rows(
        "1082 1083=2 1084=1 1085 1086 1087 1088 1608 1749 1750 1812=0 2828"
    ),
    "Conditions on matching": _rows("232=0 1080 1081 1089 1090 1092=0 1461=0 1624=0 1806 1822 1868=0 2676"),
    "Auctions and held orders": _rows("1803=0 1804 1805 1810 1811"),
    "Quotes that are not firm": _rows("537=1 2403=1"),
    "Other handling": _rows("797=N 1390=1 1685 2679=0"),
}
REFUSED_TAGS: Final = {tag: harmless for rows in REFUSED.values() for tag, harmless in rows.items()}
# Not even a session that may send unknown tags can borrow one of these from another version, and be ignored.
INSTRUCTION_TAGS: Final = frozenset({*REFUSED_TAGS, 1138, 2964})
