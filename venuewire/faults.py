"""Faults on the wires that a harness can order, and the seeded choice of when each strikes."""

from dataclasses import dataclass, field
from enum import StrEnum
from random import Random
from typing import Final, Literal, TypeAlias

from venuewire.fix.messages import SESSION_TYPES
from venuewire.optiq.messages import SESSION_MESSAGES

MAX_FAULTS: Final = 1_000

_OF_THE_SESSION: Final = SESSION_TYPES | SESSION_MESSAGES


class FaultKind(StrEnum):
    DROP_CONNECTION = "drop_connection"
    SKIP_SEQUENCE = "skip_sequence"
    LOSE_MESSAGE = "lose_message"
    DUPLICATE_MESSAGE = "duplicate_message"
    DELAY_MESSAGE = "delay_message"
    ADD_LATENCY = "add_latency"
    GARBLE_MESSAGE = "garble_message"
    WITHHOLD_HEARTBEATS = "withhold_heartbeats"
    IGNORE_TEST_REQUESTS = "ignore_test_requests"
    IGNORE_MESSAGE = "ignore_message"
    REFUSE_ORDER = "refuse_order"
    LOSE_PACKET = "lose_packet"
    DUPLICATE_PACKET = "duplicate_packet"
    REORDER_PACKET = "reorder_packet"


AT_ONCE: Final = frozenset({FaultKind.DROP_CONNECTION, FaultKind.SKIP_SEQUENCE})
ON_THE_FEED: Final = frozenset({FaultKind.LOSE_PACKET, FaultKind.DUPLICATE_PACKET, FaultKind.REORDER_PACKET})
LASTING: Final = frozenset(
    {FaultKind.WITHHOLD_HEARTBEATS, FaultKind.IGNORE_TEST_REQUESTS, FaultKind.ADD_LATENCY}
)

Distribution: TypeAlias = Literal["uniform", "normal", "exponential"]


@dataclass(kw_only=True)
class InjectedFault:
    kind: FaultKind
    session: str = ""  # Empty on the feed.
    # A MsgType, or an Optiq message's name. None is any application message, which leaves barriers alone.
    msg_type: str | None = None
    after: int = 0  # Chances to let pass first.
    count: int | None = 1  # Strikes left. None goes on until it is cleared.
    probability: float = 1
    seconds: float = 1
    jitter: float = 0  # This and the next three are of latency.
    distribution: Distribution = "uniform"
    spike_probability: float = 0
    spike_seconds: float = 0
    seed: int = 0
    random: Random = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self.random = Random(self.seed)

    def next_latency(self) -> float:
        random = self.random
        match self.distribution:
            case "uniform":
                spread = random.uniform(-1, 1)
            case "normal":
                spread = random.gauss(0, 1)
            case "exponential":
                spread = random.expovariate(1)
        spike = self.spike_seconds if random.random() < self.spike_probability else 0
        return max(self.seconds + self.jitter * spread, 0) + spike


class Faults:
    def __init__(self) -> None:
        self.armed: list[InjectedFault] = []  # Hot paths look no further while this is empty.

    def strike(self, kind: FaultKind, session: str = "", msg_type: str | None = None) -> InjectedFault | None:
        """Here is a chance for a fault of this kind. Returns the one that takes it."""
        for fault in self.armed:
            if fault.kind is not kind or fault.session != session:
                continue
            if msg_type is not None and (
                msg_type in _OF_THE_SESSION if fault.msg_type is None else msg_type != fault.msg_type
            ):
                continue
            if fault.after:
                fault.after -= 1
            elif fault.random.random() < fault.probability:
                if fault.count is not None:
                    fault.count -= 1
                self.armed[:] = [armed for armed in self.armed if armed.count != 0]
                return fault
        return None
