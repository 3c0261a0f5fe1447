"""The venue as a whole: its health, its sessions, and the reset."""

from typing import Literal

from fastapi import APIRouter, Request
from pydantic import BaseModel, ConfigDict, Field

from gateway.members import Role
from gateway.protocol import SessionStatus
from venuesim.api.actions import TheOperator
from venuesim.api.requests import NO_FIELDS, TheVenue
from venuesim.api.scenario import beginning_of

router = APIRouter(tags=["venue"])


class Status(BaseModel):
    status: Literal["ok"] = "ok"


class SessionView(BaseModel):
    model_config = ConfigDict(extra="allow")

    comp_id: str
    firm: str
    role: Role
    protocol: str = Field(examples=["fix", "optiq"])
    logical_access_id: int | None = Field(description="Null in FIX")
    fix_version: str | None = Field(description="Null in Optiq", examples=["4.2", "4.4", "5.0sp2"])
    dialect: Literal["full", "plain"] | None
    connected: bool
    next_in: int = Field(description="The MsgSeqNum that the venue expects next")
    next_out: int = Field(description="The MsgSeqNum that the venue sends next")


@router.get("/health")
async def get_health(venue: TheVenue) -> Status:
    """200 once every port listens, for as long as the venue trades. 503 says why it does not."""
    await venue.check_health()
    return Status()


@router.get("/sessions")
async def list_sessions(venue: TheVenue) -> list[SessionView]:
    """Every configured session, connected or not."""
    return [_view(each) for each in venue.sessions()]


@router.post("/reset", dependencies=NO_FIELDS)
async def reset(request: Request, venue: TheVenue, operator: TheOperator) -> Status:
    """Log every session out, and take books, clock, identifiers and sequence numbers back to the start."""
    await venue.reset()
    request.app.state.beginning = beginning_of(venue)._replace(is_restored=False)
    operator.log()
    return Status()


def _view(status: SessionStatus) -> SessionView:
    member, is_fix = status.member, status.member.protocol == "fix"
    return SessionView(
        comp_id=member.comp_id,
        firm=member.firm,
        role=member.role,
        protocol=member.protocol,
        logical_access_id=member.logical_access_id,
        fix_version=member.fix_version if is_fix else None,
        dialect=("plain" if member.is_plain else "full") if is_fix else None,
        connected=status.is_connected,
        next_in=status.next_in,
        next_out=status.next_out,
    )
