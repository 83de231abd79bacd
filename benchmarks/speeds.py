"""How fast runs go: plain, under conditions, and against the release."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory

from benchmarks.measure import Measure
from benchmarks.workloads import PROGRAMS, do, fib_session, script_session, session_of
from benchmarks.yardstick import Yardstick
from machines.builtin import MACHINES
from machines.running.budget import release_memory
from tui.commands import execute
from tui.debugger.interface import Interface
from tui.debugger.session import Session

_RELEASE = "b614c33"  # the last one with a fused loop
_WITH_BLOCKS = ("cesk", "cek", "modern", "cam")
_CONDITIONS = ("call FIB if N == 99", "line 5 if N == 99", "if N == 99")
# For each program, a call and a line. The function is among those that are called most, but never with 99.
_NEVER_HIT = {
    "fib": ("call FIB if N == 99", "line 5 if N == 99"),
    "bank.scm": ("call roll if sides == 99", "line 28"),
    "evaluator.ml": ("call call if n == 99", "line 13"),
    "sorting.scm": ("call merge if xs == 99", "line 20"),
}
# It runs in the release's tree, whose own benchmark measured in the same way.
_THEN = """
import sys, tui.cli
from benchmarks.workloads import fib_session
from benchmarks.yardstick import Yardstick
from tui.commands import execute
from tui.debugger.interface import Interface
tui.cli.tune_collector()
session, yardstick = fib_session(sys.argv[1]), Yardstick()
print((yardstick.beside(execute(Interface(session), "continue")) * yardstick.speed / session.timeline.now.step) ** -1)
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
        took = 0.0
        while session.timeline.now.rule:
            took += yardstick.beside(execute(Interface(session), "continue"))
        assert not session.timeline.now.fault
        speeds.append(session.timeline.now.step / took / yardstick.speed)
        del session
        release_memory()
    return median(speeds)


def jit() -> Iterator[Measure]:
    speeds = {path.stem: _speed(partial(session_of, path.stem), runs=5) for path in sorted(PROGRAMS.iterdir())}
    for name, speed in speeds.items():
        yield _speed_of(f"`continue` on `secd`, {name}", speed, *((4, 10) if name == "fib" else (0.4, 1)))
    yield _speed_of("the geometric mean of those five", geometric_mean(speeds.values()), 2, 5)
    for spec in _CONDITIONS:
        yield _speed_of(f"fib with `{spec}`", _speed(partial(fib_session, "secd"), spec), 0.2, 2)
    yield _speed_of("fib with `return FIB if N == 99`", _speed(partial(fib_session, "secd"), "return FIB if N == 99"))


@contextmanager
def tree_of(commit: str) -> Iterator[str]:
    with TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


def _programs_for(machine: str) -> dict[str, Callable[[], Session]]:
    scripts = ("bank.scm" if machine == "cesk" else "pure-bank.scm", "evaluator.ml", "sorting.scm")
    return {"fib": partial(fib_session, machine)} | {name: partial(script_session, name, machine) for name in scripts}


def _mean_of(what: str, speeds: dict[str, float], must: float, target: float) -> Measure:
    each = ", ".join(f"{name} {speed:.2f}" for name, speed in speeds.items())
    return _speed_of(f"{what}: the geometric mean of {each}", geometric_mean(speeds.values()), must, target)


def blocks() -> Iterator[Measure]:
    for machine in _WITH_BLOCKS:
        speeds = {name: _speed(start) for name, start in _programs_for(machine).items()}
        yield _mean_of(f"`continue` on `{machine}`", speeds, 0.8, 1.5)
        yield _slowest_condition(machine, speeds["fib"])
    for place, what in enumerate(("`call F if n == 99`", "a line that is never reached")):
        speeds = {name: _speed(start, _NEVER_HIT[name][place]) for name, start in _programs_for("cesk").items()}
        yield _mean_of(f"`continue` on `cesk`, with {what}", speeds, 0.4, 0.8)


def _slowest_condition(machine: str, plain: float) -> Measure:
    slowest = min(_speed(partial(fib_session, machine), spec) for spec in _CONDITIONS)
    return _speed_of(
        f"fib on `{machine}` with the slowest of three conditions, against none", slowest / plain, 0.4, 0.7
    )


def other_machines() -> Iterator[Measure]:
    with tree_of(_RELEASE) as release:
        for name in (machine.name for machine in MACHINES if machine.name not in ("secd", *_WITH_BLOCKS)):
            # They take turns, since even a ratio to the baseline moves with the computer's load.
            released = partial(subprocess.check_output, [sys.executable, "-c", _THEN, name], cwd=release)
            turns = [(_speed(partial(fib_session, name), runs=1), float(released())) for _ in range(5)]
            speed, then = map(median, zip(*turns, strict=True))
            yield _speed_of(f"`continue` on `{name}`, at {speed:.3f}, against {_RELEASE}", speed / then, 0.6, 1)
            yield _slowest_condition(name, speed)


def conditions() -> Iterator[Measure]:
    plain = _speed(start := partial(fib_session, "cek"))
    for spec in ("if step == 99999999", "if len(K) > 40", "if len(K) > 1000", "call FIB if (ADD N 1) == 99"):
        yield _speed_of(f"`{spec}`, against plain `continue` on `cek`", _speed(start, spec) / plain, 0.3, 0.7)


def tables() -> Iterator[Measure]:
    yield _speed_of(
        "`continue` on the table `tail-secd`", _speed(partial(fib_session, "tail-secd"), runs=5), 0.15, 0.35
    )
