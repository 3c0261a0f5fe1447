"""The venue's return to clean books between cases."""

import ssl
from collections.abc import Iterator
from contextlib import suppress
from typing import Final

from exchange.commands import (
    ChangePhase,
    Command,
    Halt,
    KillSwitch,
    ResetProtection,
    Resume,
    SetLimits,
    SetProtection,
    SetVolumeCap,
)
from exchange.errors import Refusal
from exchange.firms import AccountRules, FirmRules, Limits, Protection
from exchange.risk.controls import RiskControls
from exchange.schedule import Phase
from exchange.state import HaltReason, Life
from exchange.warrants.market import WarrantMarket
from gateway.jobs import Job
from gateway.orders.throttle import Throttle
from venuesim.certify.context import CaseContext
from venuesim.certify.setup import Setup
from venuewire.faults import FaultKind, InjectedFault

_NO_PROTECTION: Final = Protection(0, None, None)


def own_tls(setup: Setup) -> ssl.SSLContext | None:
    """For the sessions that the venue opens to itself, whatever name its certificate is for."""
    if setup.settings.fix.tls_certificate is None:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return context


async def clean(context: CaseContext) -> None:
    """Empty every book and lift every control, with the member still logged on.

    The warrants that the member is to quote are left halted: to reserve one would ask it to quote at once.
    """
    await context.venue.run(_cleaning(context))
    for house in (context.house, context.house_lp):
        if not house.is_connected:
            if context.venue.orders.traders[house.comp_id].is_connected:  # A scenario has just let it go.
                await context.venue.inject(
                    InjectedFault(kind=FaultKind.DROP_CONNECTION, session=house.comp_id)
                )
            await house.log_on(reset=True)
        await house.receive()


async def lift_faults(context: CaseContext) -> None:
    await context.venue.clear_faults()
    context.trader.throttle = None


async def restore_rules(context: CaseContext) -> None:
    """Put back what the venue file says, and `clean` has lifted."""
    if (throttle := context.trader.member.throttle) is not None:
        context.trader.throttle = Throttle(throttle)
        context.trader.throttle.rejects = throttle.rejects and not context.why_throttle_queues
    await context.venue.run(_restoring(context))


def _cleaning(context: CaseContext) -> Job:
    venue, quoted = context.venue, _quoted(context)
    exchange = venue.exchange
    yield from _lifting_controls(exchange.risk)
    yield from exchange.removal(exchange.ledger.orders.open(), "the case has ended")
    for group in exchange.groups:
        yield ChangePhase(group, Phase.CONTINUOUS)
    for symbol, market in exchange.markets.items():
        group = market.instrument.group
        if market.is_volume_capped:
            yield SetVolumeCap(group, symbol, False)
        if market.life is Life.KNOCKED_OUT:
            yield Resume(group, symbol)
        elif isinstance(market, WarrantMarket) and market.life is Life.PAYING:
            # The market has no way back from payment, and the member's system knows no other symbol.
            market.lp.life, market.lp.one_side = Life.ACTIVE, None
        if symbol in quoted or any(market.quotes()):
            with suppress(Refusal):  # It may be halted already.
                yield Halt(group, symbol)
    # As if the LPs had withdrawn: they would be told of the operator's cancellation, even in a halt.
    yield from exchange.removal([], "", list(venue.orders.traders))
    for symbol, market in exchange.markets.items():
        if market.state.reason is HaltReason.MANUAL and symbol not in quoted:
            yield Resume(market.instrument.group, symbol)


def _restoring(context: CaseContext) -> Job:
    venue = context.venue
    for rules in venue.settings.firm_rules():
        parties: list[tuple[str | None, FirmRules | AccountRules]] = [(None, rules), *rules.accounts.items()]
        for account, own in parties:
            yield SetLimits("", rules.id, account, own.limits or Limits())
            yield SetProtection("", rules.id, account, own.protection or _NO_PROTECTION)
    for symbol, market in venue.exchange.markets.items():
        if market.instrument.volume_cap:
            yield SetVolumeCap(market.instrument.group, symbol, True)
        if market.state.reason is HaltReason.MANUAL:
            yield Resume(market.instrument.group, symbol)


def _lifting_controls(risk: RiskControls) -> Iterator[Command]:
    for scope in sorted({*risk.limits, *risk.protections, *risk.blocks.rows}):
        firm, account = scope[0], scope[1] if len(scope) > 1 else None
        yield SetLimits("", firm, account, Limits())
        yield SetProtection("", firm, account, _NO_PROTECTION)
        yield KillSwitch("", firm, None, False) if account is None else ResetProtection("", firm, account)


def _quoted(context: CaseContext) -> set[str]:
    is_issuer = context.setup.member.role == "lp"
    return {subject.symbol for subject in context.setup.subjects.values() if is_issuer}
