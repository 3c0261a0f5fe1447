"""Firms' risk controls: limits, market protection and the kill switch."""

from decimal import Decimal
from typing import Annotated, Final

from fastapi import APIRouter, Depends, HTTPException
from msgspec import structs
from pydantic import BaseModel, Field

from exchange.b3.programme import RetailProgramme
from exchange.commands import KillSwitch, ResetProtection, RiskCommand, SetLimits, SetProtection
from exchange.risk.controls import RiskControls
from exchange.risk.exposure import Scope
from exchange.schedule import SECOND
from gateway.jobs import Job
from venuesim.api.actions import TheOperator
from venuesim.api.lists import slices
from venuesim.api.requests import Body, Switch, TheVenue, find_firm
from venuesim.runtime.venue import Venue
from venuesim.settings.firms import Account, LimitsEntry, ProtectionEntry

MAX_ACCOUNTS: Final = 10_000  # Of one firm, that the operator has named. Each is stored until a reset.

_OPERATORS_TABLES: Final = ("risk limits", "risk protections", "risk windows")

router = APIRouter(prefix="/firms", tags=["risk"])


class Target(Body):
    """One account, or without it the whole firm."""

    account: Account | None = None


class NewLimits(Target, LimitsEntry):
    pass


class NewProtection(Target, ProtectionEntry):
    pass


class Controls(BaseModel):
    limits: LimitsEntry | None
    protection: ProtectionEntry | None
    blocked: str | None = Field(description="Why its orders are refused, if they are")


class FirmView(Controls):
    id: str
    rlp: bool
    kill_switch: bool
    accounts: dict[str, Controls] = Field(description="Those with controls of their own, or blocked")


@router.get("")
async def list_firms(venue: TheVenue) -> list[FirmView]:
    return [await get_firm(venue, firm) for firm in venue.settings.firm_ids()]


@router.get("/{firm}")
async def get_firm(venue: TheVenue, firm: str) -> FirmView:
    risk = venue.exchange.risk
    scopes = {*risk.limits, *risk.protections, *risk.blocks.rows}
    own = sorted(scope for scope in scopes if scope[0] == firm and scope[1:])
    return FirmView(
        **dict(_controls(risk, (find_firm(venue, firm),))),
        id=firm,
        rlp=firm in venue.exchange.shared.facility(RetailProgramme).firms,
        kill_switch=(firm,) in risk.blocks.rows,
        accounts={scope[1]: _controls(risk, scope) async for part in slices(own) for scope in part},
    )


@router.post("/{firm}/limits", openapi_extra=NewLimits.openapi())
async def set_limits(
    venue: TheVenue, operator: TheOperator, firm: str, body: Annotated[NewLimits, Depends(NewLimits.read)]
) -> FirmView:
    """Replace all four limits. Orders that already rest stay."""
    await operator.run(
        _within_bounds(venue, SetLimits("", find_firm(venue, firm), body.account, body.rules())), body
    )
    return await get_firm(venue, firm)


@router.post("/{firm}/protection", openapi_extra=NewProtection.openapi())
async def set_protection(
    venue: TheVenue,
    operator: TheOperator,
    firm: str,
    body: Annotated[NewProtection, Depends(NewProtection.read)],
) -> FirmView:
    """Replace the market protection, and begin its window anew."""
    await operator.run(
        _within_bounds(venue, SetProtection("", find_firm(venue, firm), body.account, body.rules())), body
    )
    return await get_firm(venue, firm)


@router.post("/{firm}/protection/reset", openapi_extra=Target.openapi())
async def reset_protection(
    venue: TheVenue, operator: TheOperator, firm: str, body: Annotated[Target, Depends(Target.read)]
) -> FirmView:
    """Let an account that market protection has stopped, or every such account, trade again."""
    await operator.run(_within_bounds(venue, ResetProtection("", find_firm(venue, firm), body.account)), body)
    return await get_firm(venue, firm)


@router.post("/{firm}/kill-switch", openapi_extra=Switch.openapi())
async def set_kill_switch(
    venue: TheVenue, operator: TheOperator, firm: str, body: Annotated[Switch, Depends(Switch.read)]
) -> FirmView:
    """Cancel all of the firm's orders and quotes, and refuse new ones until it is switched off."""
    await operator.execute(KillSwitch("", find_firm(venue, firm), None, body.on), body)
    return await get_firm(venue, firm)


def _within_bounds(venue: Venue, command: RiskCommand) -> Job:
    """An account that market protection has stopped can always be let go again."""
    exchange, firm, account = venue.exchange, command.firm, command.account
    if account is not None and (firm, account) not in exchange.risk.blocks.rows:
        tables = [exchange.ledger.tables[name].rows for name in _OPERATORS_TABLES]
        named = {scope[1] for rows in tables for scope in rows if scope[0] == firm and scope[1:]}
        if account not in named and len(named) >= MAX_ACCOUNTS:
            raise HTTPException(
                409, f"account: {MAX_ACCOUNTS:,} accounts of {firm} have had controls set already"
            )
    yield command


def _controls(risk: RiskControls, scope: Scope) -> Controls:
    limits, protection = risk.limits.get(scope), risk.protections.get(scope)
    return Controls(
        limits=None if limits is None else LimitsEntry(**structs.asdict(limits)),
        protection=None
        if protection is None
        else ProtectionEntry(
            seconds=Decimal(protection.window) / SECOND,
            trades=protection.trades,
            quantity=protection.quantity,
        ),
        blocked=risk.blocks.rows.get(scope),
    )
