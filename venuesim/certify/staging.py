"""From a venue file and the command's options to the setup of a run."""

from collections.abc import Collection
from typing import Final

from pydantic import ValidationError

from venuesim.certify import member as members
from venuesim.certify.casting import Casting
from venuesim.certify.member import LONGEST_COMP_ID, Options
from venuesim.certify.profile import Profile
from venuesim.certify.setup import Setup
from venuesim.certify.subjects import free_name
from venuesim.diagnostics.errors import VenueError
from venuesim.settings import Settings
from venuesim.settings.errors import first_invalid, unknown
from venuesim.settings.sessions import SessionEntry

_PARTS: Final = {
    "share": Casting.share,
    "dark share": Casting.dark_share,
    "rlp share": Casting.rlp_share,
    "house warrant": Casting.house_warrant,
    "own warrants": Casting.own_warrants,
}


def stage(
    profile: Profile, options: Options, own: Settings | None = None, symbols: Collection[str] = ()
) -> Setup:
    """`own` is the user's venue, which this changes. Its instruments of those symbols are used first."""
    notes: list[str] = []
    if own is None:
        settings = members.bundled_venue()
        member = members.take_bundled_session(settings, profile, options)
        # The firm's other kind of session: its warrants need an issuer.
        other = "broker" if profile.role == "lp" else "lp"
        _add_session(settings, "UNUSED", role=other, firm=member.firm)
    else:
        settings, member = own, members.choose_session(own, profile, options, notes)
        notes += _what_is_off(settings, member)
    members.fit_process(settings, options)
    casting = Casting(settings, member, symbols, notes)
    for part in profile.parts:
        _PARTS[part](casting)
    _check_symbols(symbols, settings, casting, profile)
    house = _add_session(settings, "HOUSE")
    house_lp = _add_session(settings, "HOUSE-LP", role="lp", firm=casting.house_firm)
    settings.fix.max_connections += 2
    return Setup(
        _checked(settings),
        member,
        house,
        house_lp,
        casting.subjects,
        casting.lacks | _lacks_of(member),
        notes,
    )


def _add_session(settings: Settings, name: str, role: str = "broker", firm: str | None = None) -> str:
    taken = {
        settings.venue.comp_id,
        *(name for each in settings.sessions for name in (each.comp_id, each.firm)),
    }
    comp_id = free_name(name, taken, LONGEST_COMP_ID)
    settings.sessions.append(
        SessionEntry.model_validate({"comp_id": comp_id, "role": role, "firm": firm or comp_id})
    )
    return comp_id


def _what_is_off(settings: Settings, member: SessionEntry) -> list[str]:
    firm = next((firm for firm in settings.firms if firm.id == member.firm), None)
    parties = [] if firm is None else [firm, *firm.accounts]
    has_controls = any(party.model_fields_set & {"limits", "protection"} for party in parties)
    facts = {
        "The market clock is manual.": settings.clock.mode != "manual",
        "The counterparties are not started.": settings.counterparties.lps or settings.counterparties.brokers,
        f"The risk controls of firm {member.firm} hold only in cases of your own.": has_controls,
        "Your throttle holds only in the case that tests it, and in cases of your own.": member.throttle,
    }
    return [note for note, holds in facts.items() if holds]


def _lacks_of(member: SessionEntry) -> dict[str, str]:
    lacks = {}
    if member.reset_on_logon is True:
        lacks["lasting numbers"] = f"{member.comp_id} has reset_on_logon = true, so it has nothing to recover"
    if not member.cancel_on_disconnect:
        lacks["cancel on disconnect"] = f"{member.comp_id} has cancel_on_disconnect = false"
    return lacks


def _check_symbols(symbols: Collection[str], settings: Settings, casting: Casting, profile: Profile) -> None:
    listed, used = (
        [each.symbol for each in settings.instruments],
        [each.symbol for each in casting.subjects.values()],
    )
    for symbol in symbols:
        if symbol not in listed:
            raise VenueError(f"--symbol: {unknown('symbol', symbol, listed)}")
        if symbol not in used:
            raise VenueError(
                f"--symbol: profile {profile.name} has no part for {symbol}: it would use {', '.join(used)}"
            )


def _checked(settings: Settings) -> Settings:
    """The options may have made two ports the same."""
    try:
        return Settings.model_validate(dict(settings))
    except ValidationError as error:
        invalid = first_invalid(error)
        raise VenueError(f"{'.'.join(map(str, invalid.key))}: {invalid.cause}") from None
