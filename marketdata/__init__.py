"""The market data feed: events to packets, and packets to listeners."""
