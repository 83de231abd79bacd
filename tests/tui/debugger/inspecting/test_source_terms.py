"""Debugging Scheme and ML: their own lines, calls, names and values."""

import re

import pytest

from compiler.text.diagnostics import InputError
from compiler.text.scanning import Highlighter
from compiler.text.source import Span
from support import BY_VALUE, DEMOS, EVERY_MACHINE, do, machine_for, moments, program, said, session_for

SORT, TREE = (DEMOS / "sort.scm").read_text(), (DEMOS / "tree.ml").read_text()


@pytest.mark.parametrize("machine", BY_VALUE)
def test_call_and_line_breakpoints_and_values(machine):
    scheme = session_for(machine, SORT, breaks=["call insert if x == 3"])
    assert said(scheme, "continue", "print sorted") == "(1 2)"
    ml = session_for(machine, TREE, breaks=["line 8"])
    assert said(ml, "continue", "backtrace").startswith("#0  add(x = 3, _ = Node (Node (Leaf, 1, Leaf), 2, Leaf))")


@pytest.mark.parametrize(
    ("source", "condition", "value"),
    [
        ("(define (f x) x)\n(map f '(g f #f))", "x == 'f", "f"),
        ("(define (f x) x)\n(map f '(g f #f))", "x == #f", "#f"),
        ("let f x = x;; List.map f [Some 1; None]", "x == None", "None"),
    ],
)
def test_a_condition_has_the_programs_constants(source, condition, value):
    assert said(session_for("cek", source, breaks=[f"call f if {condition}"]), "continue", "print x") == value


def test_step_goes_into_the_library_and_next_over_it():
    session = session_for("secd", "(length '(a b))", breaks=["AP"])
    call = do(session, "continue", "delete")
    assert said(session, "step", "backtrace").endswith("of Scheme's library")
    do(session, f"goto {call}", "next")
    assert session.timeline.now.state[0][0] == 2
    assert session.machine.program.bound_names == {"length", "items"}


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.ml", TREE),
        ("a.ml", "let f (a, b) [c] = match a + b with 0 | 1 -> c | n -> n;; let x, y = f (1, 2) [3], 4;; x"),
        (
            "a.scm",
            "(define (f n) (or (f2 n) (case (+ n 1) ((2) (< 0 (f2 2) 9)) (else 0))))"
            "(define (f2 n) (and (> n 1) n))\n(f 1)",
        ),
    ],
)
@pytest.mark.parametrize("machine", ["semcd", "cam"])
def test_no_name_is_invented_and_the_focus_is_in_the_source(name, source, machine):
    written = set(re.findall(r"[A-Za-z]\w*", source))
    started = machine_for(machine, source, name=name)
    assert set(re.findall(r"[A-Za-z]\w*", " ".join(started.program.bound_names))) <= written
    spans = [started.focus(moment.state) for moment in moments(started) if moment.rule]
    assert all(0 <= span.start < span.end <= len(source) for span in spans if span)


def test_a_pattern_is_highlighted_while_it_is_tried():
    machine = machine_for("cam", TREE)
    spans = [machine.focus(moment.state) for moment in moments(machine) if moment.rule]
    assert "Node (left, y, right)" in {TREE[span.start : span.end] for span in spans if span}


@pytest.mark.parametrize(
    ("name", "source"),
    [("a.ml", "(* one\n(* let *)\nlet *)\nlet x = 1 in x"), ("a.scm", "#| one\n\nlet |#\n(let () 1)")],
)
def test_a_comment_is_coloured_over_its_lines(name, source):
    read = program(source, name=name)
    highlighter = Highlighter(read.source, read.notation.lexicon)
    third, fourth = ([colour for _, colour in highlighter.colours(read.source.line_span(line))] for line in (3, 4))
    assert (third, "keyword" in fourth, list(highlighter.colours(Span(0, 0)))) == (["comment"], True, [])


def test_a_machine_of_ones_own_gets_the_new_primitives(cli):
    mine = DEMOS / "my_machine.py"
    assert cli("run", "-m", mine, "-e", "(list (modulo -7 2) (equal? '(1) (list 1)))").out == "(1 #t)\n"
    assert cli("run", "-m", mine, "-e", 'let (a, b) = (Some 1, "x") in (b ^ b, a)').out == '("xx", Some 1)\n'


@pytest.mark.parametrize("machine", [name for name in EVERY_MACHINE if name != "lazy-secd"])
@pytest.mark.parametrize(
    ("source", "expression", "value"),
    [
        ("let eq a b = a = b in eq 1 2 ;;", "eq [1] [1]", "true"),
        ("let lt a b = a < b in lt 1 2 ;;", '(lt "a" "b", lt [2] [1], lt [1] [1])', "(true, false, false)"),
        ("let gt a b = a > b in gt 1 2 ;;", "(gt [2] [1], gt [1] [1])", "(true, false)"),
        ("let ge a b = a >= b in ge 1 2 ;;", "(ge [1] [1], ge [1] [2])", "(true, false)"),
        ("(let ((same (lambda (a b) (equal? a b)))) (same 1 2))", "(same (list 1) (list 1))", "#t"),
    ],
)
def test_a_comparison_that_the_program_makes_on_numbers_takes_any_values(machine, source, expression, value):
    if machine == "beta":  # it has no variables, so the function is one of the file's
        source = (
            source.replace(" in ", ";; ")
            .replace("(let ((same", "(define same")
            .replace("))) (same 1 2))", "))) (same 1 2)")
            .replace("b)))) (", "b))) (")
        )
    session = session_for(machine, source)
    name = expression.lstrip("(").split()[0]
    while machine != "beta" and name not in session.scope.names():
        do(session, "step")
    assert said(session, f"print {expression}") == value


def test_by_need_such_a_comparison_is_refused_and_never_wrong():
    session = session_for("lazy-secd", "let eq a b = a = b in eq 1 2 ;;")
    while "eq" not in session.scope.names():
        do(session, "step")
    with pytest.raises(InputError, match="compares only numbers"):
        do(session, "print eq [1] [1]")


def test_a_condition_compares_any_values_too():
    session = session_for("secd", "let eq a b = a = b in let f n = eq n 2 in f 1 ;;", breaks=["call f if eq [n] [1]"])
    do(session, "continue")
    assert session.stop.cause == "breakpoint 1"


def test_eq_by_name_gets_a_note_where_it_differs(cli):
    pair = "(define p (list 1)) (eq? p p)"
    ran = cli("run", "-e", pair, "-m", "krivine")
    assert (ran.out, "eq? may give #f" in ran.err) == ("#f\n", True)
    assert cli("run", "-e", "(define (same? a b) (eq? a b)) (same? 'a 'a)", "-m", "krivine").err == ""
    assert (
        "eq? may give #f" in cli("batch", "-e", "(define p (list 1)) p", "-m", "krivine", "-x", "print (eq? p p)").err
    )


def test_next_says_when_it_ends_on_a_breakpoint():
    session = session_for("secd", "(ADD 1 2)", breaks=["ADD"])
    do(session, "next", "next")
    assert str(session.status(session.timeline)) == "secd · step 2 · next ADD · breakpoint 1"
