"""Trading groups and their phases."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException
from pydantic import BaseModel, WithJsonSchema

from exchange.commands import ChangePhase
from exchange.schedule import Phase
from venuesim.api.actions import TheOperator
from venuesim.api.requests import Body, TheVenue
from venuesim.runtime.venue import Venue
from venuesim.settings.errors import unknown

router = APIRouter(tags=["groups"])


class GroupView(BaseModel):
    id: str
    model: str
    phase: Phase
    scheduled: bool
    instruments: int


class PhaseChange(Body):
    """The phase that the group is to enter."""

    phase: Annotated[Phase, WithJsonSchema({"type": "string", "enum": [phase.value for phase in Phase]})]


@router.get("/groups")
async def list_groups(venue: TheVenue) -> list[GroupView]:
    return list(_views(venue).values())


@router.post("/groups/{id:path}/phase", openapi_extra=PhaseChange.openapi())
async def change_phase(
    venue: TheVenue, operator: TheOperator, id: str, body: Annotated[PhaseChange, Depends(PhaseChange.read)]
) -> GroupView:
    """Leaving a call runs its auction. A group with a schedule follows it again at its next change."""
    if id not in venue.exchange.groups:
        raise HTTPException(404, unknown("group", id, venue.exchange.groups))
    await operator.execute(ChangePhase(id, body.phase), body)
    return _views(venue)[id]


def _views(venue: Venue) -> dict[str, GroupView]:
    models = {entry.id: entry.model for entry in venue.settings.groups}
    return {
        group.id: GroupView(
            id=group.id,
            model=models[group.id],
            phase=group.phase,
            scheduled=group.rules.schedule is not None,
            instruments=len(group.markets),
        )
        for group in venue.exchange.groups.values()
    }
