"""From the message log to a scenario that plays what happened."""
