"""The JIT is only a shortcut: every state, count, label, hit, stuck reason and limit is that of the plain rules."""

import re
from itertools import pairwise
from random import Random

import pytest

from compiler.text.diagnostics import InputError
from generators import LIST, NUMBER, lispkit, text
from machines.running import stepping
from machines.running.budget import Limits
from machines.running.jit import code_cache, runner
from machines.running.stepping import Watch, advance, begin
from support import DEMOS, FIB, ROOT, do, outcome, said, session_for, ui_of, whole
from tui.commands import execute
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.history import timeline
from typed_programs import ML, SCHEME, generated

COUNT_DOWN = "(LETREC (SUM {}) (SUM LAMBDA (N) (IF (EQ N 0) 0 (ADD N (SUM (SUB N 1))))))"
ODD_ONES = [
    """(LETREC (WALK 4) (WALK LAMBDA (N) (IF (EQ N 0) (LAMBDA (X) X)
       (LETREC (LET (LAMBDA (X) (G (H X))) (H WALK (SUB N 1))) (G LAMBDA (X) (IF (EQ X 0) N (G (SUB X 1))))))))""",
    "(LETREC (F 3) (F LAMBDA (N) (LETREC (ADD A 1) (A ADD 1 (G N)) (G LAMBDA (X) X))))",
    "(LETREC (F F 2) (F LAMBDA (G N) (IF (EQ N 0) (G G) (G G (SUB N 1) 7))))",
    "(LETREC (F 5) (F LAMBDA (N) (IF (EQ N 0) 0 (LET (ADD (FORCE P) (FORCE P)) (P DELAY (F (SUB N 1)))))))",
    "(LETREC (F 2) (F LAMBDA (N) (F (MUL N N))))",
    "(LETREC (F 3) (F LAMBDA (N) (IF N (IF '(1) (IF (EQ N 0) 'END (F (SUB N 1))) 'NO) 'NEITHER)))",
    *(
        f"(LETREC (F 2 '(1)) (F LAMBDA (N L) (IF (EQ N 0) {fault} (CONS N (F (SUB N 1) L)))))"
        for fault in ("(ADD L L)", "(LEQ L L)", "(MUL L 2)", "(DIV 1 N)", "(CAR N)", "(L N)", "(SUB 'A 1)", "(EQ L L)")
    ),
    COUNT_DOWN.format(90),
    f"({FIB} 7)",
]
WORDS = [
    "LD (0.0)",
    "LD (1.1)",
    "LDC 1",
    "LDC NIL",
    "AP",
    "RAP",
    "DUM",
    "RTN",
    "JOIN",
    "CONS",
    "CAR",
    "ADD",
    "STOP",
    "",
]


@pytest.fixture
def both_ways(monkeypatch):
    """Gives what a function gives by the plain rules, and with compiled code from the first step."""
    for name, value in {"SHORTEST": 3, "MARGIN": 1, "FREE_INSTRUCTIONS": 10**6, "_MOST_PATIENCE": 4}.items():
        monkeypatch.setattr(runner, name, value)
    for name in ("_FINE", "_FINE_WHEN_COMPILED"):  # compiled code stops at the next checkpoint
        monkeypatch.setattr(timeline, name, (4096, 2))

    def run(function):
        monkeypatch.setattr(stepping, "COMPILE_AFTER", 10**9)
        plain = function()
        monkeypatch.setattr(stepping, "COMPILE_AFTER", 0)
        return plain, function()

    return run


def samples(seed, compiled_steps, **request):
    machine, random, seen = Loaded(Request(machine="secd", **request)).machine(), Random(seed), []
    if seed % 2:
        machine.keep_past()
    watched = random.sample(machine.rules, seed % 3)
    moment, watch = begin(machine), Watch(watched, lambda step, *_: seen.append(step) or step % 3 == 0)
    while moment.rule and moment.step < 700:
        moment = advance(machine, moment, moment.step + random.choice([5, 11, 30, 200]), watch)
        seen.append(whole(machine, moment))
    compiled_steps += [(machine.fast_path.compiled_steps, moment.step)] if machine.fast_path else []
    return seen, machine.met_another_truth


def check(both_ways, requests, share):
    compiled_steps = []
    for seed, request in enumerate(requests):
        plain, compiled = both_ways(lambda seed=seed, request=request: samples(seed, compiled_steps, **request))
        assert plain == compiled, request
    assert sum(steps for steps, _ in compiled_steps) > share * sum(steps for _, steps in compiled_steps)


def test_generated_programs(both_ways):
    sources = [text(lispkit(Random(seed), [NUMBER, LIST][seed % 2], 4)) for seed in range(60)]
    sources += [generated(grammar, Random(seed), 2) for grammar in (SCHEME, ML) for seed in range(20)]
    check(both_ways, [{"text": source} for source in sources], 0.4)


def test_odd_programs_with_either_truth(both_ways):
    check(both_ways, [{"text": each, "truth": truth} for each in ODD_ONES for truth in (None, "t", None)], 0.3)


def test_mutated_object_code(both_ways, cli):
    random, requests = Random(1), []
    listings = [cli("compile", "-e", source).out for source in (*ODD_ONES[:4], *ODD_ONES[-2:])]
    while len(requests) < 150:
        listing = random.choice(listings)
        word = random.choice(
            list(re.finditer(r"LD \(\d+\.\d+\)|LDC \w+|\b(AP|RAP|DUM|RTN|JOIN|CONS|ADD|SUB)\b", listing))
        )
        request = {"text": listing[: word.start()] + random.choice(WORDS) + listing[word.end() :]}
        try:
            Loaded(Request(machine="secd", **request)).machine()
        except InputError:
            continue
        requests.append(request)
    check(both_ways, requests, 0.3)


@pytest.mark.parametrize("name", ["fib", "sort", "queens"])
def test_commands(both_ways, name):
    source, size = (ROOT / "benchmarks" / "programs" / f"{name}.lsp").read_text(), {"fib": 10, "sort": 12, "queens": 4}
    breaks = ["call " + {"fib": "FIB", "sort": "KEEP", "queens": "SAFE"}[name], "if N == 2", "line 5 if N < 3", "ADD"]
    moves = ["continue", "reverse-continue", "next", "finish", "reverse-finish", "origin S 0", "origin E 0", "calls 3"]

    def transcript():
        session, random, lines = session_for("secd", source, size[name]), Random(2), []
        for spec in breaks:
            do(session, f"break {spec}")
            for move in moves * 2:
                try:
                    lines += [said(session, f"goto {random.randrange(1200)}", move), session.stop.cause]
                except InputError as error:
                    lines.append(str(error))
                lines.append(whole(session.machine, session.timeline.now)[:4])
            do(session, "delete last")
        return lines

    plain, compiled = both_ways(transcript)
    assert plain == compiled


def test_compare_finds_the_same_depth(both_ways, cli):
    plain, compiled = both_ways(lambda: cli("compare", "-e", COUNT_DOWN.format(300), "--json").out)
    assert plain == compiled and '"depth": 301' in plain


def test_no_program_text_becomes_python(both_ways, monkeypatch):
    sources = []
    monkeypatch.setattr(
        code_cache, "compile", lambda *given: sources.append(given[0]) or compile(*given), raising=False
    )
    source = '(define (marker1 marker2) (if (= marker2 0) \'(marker3 "marker4" 987654321) (marker1 (- marker2 1))))'
    plain, compiled = both_ways(lambda: outcome("secd", source + "(marker1 60)").result)
    assert plain == compiled == '(marker3 "marker4" 987654321)'
    assert sources and not re.search(r"marker|\b987654321\b", "".join(sources))


def test_nesting_past_what_python_compiles(both_ways):
    branches = "(IF (LEQ 0 N) " * 300 + "(F (SUB N 1))" + " N)" * 300
    operands = "(ADD 1 " * 300 + "N" + ")" * 300
    source = f"(LETREC (ADD (F 3) (G 1)) (F LAMBDA (N) {branches}) (G LAMBDA (N) {operands}))"
    plain, compiled = both_ways(lambda: outcome("secd", source)[:3])
    assert plain == compiled and plain[2] == "300"


def test_a_compiled_run_yields_all_along():
    """That is what lets Esc stop it."""
    session = session_for("secd", (DEMOS / "fib.lsp").read_text(), 24, limits=Limits(0))
    steps = [session.timeline.working_at for _ in execute(ui_of(session), "continue")]
    assert session.machine.fast_path.compiled_steps > 0.9 * steps[-1]
    assert max(later - earlier for earlier, later in pairwise(steps)) < 300_000
