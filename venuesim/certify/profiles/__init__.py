"""Each module here is one profile, which it names PROFILE."""

from importlib import import_module
from pkgutil import iter_modules

from venuesim.certify.profile import Profile
from venuesim.diagnostics.errors import VenueError
from venuesim.settings.errors import quoted


def names() -> list[str]:
    return sorted(module.name for module in iter_modules(__path__))


def find(name: str, protocol: str = "fix") -> Profile:
    if name not in names():
        raise VenueError(f"there is no profile {quoted(name)}: choose from {', '.join(names())}")
    profile: Profile = import_module(f"{__name__}.{name}").PROFILE
    return profile.over(protocol)
