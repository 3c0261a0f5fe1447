"""The data folder: a snapshot of the venue, and a journal of every batch since."""
