"""Settings that shorten the command's own process. A program that imports dpev keeps its own."""

import atexit
import gc
import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# Importing Mesa imports these, and with them NetworkX and much of SciPy. The market has no space.
_SELDOM_USED = ("mesa.discrete_space", "mesa.space", "mesa.experimental.continuous_space")
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def shorten() -> None:
    """Call once, before the libraries are imported."""
    # Imports make several hundred thousand lasting objects. By default the collector walks them
    # again and again as they come, and once more at exit.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    sys.meta_path.insert(0, _OnFirstUse)


class _OnFirstUse(SourceFileLoader):
    """Runs a module when a name is first asked of it.

    `importlib.util.LazyLoader` would run it at the next `import` statement that names it.
    """

    @classmethod
    def find_spec(cls, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _SELDOM_USED else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        spec.loader = cls(name, spec.loader.path)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        def load(name: str) -> Any:
            del vars(module)["__getattr__"]
            SourceFileLoader.exec_module(self, module)
            return getattr(module, name)

        vars(module)["__getattr__"] = load
