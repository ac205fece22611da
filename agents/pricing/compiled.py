"""Compile with numba, and keep the machine code between runs wherever that is possible."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(function: Callable[..., Any]) -> Any:
    """For a kernel that Python calls. It must not allocate arrays.

    A cached kernel goes stale when a compiled function in another file changes, so each kernel
    keeps its helpers in its own file.
    """
    # Without numba's runtime, passing arrays around costs no reference counting.
    options = {"_nrt": False, "error_model": "numpy", "nogil": True}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable
        return njit(**options)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """For the small helpers of a kernel."""
    return njit(
        _nrt=False, error_model="numpy", forceinline=True, no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
    )(function)  # fmt: skip
