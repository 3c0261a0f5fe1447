"""What a client must know to join a venue of which it has only the control API's address."""

from datetime import date

from fastapi import APIRouter
from pydantic import BaseModel, Field

from exchange.schedule import to_datetime
from venuesim.api.requests import TheVenue

router = APIRouter(tags=["venue"])


class AccessPoints(BaseModel):
    comp_id: str
    addresses: dict[str, str] = Field(description="As the venue listens: Docker may publish other ports")
    has_tls: bool = Field(description="On the FIX port")
    reset_on_logon: list[str] = Field(description="The sessions whose numbers restart at each Logon")
    optiq_heartbeat: float
    feed_interface: str
    day: date
    last_packet: int = Field(description="Of today's UTP-MD feed")
    max_retransmit_packets: int


@router.get("/venue")
async def get_venue(venue: TheVenue) -> AccessPoints:
    """Its CompID and addresses. Like an action, it returns once the packets so far have been sent."""
    await venue.check_health()
    settings = venue.settings
    return AccessPoints(
        comp_id=settings.venue.comp_id,
        addresses=venue.addresses,
        has_tls=settings.fix.tls_certificate is not None,
        reset_on_logon=[each.comp_id for each in settings.sessions if each.reset_on_logon is True],
        optiq_heartbeat=0 if settings.optiq is None else settings.optiq.heartbeat_seconds,
        feed_interface=settings.feed.interface,
        day=to_datetime(venue.now(), settings.zone).date(),
        last_packet=venue.utp.feed.history.last,
        max_retransmit_packets=settings.feed.max_retransmit_packets,
    )
