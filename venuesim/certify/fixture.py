"""The venue of a certification: its settings, and its return to a clean book between cases."""

import tomllib
from contextlib import suppress
from dataclasses import dataclass
from typing import Final

from pydantic import ValidationError

from exchange.commands import ChangePhase, Halt, Resume, SetVolumeCap
from exchange.core import Exchange
from exchange.errors import Refusal
from exchange.schedule import Phase
from exchange.state import Life
from exchange.warrants.market import WarrantMarket
from gateway.jobs import Job, job_of
from venuesim.certify.context import CaseContext
from venuesim.certify.profile import Profile
from venuesim.diagnostics.errors import VenueError
from venuesim.settings import Settings, sandbox_path
from venuesim.settings.errors import first_invalid
from venuewire.fix.dialects import DEFAULT_VERSION

HOUSE: Final = "HOUSE"
HOUSE_LP: Final = "HOUSE-LP"


@dataclass(frozen=True, kw_only=True)
class Endpoints:
    """Where the venue listens. Port 0 is any free port."""

    host: str = "127.0.0.1"
    fix_port: int = 0
    http_port: int = 0
    feed_port: int = 0
    feed_tcp_port: int = 0
    optiq_port: int = 0


def settings_for(
    profile: Profile,
    endpoints: Endpoints,
    comp_id: str | None,
    fix_version: str = DEFAULT_VERSION,
    dialect: str | None = None,
    logical_access_id: int | None = None,
) -> Settings:
    """The member's session comes first. With a logical access, it speaks Optiq."""
    document = tomllib.loads(sandbox_path().with_name("certification.toml").read_text(encoding="utf-8"))
    broker, issuer, *house = document["sessions"]
    member, unused = (issuer, broker) if profile.role == "lp" else (broker, issuer)
    member.update(profile.session, comp_id=member["comp_id"] if comp_id is None else comp_id)
    member.update({"dialect": dialect} if dialect else {}, fix_version=fix_version)
    unused["comp_id"] = "UNUSED"
    host = endpoints.host
    document.update(
        sessions=[member, unused, *house],
        fix={"host": host, "port": endpoints.fix_port},
        http={"host": host, "port": endpoints.http_port},
        feed={"port": endpoints.feed_port, "tcp_host": host, "tcp_port": endpoints.feed_tcp_port},
    )
    if logical_access_id is not None:
        member.update(protocol="optiq", logical_access_id=logical_access_id)
        document["optiq"] = {"port": endpoints.optiq_port, "feed_port": 0, "snapshot_port": 0}
    try:
        return Settings.model_validate(document)
    except ValidationError as error:
        invalid = first_invalid(error)
        key = "--comp-id" if invalid.key[0] == "sessions" else ".".join(map(str, invalid.key))
        raise VenueError(f"{key}: {invalid.cause}") from None


async def clean(context: CaseContext) -> None:
    """Empty every book, with the member still logged on.

    The member's own warrants are left halted: to reserve one would ask it to quote again at once.
    """
    venue = context.venue
    await venue.clear_faults()
    context.trader.throttle = None
    await context.limit_size(None)
    markets = venue.exchange.markets
    await venue.run(_cancel_all(venue.exchange))
    for group in venue.exchange.groups:
        await venue.execute(ChangePhase(group, Phase.CONTINUOUS))
    for symbol, market in markets.items():
        instrument, group = market.instrument, market.instrument.group
        if instrument.dark:
            await venue.execute(SetVolumeCap(group, symbol, False))
        if isinstance(market, WarrantMarket) and market.lp.life is not Life.ACTIVE:
            market.lp.life, market.lp.one_side = Life.ACTIVE, None  # No command ends payment after knock-out.
        if instrument.lp:
            with suppress(Refusal):  # It may be halted already.
                await venue.execute(Halt(group, symbol))
    # As if the LPs had withdrawn: they would be told of the operator's cancellation, even in a halt.
    await venue.run(job_of(*venue.exchange.removal([], "", list(venue.orders.traders))))
    for symbol, market in markets.items():
        if market.instrument.lp in ("", HOUSE_LP):
            with suppress(Refusal):  # It may not be halted.
                await venue.execute(Resume(market.instrument.group, symbol))
    await context.house.receive()
    await context.house_lp.receive()
    context.tap.clear()


def _cancel_all(exchange: Exchange) -> Job:
    orders = exchange.ledger.orders.open()
    yield from exchange.removal(orders, "the case has ended")
