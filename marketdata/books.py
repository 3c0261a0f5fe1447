"""An instrument and its displayed book, as the public knows them."""

from bisect import bisect_left
from typing import final

from exchange.book import BookSide, Row, unmarked
from exchange.market import Market
from exchange.orders import BUY, SELL
from exchange.prices import Price
from exchange.pricing import Auction


@final
class LevelChange:
    """`before` is None for a new level, and `after` for one that has gone.

    Changes are to be applied in order. `depth` counts from the best level, which is 0, at that point.
    """

    def __init__(self, depth: int, before: Row | None, after: Row | None) -> None:
        self.depth = depth
        self.before = before
        self.after = after


@final
class PublicSide:
    def __init__(self) -> None:
        self.changes: list[LevelChange] = []  # While readers are being told of them.
        self._rows: list[Row] = []  # Best last, like the book's own levels.
        self._ranks: list[int] = []
        self._marks_quote = True

    def __len__(self) -> int:
        return len(self._rows)

    def row(self, depth: int) -> Row:
        return self._rows[-1 - depth]

    def top(self, count: int) -> list[Row]:
        return self._rows[: -count - 1 : -1]

    def follow(self, side: BookSide, marks_quote: bool, reads_all: bool) -> None:
        """Look at the levels that the book says have changed."""
        if reads_all or marks_quote != self._marks_quote:
            self._marks_quote = marks_quote
            side.changed.extend(side.ranks)
        for rank in side.changed:
            row = side.take_row(rank)
            self._put(rank, row if row is None or marks_quote else unmarked(row))
        side.changed.clear()

    def _put(self, rank: int, row: Row | None) -> None:
        rows, ranks = self._rows, self._ranks
        at = bisect_left(ranks, rank)
        if at == len(ranks) or ranks[at] != rank:
            if row is not None:
                self.changes.append(LevelChange(len(rows) - at, None, row))
                ranks.insert(at, rank)
                rows.insert(at, row)
        elif row is None:
            self.changes.append(LevelChange(len(rows) - 1 - at, rows[at], None))
            del ranks[at]
            del rows[at]
        elif row != rows[at]:
            self.changes.append(LevelChange(len(rows) - 1 - at, rows[at], row))
            rows[at] = row


@final
class PublicBook:
    """Hidden orders, virtual prices, and whose orders are whose never get here."""

    def __init__(self, market: Market) -> None:
        self.instrument = market.instrument
        self.bids = PublicSide()
        self.asks = PublicSide()
        self.status = market.status()
        self.previous_close = market.state.previous_close
        self.is_volume_capped = market.is_volume_capped
        self.indicative: Auction | None = None
        self.collars: tuple[Price, Price] | None = None
        self.follow(market, reads_all=True)
        self.forget_changes()

    def follow(self, market: Market, reads_all: bool = False) -> None:
        if self.status.state is not market.state.trading:  # It has followed its group.
            self.status = market.status()
        self.indicative, self.collars = market.indicative(), market.collars()
        self.bids.follow(market.book.bids, market.marks_quote(BUY, self.indicative), reads_all)
        self.asks.follow(market.book.asks, market.marks_quote(SELL, self.indicative), reads_all)

    def forget_changes(self) -> None:
        self.bids.changes.clear()
        self.asks.changes.clear()
