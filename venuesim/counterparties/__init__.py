"""A simulated LP and simulated brokers. They are ordinary FIX clients of the venue."""
