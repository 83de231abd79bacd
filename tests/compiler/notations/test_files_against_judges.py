"""Whole files print what Guile and OCaml print, byte for byte."""

import re
from random import Random

import pytest

from judges import printed_by_the_judge
from support import EFFORT, ROOT

NOTATIONS = ROOT / "compiler" / "notations"

# In an item, A and B are variables that hold numbers, F and G functions of one, P a promise and N a small number.
SCHEME = [
    *("(define A N)", "(define A (F B))", "(define (F n) (+ n A))", "(define (f n) (* N (g n)))", "(set! A (+ B N))"),
    *(
        '(display "a: ")',
        "(display (F A))",
        "(newline)",
        '(write (list A \'b "c"))',
        "(F N)",
        "(begin (display A) (newline))",
    ),
    *(
        "(define P (delay (+ A N)))",
        "(define P (delay (begin (display A) B)))",
        "(display (force P))",
        "(when (> A 2) (display B))",
    ),
    *(
        "(define (F n) (display n) (define m (* n A)) (display m) (define (k) m) (k))",
        "(define h F)",
        "(display (eq? h F))",
    ),
    *("(define (F n) (define s (cons n (delay s))) (car (force (cdr s))))", "(define A (begin (display B) N))"),
    *("(define F (let ((c A)) (lambda (n) (set! c (+ c n)) c)))", "(define F (let ((c A)) (lambda (n) (+ c n B))))"),
    *('(define test (if (> A 40) (error "large")))', "(display (call/cc (lambda (k) (+ 1 (k A)))))"),
]
ML = [
    *("let A = N", "let A = F B", "let F n = n + A", "let F n = N * G n", "let () = r := !r + A", "let r = ref N"),
    *('let () = print_string "a: "', "let () = print_int (F A)", "let () = print_newline ()", "let _ = F N"),
    *('let () = Printf.printf "%x %s\\n" A "c"', 'let () = Printf.printf "<%3d>" !r', "let A = print_int B; N"),
    *("let F n = print_int n; let m = n * A in print_int m; m", "let F = let c = ref A in fun n -> c := !c + n; !c"),
    *("let test = assert (A < 40)", "let (a, b) = (F 1, G 2)", "let () = if A > 2 then print_int B", "let A = !r"),
]
LANGUAGES = {
    ".scm": (SCHEME, "(define a 1) (define b 2) (define (f n) n) (define (g n) n) (define h f) (define p (delay 0))"),
    ".ml": (ML, "let a = 1 let b = 2 let f n = n let g n = n let r = ref 0"),
}
UNUSED = {
    ".scm": [
        "; write (set! a 9) and display it",
        '(define text "(set! b 0) call/cc")',
        "(define (unused) (set! a 0) (display 1))",
    ],
    ".ml": ["(* print !r := ref *)", 'let text = "ref print"', "let unused () = r := 0; print_int 1"],
}


def generated(suffix, random):
    forms, first = LANGUAGES[suffix]
    choices = {"A": "ab", "B": "ab", "F": "fg", "G": "fg", "P": "p", "N": "1234"}
    items = random.choices(random.sample(forms, 9), k=14)
    return [first, *(re.sub(r"\b[ABFGPN]\b", lambda found: random.choice(choices[found[0]]), item) for item in items)]


@pytest.mark.parametrize("first", range(0, 30 * EFFORT, 30))
@pytest.mark.parametrize("suffix", LANGUAGES)
def test_generated_files(suffix, first, cli, tmp_path):
    for seed in range(first, first + 30):
        random, path = Random(seed), tmp_path / f"a{suffix}"
        path.write_text("\n".join(items := generated(suffix, random)))
        printed, ends_well = printed_by_the_judge(path)
        padded = [line for item in items for line in (item, *random.choices(UNUSED[suffix], k=random.randrange(2)))]
        for text in ("\n".join(items), "\n".join(padded)):
            path.write_text(text)
            for words in ([], ["--term", "all"]):
                assert cli("run", path, "--output", *words)[:2] == (0 if ends_well else 1, printed), text


SCHEME_CALLS = [
    *(f"({name} odd xs)" for name in ("map", "for-each", "filter", "any", "every", "find", "count", "filter-map")),
    *(f"({name} add 0 xs)" for name in ("fold", "fold-left", "fold-right", "reduce")),
    *(
        "(append-map (lambda (x) (list (odd x))) xs)",
        "(map add xs (reverse xs))",
        "(sort xs (lambda (a b) (add a b) (< a b)))",
    ),
]
ML_CALLS = [
    *(
        f"List.{name} odd xs"
        for name in ("map", "rev_map", "filter", "partition", "exists", "for_all", "find_opt", "find")
    ),
    *("List.mapi add xs", "List.iteri (fun i x -> ignore (add i x)) xs", "List.iter print_int xs", "List.init 5 odd"),
    *(
        "List.fold_left add 0 xs",
        "List.fold_right add xs 0",
        "List.map2 add xs (List.rev xs)",
        "List.merge order xs xs",
    ),
    *("List.filter_map (fun x -> Some (odd x)) xs", "List.concat_map (fun x -> [odd x]) xs", "List.sort order xs"),
    *("List.stable_sort order xs", "Option.map odd (Some 1)", "Option.bind (Some 1) (fun x -> Some (odd x))"),
]


@pytest.mark.parametrize("numbers", ["4 1", "2 8 5", "6 2 9 4 4 1 7", "3 9 8 2 7 7 1 6 5 4 0"])
def test_a_library_function_calls_in_the_order_that_it_does_in_the_real_language(numbers, cli, tmp_path):
    (scheme := tmp_path / "a.scm").write_text(
        f"(use-modules (srfi srfi-1) ((rnrs lists) #:select (fold-left)))\n(define xs '({numbers}))"
        "(define (odd x) (display x) (odd? x)) (define (add a b) (display (list a b)) (+ a b))"
        + "".join(f"(write {call}) (newline)" for call in SCHEME_CALLS)
    )
    (ml := tmp_path / "a.ml").write_text(
        f"let xs = [{numbers.replace(' ', ';')}] let odd x = print_int x; x mod 2 = 1\n"
        'let add a b = Printf.printf "(%d %d)" a b; a + b let order a b = ignore (add a b); compare a b\n'
        + "".join(f"let () = ignore ({call}); print_newline ()\n" for call in ML_CALLS)
        + "let () = List.iter print_int (List.sort order xs)"
    )
    printed = [printed_by_the_judge(path) for path in (scheme, ml)]
    scheme.write_text(scheme.read_text().partition("\n")[2])
    assert [(cli("run", path, "--output").out, True) for path in (scheme, ml)] == printed


def test_that_covers_each_one_that_takes_a_function():
    """Of the core, but for Racket's own, which are these under other names. `calls/` has the others."""
    scheme = re.findall(
        r"^\(define \(([\w-]+) [^)]*(?:\bf\b|\?)", (NOTATIONS / "scheme/library/core.scm").read_text(), re.MULTILINE
    )
    ml = re.findall(
        r"^let (?:rec )?([\w.]+) [^=]*\b(?:f|holds|keep|order)\b[^=]*=",
        (NOTATIONS / "ml/library/core.ml").read_text(),
        re.MULTILINE,
    )
    called = {call.strip("(").split()[0] for call in (*SCHEME_CALLS, *ML_CALLS)}
    assert {*scheme, *ml} - called == {"foldl", "foldr", "ormap", "andmap", "build-list", "apply", "List.zip_with"}
