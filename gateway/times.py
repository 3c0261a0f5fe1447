"""The two times that the gateway is told."""

from exchange.schedule import Time


class Times:
    """The runtime sets them before each job."""

    def __init__(self) -> None:
        self.wall: Time = 0
        self.market: Time = 0

    def set(self, market: Time, wall: Time) -> None:
        self.market, self.wall = market, wall
