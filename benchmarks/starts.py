"""How long a person waits for the program to start, against what its libraries take by themselves."""

import compileall
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import compiler
import machines
import tui
from benchmarks.measure import Measure
from benchmarks.terminal import terminal
from tui.demo_list import find_demo

_OURS = str(Path(sys.executable).with_name("secd-tui"))


def first_frame(command: list[str]) -> float:
    started = time.perf_counter()
    with terminal(command) as screen:
        screen.wait_for("step 0")
        return time.perf_counter() - started


def whole_run(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def _ratio(seconds: Callable[[list[str]], float], ours: list[str], theirs: list[str]) -> float:
    pairs = [(seconds([_OURS, *ours]), seconds([sys.executable, *theirs])) for _ in range(15)]
    return median(a for a, _ in pairs) / median(b for _, b in pairs)


def starts() -> Iterator[Measure]:
    for package in (compiler, machines, tui):  # as an installer does, and has done for the libraries
        compileall.compile_dir(package.__path__[0], quiet=1)
    yield Measure(
        "`run -e '1+2'`, against importing Typer", _ratio(whole_run, ["run", "-e", "1+2"], ["-c", "import typer"]), 3, 2
    )
    ratio = _ratio(first_frame, [str(find_demo("fact").path)], ["-m", "benchmarks.probes", "empty_app"])
    yield Measure("start to first frame, against an empty Textual app", ratio, 2.1, 1.6)
