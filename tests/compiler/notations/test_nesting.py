"""Each form that can hold itself is read and run at a depth that would overflow a small C stack."""

import json
import subprocess
import sys

import pytest

from support import EFFORT, listed, sampled

DEPTH = min(3000, 1500 * EFFORT)
# In a form, □ is the form again, and at last what follows the ▷. A third part stands around the whole.
FORMS = {
    "a.ml": """
        let x = 1 in □ ▷ x ¦ let x = □ in x ▷ 1 ¦ let rec f x = x in □ ▷ 1 ¦ let (a, b) = (1, 2) in □ ▷ a
        let f x = □ in f 1 ▷ 1 ¦ let open List in □ ▷ 1 ¦ List.(□) ▷ 1 ¦ (□) ▷ 1 ¦ begin □ end ▷ 1 ¦ (□ : int) ▷ 1
        if true then □ else 0 ▷ 1 ¦ if false then 0 else □ ▷ 1 ¦ if □ then true else false ▷ true ¦ (); □ ▷ 1
        match 1 with x -> □ ▷ 1 ¦ match □ with x -> x ▷ 1 ¦ match 1 with x when □ -> true ▷ true ¦ fun x -> □ ▷ 1
        function x -> □ ▷ 1 ¦ try □ with _ -> 0 ▷ 1 ¦ try raise Exit with _ -> □ ▷ 1 ¦ - □ ▷ 1 ¦ 1 + (□) ▷ 1
        1 :: □ ▷ [] ¦ true && □ ▷ true ¦ succ (□) ▷ 1 ¦ abs (□) ▷ 1 ¦ abs @@ □ ▷ 1 ¦ Some (□) ▷ 1 ¦ [□] ▷ 1
        [|□|] ▷ 1 ¦ (1, □) ▷ 1 ¦ {contents = □} ▷ 1 ¦ !(ref (□)) ▷ 1 ¦ [|0|].(□) ▷ 0 ¦ lazy (□) ▷ 1
        assert (□ = ()) ▷ () ¦ while false do □ done ▷ () ¦ for i = 1 to 1 do □ done ▷ () ¦ compare 1 (□) ▷ 1
        Printf.sprintf "%s" (□) ▷ "a" ¦ {a = □} ▷ 1 ▷ type t = {a : t};; □
        {(□) with a = 1} ▷ {a = 1} ▷ type t = {a : int};; □ ¦ module M = struct □ end ▷ let x = 1 ▷ □;; 1
        (□) ▷ List ▷ module M = □;; 1 ¦ (* □ *) ▷ a ▷ □ 1 ¦ (□) ▷ x ▷ match 1 with □ -> x ¦ (□) ▷ int ▷ (1 : □)
        □ |> abs ▷ 1 ¦ □ + 1 ▷ 1
    """,
    "a.rkt": """
        (let ((x 1)) □) ▷ x ¦ (let ((x □)) x) ▷ 1 ¦ (let* ((x 1)) □) ▷ x ¦ (letrec ((x 1)) □) ▷ x ¦ (let f () □) ▷ 1
        (let () (define x 1) □) ▷ x ¦ (let () (define (f) □) (f)) ▷ 1 ¦ (local ((define x 1)) □) ▷ x
        (lambda (x) □) ▷ 1 ¦ (lambda x □) ▷ 1 ¦ (if #t □ 0) ▷ 1 ¦ (cond (#f 0) (else □)) ▷ 1 ¦ (cond (□ => abs)) ▷ 1
        (case 1 ((1) □)) ▷ 1 ¦ (and 1 □) ▷ 1 ¦ (or □ 1) ▷ 1 ¦ (when 1 □) ▷ 1 ¦ (unless #f □) ▷ 1
        (begin 1 □) ▷ 1 ▷ (abs □) ¦ (begin □) ▷ 1 ¦ (do () (#t □)) ▷ 1 ¦ (+ 1 □) ▷ 1 ¦ (abs □) ▷ 1 ¦ (list □) ▷ 1
        (vector □) ▷ 1 ¦ (apply abs (list □)) ▷ 1 ¦ (□) ▷ 1 ▷ '□ ¦ #(□) ▷ 1 ¦ '□ ▷ a ¦ `(,□) ▷ 1 ¦ (□) ▷ ,1 ▷ `□
        {□} ▷ 1 ▷ '□ ¦ (force (delay □)) ▷ 1 ¦ (cons-stream 1 □) ▷ 1 ¦ (match 1 (x □)) ▷ 1 ¦ (match □ (x x)) ▷ 1
        (match-let ((x 1)) □) ▷ 1 ¦ (match-lambda (x □)) ▷ 1 ¦ (let-values (((x) 1)) □) ▷ 1
        (for/sum ((i 1)) □) ▷ 1 ¦ (guard (e (#t 0)) □) ▷ 1 ¦ (with-handlers ((void void)) □) ▷ 1
        (call/cc (lambda (k) □)) ▷ 1 ¦ (begin (set! x □) x) ▷ 1 ▷ (define x 0) (abs □)
        (check-equal? (void) □) ▷ (void) ¦ (module+ main □) ▷ 1 ¦ #| □ |# ▷ a ▷ □ 1 ¦ #;□ 1 ▷ 1
        (□ x) ▷ f ▷ (define □ 1) 1 ¦ (begin □) ▷ (define x 1) ▷ (let () □ x)
        (only-in □) ▷ racket/list ▷ (require □) 1 ¦ (except-out □) ▷ x ▷ (provide □) (define x 1) x
    """,
    "a.lsp": """
        (LET □ (X QUOTE 1)) ▷ X ¦ (LET X (X . □)) ▷ (QUOTE 1) ¦ (LETREC □ (F LAMBDA (X) X)) ▷ (QUOTE 1)
        (LAMBDA (X) □) ▷ X ¦ (IF (QUOTE T) □ (QUOTE 0)) ▷ (QUOTE 1) ¦ (CONS □ (QUOTE NIL)) ▷ (QUOTE 1)
        (FORCE (DELAY □)) ▷ (QUOTE 1) ¦ (□) ▷ A ▷ (QUOTE □) ¦ ((lambda x x) □) ▷ a ¦ (A . □) ▷ A ▷ (QUOTE □)
    """,
    "a.lam": """
        λx. □ ▷ x ¦ (□) ▷ 1 ¦ let x = 1 in □ ▷ x ¦ let x = □ in x ▷ 1 ¦ let rec f x = x in □ ▷ 1
        (□) where x = 1 ▷ x ¦ x where x = (□) ▷ 1 ¦ if true then □ else 0 ▷ 1 ¦ if false then 0 else □ ▷ 1
        1 + (□) ▷ 1 ¦ (λx. x) (□) ▷ 1 ¦ - □ ▷ 1 ¦ fun x -> □ ▷ x
    """,
    "a.secd": """
        (LDF □ RTN) ▷ (LDC 1 RTN) ▷ (LDF □ STOP) ¦ (□) ▷ A ▷ (LDC □ STOP) ¦ Clo(□); Ret ▷ Const(1); Ret ▷ Clo(□)
    """,
    "a.cam": """
        cur(□) ▷ snd ¦ cur([□]) ▷ snd ▷ [□]
    """,
}
_ON_A_SMALL_STACK = """
import json, os, sys, tui.cli
sys.stdout = open(os.devnull, "w", encoding="utf-8")
for form, text in json.load(sys.stdin).items():
    print(form, file=sys.stderr, flush=True)
    with open(sys.argv[1], "w", encoding="utf-8") as file:
        file.write(text)
    print(form, tui.cli.main(["run", sys.argv[1]]), file=sys.__stdout__)
"""


def nested(form, depth=DEPTH):
    form, innermost, whole = [*form.split(" ▷ "), "□"][:3]
    before, _, after = form.partition("□")
    return whole.replace("□", before * depth + innermost + after * depth)


@pytest.mark.parametrize("name", FORMS)
def test_deep_forms(name, tmp_path):
    resource = pytest.importorskip("resource")
    texts = {form: "#lang racket\n" * name.endswith(".rkt") + nested(form) for form in sampled(listed(FORMS[name]), 4)}
    ended = subprocess.run(
        [sys.executable, "-c", _ON_A_SMALL_STACK, tmp_path / name],
        input=json.dumps(texts),
        capture_output=True,
        encoding="utf-8",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_STACK, (256 * 1024, 256 * 1024)),
    )
    assert ended.stdout.splitlines() == [f"{form} 0" for form in texts], ended.stderr[-1000:]
