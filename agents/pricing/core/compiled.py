"""Compile with numba, and keep the machine code between runs wherever that is possible."""

import hashlib
import logging
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.serialize import dumps
from numba.extending import is_jitted

# Without numba's runtime, passing arrays around costs no reference counting.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,
}
_HELPER: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
_CHECKSUM_BYTES = 32


def compiled(function: Callable[..., Any]) -> Any:
    """For a kernel that Python calls. It must not allocate arrays, and runs without the GIL."""
    kernel: Any = numba.njit(**_OPTIONS)(function)
    if hasattr(kernel, "_cache"):  # not under NUMBA_DISABLE_JIT
        try:
            kernel._cache = _CheckedCache(function)
        except RuntimeError:  # no folder is writable
            kernel._cache = _NoCache()
    return kernel


def inlined(function: Callable[..., Any]) -> Any:
    """For the small helpers of a kernel."""
    return numba.njit(forceinline=True, **_HELPER)(function)


def called(function: Callable[..., Any]) -> Any:
    """For the large helpers of a kernel, whose copies would take long to compile."""
    return numba.njit(**_HELPER)(function)


class _CheckedCache(FunctionCache):
    """One file for each kernel and signature, used only if its checksum holds.

    numba's own cache runs garbled machine code, never recovers from a file cut short, misses
    changes to helpers in other files, and sets up the whole compiler before it loads anything.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        helpers = [value.py_func for value in function.__globals__.values() if is_jitted(value)]
        folders = {Path(each.__code__.co_filename).parent for each in (function, *helpers)}
        self._source = Path(function.__code__.co_filename)
        self._name = f"{self._source.stem}.{function.__name__}"
        self._sources = "".join(sorted(map(_digest, folders)))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(OSError):
            content = self._file(sig, target_context.codegen()).read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == self._checksum(code):
                return self._impl.rebuild(target_context, pickle.loads(code))
        _say_once("Compiling dpev's inner loops. This takes some seconds, and later runs skip it.")
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        if not self._impl.check_cachable(data):
            return
        file, code = self._file(sig, data.codegen), dumps(self._impl.reduce(data))
        draft = file.with_suffix(f".{uuid.uuid4().hex[:12]}.nbc")
        with suppress(OSError):  # a full disk costs only the next run's time
            file.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(self._checksum(code) + code)
            draft.replace(file)
            self._remove_stale(file.parent)
        with suppress(OSError):
            draft.unlink()

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = f"{signature} {codegen.magic_tuple()} {sys.implementation.cache_tag}"
        variant = hashlib.sha256(key.encode()).hexdigest()[:12]
        return Path(self.cache_path, f"{self._name}.{_digest(self._source.parent)}.{variant}.nbc")

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(f"{numba.__version__} {self._sources}".encode() + code).digest()

    def _remove_stale(self, folder: Path) -> None:
        """numba gives each folder of sources a cache folder of its own."""
        for file in folder.glob("*.nb[ci]"):
            if _digest(self._source.parent) not in file.name:
                file.unlink(missing_ok=True)


class _NoCache(NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        _say_once(
            "Compiling dpev's inner loops. Set NUMBA_CACHE_DIR to a folder that you can write to, "
            "and later runs will skip this."
        )


@cache
def _say_once(message: str) -> None:
    logging.getLogger("dpev").warning(message)  # standard error, unless logging is set up


@cache
def _digest(folder: Path) -> str:
    sources = (file.read_bytes() for file in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]
