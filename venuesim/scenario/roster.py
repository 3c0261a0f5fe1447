"""The names that a venue gives a scenario to use."""

from typing import Literal, NamedTuple, Self

from venuesim.client import Venue
from venuesim.settings import Settings


class Part(NamedTuple):
    protocol: str
    role: str
    fix_version: str
    dialect: Literal["full", "plain"]


class Roster(NamedTuple):
    sessions: dict[str, Part]
    symbols: list[str]
    groups: list[str]
    passwords: dict[str, str]

    @classmethod
    def of_settings(cls, settings: Settings) -> Self:
        sessions = settings.sessions
        return cls(
            {
                each.comp_id: Part(each.protocol, each.role, each.fix_version, each.dialect)
                for each in sessions
            },
            [each.symbol for each in settings.instruments],
            [each.id for each in settings.groups],
            {each.comp_id: each.password.get_secret_value() for each in sessions if each.password},
        )

    @classmethod
    def of_venue(cls, venue: Venue) -> Self:
        """It tells no password."""
        return cls(
            {
                comp_id: Part(
                    "fix" if each.logical_access_id is None else "optiq",
                    each.role,
                    each.fix_version,
                    "plain" if each.is_plain else "full",
                )
                for comp_id, each in venue.process.logins.items()
            },
            [each["symbol"] for each in venue.get("/api/instruments")],
            [each["id"] for each in venue.get("/api/groups")],
            {},
        )
