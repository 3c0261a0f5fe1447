"""The venue as a whole: its health, its FIX sessions, and the reset."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from gateway.members import Role
from venuesim.api.requests import NO_FIELDS, TheVenue

router = APIRouter(tags=["venue"])


class Status(BaseModel):
    status: Literal["ok"] = "ok"


class SessionView(BaseModel):
    model_config = ConfigDict(extra="allow")

    comp_id: str
    firm: str
    role: Role
    fix_version: str = Field(examples=["4.2", "4.4", "5.0sp2"])
    dialect: Literal["full", "plain"]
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
    """Every configured FIX session, connected or not."""
    return [
        SessionView(
            comp_id=each.member.comp_id,
            firm=each.member.firm,
            role=each.member.role,
            fix_version=each.member.fix_version,
            dialect="plain" if each.member.is_plain else "full",
            connected=each.is_connected,
            next_in=each.next_in,
            next_out=each.next_out,
        )
        for each in venue.sessions()
    ]


@router.post("/reset", dependencies=NO_FIELDS)
async def reset(venue: TheVenue) -> Status:
    """Log every session out, and take books, clock, identifiers and sequence numbers back to the start."""
    await venue.reset()
    return Status()
