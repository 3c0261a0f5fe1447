"""Giving a finished day's memory back to the system."""

import ctypes
import sys

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def release_memory() -> None:
    """glibc keeps freed memory for itself unless it is asked."""
    if _trim is not None:
        _trim(0)
