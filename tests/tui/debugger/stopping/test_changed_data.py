"""Data that is changed in place, handlers and checks, in the debugger."""

import csv
import io
from pathlib import Path

import pytest

RING = """(define (bump! p) (set-car! p (+ (car p) 0.5)))
(define a (list 1 2))
(define b (cons 0 a))
(define v (vector a -1/2 1e-7))
(bump! a)
(vector-set! v 2 v)
(set-cdr! (cdr a) a)
(guard (e (#t (list e v))) (bump! (raise 'oops)))
"""
COUNTER = """type c = {mutable count : int; seen : float array}
exception Full of int
let tick c = if c.count > 0 then raise (Full c.count) else c.count <- c.count + 1
let twice c = tick c; tick c; 0
let r = {count = 0; seen = [|-1.5; 2.|]};;
r.seen.(1) <- 3.;;
try twice r with Full n -> n;;
try twice r with Not_found -> 0;;
"""
PETS = """#lang htdp/bsl
(define-struct pet (name legs))
(check-expect (+ (legs 1) 0) 4)
(check-expect (total (list (make-pet "Rex" 4) (make-pet "Tweety" 2))) 6)
(define (legs n) (* 4 n))
(define (plus a b) (- a b))
(define (total l) (if (empty? l) 0 (plus (pet-legs (first l)) (total (rest l)))))
"""
FILES = {"a.scm": RING, "a.ml": COUNTER, "a.rkt": PETS}


@pytest.fixture
def said(cli, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def batch(name, *commands):
        ran = cli("batch", name, "--term", "all", *(word for command in commands for word in ("-x", command)))
        return ran.out + ran.err

    return batch


def test_the_past_stays_true(said):
    out = said(
        "a.scm", "watch (cadr b)", "continue", "print b", "goto end", "reverse-continue", "print a", "step", "print a"
    )
    assert [line for line in out.splitlines() if line.startswith("(") and "→" not in line] == [
        "(0 1 2)",
        "(1 2)",
        "(1.5 2)",
    ]


@pytest.mark.parametrize(
    ("name", "place", "change"),
    [
        ("a.scm", "(car a)", "1 → 1.5"),
        ("a.scm", "(cddr a)", "() → (1.5 2)"),
        ("a.scm", "(vector-ref v (+ 1 1))", "1.0e-7 → #("),
        ("a.ml", "r.count", "0 → 1"),
        ("a.ml", "r.seen.(1) if result > 2.5", "2. → 3."),
    ],
)
def test_watching_a_place(said, name, place, change):
    out = said(name, f"watch {place}", "continue", "continue")
    assert (change in out, out.count("· breakpoint 1")) == (True, 1)


def test_another_place_does_not_stop_the_run(said):
    assert "· breakpoint" not in said("a.scm", "watch (car b)", "watch (vector-ref v 1)", "continue")
    assert "is no place in some data" in said("a.scm", "watch (bump! a)")


def test_a_condition_sees_the_change(said):
    assert "(1.5 2)" in said("a.scm", "break delta if (car a) > 1.25", "continue", "print a")


def test_aliases_share_one_box(said):
    assert "a = → V1, b = (0 . → V1)" in said("a.scm", "break line 6", "continue", "diagram")


def test_the_diagram_has_a_records_changes_after_the_run(said):
    Path("a.ml").write_text("type t = {mutable n : int};; let a = {n = 0};; let b = a;; b.n <- 5;; 1;;")
    assert "a = → V1, b = → V1\nV1: {n = 5}" in said("a.ml", "continue", "diagram")


def test_a_handler_shows_on_k_and_its_calls_are_left(said, cli):
    states = cli("trace", "a.ml", "--term", "all", "--format", "jsonl").records
    assert next(state for state in states if state["rule"] == "raise")["registers"]["K"][-1].startswith("handle(")
    assert "twice(c = {count = 0; seen = [|-1.5; 3.|]}) is left by an exception" in said("a.ml", "continue", "calls")


def test_an_uncaught_exception_is_stuck_at_its_raise(said):
    out = said("a.ml", "continue", "backtrace")
    assert ("uncaught exception: Full 1" in out, "tick(" in out, "twice(" in out) == (True, True, True)


def test_the_hunt_starts_from_a_failed_check(said):
    out = said("a.rkt", "continue", "hunt", "yes", "no")
    assert "a check fails: this gives 2 and should give 6" in out
    assert "legs(n = 1)" not in out and "the fault is in plus" in out


@pytest.mark.parametrize(
    ("name", "right", "wrong"), [("a.scm", "1.5", "1.0"), ("a.ml", "3.", "2."), ("a.rkt", "4", "5")]
)
def test_a_trace_is_marked_by_the_data_of_its_moment(said, cli, name, right, wrong):
    def marked(rows):
        csv.writer(out := io.StringIO()).writerows(rows)
        Path("a.csv").write_text(out.getvalue(), encoding="utf-8")
        return cli("check", name, "--term", "all", "-m", "cesk", "--answer", "a.csv")

    rows = list(csv.reader(io.StringIO(cli("trace", name, "--term", "all", "-m", "cesk", "--format", "csv").out)))
    assert marked(rows).code == 0, marked(rows).out
    row = next(row for row in reversed(rows) if right in row[3])
    row[3] = row[3].replace(right, wrong)
    assert marked(rows).code == 1
