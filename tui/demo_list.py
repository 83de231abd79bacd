"""The demos, in the order of a course. The first comment of each says what it shows."""

from pathlib import Path
from typing import NamedTuple

from compiler.text.diagnostics import InputError, did_you_mean
from compiler.text.files import read_source
from compiler.text.settings import header_lines

_PACKAGED = Path(__file__).parent / "demos"
FOLDER = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[1] / "demos"
# Each with the machine that it opens on. A test holds that to the truth, which would be slow to find out here.
_COURSE = """
substitution:beta add-one:modern where:landin continuation:cek by-name:krivine
identity:semcd twice:semcd capture:semcd normal-order:semcd omega:semcd church:semcd
fact:secd append:secd even-odd:secd closures:cam sort:secd tree:modern fib:secd stuck:secd lost-element:secd
object-code:secd delay:secd ones:lazy-secd primes:lazy-secd compiler:secd
"""
_ORDER = dict(entry.split(":") for entry in _COURSE.split())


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
