"""Blocks are only a shortcut: every state, label, count, call, hit, fault and limit is that of the plain rules."""

from functools import partial
from random import Random

import pytest

import typed_programs
from generators import LIST, NUMBER, lispkit, text
from machines.builtin.cek import Cek
from machines.catalogue.registry import Catalogue
from machines.running import stepping
from machines.running.blocks import python, runner, symbolic
from machines.running.budget import Budget, Limits
from machines.running.stepping import Watch, advance, begin
from machines.showing.results import run
from support import DEMOS, EFFORT, FIB, ROOT, do, machine_for, program, said, sampled, session_for, whole

WITH_BLOCKS = ["cek", "cesk", "modern", "cam"]
ENDINGS = ["(+ l l)", "(< l 1)", "(* l 2)", "(quotient 1 n)", "(car n)", "(l n)", "(1 2)", "(car 5)", "(if l 1 2)"]
# Each goes wrong, or leaves the usual way, only after its block has been written.
LATE = [f"(define (f n l) (if (= n 0) {ending} (cons n (f (- n 1) l)))) (f 6 '(1))" for ending in ENDINGS]
LATE += [
    "(define (f n x) (if (= n 0) x (f (- n 1) (if (= n 3) 1.5 (+ (* x 2) (modulo (- 4 n) 3)))))) (f 9 1)",
    "(define (f n) (letrec ((a (if (= n 0) (b) 1)) (b (lambda () 2))) (+ a (f (- n 1))))) (f 5)",
    "(define (fold f z l) (if (null? l) z (fold f (f z (car l)) (cdr l))))"
    "(list (fold + 0 '(1 2 3 4)) (fold (lambda (a b) (cons b a)) '() '(1 2 3 4)) (fold max 0 '(1 2 3)))",
    "(define l '(1 2)) (define (f n) (if (= n 0) '() (cons (list (eq? l l) (eq? (cons n n) (cons n n)) "
    "(eq? \"a\" \"a\") (equal? 'a (car '(a))) (eq? 'x (if (odd? n) 'x 'y))) (f (- n 1))))) (f 5)",
]
LATE_IN_ML = [
    "let rec f n x = if n = 0 then x else f (n - 1) (x * 1000003 + max_int / (n - 20) mod 7);; f 15 1",
    'let rec f n s = if n = 0 then [] else (s = "a", s < "b", (n, s) = (2, s)) :: f (n - 1) (s ^ "a");; f 5 ""',
]
WITH_STATE = {
    "a.scm": [
        "(define n 0) (define (f a b) (set! a (+ a 1)) (set! n (+ n a b)) (if (< n 900) (f b a) n)) (f 1 2)",
        "(define (make n) (lambda (other) (set! n (+ n 1)) (if other (other #f)) n)) (define c (make 0))"
        "(define d (make 9)) (do ((i 0 (+ i 1)) (l '() (cons (c (if (odd? i) c d)) l))) ((= i 9) l))",
        "(define p (list 1 2)) (define (f n) (set-car! p n)"
        "(if (< (car p) 9) (f (+ (car p) 1)) (equal? p '(9 2)))) (f 0)",
        "(define (f n) (guard (e (#t (f (- n 1)))) (if (> n 0) (car n) (display 'end)))) (f 6)",
        "(define (f n) (let ((x 0)) (set! x n) (if (= n 1200) x (f (+ x 1))))) (f 0)",
    ],
    "a.ml": [
        "let r = ref 0;; let rec f a b n = a := n; b := !a + !b; if n < 9 then f b (if n = 4 then b else r) (n + 1) "
        "else (!a, !b);; f (ref 1) r 0",
        "let f n = let a = ref n in fst (a, 0) := 7; !a;; List.map f [1; 2; 3; 4; 5; 6]",
        "let f n = let a = ref n in a := 7; !(fst (a, 0));; List.map f [1; 2; 3; 4; 5; 6]",
        "let rec f n = let a = ref n and b = ref 3 in a := !a + 1; if a = b then n else f (n - 1);; f 9",
        "let rec f n = (try 10 / (n mod 3) with Division_by_zero -> 0) + if n = 0 then 0 else f (n - 1);; f 12",
    ],
}


@pytest.fixture
def both_ways(monkeypatch):
    """Gives what a function gives by the plain rules, and with a block for each place that is visited twice."""
    monkeypatch.setattr(runner, "HOT", 2)
    write_block = symbolic.Symbolic.write_block

    def strictly(*given, **options):
        try:
            return write_block(*given, **options)
        except Exception as error:  # which the runner would take for a place that has no block
            pytest.fail(repr(error))

    monkeypatch.setattr(symbolic.Symbolic, "write_block", strictly)
    for module in (runner, symbolic):
        monkeypatch.setattr(module, "MOST_STEPS", 40)

    def compute(function):
        monkeypatch.setattr(stepping, "COMPILE_AFTER", 10**9)
        plain = function()
        monkeypatch.setattr(stepping, "COMPILE_AFTER", 0)
        return plain, function()

    return compute


def check(both_ways, name, sources, share, most=1500):
    """The run with blocks is first made twice unseen, so that even code that runs once has its blocks."""
    in_blocks, steps = [], []

    def samples(seed, linked):
        machine, random, seen = Catalogue().find(name)(linked), Random(seed), []
        machine.keep_past()
        watched = random.sample(machine.rules, seed % 3)
        moment, watch = begin(machine), Watch(watched, lambda step, *_: seen.append(step) or step % 3 == 0)
        for _ in range(0 if stepping.COMPILE_AFTER else 2):
            advance(machine, moment, most, watch._replace(test=lambda *_: False))
        before = machine.fast_path and machine.fast_path.compiled_steps
        while moment.rule and moment.step < most:
            moment = advance(machine, moment, moment.step + random.choice([7, 45, 60, most // 4]), watch)
            seen.append(whole(machine, moment))
        if machine.fast_path:
            in_blocks.append(machine.fast_path.compiled_steps - before)
            steps.append(moment.step)
        return seen

    for seed, (file, source) in enumerate(sources):
        plain, compiled = both_ways(partial(samples, seed, program(source, name=file)))
        assert plain == compiled, source
    assert sum(in_blocks) > share * sum(steps)


def generated(*grammars):
    for seed in range(5 * EFFORT):
        for grammar in grammars:
            file = "a.scm" if grammar.startswith("SCHEME") else "a.ml"
            yield file, typed_programs.generated(getattr(typed_programs, grammar), Random(seed))


@pytest.mark.parametrize("name", sampled(WITH_BLOCKS))
def test_generated_programs(name, both_ways):
    sources = [("a.lsp", text(lispkit(Random(seed), [NUMBER, LIST][seed % 2], 4))) for seed in range(8 * EFFORT)]
    check(both_ways, name, [*sources, *generated("SCHEME", "ML", "SCHEME_WITH_DATA", "ML_WITH_DATA")], 0.4)


def test_generated_programs_with_effects(both_ways):
    grammars = "SCHEME_WITH_EFFECTS", "ML_WITH_EFFECTS", "SCHEME_WITH_CHANGES", "ML_WITH_CHANGES"
    check(both_ways, "cesk", generated(*grammars), 0.4)


@pytest.mark.parametrize("name", WITH_BLOCKS)
def test_a_fault_a_limit_or_an_unusual_value_inside_a_block(name, both_ways):
    sources = [("a.scm", each) for each in LATE] + [("a.ml", each) for each in LATE_IN_ML]
    check(both_ways, name, sources, 0.3)
    plain, compiled = both_ways(lambda: run(machine_for(name, "(define (f n) (f (* n n))) (f 2)"), Budget(Limits())))
    assert (compiled.status, compiled.steps, compiled.reason) == ("limit", plain.steps, plain.reason)


def test_assignments_that_alias_and_handlers_that_catch(both_ways):
    sources = [(file, each) for file, sources in WITH_STATE.items() for each in sources]
    check(both_ways, "cesk", [*sources, ("a.scm", (DEMOS / "generator.scm").read_text())], 0.4)
    check(both_ways, "cesk", [("a.scm", WITH_STATE["a.scm"][-1])], 0.8, most=30_000)  # which fills the store


@pytest.mark.parametrize("name", WITH_BLOCKS)
def test_the_benchmarks_scripts(name, both_ways):
    paths = sorted((ROOT / "benchmarks" / "scripts").iterdir())
    sources = [(path.name, path.read_text()) for path in paths if name == "cesk" or path.name != "bank.scm"]
    check(both_ways, name, sources, 0.4, most=1000)


@pytest.mark.parametrize("name", WITH_BLOCKS)
def test_commands_that_follow_calls(name, both_ways):
    def transcript():
        session = session_for(name, FIB, 11, limits=Limits(2500))
        return said(session, "goto 700", "finish", "finish", "backtrace", "next", "continue", "calls 3", "continue")

    plain, compiled = both_ways(transcript)
    assert plain == compiled


def test_compare_finds_the_same_depth(both_ways, cli):
    plain, compiled = both_ways(lambda: cli("compare", "-e", FIB, 9, "--json"))
    assert plain == compiled and plain.code == 0


def test_an_expression_may_assign_what_the_program_never_does(both_ways):
    def transcript():
        session = session_for("cesk", "(define (f n) (if (= n 0) 0 (f (- n 1)))) (display (f 50))")
        do(session, "goto end")
        return said(session, "print (let loop ((n 0)) (set! n (+ n 1)) (if (< n 500) (loop n) n))")

    plain, compiled = both_ways(transcript)
    assert plain == compiled and plain.endswith("500")


def test_a_subclass_that_overrides_a_rule_gets_its_own_rule(both_ways):
    class Doubling(Cek):
        def const(self, state):
            c, e, k = super().const(state)
            return 2 * c, e, k

    source = "let rec f n = if n == 0 then 0 else 1 + f (n - 1) in f 200"
    ended = both_ways(lambda: run(Doubling(program(source)), Budget(Limits())))
    assert [each.result for each in ended] == ["400", "400"]


def test_nothing_of_the_program_is_in_a_blocks_text(both_ways, monkeypatch):
    texts = []
    monkeypatch.setattr(python, "compile", lambda *given: texts.append(given[0]) or compile(*given), raising=False)
    source = "(define (hostile n) (if (= n 0) \"'); exit(\" (begin 'hostile (hostile (- n 4711))))) (hostile 471100)"
    both_ways(lambda: run(machine_for("cesk", source, name="a.scm"), Budget(Limits())))
    assert texts and not any(word in each for each in texts for word in ("hostile", "exit", "4711"))


@pytest.mark.parametrize("name", WITH_BLOCKS)
def test_a_long_run_is_nearly_all_in_blocks(name):
    session = session_for(name, FIB, 21)
    steps = do(session, "continue")
    assert session.machine.fast_path.compiled_steps > 0.9 * steps


def test_only_the_stepping_code_sets_a_clock():
    sources = [path for package in ("machines", "tui") for path in (ROOT / package).rglob("*.py")]
    assert {path.name for path in sources if "set_clock(" in path.read_text()} == {
        "heap.py",
        "stepping.py",
        "runner.py",
    }
