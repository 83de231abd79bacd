"""How fast runs go: plain, under conditions, and against the release."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory
from unittest.mock import patch

from benchmarks.measure import Measure
from benchmarks.workloads import PROGRAMS, do, fib_session, session_of
from benchmarks.yardstick import Yardstick
from machines.builtin import MACHINES
from machines.running import fusing, stepping
from machines.running.budget import release_memory
from tui.commands import execute
from tui.debugger.interface import Interface
from tui.debugger.session import Session

_FIRST_RELEASE, _SECOND_RELEASE = "4deea02", "48252c9"
_CONDITIONS = ("call FIB if N == 99", "line 5 if N == 99", "if N == 99")
# It runs in the release's tree, whose own benchmark measured in the same way.
_THEN = """
import sys, tui.cli
from benchmarks.workloads import fib_session
from benchmarks.yardstick import Yardstick
from tui.debugger.commands import execute
tui.cli.tune_collector()
session, yardstick = fib_session(sys.argv[1], *map(int, sys.argv[2:])), Yardstick()
print((yardstick.beside(execute(session, "continue")) * yardstick.speed / session.timeline.now.step) ** -1)
"""
_speed_of = partial(Measure, is_a_speed=True)


def _speed(start: Callable[[], Session], spec: str = "", runs: int = 3) -> float:
    speeds = []
    for _ in range(runs):
        session, yardstick = start(), Yardstick()
        if spec:
            for each in session.breakpoints:
                session.breakpoints.remove(each)
            do(session, f"break {spec}")
        took = yardstick.beside(execute(Interface(session), "continue"))
        assert session.timeline.now.rule is None
        speeds.append(session.timeline.now.step / took / yardstick.speed)
        del session
        release_memory()
    return median(speeds)


def leaps() -> Iterator[Measure]:
    speeds = {path.stem: _speed(partial(session_of, path.stem), runs=5) for path in sorted(PROGRAMS.iterdir())}
    for name, speed in speeds.items():
        yield _speed_of(f"`continue` on `secd`, {name}", speed, *((4, 10) if name == "fib" else (0.4, 1)))
    yield _speed_of("the geometric mean of those five", geometric_mean(speeds.values()), 2, 5)
    for spec in _CONDITIONS:
        yield _speed_of(f"fib with `{spec}`", _speed(partial(fib_session, "secd"), spec), 0.2, 2)
    yield _speed_of("fib with `return FIB if N == 99`", _speed(partial(fib_session, "secd"), "return FIB if N == 99"))


@contextmanager
def _tree_of(commit: str) -> Iterator[str]:
    with TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


def other_machines() -> Iterator[Measure]:
    with _tree_of(_FIRST_RELEASE) as first, _tree_of(_SECOND_RELEASE) as second:
        for name in (machine.name for machine in MACHINES if machine.name != "secd"):
            start, is_for_scripts = partial(fib_session, name), name in ("cesk", "modern")
            if name == "beta":
                yield _speed_of("`continue` on `beta`", speed := _speed(start))
            else:
                size = [] if is_for_scripts else [str(start().machine.program.arguments[0])]
                command = [sys.executable, "-c", _THEN, name, *size]
                # They take turns, since even a ratio to the baseline moves with the computer's load.
                released = partial(subprocess.check_output, command, cwd=second if is_for_scripts else first)
                turns = [(_speed(start, runs=1), float(released())) for _ in range(7)]
                speed, then = map(median, zip(*turns, strict=True))
                target = 0.6 if is_for_scripts else 0.3
                yield _speed_of(f"`continue` on `{name}`; the must is the release's", speed, round(then, 3), target)
            slowest = min(_speed(start, spec) for spec in _CONDITIONS)
            yield _speed_of("the slowest of the three conditions, against that", slowest / speed, 0.4, 0.7)


def conditions() -> Iterator[Measure]:
    plain = _speed(start := partial(fib_session, "cek"))
    for spec in ("if step == 99999999", "if len(K) > 40", "if len(K) > 1000", "call FIB if (ADD N 1) == 99"):
        yield _speed_of(f"`{spec}`, against plain `continue` on `cek`", _speed(start, spec) / plain, 0.3, 0.7)


def tables() -> Iterator[Measure]:
    yield _speed_of(
        "`continue` on the table `tail-secd`", _speed(partial(fib_session, "tail-secd"), runs=5), 0.15, 0.35
    )


def fused_loop() -> Iterator[Measure]:
    """It is kept only where it earns its place. On `secd` it serves what cannot be leapt, so leaps are off here."""
    for machine in MACHINES:
        start = partial(session_of, "fib", machine.name, 18 if machine.name == "krivine" else 22)
        if fusing.can_have_one(machine):
            with patch.object(stepping, "COMPILE_AFTER", sys.maxsize):
                fused = _speed(start)
                with patch.object(stepping, "FUSE_AFTER", sys.maxsize):
                    plain = _speed(start)
            yield _speed_of(f"the fused loop on `{machine.name}`, against the plain rules", fused / plain, 1.3)
