"""Euronext's model for warrants and certificates, where one liquidity provider bounds every trade."""
