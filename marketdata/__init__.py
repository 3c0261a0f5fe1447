"""Market data: one view of what the public may know, and the feeds that read it."""
