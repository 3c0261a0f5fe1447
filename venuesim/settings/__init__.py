"""The venue file: reading it, checking it, and turning it into the market's and the gateway's rules."""

from venuesim.settings.errors import SettingsError
from venuesim.settings.loader import load, sandbox_path
from venuesim.settings.model import Settings

__all__ = ["Settings", "SettingsError", "load", "sandbox_path"]
