"""What counting a run's live objects costs."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.measure import Measure
from benchmarks.workloads import COUNT_DOWN, do, session_of
from benchmarks.yardstick import Yardstick
from machines.running.budget import Limits, release_memory
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.session import Session


def _against_the_run(session: Session) -> float:
    running, counting = (Yardstick().steps_for(partial(do, session, line)) for line in ("goto end", "space"))
    return counting / running


def _deep(machine: str) -> Session:
    return Session(Loaded(Request(text=COUNT_DOWN, arguments=["150000"], machine=machine, limits=Limits(0, 0))))


def space() -> Iterator[Measure]:
    runs = {
        "FIB on `secd`": partial(session_of, "fib", "secd", 26),
        "FIB on `tail-secd`": partial(session_of, "fib", "tail-secd", 21),
        "sorting on `cek`": partial(session_of, "sort", "cek"),
        "a recursion 150,000 deep on `secd`": partial(_deep, "secd"),
        "the same on `cek`": partial(_deep, "cek"),
    }
    for name, opened in runs.items():
        ratio = median(_against_the_run(opened()) for _ in range(3))
        release_memory()
        yield Measure(f"`space` after {name}, against the run", ratio, 3, 1.5)
