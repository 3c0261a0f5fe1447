"""The limits of feed recovery."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RecoveryRules:
    service_id: int
    max_retransmit_packets: int = 10_000  # In one request.
    history_packets: int = 50_000
    max_connections: int = 100
    max_send_buffer_bytes: int = 32 * 1024 * 1024  # Live packets that one subscriber has yet to take.
