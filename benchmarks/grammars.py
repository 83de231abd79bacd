"""What a table's own syntax costs: at the start, for a long program, and at each step."""

import compileall
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measure import Measure
from benchmarks.speeds import tree_of
from compiler.program import read_programs
from compiler.text.source import Source
from machines.abilities import own_notation
from machines.running.budget import Budget, Limits
from machines.showing.results import run
from machines.tables.loading import machine_from

_ROOT, _RELEASE = Path(__file__).parents[1], "b614c33"
_MAIN = "import sys, tui.cli; sys.exit(tui.cli.main())"
_STEPS = 500_000
# One machine, with its forms and with plain words.
_WITH_FORMS = """registers k stack, e control
list ε | k; f
n ::= number
syntax e ::= n | e + e | again e
infixl 6 +
start t → ε, again t + t
halt ε, n → n
again k, again e → k; (again e), e
left k, e1 + e2 → k; (□ + e2), e1
right k; (□ + e2), n → k; (n + □), e2
add k; (n1 + □), n2 → k, n1 + n2
back k; (again e), n → k, again e
"""
_WITH_WORDS = """registers k stack, e control
n ::= number
start t → [], again(plus(t, t))
halt [], n → n
again k, again(e) → again(e):k, e
left k, plus(e1, e2) → plus(□, e2):k, e1
right plus(□, e2):k, n → plus(n, □):k, e2
add plus(n1, □):k, n2 → k, n1 + n2
back again(e):k, n → k, again(e)
"""


def _run(tree: Path | str, *words: str) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", _MAIN, "run", *words], cwd=tree, check=True, capture_output=True)
    return time.perf_counter() - started


def _stepping(table: str) -> float:
    kind = machine_from(Source("timed.rules", table))
    machine, started = kind(read_programs(Source("-e", "1"), own_notation(kind)).program()), time.perf_counter()
    assert run(machine, Budget(Limits(_STEPS))).steps == _STEPS
    return time.perf_counter() - started


def _ratio(ours: Callable[[], float], theirs: Callable[[], float]) -> float:
    mine, other = zip(*[(ours(), theirs()) for _ in range(9)], strict=True)
    return float(median(mine) / median(other))


def grammars() -> Iterator[Measure]:
    with tree_of(_RELEASE) as release, TemporaryDirectory() as folder:
        for tree in (_ROOT, Path(release)):
            for package in ("compiler", "machines", "tui"):
                compileall.compile_dir(tree / package, quiet=1)
        plain, then = (partial(_run, tree, "-m", "tail-secd", "-e", "1") for tree in (_ROOT, release))
        yield Measure(f"start of a table with no grammar, against {_RELEASE}", _ratio(plain, then), 1.2, 1)
        with_a_grammar = partial(_run, _ROOT, "-m", "g", "-e", "main = 1")
        yield Measure("start of `g`, which has one, against that", _ratio(with_a_grammar, plain), 2, 1.5)
        for count in (200, 2000):
            lines = (f"if !x < {at} then x := !x * 2 + {at} else (y := 1; skip)" for at in range(count))
            (Path(folder) / str(count)).write_text("if true then skip else (" + ";\n".join(lines) + ")")
        short, long = (partial(_run, _ROOT, "-m", "simp", f"{folder}/{count}") for count in (200, 2000))
        yield Measure("reading 200 lines on `simp`, against that", _ratio(short, plain), 5, 3)
        yield Measure("2,000 lines, against 200", _ratio(long, short), 15, 10)
    ratio = _ratio(partial(_stepping, _WITH_FORMS), partial(_stepping, _WITH_WORDS))
    yield Measure("time of a step with forms, against plain words", ratio, 1.3, 1)
