"""Faults on demand."""

from typing import Annotated, Self

from fastapi import APIRouter, Depends, HTTPException
from pydantic import BaseModel, Field, model_validator

from venuesim.api.requests import NO_FIELDS, Body, TheVenue
from venuesim.settings.errors import InvalidSetting, quoted
from venuesim.settings.fields import Real, Whole, matching
from venuewire.faults import AT_ONCE, LASTING, MAX_FAULTS, ON_THE_FEED, FaultKind, InjectedFault

router = APIRouter(prefix="/faults", tags=["faults"])

_CHOSEN_BY_TYPE = {kind for kind in FaultKind if kind.endswith("_message")}

MsgType = Annotated[str, matching(r"[^\x01]{0,32}", "a MsgType, such as D")]


class NewFault(Body):
    kind: FaultKind
    session: str | None = Field(None, description="The CompID. Not for the feed's faults")
    msg_type: MsgType | None = Field(None, description="By default, any application message")
    after: Annotated[Whole, Field(ge=0, le=10**9, description="Chances to let pass first")] = 0
    count: Annotated[Whole, Field(ge=1, le=10_000)] | None = Field(
        1, description="Null goes on until cleared"
    )
    probability: Annotated[Real, Field(gt=0, le=1)] = 1
    seconds: Annotated[Real, Field(gt=0, le=3_600, description="Of a delay, on the wall clock")] = 1
    seed: Whole = 0

    @model_validator(mode="after")
    def _fits_the_kind(self) -> Self:
        kind = self.kind
        if (self.session is None) != (kind in ON_THE_FEED):
            raise InvalidSetting(
                ("session",), f"{kind} {'takes none' if kind in ON_THE_FEED else 'needs one'}"
            )
        takes = {"kind", "session"} | (
            set() if kind in AT_ONCE else {"after", "count", "probability", "seed"}
        )
        takes |= {"count"} if kind is FaultKind.SKIP_SEQUENCE else set()
        takes |= {"msg_type"} if kind in _CHOSEN_BY_TYPE else set()
        takes |= {"seconds"} if kind is FaultKind.DELAY_MESSAGE else set()
        if unused := self.model_fields_set - takes:
            raise InvalidSetting((min(unused),), f"{kind} has no use for it")
        if kind in LASTING and "count" not in self.model_fields_set:
            self.count = None
        return self


class ArmedFault(BaseModel):
    kind: FaultKind
    session: str
    msg_type: str | None
    after: int
    count: int | None = Field(description="Strikes left")
    probability: float
    seconds: float
    seed: int


@router.get("")
async def list_faults(venue: TheVenue) -> list[ArmedFault]:
    """The faults that are waiting to strike."""
    return [ArmedFault.model_validate(vars(fault)) for fault in venue.faults.armed]


@router.post("", openapi_extra=NewFault.openapi())
async def add_fault(venue: TheVenue, body: Annotated[NewFault, Depends(NewFault.read)]) -> list[ArmedFault]:
    """Arm a fault. Dropping a connection and skipping numbers happen at once."""
    if body.session is not None and body.session not in venue.orders.traders:
        raise HTTPException(404, f"there is no session {quoted(body.session)}")
    if len(venue.faults.armed) >= MAX_FAULTS:
        raise HTTPException(409, f"{MAX_FAULTS} faults are armed already")
    await venue.inject(InjectedFault(**body.model_dump(exclude={"session"}), session=body.session or ""))
    return await list_faults(venue)


@router.post("/clear", dependencies=NO_FIELDS)
async def clear_faults(venue: TheVenue) -> list[ArmedFault]:
    """Disarm them all."""
    await venue.clear_faults()
    return []
