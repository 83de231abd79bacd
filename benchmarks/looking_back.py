"""What is looked up in a long run: where a value came from, and the calls under a deep dump."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.measure import Measure
from benchmarks.workloads import COUNT_DOWN, PROGRAMS, do, fib_session
from benchmarks.yardstick import Yardstick
from machines.running.budget import Limits, release_memory
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.session import Session


def _cost(session: Session, line: str) -> float:
    return Yardstick().steps_for(partial(do, session, line))


def _origin(machine: str, term: str, back: int, place: str, least_age: int) -> tuple[float, float]:
    """Gives the cost of the run, and of the search. The value is the number 1, which the run makes again and again."""
    text = (PROGRAMS / "fib.lsp").read_text().replace("LETREC FIB", f"LETREC {term}").replace("args", "")
    session = Session(Loaded(Request(text=text, machine=machine, limits=Limits(0, 0))))
    running = _cost(session, "goto end")
    do(session, f"back {back}")
    end, searching = session.timeline.now.step, _cost(session, f"origin {place}")
    assert end - session.timeline.now.step > least_age and session.timeline.now.step > 0
    return running, searching


def _calls(depth: int) -> float:
    session = Session(Loaded(Request(text=COUNT_DOWN, arguments=[str(depth // 2)], limits=Limits(0, 0))))
    running = _cost(session, "goto end")
    ratio = _cost(session, "calls 300") / running
    del session
    release_memory()
    return ratio


def _log(machine: str) -> float:
    """Gives the cost of a log with a few rows, against that of continuing to each of them."""
    spec, session = "call FIB if N == 19", fib_session(machine)
    logging = _cost(session, f"log {spec} show (ADD N 1)")
    do(session, "delete")
    do(session, f"break {spec}")
    continuing = 0.0
    while session.timeline.now.rule:
        continuing += _cost(session, "continue")
    return logging / continuing


def looking_back() -> Iterator[Measure]:
    _, searching = _origin("secd", "(CONS (FIB 27) (FIB 2))", 3, "S 1", 8_000_000)
    yield Measure("`origin` of a value 8 million steps old, in baseline steps", searching, 10_000_000, 500_000, "")
    costs = [_origin("cek", "(CAR (CONS (FIB 2) (FIB 26)))", 0, "C 0", 5_000_000) for _ in range(3)]
    ratio = median(searching / running for running, searching in costs)
    yield Measure("`origin` of one 5 million steps old on `cek`, against running to there", ratio, 1.5, 0.1)
    for machine in ("secd", "cesk"):
        yield Measure(f"`log` on `{machine}`, against `continue`", median(_log(machine) for _ in range(3)), 2, 1.2)
    shallow = median(_calls(20_000) for _ in range(5))
    yield Measure("`calls 300` under a dump 20,000 deep, against running it", shallow, 3, 1.5)
    yield Measure("the same under one 1,000,000 deep; the must is the above", _calls(1_000_000), round(shallow, 2), 1.5)
