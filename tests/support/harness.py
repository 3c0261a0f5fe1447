"""One test's use of a running venue: its members' connections, its feed and its control API."""

from decimal import Decimal

from tests.support.feed import FeedReader
from tests.support.fix import FixClient


class Harness:
    """Resets the venue. `symbol` is the instrument meant wherever none is named."""

    def __init__(self, process, symbol=None):
        self.process = process
        self.symbol = symbol
        self.get = process.get
        self.post = process.post
        self._clients = []
        self.feed = FeedReader(process.feed_address)
        self.post("/api/reset")
        self.start_of_day = self.feed.packets()

    def connect(self, comp_id, **options):
        """A connection that has not logged on."""
        client = FixClient(self.process.fix_address, comp_id, symbol=self.symbol, **options)
        self._clients.append(client)
        return client

    def logon(self, comp_id, **options):
        client = self.connect(comp_id)
        client.logon(**options)
        return client

    def come_back(self, client):
        """Logs on again with the numbers of a connection that has ended."""
        successor = self.connect(client.comp_id, next_seq=client.next_seq)
        successor.logon()
        return successor

    def advance(self, seconds):
        self.post("/api/clock/advance", seconds=seconds)

    def phase(self, group, phase):
        self.post(f"/api/groups/{group}/phase", phase=phase)

    def operate(self, action, symbol=None, **body):
        """Posts `halt`, `resume`, `cancel-quotes` or `volume-cap`."""
        self.post(f"/api/instruments/{symbol or self.symbol}/{action}", **body)

    def instrument(self, symbol=None):
        return self.get(f"/api/instruments/{symbol or self.symbol}")

    def state(self, symbol=None):
        return self.instrument(symbol)["state"]

    def book(self, symbol=None):
        """The displayed bids and asks as (size, price), best first; a market order's price is None."""
        shown = self.instrument(symbol)
        return tuple(
            [(level["quantity"], level["price"] and Decimal(level["price"])) for level in shown[side]]
            for side in ("bids", "asks")
        )

    def close(self):
        for client in self._clients:
            client.close()
        self.feed.close()
