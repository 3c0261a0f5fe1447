"""An exchange's feed with no venue around it."""

from marketdata.utp.encoder import FeedEncoder
from marketdata.view import PublicView


class Encoding:
    """The public view, with the UTP-MD encoder as its one reader."""

    def __init__(self, exchange, service_id):
        self._view = PublicView(exchange)
        self._encoder = encoder = FeedEncoder(self._view, service_id)
        self.encode, self.start, self.refresh = self._view.follow, encoder.start, encoder.refresh

    def flush(self, markets, now, wall):
        self._view.flush(markets, now)
        return self._encoder.take_packets(wall)

    def save(self, everything):
        return self._encoder.save(everything, [])

    def restore(self, saved, now):
        self._encoder.restore([saved], now)
