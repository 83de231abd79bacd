"""The demos, in the order of a course. The first comment of each says what it shows."""

from pathlib import Path
from typing import NamedTuple

from compiler.text.diagnostics import InputError, did_you_mean
from compiler.text.files import read_source
from compiler.text.settings import header_lines

_PACKAGED = Path(__file__).parent / "demos"
FOLDER = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[1] / "demos"
_ORDER = dict(line.split() for line in (FOLDER / "course.txt").read_text().splitlines() if not line.startswith("#"))


class Demo(NamedTuple):
    name: str
    path: Path
    machine: str
    shows: str


def demos() -> list[Demo]:
    paths = {path.stem: path for path in FOLDER.iterdir()}
    firsts = {name: header_lines(read_source(str(paths[name])).text)[0][0] for name in _ORDER}
    return [Demo(name, paths[name], machine, firsts[name]) for name, machine in _ORDER.items()]


def find_demo(name: str) -> Demo:
    for demo in demos():
        if name.lower() in (demo.name, demo.path.name):
            return demo
    raise InputError(f"there is no demo {name}; there are {', '.join(_ORDER)}", did_you_mean(name, _ORDER))
