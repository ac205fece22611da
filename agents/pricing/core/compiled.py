"""Compile with numba, and keep the machine code between runs wherever that is possible."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

# Without numba's runtime, passing arrays around costs no reference counting.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "nogil": True}
_INLINE: dict[str, Any] = {
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def compiled(function: Callable[..., Any]) -> Any:
    """For a kernel that Python calls. It must not allocate arrays."""
    # numba notices changes to a kernel's own file only. It names the cache after the function,
    # so a name that follows the whole folder keeps a changed helper from leaving it stale.
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder is writable
        return njit(**_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """For the small helpers of a kernel."""
    return njit(**_OPTIONS, **_INLINE)(function)


@cache
def _digest(folder: Path) -> str:
    sources = (file.read_bytes() for file in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]
