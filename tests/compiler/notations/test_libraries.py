"""Each name of the libraries gives what it gives in Guile or OCaml, and each standard name that we lack says so."""

import re
from pathlib import Path

import pytest

from compiler.notations.ml.items import library_group
from compiler.notations.ml.library import library_places, standard_names
from compiler.notations.scheme.dialects import DIALECTS
from compiler.notations.scheme.entries import library_entry
from compiler.notations.scheme.library import library_of
from compiler.program import read_programs
from compiler.text.source import Source
from judges import shown_by_the_judge
from scripts.standard_names import guile_names, ocaml_names
from support import ROOT, need

CALLS = {path.name: path.read_text() for path in sorted((Path(__file__).parent / "calls").iterdir())}


@pytest.mark.parametrize("name", CALLS)
def test_calls_of_the_library(name, cli, tmp_path):
    (path := tmp_path / name).write_text(CALLS[name])
    ran = cli("run", name)
    assert (ran.out.splitlines(), ran.err) == (shown_by_the_judge(path.suffix, CALLS[name]).splitlines(), "")


@pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)
def test_schemes_library_has_no_fault(dialect):
    names = library_of(dialect.name, dialect.layers).definitions
    assert [str(error) for name in names for error in library_entry(dialect, name).errors] == []


def test_mls_library_has_no_fault_and_uses_only_what_stands_above():
    groups = [library_group(name) for name in library_places()]
    assert [str(error) for group in groups for error in group.errors] == []
    assert [group.names for group in groups if any(each.position >= group.position for each in group.needs)] == []


def called_unbound(name, text):
    programs = read_programs(Source(name, text))
    said = [each.message for each in (*programs.errors, *programs.remarks)]
    return [message for message in said if message.startswith("unbound")]


def test_no_name_of_guiles_is_called_unbound():
    need("guile")
    names = sorted(name for name in guile_names() if re.fullmatch(r"[^\s'`,#]+", name))
    assert len(names) > 1800
    assert called_unbound("a.scm", "1\n" + "\n".join(f"(list {name})" for name in names)) == []


def test_no_name_of_rackets_is_called_unbound():
    kept = (ROOT / "compiler/notations/scheme/library/standard_names.txt").read_text().partition("; racket\n")[2]
    names = [name for name in kept.split() if name not in (";", "images")]
    assert {"string-copy!", "list-tail", "build-string", "assf", "circle"} <= set(names)
    assert called_unbound("a.rkt", "#lang racket\n1\n" + "\n".join(f"(list {name})" for name in names)) == []


def test_no_name_of_ocamls_is_called_unbound():
    need("ocaml")
    assert {"List.concat_map", "String.rindex_from", "print_bytes"} <= ocaml_names() & standard_names()
    assert called_unbound("a.ml", "1;;\n" + "".join(f"( {name} );;\n" for name in sorted(standard_names()))) == []


def test_a_name_that_nobody_has_is_still_unbound():
    assert called_unbound("a.scm", "1 (strng-ref 1)") and called_unbound("a.ml", "1;; List.lenght;;")


@pytest.mark.parametrize(
    ("name", "text", "wanted"),
    [
        ("a.scm", '(string->number "ff" 16)', "string->number with 2 arguments is not supported"),
        (
            "a.scm",
            "(define (logand a) a) (logand 1 2)",
            "wrong number of arguments: logand takes 1 argument, and has 2",
        ),
        ("a.rkt", "#lang racket\n(sort '(1) < #:key abs)", "#:key: keyword arguments are not supported"),
        ("a.rkt", "#lang racket\n(run-tests 1)", "run-tests is not supported"),
        ("a.ml", "Sys.argv;;", "Sys.argv is not supported"),
        ("a.ml", "let ( let* ) a f = f a;;", "binding operators are not supported"),
        ("a.ml", "let f a = let* x = a in x;;", "binding operators are not supported"),
    ],
)
def test_what_is_right_in_the_real_language_is_not_called_a_mistake(name, text, wanted):
    assert [error.message for error in read_programs(Source(name, text)).errors] == [wanted]


def test_r5rs_folds_case(cli, tmp_path):
    text = "#lang r5rs\n(DEFINE (Greet X) (display x))\n(greet (list 'Hello '|Hello| \"Hello\" (eq? 'a 'A)))\n"
    (tmp_path / "a.rkt").write_text(text)
    assert cli("run", "a.rkt", "--output").out.strip() == shown_by_the_judge(".rkt", text).strip()
