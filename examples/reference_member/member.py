"""A member that speaks FIX."""

from itertools import count
from secrets import token_hex
from typing import Any, Literal

import httpx

from examples.reference_member.participant import Participant
from venuesim.client import AsyncSession


class Member(Participant):
    session: AsyncSession
    heartbeat = 30

    def __init__(self, api: httpx.AsyncClient, certification: dict[str, Any]) -> None:
        super().__init__(api, certification)
        self.fix_version: str = certification["fix_version"]
        self.dialect: Literal["full", "plain"] = certification["dialect"]
        self.session = self.new_session(certification["comp_id"], certification["target_comp_id"])
        self._ids = (f"{prefix}-{number}" for prefix in [token_hex(3)] for number in count(1))

    def new_session(self, comp_id: str, target: str) -> AsyncSession:
        return AsyncSession(
            self.address("fix"),
            comp_id,
            target=target,
            heartbeat=self.heartbeat,
            fix_version=self.fix_version,
            dialect=self.dialect,
        )

    def new_id(self) -> str:
        return next(self._ids)
