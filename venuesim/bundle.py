"""The files that ship with the product."""

from pathlib import Path


def bundled(name: str) -> Path:
    """A wheel has them inside the package, and a checkout has them beside it."""
    package = Path(__file__).resolve().parent
    folder = package / "bundled"
    return (folder if folder.is_dir() else package.parent / "config") / name
