"""Cases that the user has written as scenarios. The player takes the other side, over real sockets."""

import asyncio
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from threading import Event
from typing import Final

from venuesim.bundle import bundled
from venuesim.certify.context import CaseContext, Failure
from venuesim.certify.fixture import own_tls, restore_rules
from venuesim.certify.profile import Case, Profile
from venuesim.certify.setup import Setup
from venuesim.certify.subjects import free_name
from venuesim.client import Venue
from venuesim.diagnostics.errors import VenueError
from venuesim.diagnostics.junit import Result
from venuesim.scenario.loader import Reader, Scenario, find
from venuesim.scenario.player import Conditions, play
from venuesim.scenario.roster import Roster
from venuesim.settings import SettingsError
from venuesim.settings.errors import quoted
from venuewire.address import reachable

_LONGEST_ID: Final = 60
_MOST_ROWS: Final = 10  # Of a difference, in the reason.
_PERSON_SECONDS: Final = 86_400


def with_own_cases(profile: Profile, setup: Setup, paths: Iterable[Path], venue: Path | None) -> Profile:
    """They come after the profile's. Raises VenueError, with the file, the line and the cause."""
    member, cases = setup.member.comp_id, dict(profile.cases)
    reader = Reader(
        Roster.of_settings(setup.settings),
        yours=[member],
        symbol=next(iter(setup.subjects.values())).symbol,
        values={"member": member, "other": setup.house, "other_lp": setup.house_lp},
    )
    try:
        files = {file.absolute(): file for path in paths for file in find(path)}
        scenarios = [scenario for file in files.values() for scenario in reader.read(file)]
    except SettingsError as error:
        raise VenueError(str(error)) from None
    for scenario in scenarios:
        if scenario.venue not in (bundled("testing.toml"), venue and venue.resolve()):
            raise VenueError(
                f'{scenario.path}: a case runs on the certification\'s venue: take "venue" out of '
                f"{quoted(scenario.name)}, or give that file with --venue"
            )
        words = "-".join(re.findall(r"[^\W_]+", scenario.name.lower()))[:_LONGEST_ID].strip("-")
        id = free_name(words or "case", set(cases), _LONGEST_ID)
        cases[id] = Case(id, scenario.name, None, partial(_script, scenario), is_own=True)
    return replace(profile, cases=cases)


async def _script(scenario: Scenario, context: CaseContext) -> None:
    context.expects_trouble = True  # The scenario says what may happen.
    context.note(f"The venue plays {scenario.path}.")
    await context.house.log_out()
    await context.house_lp.log_out()
    await restore_rules(context)
    loop, stop = asyncio.get_running_loop(), Event()

    def tell(text: str) -> None:
        if not stop.is_set():
            context.tell(text, "as_told", words=text)

    conditions = Conditions(
        reset=False,
        patience=_PERSON_SECONDS if context.is_attended() else context.timeout,
        tell=lambda text: loop.call_soon_threadsafe(tell, text),
        stop=stop,
    )
    playing = asyncio.ensure_future(asyncio.to_thread(_play, scenario, context, conditions))
    try:
        result = await asyncio.shield(playing)
    finally:  # A case that is broken off must not play on into the next.
        stop.set()
        await asyncio.wait([playing])
    if result.outcome != "passed":
        # The report has the conversation already.
        rows = takewhile(lambda row: not row.startswith("The conversation"), result.detail.splitlines())
        raise Failure("; ".join([result.message, *(row.strip() for row in rows)][: _MOST_ROWS + 1]))


def _play(scenario: Scenario, context: CaseContext, conditions: Conditions) -> Result:
    settings, (host, port) = context.setup.settings, reachable(context.addresses["http"])
    with Venue.attach(
        f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}",
        token=None if settings.http.token is None else settings.http.token.get_secret_value(),
        passwords=Roster.of_settings(settings).passwords,
        tls=own_tls(context.setup),
    ) as venue:
        return play(scenario, venue, conditions)
