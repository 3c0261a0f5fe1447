"""Prometheus metrics. They are read from the venue's own counters at each scrape, so trading pays nothing."""

from collections import Counter
from collections.abc import Iterator, Mapping

from prometheus_client import CollectorRegistry, GCCollector, PlatformCollector, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from exchange.schedule import SECOND
from exchange.state import TradingState
from venuesim.runtime.streams import lost_log_lines
from venuesim.runtime.venue import Venue


def registry_of(venue: Venue) -> CollectorRegistry:
    """It must be scraped on the venue's thread."""
    registry = CollectorRegistry()
    for standard in (ProcessCollector, PlatformCollector, GCCollector):
        standard(registry=registry)
    registry.register(_VenueCollector(venue))
    return registry


class _VenueCollector(Collector):
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def collect(self) -> Iterator[Metric]:
        yield from self._sessions()
        yield from self._markets()
        yield from self._feed()
        yield CounterMetricFamily(
            "venuesim_log_lines_lost", "Lines that the log could not take", lost_log_lines()
        )

    def _sessions(self) -> Iterator[Metric]:
        ledger = self._venue.exchange.ledger
        sessions = [(each.member.comp_id, each) for each in self._venue.sessions()]
        for name, meaning, values in (
            ("connected", "1 while logged on", {id: int(each.is_connected) for id, each in sessions}),
            ("next_in", "The MsgSeqNum expected next", {id: each.next_in for id, each in sessions}),
            ("next_out", "The MsgSeqNum to be sent next", {id: each.next_out for id, each in sessions}),
            ("open_orders", "Open orders", {id: ledger.open_of(id).count for id, _ in sessions}),
        ):
            yield _gauge_by("session", f"session_{name}", meaning, values)
        events = CounterMetricFamily(
            "venuesim_gateway_events", "Logons, rejects, dropped frames and the like", labels=["event"]
        )
        for event, times in self._venue.monitor.events.items():
            events.add_metric([event], times)
        yield events

    def _markets(self) -> Iterator[Metric]:
        exchange = self._venue.exchange
        yield _gauge("market_time_seconds", "The market clock, as Unix time", self._venue.now() / SECOND)
        yield _gauge("orders", "Orders that are open or ended today", len(exchange.ledger.orders))
        yield _gauge("trades", "Today's trades", len(exchange.ledger.trades))
        instruments = GaugeMetricFamily("venuesim_instruments", "Instruments", labels=["group", "state"])
        for group in exchange.groups.values():
            states = Counter([market.state.trading for market in group.markets.values()])
            for state in TradingState:
                instruments.add_metric([group.id, state.value], states[state])
        yield instruments

    def _feed(self) -> Iterator[Metric]:
        utp = self._venue.utp
        yield _gauge("feed_packets", "Today's packets: the last sequence number", utp.feed.history.last)
        yield _gauge("feed_subscribers", "Listeners to the feed over TCP", len(utp.recovery.subscribers))
        yield CounterMetricFamily(
            "venuesim_feed_packets_lost", "Packets that never reached the socket", utp.publisher.lost
        )
        if self._venue.settings.optiq is not None:
            yield CounterMetricFamily(
                "venuesim_optiq_feed_packets_lost",
                "Packets of MDG's real-time channel that never reached the socket",
                self._venue.mdg.publisher.lost,
            )


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"venuesim_{name}", meaning, value)


def _gauge_by(label: str, name: str, meaning: str, values: Mapping[str, int]) -> Metric:
    family = GaugeMetricFamily(f"venuesim_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
