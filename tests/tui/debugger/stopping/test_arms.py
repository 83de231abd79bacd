"""An arm's line stops a run when that arm is taken, and at no other time."""

from collections import Counter
from random import Random

import pytest

from support import BY_VALUE, EFFORT, do, said, sampled, session_for

# Each pattern in ML and in Racket, what it binds for a list or None, and the values that its guard lets through.
_PATTERNS = [
    ("[]", "'()", lambda xs: {} if not xs else None),
    ("[a]", "(list a)", lambda xs: {"a": xs[0]} if len(xs) == 1 else None),
    ("0 :: rest", "(cons 0 rest)", lambda xs: {"rest": xs[1:]} if xs[:1] == [0] else None),
    ("(1 | 2) :: _", "(cons (or 1 2) _)", lambda xs: {} if xs[:1] in ([1], [2]) else None),
    (
        "a :: rest when a > 2",
        "(cons a rest) #:when (> a 2)",
        lambda xs: {"a": xs[0], "rest": xs[1:]} if xs and xs[0] > 2 else None,
    ),
    (
        "a :: 1 :: rest",
        "(list* a 1 rest)",
        lambda xs: {"a": xs[0], "rest": xs[2:]} if xs[1:2] == [1] else None,
    ),
    ("a :: rest", "(cons a rest)", lambda xs: {"a": xs[0], "rest": xs[1:]} if xs else None),
]
_ANYTHING = ("_", "_", lambda xs: {})
# Each body in both, the variables that it needs, and how often it calls `f` on the rest.
_BODIES = [
    ("7", "7", "", 0),
    ("a", "a", "a", 0),
    ("a + 1", "(+ a 1)", "a", 0),
    ("f rest", "(f rest)", "rest", 1),
    ("1 + f rest", "(+ 1 (f rest))", "rest", 1),
    ("f rest + f rest", "(+ (f rest) (f rest))", "rest", 2),
    ("if f rest > 3 then a else 0", "(if (> (f rest) 3) a 0)", "a rest", 1),
    ("let b = f rest in b + b", "(let ([b (f rest)]) (+ b b))", "rest", 1),
]


def _program(random, is_racket):
    """Gives a function with random arms, the line of each, and how often a direct evaluation takes each."""
    arms = []
    for pattern in [*random.sample(_PATTERNS, random.randint(2, 5)), _ANYTHING]:
        bound = {name for name in ("a", "rest") if name in pattern[0].replace("[", " ").replace("]", " ").split()}
        arms.append((pattern, random.choice([body for body in _BODIES if set(body[2].split()) <= bound])))
    lists = [[random.randint(0, 4) for _ in range(random.randint(0, 4))] for _ in range(3)]
    taken = Counter()

    def evaluate(items):
        position, bound = next((at, b) for at, (p, _) in enumerate(arms) if (b := p[2](items)) is not None)
        taken[position] += 1
        for _ in range(arms[position][1][3]):
            evaluate(bound["rest"])

    for items in lists:
        evaluate(items)
    if is_racket:
        lines = ["#lang racket", "(define (f items)", "  (match items"]
    else:
        lines = random.choice([["let rec f = function"], ["let rec f items =", "  match items @ [] with"]])
    places = []
    for pattern, body in arms:
        places.append(len(lines) + 1)
        between = random.choice([" ", "\n      "])
        arm = f"    [{pattern[1]}{between}{body[1]}]" if is_racket else f"  | {pattern[0]} ->{between}{body[0]}"
        lines += arm.split("\n")
    if is_racket:
        lines += ["))", "(+ " + " ".join(f"(f '({' '.join(map(str, each))}))" for each in lists) + ")"]
    else:
        lines += [";;", " + ".join(f"f [{'; '.join(map(str, each))}]" for each in lists)]
    return "\n".join(lines), {line: taken[position] for position, line in enumerate(places)}


def _stops(session, command="continue"):
    steps = []
    while do(session, command) and session.stop.cause:
        steps.append(session.timeline.now.step)
    return steps


@pytest.mark.parametrize("machine", sampled([*BY_VALUE, "beta", "tail-secd"]))
def test_a_breakpoint_on_an_arm_stops_as_often_as_the_arm_is_taken(machine):
    for seed in range(12 * EFFORT):
        text, taken = _program(Random(seed), is_racket=seed % 2 == 1)
        session = session_for(machine, text)
        for line, count in taken.items():
            do(session, "delete", "goto start", f"break line {line}")
            forward = _stops(session)
            assert len(forward) == count, (text, line)
            assert _stops(session, "reverse-continue") == forward[::-1], (text, line)


_INTERPRETER = """#lang racket
(struct num (n))
(struct add (l r))
(define (run e)
  (match e
    [(num (? negative? n)) (raise 'negative)]
    [(num n)
     (display n)
     n]
    [(add l r) (+ (run l) (run r))]))
(define (kind n)
  (case n
    [(1 2) 'small]
    [(3) (display n)
         'three]
    [else 'large]))
(define (safely e)
  (with-handlers ([(lambda (x) (number? x)) (lambda (x) x)]
                  [symbol? (lambda (x)
                             0)])
    (run e)))
(list (kind (safely (add (num 1) (num 2)))) (kind (safely (num -1))))
"""
_HANDLERS = """exception Low of int
exception High
let check n = if n < 0 then raise (Low n) else if n > 9 then raise High else n
let safely n =
  try check n with
  | High -> 9
  | Low m when m < -5 -> -5
  | Low m ->
    m
let twice n =
  match check n with
  | exception High -> 18
  | 0 | 1
  | 2 -> 1
  | m -> m * 2
;;
[safely 3; safely 20; safely (-1); safely (-2); twice 11; twice 2; twice 4; twice 0]
"""


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        (_INTERPRETER, {5: 4, 6: 1, 7: 2, 8: 2, 9: 2, 10: 1, 13: 0, 14: 1, 15: 1, 16: 1, 19: 1, 20: 1}),
        (_HANDLERS, {6: 1, 7: 0, 8: 2, 9: 2, 12: 1, 13: 2, 14: 2, 15: 1}),
    ],
    ids=["racket", "ml"],
)
def test_the_arms_of_case_and_of_handlers(text, counts):
    session, found = session_for("cesk", text), {}
    for line in counts:
        do(session, "delete", "goto start", f"break line {line}")
        found[line] = len(_stops(session))
    assert found == counts


@pytest.mark.parametrize("machine", BY_VALUE)
def test_the_variables_are_bound_at_the_stop_and_one_step_by_line_leads_there(machine):
    text = "let rec f l =\n  match l with\n  | [] -> 0\n  | [x] -> x\n  | x :: y :: _ -> x * y\n;; f [6; 7; 8]"
    session = session_for(machine, text, breaks=["line 5"])
    stop = do(session, "continue")
    assert said(session, "print x + y") == "13"
    do(session, "delete", "goto call 1", "by line")
    assert said(session, "next").startswith("line 5:") and session.timeline.now.step == stop
    do(session, "goto call 1", "by expression")
    assert said(session, "step").split("\n")[0] == "x * y → 42"
