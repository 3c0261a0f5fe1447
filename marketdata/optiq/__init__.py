"""Euronext Optiq's market data feed (MDG): a real-time channel, and one of snapshots."""
