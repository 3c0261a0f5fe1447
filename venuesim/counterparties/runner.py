"""Keeps each strategy connected to the venue, and paces it."""

import asyncio
import ssl
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from secrets import token_hex
from typing import Final

import structlog

from venuesim.client import AsyncSession, SessionError
from venuesim.counterparties.strategy import Request, Strategy
from venuesim.settings import Settings
from venuewire.fix.explain import is_problem_among
from venuewire.fix.tags import Tag

FIRST_RETRY_SECONDS: Final = 0.25
LAST_RETRY_SECONDS: Final = 4
CONNECT_SECONDS: Final = 10

_TIMED: Final = frozenset("DFGq")  # These carry TransactTime.

log = structlog.get_logger()


@dataclass(frozen=True)
class Player:
    comp_id: str
    password: str | None = field(repr=False)
    pace: float
    strategy: Strategy
    fix_version: str


async def play(players: Sequence[Player], settings: Settings, address: tuple[str, int]) -> None:
    """Trade until cancelled."""
    epoch, tls = time.monotonic(), _trust(settings)
    async with asyncio.TaskGroup() as tasks:
        for player in players:
            session = AsyncSession(
                address,
                player.comp_id,
                target=settings.venue.comp_id,
                password=player.password,
                tls=tls,
                max_kept=0,
                fix_version=player.fix_version,
            )
            tasks.create_task(_stay_connected(player, session, epoch))


def _trust(settings: Settings) -> ssl.SSLContext | None:
    """The venue file's own certificate is the only one trusted, under whatever name the venue is reached."""
    if settings.fix.tls_certificate is None:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.load_verify_locations(settings.fix.tls_certificate)
    return context


async def _stay_connected(player: Player, session: AsyncSession, epoch: float) -> None:
    delay, last_reason = FIRST_RETRY_SECONDS, None
    while True:
        try:
            async with asyncio.timeout(CONNECT_SECONDS):
                await session.log_on(reset=True)
            log.info("counterparty trading", session=player.comp_id)
            delay, last_reason = FIRST_RETRY_SECONDS, None
            await _trade(player, session, epoch)
        except (OSError, SessionError) as error:
            reason = str(error) or "no answer"
            if reason != last_reason:
                log.warning("counterparty will reconnect", session=player.comp_id, reason=reason)
            last_reason = reason
        finally:
            session.close()
        await asyncio.sleep(delay)
        delay = min(2 * delay, LAST_RETRY_SECONDS)


async def _trade(player: Player, session: AsyncSession, epoch: float) -> None:
    strategy, interval = player.strategy, 1 / player.pace
    await session.receive()  # What is left from earlier connections is no longer of use.
    await _send(session, strategy.start(token_hex(4)))
    due = 0.0
    while True:
        # Whatever has arrived is read before the next step, so that few cancels chase a fill.
        message = await session.next_message(within=max(0, epoch + due - time.monotonic()))
        now = time.monotonic() - epoch
        if message is None:
            due = max(due + interval, now)  # Steps that it has missed are not made up.
            await _send(session, strategy.step(now))
        else:
            if is_problem_among(message.fields):
                log.debug("counterparty refused", session=player.comp_id, message=repr(message))
            await _send(session, strategy.receive(message, now))


async def _send(session: AsyncSession, requests: Iterable[Request]) -> None:
    engine = session.engine
    first = engine.next_out
    for type, fields in requests:
        # `write` keeps no copy: a stale order or quote is better skipped than sent again.
        engine.write(
            type,
            engine.next_out,
            [*fields, (Tag.TRANSACT_TIME, datetime.now(UTC) if type in _TIMED else None)],
        )
        engine.next_out += 1
    if engine.next_out > first:
        await session.sync()
