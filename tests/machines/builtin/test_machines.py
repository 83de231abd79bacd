"""The machines' own behaviour: printed versions, extensions, stuck states and results."""

import pytest

from compiler.code import instructions
from compiler.notations.machine_code.listing import numeric_text
from machines import check_machine
from machines.abilities import Refusal
from machines.builtin import MACHINES
from machines.running.stepping import begin
from machines.showing.display import Display
from machines.showing.explain import explain, sentence
from support import (
    BY_VALUE,
    DEMOS,
    EVERY_MACHINE,
    FACT,
    OMEGA,
    cases,
    do,
    fired,
    machine_for,
    moments,
    outcome,
    result,
    session_for,
)


class TestWherePrintedVersionsDiffer:
    def test_2a_and_2b_wait_while_an_application_is_due(self):
        assert fired("semcd", "((f a) (g b))") == "2a 2a 1d 1d 7b 2a 1d 1d 7b 7a"
        assert result("semcd", "((f a) (g b))") == "((f a) (g b))"

    def test_6_takes_any_application(self):
        term = "(normal-apply (lambda y y) (normal-apply (lambda z z) a))"
        assert "6" in fired("semcd", term).split()
        assert result("semcd", term) == "a"

    def test_8b_counts_down_either_kind(self):
        assert fired("semcd", "(f (normal-apply g a))") == "2a 2b 1d 1d 8b 1d 7a"

    def test_7a_and_7b_put_the_operator_first(self):
        assert result("semcd", "(g (f a))") == "(g (f a))"

    def test_constants_go_by_1c_and_1d(self):
        assert fired("semcd", "((lambda x x) 7)") == "2a 1d 4b 5a 1a 9"
        assert fired("semcd", '"seven"') == "1c"

    def test_cam_has_no_car_after_swap(self):
        machine = machine_for("cam", "(Λ#0 Λ#0)")
        display = Display(machine, begin(machine))
        code = " ".join(display.text(instruction) for instruction in instructions(machine.compile()))
        assert code == "push cur(cdr) swap cur(cdr) cons app"

    def test_cam_app_keeps_the_rest_of_the_code_and_cons_pushes_nothing(self):
        ended = outcome("cam", "(((lambda x x) (lambda y y)) (lambda z z))")
        assert (ended.result, ended.last.state[2]) == ("(lambda z z)", None)

    def test_a_letrec_body_finds_its_function_in_frame_0(self):
        code = numeric_text(machine_for("secd", "(LETREC APPEND (APPEND LAMBDA (X) X))").object_code())
        assert code.endswith("13 3 (1 (0 . 0) 5) 7 4 21)")

    def test_a_test_that_is_no_boolean_is_true_and_the_sentence_says_so(self):
        source = "(IF (QUOTE A) (QUOTE B) (QUOTE C))"
        machine = machine_for("secd", source)
        assert "no boolean" in explain(machine, list(moments(machine))[1])
        assert result("secd", source) == "B"

    def test_cons_and_letrec_take_anything(self):
        assert result("secd", "(LETREC X (X QUOTE A))") == "A"
        assert result("secd", "(CONS (QUOTE (A)) (QUOTE B))") == "((A) . B)"


def test_semcd_has_its_17_rules_in_order_of_priority():
    core = [rule.name for rule in machine_for("semcd", "a").rules if not rule.extension]
    assert " ".join(core) == "1a 1b 1c 1d 3 2a 2b 4a 4b 5a 5b 6 7a 7b 8a 8b 9"


def test_modern_adds_with_its_core():
    assert fired("modern", "(λx. x + 1) 2") == "Const Clo App Const Access Add Ret"


def test_landin_adds_with_its_core():
    assert fired("landin", "1 + 2") == "combination identifier combination identifier identifier ap-basic ap-basic"


def test_extensions_never_fire_on_what_the_core_covers():
    closed = [case["source"] for case in cases("terms.jsonl") if case["machine"] == "cam"]
    for name in EVERY_MACHINE:
        for source in closed:
            assert not [m.rule for m in moments(machine_for(name, source)) if m.rule and m.rule.extension]


@pytest.mark.parametrize("machine", MACHINES, ids=lambda machine: machine.name)
def test_our_machines_keep_the_contract(machine):
    programs = [
        (f"({FACT} 4)", "24"),
        ("let rec len l = if atom l then 0 else 1 + len (tail l) in len (cons 5 nil)", "1"),
    ]
    assert check_machine(machine, programs) == []


@pytest.mark.parametrize("name", EVERY_MACHINE)
def test_every_rule_has_a_sentence_that_a_real_run_fills_in(name):
    programs = [
        ("(LETREC (G (CDR L)) (G LAMBDA (L) (IF (ATOM L) 0 (REM (DIV (CAR L) 1) 2))) (L CONS 1 (CONS 2 NIL)))",),
        (FACT, 2),
        ("(LEQ (ADD 1 2) 3)",),
        ("(CHR 65)",),
        ("(modulo 7 2)",),
        ("(λx. λy. x) (λz. z)",),
        ("(λf. f (f 1)) (λx. x)",),
    ]
    if name in ("semcd", "krivine"):
        programs += [("a",), ("1 + f x",), ("(f (g (normal-apply h a)))",), ("(normal-apply f (g a))",)]
        programs += [("(normal-apply (lambda x (ADD x x)) (ADD 1 2))",)]
    if name == "secd":
        programs += [("(FORCE (DELAY 1))",)]
    if name == "cesk":
        programs += [((DEMOS / demo).read_text(),) for demo in ("generator.scm", "aliasing.ml")]
        programs += [
            ("(exit (force (delay 1)))",),
            ("(guard (e (#t e)) (set-car! (list (guard (e) 1)) (runtime)) (raise 1))",),
        ]
    explained = set()
    for program in programs:
        machine = machine_for(name, *program)
        for moment in moments(machine):
            if moment.rule:
                said = sentence(machine, moment)
                assert said.endswith(".") and "{" not in said and " nothing" not in said.replace("is nothing", "")
                explained.add(moment.rule)
    assert [rule.name for rule in machine.rules if rule not in explained] == []


@pytest.mark.parametrize("machine", BY_VALUE)
@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("(ADD (QUOTE A) 1)", "ADD needs two numbers, but A is not a number"),
        ("(ADD '(1) '(2))", "ADD needs two numbers, but (1) is not a number"),
        ("(MUL 3 '(2))", "MUL needs two numbers, but (2) is not a number"),
        ("(LEQ '(1) '(2))", "LEQ needs two numbers, but (1) is not a number"),
        ("(DIV 'A 0)", "DIV needs two numbers, but A is not a number"),
        ("(REM 7 0)", "division by zero: 7 is divided by 0"),
        ("(CDR NIL)", "CDR needs a pair, but NIL is an atom"),
        ("(LETREC X (X ADD X 1))", "X is"),
    ],
)
def test_a_stuck_machine_says_why(machine, source, reason):
    ended = outcome(machine, source)
    assert ended.status == "stuck"
    assert ended.reason.startswith(reason)


@pytest.mark.parametrize("machine", ["secd", "landin", "modern", "cam", "cek"])
def test_applying_a_number_is_stuck(machine):
    assert outcome(machine, "(7 (QUOTE 8))").reason == "7 is applied to an argument, but it is not a function"


def test_a_call_with_too_few_arguments_is_stuck_where_it_reads():
    ended = outcome("secd", "((LAMBDA (G) (G 1)) (LAMBDA (X Y) Y))")
    assert ended.reason == "the frame is too short for Y: a call had too few arguments"


def test_a_promise_that_needs_itself_is_stuck():
    assert "while it is being forced" in outcome("lazy-secd", "(LETREC X (X ADD X 1))").reason


def test_a_circle_of_promises_ends():
    assert outcome("lazy-secd", "(LETREC A (A DELAY B) (B DELAY A))", steps=1000).status == "limit"


@pytest.mark.parametrize(
    ("machine", "source", "lacks", "able"),
    [
        ("cam", "(f a)", "a free variable", "semcd, krivine, beta"),
        ("secd", "(normal-apply (lambda x x) 1)", "normal-apply", "semcd, krivine, beta"),
        ("landin", "(FORCE (DELAY 1))", "DELAY and FORCE", "secd, lazy-secd, cesk"),
        ("cek", "(2 1 21)", "SECD object code", "secd, lazy-secd"),
    ],
)
def test_what_a_machine_cannot_mean_is_refused_with_those_that_can(machine, source, lacks, able):
    with pytest.raises(Refusal, match=f"(?s){machine} has no rules for {lacks}.*it runs on {able}:"):
        machine_for(machine, source)


@pytest.mark.parametrize("machine", EVERY_MACHINE)
def test_curried_programs_take_several_arguments(machine):
    assert result(machine, "λa b. a - b", 5, 7) == "-2"
    assert result(machine, "((lambda a (lambda b (SUB a b))) 5 7)") == "-2"
    assert result(machine, "cons (1 < 2) (cons (2 > 2) (cons (2 >= 2) (cons (2 < 2) nil)))") == "(T F T F)"


@pytest.mark.parametrize("machine", EVERY_MACHINE)
def test_functions_print_as_terms_or_by_name(machine):
    assert result(machine, FACT) == "#<closure FACT>"
    assert result(machine, "(CONS (LAMBDA (X) X) 1)") == "(#<closure> . 1)"
    assert result(machine, r"(\x y. x) (\z. z)") == r"\y. \z. z"


def test_lazy_lists_print_as_far_as_asked():
    primes = (DEMOS / "primes.lsp").read_text()
    assert result("lazy-secd", primes, take=3) == "(2 3 5 ...)"
    assert result("lazy-secd", primes).endswith(" 541 ...)")
    assert result("lazy-secd", "(CONS 1 (CONS 2 NIL))", take=2) == "(1 2)"
    assert outcome("lazy-secd", "(CONS 1 (CAR 1))").status == "stuck"


def test_normal_order_avoids_a_loop_and_the_limit_holds_under_a_lambda():
    assert result("semcd", f"((lambda x a) {OMEGA})", normal_order=True) == "a"
    assert outcome("semcd", f"(lambda x {OMEGA})", normalize=True, steps=500).status == "limit"
    endless = r"\f. (\x. f (x x)) (\x. f (x x))"
    assert outcome("krivine", endless, normalize=True, steps=5000).status == "limit"


@pytest.mark.parametrize("machine", ["semcd", "krivine"])
@pytest.mark.parametrize(
    ("term", "normal"),
    [
        ("(λm n f. m (n f)) (λf x. f (f x)) (λf x. f (f x))", "λf. λx. f (f (f (f x)))"),
        ("λy. (λx y. x y) y", "λy. λy1. y y1"),
        ("(λx y. x) y", "λy1. y"),
        ("λx. (λy. y + 1) x * (2 + 3)", "λx. (x + 1) * 5"),
        ("λx. if x then (λy. y) 1 else 2", "λx. if x then 1 else 2"),
    ],
)
def test_normal_forms(machine, term, normal):
    assert result(machine, term, normalize=True) == normal


@pytest.mark.parametrize(
    ("term", "meaning"),
    [
        ((DEMOS / "church.lam").read_text(), "the Church numeral 6"),
        ("λa b. a", "Church true"),
        ("λa a. a", "the Church numeral 0, and Church false"),
        ("λa b. b a", None),
        ("λa b. (λw. w w) (λw. w w)", None),
    ],
)
def test_the_debugger_names_church_encodings(term, meaning):
    session = session_for("cam", term)
    do(session, "goto end")
    assert session.result(session.timeline)[1] == meaning


@pytest.mark.parametrize("name", BY_VALUE)
def test_no_call_is_in_progress_at_the_end(name):
    ended = outcome(name, "(λx. x + 1) ((λy. y) 2)").last
    assert (ended.clock.calls, ended.clock.depth) == (2, 0)
