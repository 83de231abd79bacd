"""Print every measure beside its bounds, and fail if one misses its "must"."""

import platform
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

from benchmarks import workloads
from benchmarks.browser import browser
from benchmarks.costly import costly_steps
from benchmarks.grammars import grammars
from benchmarks.homework import homework
from benchmarks.looking_back import looking_back
from benchmarks.measure import Measure
from benchmarks.space import space
from benchmarks.speeds import blocks, conditions, jit, other_machines, tables
from benchmarks.starts import starts
from benchmarks.terminal import terminal
from benchmarks.workloads import FIB_27_STEPS
from benchmarks.yardstick import Yardstick
from compiler.notations.ml import ML
from compiler.notations.notation import Notation
from machines.protocol import Machine
from tui.cli import tune_collector
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.views import VIEWS
from tui.demo_list import find_demo

_MEGABYTE, _AT_REST = 2**20, 2.5
_PROBE = [sys.executable, "-m", "benchmarks.probes"]


def memory_and_jumps() -> Iterator[Measure]:
    runs = [subprocess.check_output([*_PROBE, "memory", str(steps)]).split() for steps in (FIB_27_STEPS, 10**8)]
    (peak, jump), (peak_long, jump_long) = ([float(word) for word in words] for words in runs)
    yield Measure("peak memory of fib on `secd`", peak / 1024, 100, 50, " MB")
    yield Measure("the same, after 100 million steps", peak_long / 1024, 100, 50, " MB")
    yield Measure("slowest jump in fib, in baseline steps", jump, 200_000, 50_000, "")
    yield Measure("the same, after 100 million steps", jump_long, 200_000, 50_000, "")


def key_to_frame(view: str, probe_name: str = "debugger", large: int = 1_000_000) -> float:
    """Gives the time from key to frame in a large run against a small one.

    They take turns, so that both meet the same pace of the computer.
    """
    probe = [*_PROBE, probe_name]
    with terminal([*probe, str(large), view]) as deep, terminal([*probe, "10", view]) as shallow:
        steps = {screen: int(screen.wait_for(r"step (\d+)\D")[1]) for screen in (deep, shallow)}
        for screen in (deep, shallow):
            while screen.read(_AT_REST):  # a view may have to catch up with the run first
                pass
        turns = [
            [screen.seconds_until(key, rf"step {step - back}\D") for screen, step in steps.items()]
            for key, back in [("S", 1), ("s", 0)] * 30
        ]
    slow, quick = map(median, zip(*turns, strict=True))
    return float(slow / quick)


def screen() -> Iterator[Measure]:
    for view in ("off", *VIEWS):
        yield Measure(f"key to frame, dump 1,000,000 deep, view `{view}`", key_to_frame(view), 2, 1.2)
    yield Measure("key to frame, 100,000 instructions, view `code`", key_to_frame("code", "long_code", 100_000), 2, 1.2)


def reading() -> Iterator[Measure]:
    for notation, source in workloads.SOURCES.items():
        small, large = (_file_of(source, size) for size in (_MEGABYTE // 10, _MEGABYTE))
        steps = [min(Yardstick().steps_for(partial(_compile, text)) for _ in range(3)) for text in (small, large)]
        yield Measure(f"reading and compiling 1 MB of {notation}, in million baseline steps", steps[1] / 1e6, 20, 8, "")
        yield Measure("the same, against a tenth of it", steps[1] / steps[0], 20, 12)
    lesson = find_demo("tree").path.read_text(encoding="utf-8")
    chosen, told = (
        min(Yardstick().steps_for(partial(_compile, lesson, notation)) for _ in range(5)) for notation in (None, ML)
    )
    yield Measure("choosing the notation of a small ML file, in baseline steps", chosen - told, 200_000, 50_000, "")


def _file_of(source: Callable[[int], str], size: int) -> str:
    return source(size * 2000 // len(source(2000)))


def _compile(text: str, notation: Notation | None = None) -> Machine:
    return Loaded(Request(text=text, machine="secd", notation=notation)).machine()


def main() -> int:
    tune_collector()
    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}\n")
    print("| measure | result | must | target | meets |\n| --- | ---: | ---: | ---: | --- |")
    every = starts, jit, blocks, other_machines, conditions, tables, grammars, costly_steps, looking_back, space
    groups = {group.__name__: group for group in (*every, homework, memory_and_jumps, screen, reading, browser)}
    missed = False
    for name in sys.argv[1:] or groups:
        for measure in groups[name]():
            print(measure, flush=True)
            missed |= not measure.meets(measure.must)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
