"""What ships with the product. A wheel has it inside this package, and a checkout has it beside."""

import sys
from pathlib import Path
from typing import Final

_HERE: Final = Path(__file__).resolve().parent
_IS_WHEEL: Final = (_HERE / "_packages").is_dir()

PACKAGES: Final = _HERE / "_packages" if _IS_WHEEL else _HERE.parent  # Has exchange, gateway and marketdata.


def bundled(name: str) -> Path:
    return (_HERE / "bundled" if _IS_WHEEL else _HERE.parent / "config") / name


def put_packages_first() -> None:
    """For our own processes only. A child that is given this path as PYTHONPATH needs nothing more."""
    sys.path.insert(0, str(PACKAGES))
    sys.path_importer_cache.pop(str(PACKAGES), None)  # Undoes startup.hide_in.
