"""`struct`'s little-endian packing, which is in C of our own where the wheel was compiled.

That is quicker, and leaves to `struct` any value that does not plainly fit.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from importlib.util import find_spec
from struct import Struct, calcsize
from typing import Any, Final, TypeAlias

Packer: TypeAlias = Callable[..., bytes]

_NATIVE: Final = "venuewire.optiq.native"
_KEPT: Final = 256  # A group has a layout for each count of its entries.
_native: Any = None if find_spec(_NATIVE) is None else import_module(_NATIVE)


@lru_cache(_KEPT)
def struct_of(codes: str) -> Struct:
    return Struct(f"<{codes}")


@lru_cache(_KEPT)
def packer(codes: str) -> Packer:
    """The codes are of whole numbers, with no counts, and of texts up to 255 bytes."""
    if _native is None:
        return struct_of(codes).pack
    plan = b"".join(map(_step, re.findall(r"\d*\D", codes)))
    quick: Packer = _native.packer(plan, struct_of(codes).size, struct_of(codes).pack)
    return quick


@lru_cache(_KEPT)
def _step(code: str) -> bytes:
    kind = "s" if code.endswith("s") else "i" if code.islower() else "u"
    return bytes((ord(kind), calcsize(f"<{code}")))
