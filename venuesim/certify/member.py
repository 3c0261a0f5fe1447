"""Whose system is certified, and where it connects: the venue file, with the command's options over it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final, TypeVar

from pydantic import SecretStr, ValidationError

from venuesim.certify.profile import Profile
from venuesim.certify.subjects import free_name
from venuesim.diagnostics.errors import VenueError
from venuesim.settings import Settings, load, sandbox_path
from venuesim.settings.errors import first_invalid, quoted, unknown
from venuesim.settings.fields import Section
from venuesim.settings.sections import ClockSection, OptiqSection
from venuesim.settings.sessions import SessionEntry

S = TypeVar("S", bound=Section)

LONGEST_COMP_ID: Final = 64

_USUAL_NAMES: Final = {"broker": "BROKER1", "lp": "ISSUER1"}
_START: Final = "2026-03-02T09:30:00"  # As in a scenario or a test, so that a case plays alike in all three.


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves it to the venue file."""

    comp_id: str | None = None
    protocol: str | None = None
    logical_access_id: int | None = None
    fix_version: str | None = None
    dialect: str | None = None
    host: str | None = None
    fix_port: int | None = None
    http_port: int | None = None
    feed_port: int | None = None
    feed_tcp_port: int | None = None
    optiq_port: int | None = None


def bundled_venue() -> Settings:
    return load(sandbox_path().with_name("certification.toml"))


def take_bundled_session(settings: Settings, profile: Profile, options: Options) -> SessionEntry:
    """The options say all about the member's session, which becomes the only one."""
    usual = next(session for session in settings.sessions if session.role == profile.role)
    member = _fitted(usual, options)
    if member.protocol == "optiq":
        settings.optiq = OptiqSection(feed_port=0, snapshot_port=0)
    if member.comp_id == settings.venue.comp_id:
        raise VenueError(f"--comp-id: {quoted(member.comp_id)} is the venue's own")
    settings.sessions = [member]
    return member


def choose_session(settings: Settings, profile: Profile, options: Options, notes: list[str]) -> SessionEntry:
    """The first of the user's that fits the profile and the options. If they name none, one may be added."""
    sessions, role = settings.sessions, profile.role
    if options.comp_id is not None:
        names = [session.comp_id for session in sessions]
        if options.comp_id not in names:
            raise VenueError(f"--comp-id: {unknown('session', options.comp_id, names)}")
        named = sessions[names.index(options.comp_id)]
        if misfit := _misfit(named, profile, options):
            raise VenueError(f"--comp-id: {named.comp_id} {misfit}")
        fitting = [named]
    else:
        fitting = [session for session in sessions if not _misfit(session, profile, options)]
    if not fitting and options.logical_access_id is not None:
        raise VenueError(f"--logical-access-id: no {role} session has {options.logical_access_id}")
    if not fitting:
        return _add_session(settings, profile, options, notes)
    if len(fitting) > 1:
        notes.append(
            f"{fitting[0].comp_id} is the first of {len(fitting)} sessions that fit: --comp-id names another."
        )
    member = sessions[sessions.index(fitting[0])] = _fitted(fitting[0], options)
    return member


def fit_process(settings: Settings, options: Options) -> None:
    """The addresses that the options give, and nothing that happens unasked."""
    settings.fix = _at(settings.fix, host=options.host, port=options.fix_port)
    settings.http = _at(settings.http, host=options.host, port=options.http_port)
    settings.feed = _at(
        settings.feed, port=options.feed_port, tcp_host=options.host, tcp_port=options.feed_tcp_port
    )
    if settings.optiq is not None:
        settings.optiq = _at(settings.optiq, port=options.optiq_port)
    settings.clock = ClockSection.model_validate({"mode": "manual", "start": settings.clock.start or _START})
    settings.counterparties = type(settings.counterparties)()
    if "level" not in settings.log.model_fields_set:  # The steps have the terminal.
        settings.log.level = "error"


def _misfit(session: SessionEntry, profile: Profile, options: Options) -> str | None:
    is_fix_meant = options.fix_version is not None or options.dialect is not None
    if session.role != profile.role:
        return f'has role = "{session.role}", and profile {profile.name} needs "{profile.role}"'
    if session.protocol not in profile.protocols:
        return f"speaks {session.protocol}, and profile {profile.name} cannot be taken over that"
    if session.protocol != (options.protocol or ("fix" if is_fix_meant else session.protocol)):
        return f"speaks {session.protocol}, and the options are for the other protocol"
    if options.logical_access_id not in (None, session.logical_access_id):
        return f"does not have logical access {options.logical_access_id}"
    return None


def _add_session(settings: Settings, profile: Profile, options: Options, notes: list[str]) -> SessionEntry:
    taken = {settings.venue.comp_id, *(session.comp_id for session in settings.sessions)}
    comp_id = free_name(_USUAL_NAMES[profile.role], taken, LONGEST_COMP_ID)
    issuers = (entry.lp for entry in settings.instruments if entry.lp and profile.role == "lp")
    entry = SessionEntry.model_validate(
        {"comp_id": comp_id, "role": profile.role, "firm": next(issuers, comp_id)}
    )
    member = _fitted(entry, options, {session.logical_access_id for session in settings.sessions})
    if member.protocol == "optiq" and settings.optiq is None:
        settings.optiq = OptiqSection(feed_port=0, snapshot_port=0)
    settings.sessions.append(member)
    notes.append(
        f"Supplied: session {comp_id}, since the file has no {profile.role} session in {member.protocol}."
    )
    return member


def _fitted(session: SessionEntry, options: Options, accesses: set[int | None] | None = None) -> SessionEntry:
    keys = {key: getattr(session, key) for key in session.model_fields_set}
    keys = {
        key: value.get_secret_value() if isinstance(value, SecretStr) else value
        for key, value in keys.items()
    }
    keys |= _given(
        {
            key: getattr(options, key)
            for key in ("comp_id", "protocol", "logical_access_id", "fix_version", "dialect")
        }
    )
    if keys.get("protocol") == "optiq":
        keys.setdefault("logical_access_id", 1 + max(filter(None, accesses or ()), default=0))
    try:
        return SessionEntry.model_validate(keys)
    except ValidationError as error:
        invalid = first_invalid(error)
        key = "--comp-id" if invalid.key[0] == "comp_id" else f"session {keys['comp_id']}: {invalid.key[0]}"
        raise VenueError(f"{key}: {invalid.cause}") from None


def _at(section: S, **address: object) -> S:
    given = _given(address)
    try:
        type(section).model_validate(given)
    except ValidationError as error:  # The ports have been checked.
        raise VenueError(f"--host: {first_invalid(error).cause}") from None
    return section.model_copy(update=given)


def _given(options: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in options.items() if value is not None}
