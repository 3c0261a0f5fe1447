"""Sockets, flow control and stored messages, for any protocol."""
