"""The two times that the gateway is told, and their FIX spellings."""

from exchange.schedule import Time
from gateway.values import timestamp_text


class Times:
    def __init__(self) -> None:
        self.wall: Time = 0
        self.market: Time = 0
        self.sending_time = self.transact_time = timestamp_text(0)

    def set(self, market: Time, wall: Time) -> None:
        if wall // 1000 != self.wall // 1000:
            self.sending_time = timestamp_text(wall)
        if market // 1000 != self.market // 1000:
            self.transact_time = timestamp_text(market)
        self.market, self.wall = market, wall
