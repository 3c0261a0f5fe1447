"""Euronext Optiq's order entry gateway (OEG), in SBE."""
