"""Certification of a member's own system: the venue plays the other side, and judges."""
