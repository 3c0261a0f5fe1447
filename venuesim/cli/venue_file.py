"""Reading the venue file for `run` and `check`."""

from collections.abc import Mapping
from pathlib import Path

from venuesim.cli.errors import CommandError
from venuesim.cli.progress import working
from venuesim.diagnostics.errors import VenueError
from venuesim.runtime.tls import fix_context
from venuesim.settings import Settings, SettingsError, load
from venuesim.settings.environment import attributed


def read(
    file: Path, environment: Mapping[str, str], for_tests: bool = False, fixed_ports: bool = False
) -> Settings:
    try:
        with working(f"Reading {file}"):
            settings = load(file, for_tests=for_tests, fixed_ports=fixed_ports, environment=environment)
        fix_context(settings.fix)
    except SettingsError as error:
        raise CommandError(error) from None
    except VenueError as error:
        raise CommandError(attributed(str(SettingsError(file, str(error))), environment)) from None
    return settings
