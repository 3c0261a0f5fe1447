"""Keeping the garbage collector out of trading's way, and giving a finished day's memory back."""

import ctypes
import gc
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Final

_ALLOCATOR: Final = "venuesim.runtime.allocator"  # Only a wheel that was compiled on Linux has it.
_allocator: Final = None if find_spec(_ALLOCATOR) is None else import_module(_ALLOCATOR)
_trim: Final = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
_RAW, _MEM, _OBJECT = range(3)  # PyMemAllocatorDomain.


class _Allocator(ctypes.Structure):
    """PyMemAllocatorEx."""

    _fields_ = tuple((name, ctypes.c_void_p) for name in ("ctx", "malloc", "calloc", "realloc", "free"))


def settle_in() -> None:
    """What start-up made will stay, so no collection need look at it. Trading makes next to no cycles."""
    sys.setswitchinterval(0.001)  # A thread that reads a long list holds up each system call this long.
    gc.freeze()
    gc.set_threshold(10_000, 2, 1_000)
    if _allocator is not None:
        _allocator.install()
    elif _trim is not None:
        _allocate_with_malloc()


def release_memory() -> None:
    """An allocator keeps freed memory for itself unless it is asked."""
    if gc.get_freeze_count():
        gc.collect()
    if _allocator is not None:
        _allocator.trim()
    if _trim is not None:
        _trim(0)


def _allocate_with_malloc() -> None:
    """For a plain build. Python's allocator gives memory back by the MiB, and one object can keep each.

    After 200,000 orders, a few dozen such objects kept 60 MB. glibc gives back by the page. Python still
    frees and resizes: it hands a block that is not its own to glibc, as it does with every large one.
    """
    python = ctypes.pythonapi
    name = getattr(python, "_PyMem_GetCurrentAllocatorName", None)
    if name is None:
        return
    name.restype = ctypes.c_char_p
    if name() != b"pymalloc":  # A debugging hook, or another allocator, would not know such a block.
        return
    raw, small = _Allocator(), _Allocator()
    python.PyMem_GetAllocator(_RAW, ctypes.byref(raw))
    for domain in (_MEM, _OBJECT):
        python.PyMem_GetAllocator(domain, ctypes.byref(small))
        small.malloc, small.calloc = raw.malloc, raw.calloc
        python.PyMem_SetAllocator(domain, ctypes.byref(small))
