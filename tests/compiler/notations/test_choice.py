"""Whatever is pasted in runs as it does in Guile or OCaml, or gets a message that names the cause."""

import shlex

import pytest

from benchmarks.workloads import SOURCES
from compiler.notations.choice import best_reading
from compiler.text.source import Source
from support import cases


def check(ran, case):
    if "result" in case:
        assert (ran.code, ran.out) == (0, case["result"] + "\n")
        assert case["note"] in ran.err if "note" in case else ran.err == ""
    else:
        assert ran.code == (1 if "stuck" in case else 2)
        assert case.get("stuck", case.get("error")) in ran.err


@pytest.mark.parametrize("case", cases("inputs.jsonl"), ids=lambda case: case["name"])
def test_a_sample_with_its_suffix_and_without(case, cli, tmp_path):
    for name in [case["name"], "plain"] if "result" in case else [case["name"]]:
        (tmp_path / name).write_text(case["source"])
        check(cli("run", name, *case["words"]), case)


# A file's name and the words after it; its text; and what it gives, as in the samples.
INPUTS = [
    # λ notation
    ("a.lam", "2nd x y = y\n2nd 1 2", {"result": "2"}),
    ("a.lam", "n = 5\nn-1", {"result": "4"}),
    ("a.lam", "let add-one n = n+1 in let n = 5 in add-one n-1", {"result": "5"}),
    ("a.lam", "(λx x + 1) 2", {"result": "3", "note": "no dot"}),
    ("a.lam", "(λf λx (f x)) g a", {"result": "g a", "note": "no dot"}),
    ("a.lam", "(λx y z) 1", {"error": "a dot after the parameters"}),
    ("a", "Const(1); Const(2); Plus", {"error": "unknown instruction: Plus"}),
    ("a", "Const(1) ; pushes one", {"result": "1"}),
    ("a.lsp", "---\ntitle: sum\n---\n(ADD 1 2)", {"result": "3", "note": "front matter"}),
    ("a.lkc", "(2 A 21)\n(B C)", {"result": "A", "note": "passed over"}),
    ("a", "(\\x\\y. x) 1 2", {"result": "1"}),
    ("a", "(fn x => x + 1) 2", {"result": "3"}),
    ("a", "(lambda(x y) x - y)(5, 2)", {"result": "3"}),
    ("a", "(\\lambda. lambda) 4", {"result": "4"}),
    ("a", "(\\fun end. fun end) f x", {"result": "f x"}),
    ("a", "S = λxyz.xz(yz)\nK = λxy.x\nSKK a", {"result": "a", "note": "λxyz as λx y z"}),
    ("a", "(λf.λx.f fx) g z", {"result": "g g z", "note": "fx as f x"}),
    ("a", "(λx. λxs. x) 1 2", {"result": "1"}),
    ("a", "(λfx.f(fx)) s", {"result": "f s", "note": "did you mean λf x?"}),
    ("a", "0 = \\f x. x\nsucc = \\n f x. f (n f x)\n1 = succ 0\n1 s z", {"result": "s z"}),
    ("a", "let and p q = p q p;\n    k a b = a;\nin and k k y n", {"result": "y"}),
    ("a", "let rec e n = if n = 0 then 1 else o (n-1)\nand o n = if n = 0 then 0 else e (n-1)\ne 4", {"result": "1"}),
    ("a", "let a = 1\n    b = 2\nin a + b", {"result": "3"}),
    ("a", "f(3) where f(x) = 2(x+1)", {"result": "8", "note": "*"}),
    ("a -m semcd", "mod a (7 mod 2)", {"result": "mod a 1"}),
    ("a", "(\\x. x) y; (\\x. x) z;", {"result": "y\nz"}),
    ("a", "@′(ΛΛ#1, var(a))", {"result": "λx1. a"}),
    ("a", "f end", {"result": "f end", "note": "a word of ML"}),
    ("a", "(cond a b)", {"result": "((cond a) b)", "note": "a word of Scheme"}),
    ("a 'two'", "two = \\s z. s (s z)\n\\n. n up base", {"result": "up (up base)"}),
    ("a", "let f = lambda() 3 in f() end", {"result": "3"}),
    # Lispkit
    ("a", "(sin (log x))", {"result": "(sin (log x))"}),
    ("a", "(square (inc 3))", {"result": "(square (inc 3))"}),
    ("a.scm", "#!/usr/bin/guile -s\n!#\n(+ 1 2)", {"result": "3"}),
    ("a.rkt", "#lang racket\n(define (f #:k k) k)\n(f 1 2)", {"error": "keyword arguments"}),
    ("a.ml", "open List;; sort compare [2; 1]", {"result": "[1; 2]"}),
    ("a", "exp 2", {"result": "exp 2"}),
    ("a", "(sqrt 2.25)", {"result": "1.5"}),
    ("a", "sqrt 2.25", {"result": "1.5"}),
    ("a", "(CDR '(0.1))", {"result": "1"}),
    ("a", "(vector 1)", {"result": "(vector 1)", "note": "a word of Scheme"}),
    ("a", "(define (f x) (* x 2.5))\n(f 2)", {"result": "5.0"}),
    ("a", "(LET (X) (X (LAMBDA () (LAMBDA () 1))))", {"result": "1"}),
    ("a", "(LET (CHR 1) (CHR LAMBDA (X) 'MINE))", {"result": "MINE"}),
    ("a '(LAMBDA (X) (ADD X 1))'", "(LAMBDA (F) (F 1))", {"result": "2"}),
    ("a '(LAMBDA (X) (ADD X 1))'", "(LAMBDA (F) (CAR F))", {"result": "LAMBDA"}),
    ("a '(lambda s (lambda z (s z)))'", "(lambda n ((n up) base))", {"result": "(up base)"}),
    ("a", "(CONS 1 (DELAY 2))", {"result": "(1 . #<promise>)", "note": "lazy-secd"}),
    ("a.scm", "((lambda x x) a)", {"result": "a", "note": "not good Scheme"}),
    # Scheme
    ("a", "(list 1 2 3)", {"result": "(1 2 3)"}),
    ("a", "(if (car '(#f)) 1 2)", {"result": "2"}),
    ("a", "#lang racket\n(require rackunit)\n(foldl cons empty (rest '(1 2 3)))", {"result": "'(3 2)"}),
    ("a.scm", "((lambda x x) 1 2)", {"result": "(1 2)"}),
    ("a.scm '(1 2)' '(lambda (x) (* x x))'", "(lambda (l f) (map f l))", {"result": "(1 4)"}),
    ("a.scm", "(begin (display (+ 1 2)) (newline))", {"result": "3"}),
    ("a.scm", "(define (f) (lambda () (n)))\n(define g (f))\n(define (n) 1)\n(g)", {"result": "1"}),
    ("a.scm", "(foo 1 2)", {"error": "unbound variable: foo"}),
    ("a.scm", "(f 1)\n(define (f x) x)", {"error": "only further down"}),
    ("a.scm", "(define (f x y) x)\n(f 1)", {"error": "f takes 2 arguments, and has 1"}),
    ("a.scm", "(car '(1.5))", {"result": "1.5"}),
    ("a.scm", "(car '(#(1 2)))", {"result": "#(1 2)"}),
    ("a.scm", "(define (f x) (display x) x)\n(f 1)", {"result": "1\n1"}),
    ("a.scm --term 2", "(define n 0)\n(define (up!) (set! n 1))\n(up!)\nn", {"result": "1"}),
    ("a.scm --term 2", "(define l (list 1))\n(reverse! l)\n(car l)", {"error": "reverse! is not supported"}),
    ("a.scm", "(define (n) 1)\n(define g ((lambda () (lambda () (n)))))\n(define (n) 2)\n(g)", {"result": "2"}),
    ("a.scm", "(define (f x) x)", {"error": "--load a.scm"}),
    ("a.scm --truth t", "1", {"error": "its own truth"}),
    ("a.scm", "(car '())", {"stuck": "car needs a pair, but () is"}),
    ("a.scm", '(error "too big:" 42)', {"stuck": 'error: "too big:" 42'}),
    ("a.scm -m semcd", "(list (5 3))", {"stuck": "5 is applied"}),
    # ML
    ("a", "# let f x = x;;\nval f : 'a -> 'a = <fun>\n# f [2];;\n- : int list = [2]", {"result": "[2]"}),
    ("a", "max 1 2", {"result": "2"}),
    ("a.ml", 'let f x = x + 1\nlet () = Printf.printf "%d\\n" (f 3); print_newline ()', {"result": "4\n"}),
    ("a.ml", "open List;; map succ [1] |> length |> print_int", {"result": "1"}),
    ("a.ml '[3; 1]' -2", "fun l x -> x :: l", {"result": "[-2; 3; 1]"}),
    ("a.ml", 'let s = "a" in (s == s, s == "a")', {"result": "(true, false)"}),
    ("a.ml", "let x = 1\nlet x = `A;;\nx", {"error": "polymorphic variants"}),
    ("a.ml", "let f = 1\nlet f = {x = 1};;\nf", {"error": "no record type"}),
    ("a.ml", "let length = 1;; open Bytes;; length", {"error": "Bytes is not supported"}),
    ("a.ml", "try 1 with _ -> 2", {"result": "1"}),
    ("a.ml", "let r = ref 0 in 1", {"result": "1"}),
    ("a.ml", "length [Some 1]", {"error": "ML writes List.length"}),
    ("a.ml", "let f x = x\nlet g l = f [l]\nf [1; 2]", {"error": "put ;; before it"}),
    ("a.ml", "(function Some 1 -> 2) (Some 3)", {"stuck": "no case matches Some 3"}),
    ("a", "let rec f l = match l with [] -> 0 in f [1; 2", {"error": "reading this as ML"}),
    # machine code
    ("a", "push; cur(snd); swap; quote(4); cons; app", {"result": "4"}),
    ("a", "push quote(1) swap quote(2) cons car", {"result": "1"}),
    ("a", "LDC NIL : LDC 1 : CONS : LDF (LD (0.0) RTN) : AP : STOP", {"result": "1"}),
    ("a", "; a comma, here\n(LDC 20, LDC 22, ADD)", {"result": "42"}),
    ("a", "(LDC (A, B) STOP)", {"result": "(A, B)"}),
    ("a", "(2 66 27 21)", {"result": "B"}),
    ("a --truth t", "(LDC A SEL (LDC 1 JOIN) (LDC 2 JOIN))", {"result": "2"}),
    ("a", "(NIL LDC 5 LDC 3 SUB STOP)", {"result": "2", "note": "other way round"}),
    ("a", "(LDC 1 LD x STOP)", {"error": "names its variables"}),
    ("a -m cam", "Const(1)", {"error": "it runs on modern"}),
    ("a", "Const(2) : Access(3)", {"stuck": "malformed"}),
]


@pytest.mark.parametrize(("words", "source", "expected"), INPUTS, ids=[f"{each[0]} {each[1][:30]}" for each in INPUTS])
def test_an_input(words, source, expected, cli, tmp_path):
    name, *rest = shlex.split(words)
    (tmp_path / name).write_text(source)
    check(cli("run", name, *rest), expected)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.lsp", "(define (bad x) (CAR))\n(ADD 0 1)\n(bad 1)\n(ADD 1 1)"),
        ("a.lam", "bad x = x +* 3\n1\nbad 1\n2"),
        ("a.scm", "(define (bad x) (hash x))\n1\n(bad 1)\n2"),
        ("a.ml", "let bad x = (x +;;\n1;;\nbad 1;;\n2"),
    ],
)
def test_an_error_stops_only_the_terms_that_need_that_part(name, source, cli, tmp_path):
    (tmp_path / name).write_text(source)
    ran = cli("run", name)
    assert (ran.code, ran.out, ran.err.count("error: ")) == (2, "1\n2\n", 1)
    assert f"term 2 is not run: {name}:1:" in ran.err
    assert cli("run", name, "--term", 3) == (0, "2\n", "")


@pytest.mark.parametrize(
    ("name", "library", "term", "value"),
    [
        ("l.scm", "(define (but a l)\n  (if (eq? a (car l)) (cdr l) l))\n(oops)", "(but 'a '(a))", "()"),
        ("l.ml", "type t = A of int\nlet but (A n) = [n]", "but (A 1)", "[1]"),
        ("l.lam", "k = 1\nbut x y = x", "but k 2", "1"),
        ("l.lsp", "(define (a x) x)\n(define (but l) (CDR l))", "(but '(A))", "NIL"),
    ],
)
def test_load_puts_definitions_in_scope(name, library, term, value, cli, tmp_path):
    (tmp_path / name).write_text(library)
    assert cli("run", "--load", name, "-e", term) == (0, value + "\n", "")
    stopped = cli("batch", "--load", name, "-e", term, "-b", "call but", "-x", "continue", "-x", "backtrace")
    assert f" of {name}" in stopped.out.splitlines()[-1]


@pytest.mark.parametrize("machine", ["semcd", "secd", "lazy-secd", "landin", "modern", "cam", "krivine", "cek"])
def test_truth_t_takes_the_other_branch_in_as_many_steps(machine, cli):
    runs = [cli("run", "-e", "(IF 'A 1 2)", "-m", machine, "--json", *flags) for flags in ([], ["--truth", "t"])]
    assert [ran.records[0]["result"] for ran in runs] == ["1", "2"]
    assert runs[0].records[0]["steps"] == runs[1].records[0]["steps"]
    assert ["--truth t" in ran.err for ran in runs] == [True, False]


def test_a_large_file_is_judged_by_its_beginning():
    found = [best_reading([Source("large", source(300))]) for source in SOURCES.values()]
    assert [each.notation.name for each in found] == ["sexpr", "lambda", "scheme", "ml", "object"]
    assert [each.errors for each in found] == [[]] * 5
    late = best_reading([Source("large", "(define (f x) x)\n" + "(f 1)\n" * 2000 + "(list 1 2)")])
    assert (late.notation.name, late.errors) == ("scheme", [])
