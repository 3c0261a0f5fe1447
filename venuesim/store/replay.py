"""Folds stored batches into the state that they left."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from exchange.saved import SavedExchange, SavedMarket, SavedNumbers, SavedOrder, SavedRow, SavedTrade
from exchange.schedule import Time
from venuesim.store.model import Batch, Listed


class Replay:
    def __init__(self, batches: Iterable[Batch[object]]) -> None:
        self.now: Time = 0
        self.exchange = SavedExchange(SavedNumbers(), {}, [], [])
        self.parts: defaultdict[str, list[Any]] = defaultdict(list)  # In order, for their owners to fold.
        self.listed = Listed([], {}, {})
        orders: dict[int, SavedOrder] = {}
        markets: dict[str, SavedMarket] = {}
        trades: dict[int, SavedTrade] = {}
        rows: dict[tuple[str, tuple[str, ...]], SavedRow] = {}
        for batch in batches:
            self.now = batch.now
            for name, part in batch.parts.items():
                self.parts[name].append(part)
            if batch.is_new_day:
                orders, trades, rows = {}, {}, {}
            if batch.exchange is not None:
                self.exchange.numbers = batch.exchange.numbers
                self.exchange.phases |= batch.exchange.phases
                orders.update((order.id, order) for order in batch.exchange.orders)
                markets.update((market.symbol, market) for market in batch.exchange.markets)
                for symbol, amendment in batch.exchange.amendments:
                    markets[symbol].amendment = amendment
                trades.update((trade.id, trade) for trade in batch.exchange.trades)
                rows.update(((row.table, row.key), row) for row in batch.exchange.rows)
            if batch.listed is not None:
                self.listed.entries += batch.listed.entries
                self.listed.indexes |= batch.listed.indexes
                self.listed.fingerprint |= batch.listed.fingerprint
        self.exchange.orders, self.exchange.markets = list(orders.values()), list(markets.values())
        self.exchange.trades, self.exchange.rows = list(trades.values()), list(rows.values())
