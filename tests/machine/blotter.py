"""A firm's orders and fills, rebuilt from execution reports alone. Each report's totals must add up."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from tests.support.fix import BUY

_ENDED = {"4": "cancelled", "C": "expired"}
_CROSS = "5"


@dataclass
class Order:
    id: int
    first_client_id: str
    symbol: str
    side: str
    account: str | None
    leaves: int
    session: str = ""
    client_id: str = ""
    type: str = ""
    validity: str = ""
    price: Decimal | None = None
    stop_price: Decimal | None = None
    filled: int = 0
    value: Decimal = Decimal(0)

    def restate(self, report):
        self.type, self.validity = report[40], report[59]
        self.price, self.stop_price = _price(report, 44), _price(report, 99)


class Fill(NamedTuple):
    symbol: str
    side: str
    account: str | None
    quantity: int
    price: Decimal
    is_rlp_order: bool


class Blotter:
    def __init__(self, has_quotes):
        self.orders = {}
        self.fills = {}  # Those of today that stand, by ExecID.
        self._has_quotes = has_quotes  # They are never acknowledged, so only their fills are followed.
        self._exec_ids = set()

    def open_orders(self):
        return [order for order in self.orders.values() if order.leaves]

    def position(self, symbol, side, account=None):
        """Net, and positive in the direction of that side."""
        return sum(
            fill.quantity if fill.side == side else -fill.quantity
            for fill in self.fills.values()
            if fill.symbol == symbol and account in (None, fill.account)
        )

    def apply(self, report):
        """Take a drop copy's report. Returns its order, unless it was refused or is a quote."""
        assert report[17] not in self._exec_ids, report
        self._exec_ids.add(report[17])
        if report[150] == "8":
            return None
        undone = self.fills.pop(report[19]) if report[20] in "12" else None
        made = (
            self._record_fill(report) if report[20] == "2" or (not undone and report[150] in "12") else None
        )
        if self._has_quotes:
            return None
        if not undone and (report[150] == "0" or report.get(21010) == _CROSS):
            self._open(report)
        order = self.orders[int(report[37])]
        if undone:  # Nothing returns to the book.
            _count(order, undone, -1)
        else:
            assert order.leaves, f"{order} has ended: {report}"
            self._change(order, report, made)
        if made:
            _count(order, made, 1)
        _check_figures(order, report)
        return order

    def read_status(self, report, session):
        """A status report repeats what is known. It is also how an order is handed to another session."""
        order = self.orders[int(report[37])]
        order.session = session
        _check_figures(order, report)

    def _open(self, report):
        id = int(report[37])
        assert id not in self.orders, report
        order = Order(id, report[11], report[55], report[54], report.get(1), int(report[38]))
        order.session, order.client_id = report[109], report[11]
        order.restate(report)
        self.orders[id] = order

    def _record_fill(self, report):
        price = Decimal(report[31])
        fill = Fill(report[55], report[54], report.get(1), int(report[32]), price, report[40] == "W")
        assert fill.quantity > 0, report
        if report[20] == "0" and 44 in report:
            limit = Decimal(report[44])
            assert price <= limit if fill.side == BUY else price >= limit, report
        self.fills[report[17]] = fill
        return fill

    def _change(self, order, report, fill):
        assert report[109] == order.session, report
        if 41 in report:
            assert report[41] == order.client_id, report
            order.client_id = report[11]
        if fill:
            order.leaves -= fill.quantity
        elif report[150] in _ENDED:
            order.leaves = 0
        elif report[150] == "5":
            order.leaves = int(report[38]) - order.filled
        if report[150] in "5D":
            order.restate(report)


def _count(order, fill, sign):
    order.filled += sign * fill.quantity
    order.value += sign * fill.quantity * fill.price


def _check_figures(order, report):
    known = order.client_id, order.symbol, order.side, order.price, order.leaves, order.filled
    assert (
        report[11],
        report[55],
        report[54],
        _price(report, 44),
        int(report[151]),
        int(report[14]),
    ) == known
    assert abs(Decimal(report[6]) - order.value / (order.filled or 1)) <= Decimal("0.5e-8"), report
    assert order.leaves >= 0 and (report[39] in "015") == bool(order.leaves), report
    if order.leaves:
        assert int(report[38]) == order.filled + order.leaves, report


def _price(report, tag):
    return Decimal(report[tag]) if tag in report else None
