"""The demos, in groups. The first comment of each says what it shows."""

from pathlib import Path
from typing import NamedTuple

from compiler.text.diagnostics import InputError, did_you_mean
from compiler.text.files import read_source
from compiler.text.settings import header_lines

_PACKAGED = Path(__file__).parent / "demos"
FOLDER = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[1] / "demos"


class Demo(NamedTuple):
    name: str
    path: Path
    machine: str
    shows: str
    group: str
    is_for_a_start: bool


def demos() -> list[Demo]:
    paths, found, group = {path.stem: path for path in FOLDER.iterdir()}, [], ""
    for line in (FOLDER / "course.txt").read_text(encoding="utf-8").splitlines():
        if line.endswith(":"):
            group = line.removesuffix(":")
        elif not line.startswith("#"):
            name, machine, *star = line.split()
            shows, _ = header_lines(read_source(str(paths[name])).text)[0]
            found.append(Demo(name, paths[name], machine, shows, group, bool(star)))
    return found


def find_demo(name: str) -> Demo:
    for demo in demos():
        if name.lower() in (demo.name, demo.path.name):
            return demo
    names = [demo.name for demo in demos()]
    raise InputError(f"there is no demo {name}; there are {', '.join(names)}", did_you_mean(name, names))
