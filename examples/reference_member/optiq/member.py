"""A member that speaks OEG. Its session knows the last msgSeqNum, and gives it at each logon."""

from itertools import count
from typing import Any

import httpx

from examples.reference_member.participant import Participant
from venuesim.client import AsyncOptiqSession


class Member(Participant):
    session: AsyncOptiqSession

    def __init__(self, api: httpx.AsyncClient, certification: dict[str, Any]) -> None:
        super().__init__(api, certification)
        optiq = certification["optiq"]
        self.instruments: dict[str, tuple[int, int]] = {
            symbol: (listing["symbol_index"], listing["price_decimals"])
            for symbol, listing in optiq["instruments"].items()
        }
        self.session = AsyncOptiqSession(
            self.address("optiq"),
            optiq["logical_access_id"],
            optiq["firm_id"],
            self.instruments,
            heartbeat=optiq["heartbeat_seconds"],
        )
        self._ids = count(1)

    def new_id(self) -> int:
        return next(self._ids)

    async def log_on(self, reset: bool) -> None:
        await self.session.log_on(reset=reset, **self.logon_fields())

    def logon_fields(self) -> dict[str, Any]:
        """An order that is too many is better refused than late."""
        return {"queueingIndicator": 0}
