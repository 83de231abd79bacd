"""Floats, structures, changed data and handlers: against the judges, on every machine, and within the limits."""

from random import Random

import pytest

import typed_programs as typed
from judges import shown_by_the_judge
from support import EFFORT, EVERY_MACHINE, outcome, result

GRAMMARS = {
    "data.scm": typed.SCHEME_WITH_DATA,
    "data.ml": typed.ML_WITH_DATA,
    "changes.scm": typed.SCHEME_WITH_CHANGES,
    "changes.ml": typed.ML_WITH_CHANGES,
}
MACHINES = [*(name for name in EVERY_MACHINE if name != "krivine"), "tail-secd"]  # by name, a sort takes too long
IMPORTS = "(use-modules (srfi srfi-9) ((scheme base) #:select (guard raise)))\n"


@pytest.mark.parametrize("name", GRAMMARS)
def test_generated_programs(name, cli, tmp_path):
    path = tmp_path / name
    for seed in range(20 * EFFORT):
        path.write_text(text := IMPORTS * name.endswith("scm") + typed.generated(GRAMMARS[name], Random(seed), 3))
        expected = shown_by_the_judge(path.suffix, text)
        others = [["-m", machine] for machine in Random(seed).sample(MACHINES, 2)]
        for words in [[], *(others if name.startswith("data") else [])]:
            assert cli("run", name, *words).out == expected, (text, words)


ZEROS = """(define xs (list -0.4 -0.5 -0.0 0.0 0.5 -1.5 2.5 -3 -1/2))
(map (lambda (f) (map f xs)) (list round floor ceiling truncate abs -))
(map (lambda (a) (map (lambda (b) (quotient a b)) '(2 -2 2.0 -2.0))) '(-1.0 1.0 -4.0 0.0 -0.0 -1 1))
"""
EXTREMES = "(map (lambda (x) (list (max x 0) (max 0 x) (min x 0.0) (min 0.0 x) (max x -0.0))) xs)"
ML_ZEROS = """List.map (fun x -> [Float.round x; ceil x; floor x; abs_float x; Float.min x 0.; Float.max x 0.;
  Float.min 0. x; Float.max 0. x; min x 0.; max x 0.; -. x]) [-0.4; -0.; 0.; 0.4]"""


@pytest.mark.parametrize(
    ("name", "text"), [("a.scm", ZEROS + EXTREMES), ("a.rkt", f"#lang racket\n{ZEROS}"), ("a.ml", ML_ZEROS)]
)
def test_zero_has_the_sign_that_it_has_in_the_real_language(name, text, cli, tmp_path):
    (path := tmp_path / name).write_text(text)
    assert cli("run", name).out.split() == shown_by_the_judge(path.suffix, text).split()


def test_abs_goes_by_its_own_name_beside_floats():
    assert outcome("cek", '(abs (if (> 1.5 1) "five" 0))', name="a.scm").reason.startswith("abs needs a number")


@pytest.mark.parametrize("machine", ["secd", "lazy-secd", "modern", "cam"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "a.rkt",
            "#lang racket\n(struct p (x) #:transparent)"
            " (list (p 1e21)\n'#(1/2 |a b| #\\x) (* 0 1.5) (format \"~a\" 'f))",
        ),
        ("a.ml", 'module M = struct type t = A | B of t end type r = {x : float};; ({x = -1.5}, [|M.B M.A|], "a".[0])'),
    ],
)
def test_their_code_reads_back(name, text, machine, cli, tmp_path):
    (tmp_path / name).write_text(text)
    assert cli("run", "-e", cli("compile", name, "-m", machine).out).out == cli("run", name).out != ""


@pytest.mark.parametrize("machine", ["secd", "cek", "cesk"])
def test_a_long_run_turns_from_integers_to_fractions_and_floats(machine):
    loop = "(define (go n x) (if (= n 0) x (go (- n 1) (if (eqv? x 20000) (/ x 3) (if (= n 9) (* x 1.) (+ x 1))))))"
    assert result(machine, f"{loop} (go 20020 0)", name="a.scm") == str((20000 / 3 + 10) + 8)


@pytest.mark.parametrize(
    ("name", "text", "limit"),
    [
        ("a.scm", "(make-vector 10000000000 0)", "10,000,000 items"),
        ("a.ml", "Array.make 10000000000 0", "10,000,000 items"),
        ("a.scm", "(make-string 10000000000 #\\a)", "10,000,000 characters"),
        ("a.ml", "String.make 10000000000 'a'", "10,000,000 characters"),
        ("a.scm", "(let loop ((x 2/3)) (loop (* x x)))", "a fraction has grown"),
        ("a.scm", "(expt 2/3 10000000000)", "a fraction has grown"),
        ("a.scm", "(ash 1 10000000000)", "an integer has grown"),
    ],
)
def test_a_limit(name, text, limit):
    ended = outcome("cesk", text, name=name)
    assert (ended.status, limit in ended.reason) == ("limit", True)


@pytest.mark.parametrize(
    "text",
    [
        "(sqrt -4)",
        "(char-upcase (read-string))",
        '(format "~b" 1)',
        "(member 2.0 '(1 2) =)",
        "(guard (e (#t (error-object-message e))) (car 1))",
    ],
)
def test_no_handler_takes_what_only_we_lack(text):
    assert "not supported" in outcome("cesk", f"(guard (e (#t 0)) (if (null? '()) {text}))", name="a.scm").reason


def test_changes_that_nothing_holds_are_dropped_and_the_others_stay():
    text = """(let ((kept (list (list 1) (vector 2))))
      (set-car! (car kept) (list 0)) (set-car! (caar kept) 7) (vector-set! (cadr kept) 0 8)
      (do ((n 0 (+ n 1))) ((= n 5000) kept) (set-car! (list 1) n)))"""
    ended = outcome("cesk", text, name="a.scm")
    assert (ended.result, len(ended.last.clock.store.changed) < 1200) == ("(((7)) #(8))", True)
