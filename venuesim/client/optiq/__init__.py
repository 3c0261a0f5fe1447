"""The member's end of Optiq's order entry."""
