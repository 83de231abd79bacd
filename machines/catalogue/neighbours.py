"""Letting a machine's file import the files beside it, as a script can, and reading those again when it is."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import invalidate_caches
from pathlib import Path

# A student's folder may well have a compiler.py. `machines` must stay ours.
_OURS = ("compiler", "tui")
_imported: dict[Path, set[str]] = {}  # for each folder, the modules that were found in it


@contextmanager
def neighbours_of(file: Path) -> Iterator[None]:
    folder = file.resolve().parent
    for name in _imported.pop(folder, ()):
        sys.modules.pop(name, None)
    theirs = {name for name in _OURS if _has_its_own(folder, name)}
    hidden = {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in theirs}
    before, wrote_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True  # it would miss an edit that is made within a second of the last
    invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        sys.path.remove(str(folder))
        if str(folder) not in sys.path:
            sys.path.append(str(folder))  # last, for an import inside a rule
        new = {name for name in sys.modules.keys() - before if _is_beside(folder, name)}
        for name in [name for name in new if name.partition(".")[0] in theirs]:
            new.remove(name)
            del sys.modules[name]
        sys.modules.update(hidden)
        _imported[folder] = new


def _has_its_own(folder: Path, name: str) -> bool:
    is_there = (folder / f"{name}.py").is_file() or (folder / name / "__init__.py").is_file()
    return is_there and folder != Path(__file__).resolve().parents[2]


def _is_beside(folder: Path, module: str) -> bool:
    top = module.partition(".")[0]
    file = Path(getattr(sys.modules[module], "__file__", None) or "")
    return file == folder / f"{top}.py" or folder / top in file.parents
