"""A state machine whose every move is a row of one table."""

from collections.abc import Mapping
from typing import Generic, TypeVar

S = TypeVar("S")
E = TypeVar("E")


class StateMachine(Generic[S, E]):
    def __init__(self, table: Mapping[S, Mapping[E, S]], first: S) -> None:
        self.state = first
        self._table = table

    def on(self, event: E) -> S:
        """Move, and return the new state. An event that the table does not allow here is a fault of ours."""
        moves = self._table[self.state]
        if event not in moves:
            raise RuntimeError(f"{event} cannot happen in the state {self.state}")
        self.state = moves[event]
        return self.state
