"""Lets `import exchange`, `gateway` or `marketdata` find ours, but only if the user has none of that name.

The build puts this text into `venuesim.pth`, so every start of Python runs it. Keep its imports few.
"""

import os
import sys

TYPE_CHECKING = False  # Importing typing would slow every start.
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec

SHARED_NAMES = ("exchange", "gateway", "marketdata")


class VenuesimFinder:
    """Comes after the path, where even a folder with no `__init__.py` is the user's package."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> "ModuleSpec | None":
        if name not in SHARED_NAMES:
            return None
        # An editable install of the user's may have put its finder after this one.
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, None)):
                return spec
        from importlib.util import spec_from_file_location

        from venuesim.bundle import PACKAGES

        return spec_from_file_location(name, PACKAGES / name / "__init__.py")


def add_finder() -> None:
    # By name, since the class is defined again each time that this text runs.
    if all(type(finder).__name__ != VenuesimFinder.__name__ for finder in sys.meta_path):
        sys.meta_path.append(VenuesimFinder())


def hide_in(checkout: str) -> None:
    """An editable install puts the whole checkout on the path. Leave the shared names to the finder."""
    from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader

    class CheckoutFinder(FileFinder):
        def find_spec(self, name: str, target: object = None) -> "ModuleSpec | None":
            return None if name in SHARED_NAMES else super().find_spec(name)

    if checkout not in os.environ.get("PYTHONPATH", "").split(os.pathsep):  # There, it was asked for.
        sys.path_importer_cache[checkout] = CheckoutFinder(checkout, (SourceFileLoader, SOURCE_SUFFIXES))
