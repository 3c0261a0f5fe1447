"""One connection's subscriptions, and their bounds."""

from collections.abc import Collection, Iterator, Sequence
from typing import Final, TypeVar

from exchange.errors import ErrorCode, Refusal
from gateway.fix.session import Session
from marketdata.watches import NEW_LISTINGS, Board, Watch

T = TypeVar("T")

MAX_WATCHES: Final = 100_000  # Each instrument of each subscription is one.
MAX_WATCHES_OF_ONE: Final = 100  # Every change to an instrument costs this many messages.


class Subscriber:
    """A subscription is known by its request's type and id. Without a connection, it ends as it begins."""

    def __init__(self, session: Session, board: Board) -> None:
        self.session = session
        self.board = board
        self._wire = session.wire
        self._subscriptions: dict[tuple[str, str], dict[str, Watch]] = {}
        self._by_symbol: dict[str, list[tuple[str, str]]] = {}
        self._count = 0

    @property
    def is_connected(self) -> bool:
        return self._wire is not None

    def slices(self, items: Sequence[T], size: int) -> Iterator[Sequence[T]]:
        """Of a long answer. They stop if the connection goes."""
        wire = self._wire
        for start in range(0, len(items), size):
            if wire is not self.session.wire or (wire is not None and not wire.is_alive):
                return
            yield items[start : start + size]

    def watches(self, type: str, id: str) -> dict[str, Watch]:
        """By symbol."""
        return self._subscriptions.get((type, id), {})

    def ids_on(self, type: str, symbol: str) -> list[str]:
        return [id for its_type, id in self._by_symbol.get(symbol, ()) if its_type == type]

    def check_room(self, symbols: Collection[str]) -> None:
        """Raises Refusal."""
        if self._count + len(symbols) > MAX_WATCHES:
            raise _no_room(f"{MAX_WATCHES} instruments in all its subscriptions")
        for symbol in symbols:
            if len(self._by_symbol.get(symbol, ())) >= MAX_WATCHES_OF_ONE:
                subject = "new listings" if symbol == NEW_LISTINGS else symbol
                raise _no_room(f"{MAX_WATCHES_OF_ONE} subscriptions to {subject}")

    def subscribe(self, type: str, id: str, watch: Watch) -> None:
        """Call it between batches. It takes the place of any watch that the id has on the symbol."""
        if self.is_connected:
            self.unsubscribe(type, id, watch.symbol)
            self._subscriptions.setdefault((type, id), {})[watch.symbol] = watch
            self._by_symbol.setdefault(watch.symbol, []).append((type, id))
            self.board.add(watch)
            self._count += 1

    def unsubscribe(self, type: str, id: str, symbol: str | None = None) -> None:
        """From that symbol, or else from all."""
        key, watches = (type, id), self.watches(type, id)
        for each in list(watches) if symbol is None else watches.keys() & {symbol}:
            self.board.remove(watches.pop(each))
            self._count -= 1
            self._by_symbol[each].remove(key)
            if not self._by_symbol[each]:
                del self._by_symbol[each]
        if not watches:
            self._subscriptions.pop(key, None)

    def leave(self) -> None:
        for type, id in list(self._subscriptions):
            self.unsubscribe(type, id)


def _no_room(limit: str) -> Refusal:
    return Refusal(ErrorCode.THROTTLED, f"a connection may have at most {limit}: end one with 263=2")
