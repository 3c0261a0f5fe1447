"""The FIX 4.2 acceptor: bytes to commands, and events back to bytes."""
