"""The order manager: the venue's own rules for its members. Typed requests in, typed reports out."""
