"""Send a user's policy to workers that lack its files, and notice when any code changes."""

import dis
import functools
import hashlib
import importlib.metadata
import importlib.util
import io
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from agents.errors import InputError

_ROOT = Path(__file__).parents[3]
_PACKAGES = ("agents", "simulator", "scenarios")
_PRESENTATION = {"cli", "examples", "plots", "report"}  # these cannot change a result
_LIBRARIES = ("numpy", "scipy", "numba", "highspy", "pyomo", "simpy", "mesa")


def digest_of_files(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths, key=Path.as_posix):
        digest.update(path.name.encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


# Taken on import, so that it describes the code in memory even if the files change later.
CODE_DIGEST = digest_of_files(
    path
    for package in _PACKAGES
    for path in (_ROOT / package).rglob("*.py")
    if path.relative_to(_ROOT).parts[1] not in _PRESENTATION
)


@functools.cache
def library_versions() -> dict[str, str]:
    return {name: importlib.metadata.version(name) for name in _LIBRARIES}


def pack(policy: Any) -> tuple[bytes, str]:
    """The policy as bytes that unpack to a fresh copy, and a digest of its code and state."""
    packed, described = io.BytesIO(), io.BytesIO()
    try:
        with _users_modules_by_value():
            _Copier(packed).dump(policy)
            _Describer(described).dump(policy)
    except Exception as error:
        raise InputError(
            f"policy: {getattr(policy, '__name__', type(policy).__name__)} cannot be sent to "
            f"workers ({error}). Pass the class, and open files, locks and connections in its "
            "__init__ rather than at the top of its module."
        ) from None
    return packed.getvalue(), hashlib.sha256(described.getvalue()).hexdigest()


class _Copier(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        reduced = super().reducer_override(obj)
        if isinstance(obj, type) and isinstance(reduced, tuple) and len(reduced) == 6:
            # cloudpickle tags a class so that it unpacks to the same class each time, which
            # would let one run's class attributes reach the next. The tag is second to last.
            make, arguments, *rest = reduced
            return (make, (*arguments[:-2], None, arguments[-1]), *rest)
        return reduced


class _Describer(_Copier):
    """Pickles without what differs between processes: sharing, set order, cells' file names."""

    def persistent_id(self, obj: Any) -> Any:
        if type(obj) is str:
            return obj.encode(errors="backslashreplace") + b"\0"
        if type(obj) in (set, frozenset):
            return sorted(obj, key=repr)
        if isinstance(obj, CodeType):
            imports = [op.argval for op in dis.get_instructions(obj) if op.opname == "IMPORT_NAME"]
            sources = [_source_digest(name, installed=False) for name in imports]
            fields = (obj.co_consts, obj.co_names, obj.co_varnames, obj.co_freevars)
            return [obj.co_code.hex(), obj.co_exceptiontable.hex(), *map(list, fields), sources]
        if isinstance(obj, type) and callable(getattr(obj, "post", None)):
            module = sys.modules.get(obj.__module__)
            if obj.__module__ != "__main__" and module and not _is_users(module):
                return [obj.__qualname__, _source_digest(obj.__module__, installed=True)]
        return None


def _source_digest(module: str, installed: bool) -> str:
    """Of the package that holds a module which does not travel with the policy."""
    package = module.partition(".")[0]
    try:
        spec = importlib.util.find_spec(package) if package not in _PACKAGES else None
    except (ImportError, ValueError):
        return ""
    if not spec or not spec.has_location or not spec.origin or not Path(spec.origin).is_file():
        return ""
    if _is_installed(spec.origin) and not installed:
        return ""
    file = Path(spec.origin)
    return digest_of_files(file.parent.rglob("*.py") if spec.submodule_search_locations else [file])


@functools.cache
def _library_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return tuple(str(Path(folder) / "_")[:-1] for folder in folders)


def _is_installed(file: str) -> bool:
    return file.startswith(_library_folders()) or "site-packages" in file


def _is_users(module: ModuleType) -> bool:
    fields = getattr(module, "__dict__", {})
    file, package = fields.get("__file__"), str(fields.get("__name__")).partition(".")[0]
    if package in _PACKAGES or package in sys.stdlib_module_names:
        return False
    return isinstance(file, str) and file.endswith(".py") and not _is_installed(file)


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if name not in registered and _is_users(module) and module.__name__ == name
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
