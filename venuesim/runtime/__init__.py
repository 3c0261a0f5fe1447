"""The running venue: its job queue, its commit, its clock, and what it needs of the process."""
