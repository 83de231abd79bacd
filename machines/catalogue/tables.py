"""The rule tables that come with the debugger. Reading one is left until it is asked for."""

from functools import cache
from pathlib import Path

from compiler.text.diagnostics import InputError, did_you_mean
from compiler.text.files import read_source
from compiler.text.source import Source
from machines.protocol import Machine

SUFFIX = ".rules"
OFFERED = ("tail-secd", "zam", "ck", "k", "landin-j", "sestoft", "kn", "simp", "ski", "g")
STARTERS = ("semcd", "landin", "modern", "cam", "krivine", "cek", "secd")  # the core rules of built-in machines
_FOLDER = Path(__file__).parents[1] / "tables"


def is_table(word: str) -> bool:
    return word.lower().endswith(SUFFIX)


def read_machine(source: Source) -> type[Machine]:
    from machines.tables.loading import machine_from  # most runs need none of it

    return machine_from(source)


def load_table(path: str) -> type[Machine]:
    if Path(path).exists() and not (Path(path).is_file() or Path(path).is_dir()):
        raise InputError(f"{path} is no ordinary file", "name the file of a table")
    if not Path(path).exists():
        raise InputError(f"{path}: no such file", "`secd-tui rules cek --table` prints a table to start from")
    return read_machine(read_source(path))


@cache
def load_offered(name: str) -> type[Machine]:
    return load_table(str(table_path(name)))


def table_path(name: str) -> Path:
    if name not in (names := (*OFFERED, *STARTERS)):
        problem = f"there is no table for {name}" if name else "--table needs a machine's name"
        raise InputError(f"{problem}; there are {', '.join(names)}", did_you_mean(name, names))
    return _FOLDER / ("offered" if name in OFFERED else "starters") / (name + SUFFIX)
