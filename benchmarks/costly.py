"""Programs that turn from cheap steps to costly primitives, and how long a key has to wait for them."""

import time
from collections.abc import Iterator

from benchmarks.measure import Measure
from benchmarks.yardstick import Yardstick
from machines.builtin import MACHINES
from machines.running.budget import Limits, release_memory
from machines.showing.explain import explain
from tui.commands import execute
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.interface import Interface
from tui.debugger.session import Session

_FRAME = """
(define (spin n) (if (= n 0) 0 (spin (- n 1))))
(define (power f x n) (if (= n 0) x (power f (f x) (- n 1))))
(define (loop x y kept) (let ((made {costly})) (if (procedure? made) 0 (loop {next_x} y {kept}))))
(let ((x {x}) (y {y})) (if (= (spin {cheap}) 0) (loop x y '()) 0))
"""
_TEXT, _NUMBER = '(power (lambda (s) (string-append s s)) "ab" 19)', "(power (lambda (n) (* n n)) 3 {})"
_LIST = "'(" + "7 " * 20_000 + ")"
# What the loop does, and its x and y. Operands are new each time, since a slow result is remembered.
KINDS = {
    "string-append": ('(string-append x "!")', _TEXT, "0"),
    "string-length": ("(string-length x)", _TEXT, "0"),
    "equal?": ("(equal? (cons 1 x) (cons 1 y))", _LIST, _LIST),
    "+": ("(+ x 1)", _NUMBER.format(19), "0"),
    "*": ("(* (+ x 1) x)", _NUMBER.format(18), "0"),
    "quotient": ("(quotient (+ x 1) y)", _NUMBER.format(19), f"(+ 1 {_NUMBER.format(18)})"),
    "number->string": ("(number->string (+ x 1))", _NUMBER.format(19), "0"),
}
_SECONDS = 2.0  # of each run


def program(kind: str, machine: str, keeps: bool = False) -> str:
    """By name the cheap loop takes quadratic time, so it is shorter there."""
    costly, x, y = KINDS[kind]
    cheap = {"krivine": 200, "beta": 1000}.get(machine, 10_000)
    next_x, kept = "(+ x 2)" if "(+ x 1)" in costly else "x", "(cons made kept)" if keeps else "kept"
    return _FRAME.format(costly=costly, x=x, y=y, cheap=cheap, next_x=next_x, kept=kept)


def _longest_wait(kind: str, machine: str) -> float:
    """Gives the seconds that a slice takes, with what the screen then asks for."""
    session = Session(Loaded(Request(text=program(kind, machine), machine=machine, limits=Limits(0, 0))))
    started = last = time.perf_counter()
    longest = 0.0
    for _ in execute(Interface(session), "continue"):
        longest, last = max(longest, time.perf_counter() - last), time.perf_counter()
        if last - started > _SECONDS:
            break
    started = time.perf_counter()
    session.timeline.recent()
    explain(session.machine, session.timeline.now)
    return longest + time.perf_counter() - started


def costly_steps() -> Iterator[Measure]:
    yardstick = Yardstick()
    yardstick.steps_for(lambda: None)
    for kind in KINDS:
        waits = [_longest_wait(kind, machine.name) for machine in MACHINES]
        release_memory()
        name = f"the longest that Esc waits on any machine, in a loop over `{kind}`, in baseline steps"
        yield Measure(name, max(waits) * yardstick.speed, 2_000_000, 500_000, "")
