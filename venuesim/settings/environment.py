"""Environment variables, which win over the venue file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final

from venuesim.settings.errors import Key, SettingsError, unknown

_KEYS: Final = {
    "fix": ("host", "port", "tls_key_password"),
    "http": ("host", "port", "token", "allowed_hosts"),
    "feed": ("group", "port", "interface", "ttl", "tcp_host", "tcp_port"),
    "optiq": ("port", "feed_group", "feed_port", "snapshot_port"),
    "log": ("level", "format"),
    "counterparties": ("autostart",),
}
VARIABLES: Final = {
    f"VENUESIM_{section}_{key}".upper(): (section, key) for section, keys in _KEYS.items() for key in keys
}
_PASSWORD: Final = "VENUESIM_PASSWORD_"
# Other names are left alone: Kubernetes sets VENUESIM_PORT for a service called venuesim.
_PREFIXES: Final = tuple(f"VENUESIM_{section.upper()}_" for section in _KEYS)


def override(document: dict[str, Any], environment: Mapping[str, str]) -> dict[Key, str]:
    """Put the variables' values in the document. Returns the variable behind each key that was set."""
    origins: dict[Key, str] = {}
    for name, value in environment.items():
        if not value:  # Compose passes a variable that is not set as an empty one.
            continue
        if name in VARIABLES:
            section, key = VARIABLES[name]
            table = document.setdefault(section, {})
            if isinstance(table, dict):  # Validation will refuse anything else.
                table[key] = value.replace(",", " ").split() if key == "allowed_hosts" else value
                origins[section, key] = name
        elif name.startswith(_PASSWORD):
            place = _session_of(name, document)
            document["sessions"][place]["password"] = value
            origins["sessions", place, "password"] = name
        elif name.startswith(_PREFIXES):
            raise SettingsError(Path("environment"), unknown("variable", name, VARIABLES))
    return origins


def attributed(complaint: str, environment: Mapping[str, str]) -> str:
    """The complaint, and the variable behind any key that it names, as the file is not the place to look."""
    words = set(re.findall(r"[\w.]+", complaint))
    notes = (
        f" ({name} sets {section}.{key})"
        for name, (section, key) in VARIABLES.items()
        if environment.get(name) and (f"{section}.{key}" in words or ("_" in key and key in words))
    )
    return complaint + "".join(notes)


def _session_of(variable: str, document: dict[str, Any]) -> int:
    """A variable that fits no session is refused: a typing error would leave the session open to anyone."""
    sessions = document.get("sessions")
    places: dict[str, list[int]] = {}
    for place, session in enumerate(sessions if isinstance(sessions, list) else ()):
        match session:
            case {"comp_id": str(comp_id)}:
                places.setdefault(re.sub("[^A-Z0-9]", "_", comp_id.upper()), []).append(place)
    name = variable.removeprefix(_PASSWORD)
    match places.get(name.upper()):
        case [place]:
            return place
        case None:
            raise SettingsError(Path(variable), unknown("session", name, places))
    raise SettingsError(Path(variable), "fits more than one session; set their passwords in the venue file")
