"""Euronext Optiq's Simple Binary Encoding (SBE), for order entry (OEG) and market data (MDG)."""
