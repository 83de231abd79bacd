"""How fast runs go: plain, under conditions, and against the release."""

import subprocess
import sys
from collections.abc import Callable, Iterator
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
from machines.running.budget import Limits, release_memory
from tui.commands import execute
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.interface import Interface
from tui.debugger.session import Session

_RELEASE = "4deea02"
_CONDITIONS = ("call FIB if N == 99", "line 5 if N == 99", "if N == 99")
_NEW_MACHINES = {"cesk": (0.1, 0.2), "beta": (None, None)}
# It runs in the release's tree, whose own benchmark measured in the same way.
_THEN = """
import sys, tui.cli
from benchmarks.workloads import fib_session
from benchmarks.yardstick import Yardstick
from tui.debugger.commands import execute
tui.cli.tune_collector()
session, yardstick = fib_session(sys.argv[1], int(sys.argv[2])), Yardstick()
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
    fib = (PROGRAMS / "fib.lsp").read_text().replace("LETREC FIB", "LETREC (CONS (FIB 27) (FIB 2))").replace("args", "")
    session = Session(Loaded(Request(text=fib, limits=Limits(0, 0))))
    do(session, "goto end")
    do(session, "back 3")
    end, took = session.timeline.now.step, Yardstick().steps_for(partial(do, session, "origin S 1"))
    assert end - session.timeline.now.step > 8_000_000 and session.timeline.now.step > 0
    yield Measure("`origin` of a value 8 million steps old, in baseline steps", took, 10_000_000, 500_000, "")


def other_machines() -> Iterator[Measure]:
    with TemporaryDirectory() as release:
        archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
        for name in (machine.name for machine in MACHINES if machine.name != "secd"):
            start = partial(fib_session, name)
            if name in _NEW_MACHINES:
                speed = _speed(start)
                yield _speed_of(f"`continue` on `{name}`", speed, *_NEW_MACHINES[name])
            else:
                command = [sys.executable, "-c", _THEN, name, str(start().machine.program.arguments[0])]
                # They take turns, since even a ratio to the baseline moves with the computer's load.
                released = partial(subprocess.check_output, command, cwd=release)
                turns = [(_speed(start, runs=1), float(released())) for _ in range(5)]
                speed, then = map(median, zip(*turns, strict=True))
                yield _speed_of(f"`continue` on `{name}`; the must is the release's", speed, round(then, 3), 0.3)
            slowest = min(_speed(start, spec) for spec in _CONDITIONS)
            yield _speed_of("the slowest of the three conditions, against that", slowest / speed, 0.4, 0.7)


def tables() -> Iterator[Measure]:
    yield _speed_of(
        "`continue` on the table `tail-secd`", _speed(partial(fib_session, "tail-secd"), runs=5), 0.15, 0.35
    )


def fused_loop() -> Iterator[Measure]:
    """It is kept only where it earns its place. On `secd` it serves what cannot be leapt, so leaps are off here."""
    for machine in MACHINES:
        start = partial(session_of, "fib", machine.name, 18 if machine.name == "krivine" else 22)
        if fusing.can_have_one(machine):
            with patch.object(stepping, "LEAP_AFTER", sys.maxsize):
                fused = _speed(start)
                with patch.object(stepping, "FUSE_AFTER", sys.maxsize):
                    plain = _speed(start)
            yield _speed_of(f"the fused loop on `{machine.name}`, against the plain rules", fused / plain, 1.3)
