"""Pre-trade limits, market protection and the kill switch, under every market model."""
