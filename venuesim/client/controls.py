"""The control API's calls. The blocking and the asyncio venues share them."""

from collections.abc import Callable
from datetime import datetime, time
from decimal import Decimal
from typing import Any, Generic, TypeAlias, TypeVar
from urllib.parse import quote, urlencode

R = TypeVar("R")

Shape: TypeAlias = Callable[[Any], Any]


class ApiError(Exception):
    """The control API refused, and `detail` says why."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(status, detail)
        self.status = status
        self.detail = detail

    def __str__(self) -> str:
        return self.detail


class Controls(Generic[R]):
    """Each call gives the API's JSON, once the messages and packets that it caused have been sent."""

    def _call(self, path: str, body: dict[str, Any] | None = None, shape: Shape | None = None) -> R:
        """A GET, or with a body a POST."""
        raise NotImplementedError

    def get(self, path: str) -> R:
        """The path starts with a slash, as in `/api/clock`."""
        return self._call(path)

    def post(self, path: str, /, **body: object) -> R:
        return self._call(path, body)

    def advance(self, seconds: float | Decimal) -> R:
        return self.post("/api/clock/advance", seconds=round(float(seconds), 6))

    def set_phase(self, group: str, phase: str) -> R:
        return self.post(f"/api/groups/{quote(group, safe='')}/phase", phase=phase)

    def halt(self, symbol: str) -> R:
        return self.post(f"{_instrument(symbol)}/halt")

    def resume(self, symbol: str, at: str | time | datetime | None = None) -> R:
        return self.post(f"{_instrument(symbol)}/resume", **_given(at=at))

    def cancel_quotes(self, symbol: str) -> R:
        return self.post(f"{_instrument(symbol)}/cancel-quotes")

    def knock_in(self, symbol: str) -> R:
        return self.post(f"{_instrument(symbol)}/knock-in")

    def knock_out(self, symbol: str) -> R:
        return self.post(f"{_instrument(symbol)}/knock-out")

    def payment_after_knock_out(self, symbol: str) -> R:
        return self.post(f"{_instrument(symbol)}/payment-after-knock-out")

    def instrument(self, symbol: str) -> R:
        return self.get(_instrument(symbol))

    def book(self, symbol: str) -> R:
        """`{"bids": [(10, "0.09")], "asks": []}`: each displayed level's size and price, best first."""
        return self._call(_instrument(symbol), shape=_levels)

    def trades(self, symbol: str | None = None) -> R:
        """Today's trades, the latest first, up to 10,000."""
        return self.get(f"/api/trades?{urlencode(_given(symbol=symbol, limit=10_000))}")

    def bust(self, trade_id: int) -> R:
        return self.post(f"/api/trades/{trade_id}/bust")

    def correct(
        self, trade_id: int, *, price: str | float | Decimal | None = None, quantity: int | None = None
    ) -> R:
        return self.post(f"/api/trades/{trade_id}/correct", **_given(price=price, quantity=quantity))

    def fault(self, kind: str, session: str | None = None, **options: object) -> R:
        return self.post("/api/faults", kind=kind, **_given(session=session), **options)

    def clear_faults(self) -> R:
        return self.post("/api/faults/clear")


def _instrument(symbol: str) -> str:
    return f"/api/instruments/{quote(symbol, safe='')}"


def _given(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


def _levels(instrument: dict[str, Any]) -> dict[str, list[tuple[int, str | None]]]:
    return {
        side: [(level["quantity"], level["price"]) for level in instrument[side]] for side in ("bids", "asks")
    }
