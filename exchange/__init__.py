"""The market rules: commands in, events out. No I/O, no clock, no FIX and no randomness."""
