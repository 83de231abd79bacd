"""Finding the modules of a folder, so that a new command or view is one file."""

import pkgutil
from importlib import import_module
from typing import Any


def gathered(package: str, name: str) -> list[Any]:
    """Gives what each module of a package has under a name, in the order of their `place`."""
    listed = pkgutil.iter_modules(import_module(package).__path__)
    modules = [import_module(f"{package}.{each.name}") for each in listed]
    return sorted((getattr(each, name) for each in modules if hasattr(each, name)), key=lambda each: each.place)
