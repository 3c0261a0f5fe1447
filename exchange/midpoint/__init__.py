"""Euronext's Mid-Point Match: a dark book that trades at the middle of the lit one."""
