"""Letting a student's own `compiler.py` stand beside our package of that name, when their test imports `machines`.

Whichever is found first, the name stands for our package, and what that lacks is looked up in theirs.
"""

import sys
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

_NAME = "compiler"


def _loaded(spec: ModuleSpec) -> ModuleType:
    module = module_from_spec(spec)
    assert spec.loader is not None
    spec.loader.exec_module(module)
    return module


def _share_the_name() -> None:
    folder = Path(__file__).parents[1]
    ours, first = PathFinder.find_spec(_NAME, [str(folder)]), find_spec(_NAME)
    if not (ours and first and first.origin) or Path(first.origin).parent.resolve() == (folder / _NAME).resolve():
        return
    imported = sys.modules.get(_NAME)
    theirs = cache(lambda: imported or _loaded(first))

    def look_up(name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(theirs(), name)

    package = sys.modules[_NAME] = _loaded(ours)
    package.__path__ = [*package.__path__, *(first.submodule_search_locations or ())]
    vars(package)["__getattr__"] = look_up


_share_the_name()
