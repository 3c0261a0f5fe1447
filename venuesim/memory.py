"""Keeping the garbage collector out of trading's way, and giving a finished day's memory back."""

import ctypes
import gc
import sys

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def settle_in() -> None:
    """What start-up made will stay, so no collection need look at it. Trading makes next to no cycles."""
    gc.freeze()
    gc.set_threshold(10_000, 20, 100)


def release_memory() -> None:
    """glibc keeps freed memory for itself unless it is asked."""
    if gc.get_freeze_count():
        gc.collect()
    if _trim is not None:
        _trim(0)
