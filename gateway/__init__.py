"""Order entry: members' bytes to the market's commands, and its events back to bytes."""
