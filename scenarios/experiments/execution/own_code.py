"""Send a user's policy, driver or formulation to workers that lack its files."""

import gc
import io
import os
import pickle
import site
import sys
import sysconfig
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import cloudpickle

from agents.errors import InputError
from agents.own_parts import part_name
from scenarios.experiments.execution.keys import PACKAGES

_INSTALLED = tuple(
    os.path.join(folder, "")
    for folder in (
        sysconfig.get_path("stdlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
    )
)
_SENT_CLASSES: weakref.WeakSet[type] = weakref.WeakSet()


def pack(kind: str, part: Any) -> bytes:
    """The part with its state, and with the code of whatever it uses that is not installed."""
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [m for name, m in list(sys.modules.items()) if name not in known and _is_own(name, m)]
    packed = io.BytesIO()
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        _NotingClasses(packed).dump(part)
    except Exception as error:
        raise InputError(
            f"{kind}: {part_name(part)} cannot be sent to workers ({error}). Open files, locks "
            "and connections in a class's __init__ or in a function, not at the top of the module."
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return packed.getvalue()


@contextmanager
def unpacked(parts: dict[str, bytes], folder: str) -> Iterator[dict[str, Any]]:
    """Copies that no earlier run has touched. What they import is also looked for in `folder`.

    A process that still has a class reuses it, and overwrites its attributes with the copy's.
    So a worker first drops the last run's classes, and the user's own are put back afterwards.
    """
    if not parts:
        yield {}
        return
    gc.collect()
    originals = {each: dict(vars(each)) for each in _SENT_CLASSES}
    sys.path.append(folder)
    try:
        yield {kind: pickle.loads(packed) for kind, packed in parts.items()}
    finally:
        sys.path.remove(folder)
        for each, attributes in originals.items():
            for name in vars(each).keys() - attributes.keys():
                delattr(each, name)
            for name, value in attributes.items():
                if name not in vars(each) or vars(each)[name] is not value:
                    type.__setattr__(each, name, value)


class _NotingClasses(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        reduced = super().reducer_override(obj)
        if isinstance(obj, type) and reduced is not NotImplemented:
            _SENT_CLASSES.add(obj)
        return reduced


def _is_own(name: str, module: ModuleType) -> bool:
    fields, package = getattr(module, "__dict__", {}), name.partition(".")[0]
    if fields.get("__name__") != name or package in PACKAGES or package in sys.stdlib_module_names:
        return False
    file = str(fields.get("__file__"))
    return file.endswith(".py") and not file.startswith(_INSTALLED) and "site-packages" not in file
