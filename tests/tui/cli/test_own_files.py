"""A program of several files."""

import shutil

import pytest

from judges import printed_by_the_judge
from support import ROOT, only_on_unix


@pytest.fixture
def files(tmp_path):
    def write(**texts):
        for name, text in texts.items():
            path = tmp_path / ".".join(name.replace("__", "/").rsplit("_", 1))
            path.parent.mkdir(exist_ok=True)
            path.write_text("#lang racket\n" * (path.suffix == ".rkt") + text, "utf-8")

    return write


@pytest.fixture
def courses(tmp_path):
    shutil.copytree(ROOT / "tests/programs/courses", tmp_path, copy_function=shutil.copyfile, dirs_exist_ok=True)


def test_an_interpreter_in_the_style_of_plai(cli, courses):
    ran = cli("run", "plai/main.rkt")
    assert (ran.code, ran.err, ran.out.count("good "), ran.out.splitlines()[-1]) == (0, "", 3, "(numV 42)")
    assert ran.out.startswith("good (parse (quote (+ 1 x))) at line 6\n  expected: (add (num 1) (id 'x))\n")


def test_an_interpreter_in_the_style_of_eopl_and_its_tests(cli, courses):
    ran = cli("run", "eopl/main.scm")
    assert ran[:2] == (0, "12\n") and "main.scm:9:3: note: (module+ test …) is passed over" in ran.err
    assert cli("run", "eopl/main.scm", "--tests")[:3] == (0, "12\ntested\n", "")


def commands(*lines):
    return [word for line in lines for word in ("-x", line)]


def test_a_breakpoint_on_an_arm_in_another_file(cli, courses, tmp_path):
    lines = commands("break line 15 of interp.rkt", "continue", "print r", "backtrace", "save kept")
    out = cli("batch", "plai/main.rkt", "--term", "all", *lines).out.splitlines()
    assert out[2] == "(id 'y)" and out[3].endswith("line 15 of interp.rkt")
    assert "break line 15 of interp.rkt" in (tmp_path / "kept").read_text("utf-8")
    assert "none of this program's files" in cli("batch", "plai/main.rkt", "-b", "line 3 of other.rkt").err


def test_stepping_by_line_goes_from_one_file_into_another(cli, courses):
    lines = commands("continue", "delete", "by line", *["step"] * 3)
    assert "of lang.scm" in cli("batch", "eopl/main.scm", "--term", "all", "-b", "call run", *lines).out


@only_on_unix
def test_reloading_reads_the_other_files_and_moves_their_breakpoints(cli, files, monkeypatch):
    files(a_rkt='(require "b.rkt") (f 1)', b_rkt="(provide f)\n(define (f n)\n  (* n 2))")
    files(c_rkt="(provide f)\n\n(define (f n)\n  (* n 2))\n(displayln 'new)")
    monkeypatch.setenv("VISUAL", "sh -c 'cp c.rkt b.rkt'")
    out = cli(
        "batch",
        "a.rkt",
        "--term",
        "all",
        "-b",
        "line 4 of b.rkt",
        *commands("edit", "breakpoints", "continue", "print n"),
    ).out
    assert "on   line 5 of b.rkt" in out and out.endswith("1\n")


def test_a_module_runs_once_and_keeps_its_own_names(cli, files):
    files(
        main_rkt='(require "lib/a.rkt" (prefix-in b: "lib/b.rkt")) (define (helper) 0)'
        " (list (a) (b:b) (helper) (map - '(1)))",
        lib__a_rkt='(require "count.rkt") (provide a) (define (helper) 10) (define (a) (+ (helper) (next!)))',
        lib__b_rkt='(require "../lib/count.rkt") (provide (rename-out (map b))) (define (map) (next!))',
        lib__count_rkt="(provide next!) (define n 0) (define (next!) (set! n (+ n 1)) n) (displayln 'once)",
    )
    assert cli("run", "main.rkt")[:3] == (0, "once\n'(11 2 0 (-1))\n", "")
    files(main_rkt='(require "lib/a.rkt") (helper)')
    assert "unbound variable: helper" in cli("run", "main.rkt").err


@pytest.mark.parametrize(
    "texts",
    [
        {
            "a_scm": '(define x 1) (load "b.scm") (display (f)) (load "b.scm") (display x)',
            "b_scm": "(set! x (+ x 1)) (define (f) x) 5",
        },
        {
            "a_ml": 'let x = 1;;\n#use "b.ml";;\nprint_int (f (A 2));;\n#use "b.ml";;',
            "b_ml": 'type t = A of int let f (A n) = n + x let () = print_string "b";; 5',
        },
    ],
)
def test_a_loaded_file_stands_in_the_place_of_its_form(texts, cli, files, tmp_path):
    files(**texts)
    name = next(iter(texts)).replace("_", ".")
    assert (cli("run", name, "--output").out, True) == printed_by_the_judge(tmp_path / name)


@pytest.mark.parametrize(("suffix", "form"), [("rkt", '(require "{}")'), ("scm", '(load "{}")'), ("ml", '#use "{}";;')])
def test_a_file_that_cannot_be_read_is_an_error_at_the_form_that_names_it(suffix, form, cli, files, tmp_path):
    def error(name):
        files(**{f"a_{suffix}": f"\n{form.format(name)}\n1"})
        ran = cli("run", f"a.{suffix}")
        assert (ran.code, ran.out) == (2, "")
        return ran.err.splitlines()[0]

    place = f"a.{suffix}:{3 if suffix == 'rkt' else 2}:"
    assert error("none").startswith(place) and "does not exist" in error("none")
    assert "is a folder" in error(".")
    (tmp_path / "binary").write_bytes(bytes(range(256)) * 4)
    assert error("binary").startswith(place)
    files(**{f"b_{suffix}": form.format(f"a.{suffix}")})
    assert error(f"b.{suffix}").startswith(f"b.{suffix}:") and "in a circle" in error(f"b.{suffix}")
    files(**{f"b_{suffix}": form.format(f"c.{suffix}") + " " * 6_000_000, f"c_{suffix}": " " * 6_000_000})
    assert "over the limit of 10 MB" in error(f"b.{suffix}")


@pytest.mark.parametrize(
    ("name", "text", "language"),
    [
        ("a.sml", "fun fact 0 = 1\n  | fact n = n * fact (n - 1);\nval x = fact 5;", "Standard ML"),
        ("a.ml", "datatype t = A | B\nfun f A = 1 | f B = 2", "Standard ML"),
        ("a.hs", "main :: IO ()\nmain = print (sum [1..10])", "Haskell"),
        ("a.txt", "module Main where\nfact :: Int -> Int\nfact 0 = 1", "Haskell"),
    ],
)
def test_another_language_gets_one_message(name, text, language, cli, tmp_path):
    (tmp_path / name).write_text(text, "utf-8")
    ran = cli("run", name)
    assert ran.code == 2 and f"is in {language}" in ran.err and "nearest" in ran.err and ran.err.count("\n") == 2


@pytest.mark.parametrize(("word", "twice"), [("-0.5", "-1.0"), ("-1/2", "-1"), ("-.25", "-0.5"), ("-1e1", "-20.0")])
def test_a_negative_number_is_an_argument(word, twice, cli, files):
    files(a_scm="(lambda (x) (* 2 x))")
    assert cli("run", "a.scm", word).out == twice + "\n"
