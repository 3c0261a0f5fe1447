"""How each protocol's wire shows that a member has done as it was told."""
