"""Tables run as their page says."""

import re
from pathlib import Path

import pytest

from compiler.text.diagnostics import InputError
from machines.catalogue.registry import Catalogue
from machines.running import stepping
from machines.running.budget import Budget, Limits
from machines.showing.results import run
from support import EFFORT, FIB, ROOT, cases, machine_for, outcome, program, result, sampled
from tabling import STARTERS, TABLES, changed, fired, in_ascii, table, text_of
from tui.exercises.examples import examples
from tui.exercises.testing import Trial, examples_of

COURSES = {path.stem: path.read_text(encoding="utf-8") for path in Path(__file__).with_name("courses").iterdir()}
COURSES["manual"] = re.search(r"```text\n(.*?)```", (ROOT / "docs/tables.md").read_text(encoding="utf-8"), re.S)[1]
COURSES["readme"] = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[1]


def ended(text, source, steps=10_000_000):
    return run(table(text)(program(source)), Budget(Limits(steps)))


@pytest.mark.parametrize("spelt", [str, in_ascii])
@pytest.mark.parametrize("name", sorted({case["table"] for case in cases("tables.jsonl")}))
def test_the_cases(name, spelt):
    kind = table(spelt(text_of(name)))
    for case in (each for each in cases("tables.jsonl") if each["table"] == name):
        assert " ".join(fired(kind(program(case["source"])))[0]) == case["rules"], case["source"]
        ending = run(kind(program(case["source"])), Budget(Limits()))
        assert (ending.status, ending.result) == (case["status"], case.get("result", ending.result))


@pytest.mark.parametrize("name", [name for name in STARTERS if name in TABLES])
def test_a_built_in_machine_fires_the_rules_of_its_table(name):
    catalogue, kind = Catalogue(), table(text_of(name))
    forms = {"functions"} | ({"free", "normal"} if name in ("semcd", "krivine") else set())
    forms |= {"numbers", "+"} if name in ("modern", "landin") else set()
    programs = [each.program for each in examples_of(examples(forms, 250, 5), None, catalogue)]
    assert len(programs) > 200
    for each in programs:
        assert fired(kind(each))[0] == fired(catalogue.start(catalogue.find(name), each))[0], each.source.text


@pytest.mark.parametrize("name", sampled([*TABLES, *COURSES]))
def test_a_sound_table_passes(name, monkeypatch):
    monkeypatch.setattr("tui.exercises.testing._PROGRAMS", 250)
    trial = Trial(table(COURSES.get(name) or text_of(name)), Catalogue(), True)
    assert [each for each in trial.findings(0) if each.kind != "unused"] == []
    assert trial.count > 100


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a:f:C, D  if ready(M) = true", "a:f:C, D"),
        (
            "susp(E′, (f a)):S, E, M, C, D           → S, E′, [], [(f a)]",
            "susp(E′, (v a)):S, E, M, C, D → S, E′, [], [(v a)]",
        ),
        (
            "8b  f:a:S, E, @(0):p:M, C, D                → @(f, a):S, E, less(p):M",
            "8b f:a:S, E, @(0):@(i):M, C, D → @(f, a):S, E, @(i−1):M",
        ),
        ("@′(f, a):S, E, [], C, D", "@′(a, f):S, E, [], C, D"),
        ("@′(f, a):S, E, less(p):M", "@′(a, f):S, E, less(p):M"),
    ],
)
def test_the_slips_of_the_printed_semcd_are_found(old, new):
    assert old in text_of("semcd")
    (finding,) = Trial(table(text_of("semcd").replace(old, new)), Catalogue(), True).findings(0)
    assert finding.kind in ("stuck", "wrong")


@pytest.mark.parametrize("name", sampled(["tail-secd", "zam", "ck", "sestoft", "kn", "cam"]))
def test_small_changes_that_show_on_the_cases_are_found(name, monkeypatch):
    monkeypatch.setattr("machines.tables.engine.MAX_FUEL", 20_000)  # some changes make a function endless

    def endings(kind):
        return (run(kind(each), Budget(Limits(3000, 0))).result for each in programs)

    programs = [program(case["source"]) for case in cases("tables.jsonl") if case["table"].endswith(name)]
    right, found = list(endings(table(text_of(name)))), []
    for seed in range(6 * EFFORT):
        try:
            kind = table(changed(text_of(name), seed))
            is_different = any(ending != wanted for ending, wanted in zip(endings(kind), right, strict=True))
        except InputError:
            continue
        found += [Trial(kind, Catalogue(), True).findings(0)[0].kind != "unused"] if is_different else []
    assert found and all(found)


@pytest.mark.parametrize(
    ("name", "source", "value"),
    [
        ("store", "(λb. (λu. unbox b + 1) (put b 41)) (box 0)", "42"),
        ("store", "(λx. λy. x) (λz. z)", "λy. λz. z"),
        ("heap-of-terms", "(λx. λy. x) ((λz. z) (λw. w))", "λy. (λz. z) (λw. w)"),
        ("calculator", "(1 + 2) * 3 + 4", "13"),
        ("marked-cek", "(λx. if x <= 2 then x * 5 else 0) 2", "10"),
        ("readme", "(λx. λy. x) (λz. z)", "λy. λz. z"),
    ],
)
def test_tables_in_other_manners(name, source, value):
    assert ended(COURSES[name], source).result == value


@pytest.mark.parametrize("name", ["tail-secd", "ck", "sestoft"])
def test_the_fused_loop_takes_the_same_steps(name, monkeypatch):
    monkeypatch.setattr(stepping, "OWN_LOOP_AFTER", 0)
    fused = outcome(name, FIB, 9)
    monkeypatch.setattr(stepping, "OWN_LOOP_AFTER", 10**9)
    plain = outcome(name, FIB, 9)
    assert fused.result == plain.result == "34"
    assert (fused.last.counts, fused.last.clock.numbers) == (plain.last.counts, plain.last.clock.numbers)


def test_substitution_captures_nothing():
    text = """registers T term
    start t → t
    halt done(t) → t
    beta λy.((λx.b) a) → done(λy.b[x := a])""".replace("\n    ", "\n")
    assert ended(text, "λy. (λx. λy. x y) y").result == "λy. λy1. y y1"


def test_deep_recursion():
    assert result("tail-secd", "let rec f = λn. if n == 0 then 0 else 1 + f (n - 1) in f 100000") == "100000"


COUNTER = "registers N control, S stack\nn ::= number\nstart n → n, []\n"


def test_a_float_is_a_number():
    assert ended(COUNTER + "halt n, [] → n\ndrop n, _:S → n, S", "#lang racket\n1.5").result == "1.5"


def test_a_function_may_recurse_far_deeper_than_python():
    text = COUNTER + "size([]) = 0\nsize(_:S) = 1 + size(S)\nhalt 0, S → size(S)\npush n, S → n − 1, n:S"
    assert ended(text, "50000").result == "50000"


@pytest.mark.parametrize(
    ("lines", "reason"),
    sampled(
        [
            ("go(n) = go(n + 1)\nstep n, S → go(n), S", "the function go has not ended"),
            ("step n, S → n, n:S ++ S", "too large"),
            ("step n, S → n × n, S", "an integer has grown"),
            ("go(0) = 0\ngo(n) = go(n − 1)\nstep n, S → n + go(5000), S", "the limit of 3,000,000 steps"),
        ]
    ),
)
def test_endless_work_meets_a_limit(lines, reason, monkeypatch):
    monkeypatch.setattr("machines.tables.engine.MAX_FUEL", 20_000)
    ending = ended(COUNTER + "halt 0, _ → 0\n" + lines, "2", 3_000_000)
    assert ending.status == "limit" and reason in ending.reason


@pytest.mark.parametrize(
    ("name", "source", "reason"),
    [
        ("landin-j", "(λf. f (λx. x)) true", "ap-closure needs `closure(E′, x, b)` on top of S, which is T"),
        (
            "tail-secd",
            "(λf. f nil) true",
            "TAILAPPLY needs `body(f, v)`, but no equation gives a result for body(T, NIL)",
        ),
        ("tail-secd", "1 + (λx. x)", "needs two numbers"),
        ("k", "1 + raise 2", "halt needs `◁` in M, which is ◀"),
        ("ck", "if (λx. x) then 1 else 2", "needs `true` in C, which is λx. x"),
    ],
)
def test_a_stuck_state_says_why(name, source, reason):
    ending = outcome(name, source)
    assert ending.status == "stuck" and reason in ending.reason


@pytest.mark.parametrize(
    ("name", "source", "message"),
    [
        ("kn", "(λx. x) 1", "1:9: error: kn has no rules for a constant"),
        ("kn", "λx. (if x then x else x)", "kn has no rules for a conditional"),
        ("ck", "(λx. head x) nil", "ck has no rules for the primitive `head`"),
        ("tail-secd", "let rec f x = g x and g x = f x in f 1", "mutual recursion"),
        ("k", "1 + rase 1", "did you mean raise?"),
    ],
)
def test_a_form_that_no_pattern_mentions_is_refused(name, source, message):
    with pytest.raises(InputError, match=re.escape(message)):
        machine_for(name, source)
