"""A part of a program means the same whatever stands around it, and whoever asks for its value."""

import re
from random import Random

import pytest

from compiler import notations
from compiler.passes import flow
from compiler.terms import Const, Variadic
from compiler.text.diagnostics import InputError
from compiler.text.source import NOWHERE
from judges import guile_with_effects
from support import EFFORT, listed, said, session_for

# N is a number and F a procedure. The first few forms of each have no further parts.
SCHEME = {
    "N": (4, """
        1 ¦ 2 ¦ 4 ¦ n ¦ (/ 1 2) ¦ (/ 4 2) ¦ (F N N) ¦ (F N N) ¦ (F N N) ¦ (F N) ¦ (F N N N) ¦ (F N N)
        (apply F (list N N)) ¦ (car (map F (list N) (list N))) ¦ (if (equal? N N) 1 0) ¦ (if (= N N) 1 0)
    """),
    "F": (10, """
        g ¦ f ¦ + ¦ * ¦ - ¦ max ¦ min ¦ (lambda (a . more) a) ¦ (lambda (a b) (- a b)) ¦ power ¦ (car (list F))
        (vector-ref (vector F) 0) ¦ (guard (e (#t e)) (raise F)) ¦ (force (delay F)) ¦ (call/cc (lambda (k) (k F)))
        (guard (e (#t (car (error-object-irritants e)))) (error "no" F))
        (call-with-values (lambda () (values F 1)) (lambda (a b) a)) ¦ (apply (lambda all (car all)) (list F))
        (cdr (assq 'a (list (cons 'a F)))) ¦ (let ((c (list 0))) (set-car! c F) (car c)) ¦ (if (< N 2) F F)
    """),
    "program": """
        (define e expt) (define (power a b) (e 4 (min 1 b))) (define g ‹F›)
        (define (here f n) ‹body›)
        (here ‹F› 2)
    """,
    "dead": """
        (if (= 1 2) ‹DEAD› ‹live›) ¦ (let ((unused (lambda () ‹DEAD›))) ‹live›)
    """,
    "DEAD": """
        1.5 ¦ (g) ¦ (f 1 2 3 4) ¦ (set! g f) ¦ (apply g '(0.5)) ¦ (raise g) ¦ (display (sqrt n)) ¦ (values g 1)
    """,
}  # fmt: skip
ML = {
    "N": (3, """
        1 ¦ 2 ¦ n ¦ (F N N) ¦ (F N N) ¦ (List.fold_left F N [N]) ¦ (if T N N then 1 else 0)
        (if T "a" "b" then N else N) ¦ (if T [N] [N] then 1 else 0) ¦ (if same N N then 1 else 0)
    """),
    "T": (4, """
        (=) ¦ (<) ¦ (<>) ¦ same ¦ (List.hd [T]) ¦ (fst (T, 1))
    """),
    "F": (7, """
        g ¦ f ¦ (+) ¦ ( * ) ¦ max ¦ compare ¦ (fun a b -> if a = b then 1 else 0) ¦ (List.hd [F])
        (try raise (Carry F) with Carry f -> f) ¦ !(ref F) ¦ [|F|].(0) ¦ (Lazy.force (lazy F)) ¦ {it = F}.it
    """),
    "program": """
        exception Carry of (int -> int -> int) type 'a t = {it : 'a} let same a b = a = b let g = ‹F›;;
        let here f n = ‹body›;;
        here ‹F› 2
    """,
    "dead": """
        if 1 = 2 then (‹DEAD›; 0) else ‹live› ¦ let unused () = ‹DEAD› in ‹live›
    """,
    "DEAD": """
        same "a" "b" ¦ same 1.5 nan ¦ print_int n ¦ same [g] [] ¦ raise (Carry f) ¦ ref f
    """,
}  # fmt: skip
LANGUAGES = {"scheme": SCHEME, "ml": ML}
NOTATIONS = {each.name: each for each in notations.NOTATIONS}
SMALL = {"scheme": "((lambda (f) (f 1 2)) (lambda (a b) (= a b)))", "ml": "(fun a b -> a < b) 1 2"}
SEEDS = range(60 * EFFORT)


def part(language, kind, random, depth, is_closed=False):
    leaves, forms = language[kind][0], listed(language[kind][1])
    forms = [each for each in (forms if depth else forms[:leaves]) if not is_closed or each not in ("f", "g", "n")]
    form = random.choice(forms[leaves:] if depth == 3 else forms)
    return re.sub(r"\b[NFT]\b", lambda found: part(language, found[0], random, depth - 1, is_closed), form)


def generated(name, seed):
    """Gives a program that lacks its body, and a body."""
    language, random = LANGUAGES[name], Random(seed)
    around = re.sub("‹F›", lambda _: part(language, "F", random, 2, is_closed=True), language["program"])
    return around, part(language, "N", random, 3), random


def value(cli, name, around, body):
    ran = cli("run", "--notation", name, "-e", around.replace("‹body›", body), "--json")
    assert ran.records, ran.err
    return ran.records[-1]["result"]


@pytest.mark.parametrize("name", LANGUAGES)
def test_dead_code_changes_no_result(name, cli):
    values = []
    for seed in SEEDS:
        around, body, random = generated(name, seed)
        dead = random.choice(listed(LANGUAGES[name]["dead"]))
        dead = dead.replace("‹DEAD›", random.choice(listed(LANGUAGES[name]["DEAD"])))
        values.append(value(cli, name, around, body))
        assert value(cli, name, around, dead.replace("‹live›", body)) == values[-1], (around, body, dead)
    assert values.count(None) < len(values) / 2


def knowing_nothing(analyse):
    def __init__(self, *arguments):
        analyse(self, *arguments)
        anything = flow.Kind(only_numbers=False)
        self.functions.append((Variadic(NOWHERE, ("all",), Const(NOWHERE, 0)), anything))
        # A `call/cc` that has been wrapped is given a procedure of our own, which nothing else can reach.
        wrapped = [term for term in self.captures if getattr(term.operands[0], "role", "") == "unpacking"]
        apart = {part for term in wrapped for part in (*self.captures[term], term.operands[0])}
        apart = {kind.root() for term, kind in (*self.functions, *self.calls) if term in apart}
        for _, kind in (*self.functions, *self.calls):
            if kind.root() not in apart:
                flow._merge(anything, kind)
        self.has_reals = True
        self.may_hold_code = self.may_compare_functions = self.may_tell_from_a_copy = lambda *_, **__: True

    return __init__


@pytest.mark.parametrize("name", LANGUAGES)
def test_the_analysis_only_optimises(name, cli, monkeypatch):
    programs = [generated(name, seed)[:2] for seed in SEEDS]
    with_it = [value(cli, name, *each) for each in programs]
    compiled = cli("compile", "--notation", name, "-e", SMALL[name]).out
    monkeypatch.setattr(flow.Flow, "__init__", knowing_nothing(flow.Flow.__init__))
    assert cli("compile", "--notation", name, "-e", SMALL[name]).out != compiled
    assert [each for each, known in zip(programs, with_it, strict=True) if value(cli, name, *each) != known] == []


@pytest.mark.parametrize("name", LANGUAGES)
@pytest.mark.parametrize("machine", ["cesk", None])
def test_print_gives_what_the_expression_gives_in_the_program(name, machine, cli):
    printed = []
    for seed in SEEDS:
        around, body, random = generated(name, seed)
        other = random.choice(["0", "(f n n)", "(g (f n n) n)"])
        session = session_for(
            machine, around.replace("‹body›", other), notation=NOTATIONS[name], breaks=["call here"], term=0
        )
        try:
            printed.append(said(session, "continue", f"print {body}").splitlines()[-1])
        except InputError as error:
            if machine is None and "has no rules for" in str(error):
                continue
            printed.append(None)
        assert printed[-1] == value(cli, name, around, body), (around, other, body)
    assert printed.count(None) < len(printed) / 2


def test_the_generated_programs_give_what_guile_gives(cli):
    programs = [generated("scheme", seed)[:2] for seed in SEEDS]
    programs = [each for each in programs if "irritants" not in "".join(each)]  # Guile's `error` has other ones
    prelude = "(define imported (eval '(use-modules (srfi srfi-34)) (current-module)))"
    judged = guile_with_effects([prelude + around.replace("‹body›", body) for around, body in programs])
    assert [value(cli, "scheme", *each) for each in programs] == [terms[-1][1] for terms in judged]
