"""Importing a command quickly. This is for the command line alone, since it changes the whole process."""

import gc
import importlib
import importlib.util
import sys
from types import ModuleType

# SciPy touches every name in NumPy as it loads, and so would import these, which no calculation uses.
_UNUSED_IN_NUMPY = ("f2py", "testing")


def _defer_unused_numpy() -> None:
    """They still load when first used."""
    import numpy

    for part in _UNUSED_IN_NUMPY:
        spec = importlib.util.find_spec(f"numpy.{part}")
        if spec and spec.loader and spec.name not in sys.modules:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, part, module)


def imported(name: str, calculates: bool) -> ModuleType:
    """Imports make many objects and no garbage, so searching them for it only delays the start and the exit."""
    if name not in sys.modules:
        gc.disable()
        try:
            if calculates:
                _defer_unused_numpy()
            importlib.import_module(name)
            gc.freeze()
        finally:
            gc.enable()
    return sys.modules[name]
