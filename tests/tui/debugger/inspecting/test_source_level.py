"""Stepping by line and by expression, the variables, and the environment diagram."""

import subprocess
from random import Random

import pytest

from compiler.program import ALL
from support import BY_VALUE, do, need, said, session_for
from tui.debugger.inspecting.layout import laid_out

COUNTER = """(define (make-counter)
  (let ((n 0))
    (lambda ()
      (set! n (+ n 1))
      n)))
(define a (make-counter))
(define b (make-counter))
(display (a))
(display (a))
(display (b))
"""
ACCOUNT = """(define (make-account name balance)
  (define (withdraw! amount)
    (set! balance (- balance amount))
    balance)
  (define fee 2)
  (define (dispatch m)
    (if (eq? m 'withdraw) withdraw! name))
  dispatch)
(define ann (make-account 'ann 200))
(define bob (make-account 'bob 50))
(define take (bob 'withdraw))
(take 20)
"""
ADDER = """(define (adder n)
  (lambda (x) (+ x n)))
(define add2 (adder 2))
(define add5 (adder 5))
(map add2 (list (add5 1)))
"""
ML_ADDER = "let add x y = x + y\nlet inc = add 1\nlet z = add 2 3 + inc 4 ;; ignore z\n"
ALIASES = "let a = ref 1\nlet b = a\nlet c = ref 1\nlet () = b := 5\n"
AREA = """(define (square n)
  (* n n))
(define (area w h)
  (let ((side (square w)))
    (if (< side h)
        (+ side
           (square h))
        0)))
(area 2 9)
"""


def whole(machine, text):
    return session_for(machine, text, term=ALL)


DIAGRAMS = [
    (
        COUNTER,
        ["cesk"],
        [
            "global: make-counter = <make-counter in global>, a = <λ in F2>, b = <λ in F4>",
            "F1 make-counter in global:",
            "F2 let in F1: n = 2",
            "F3 make-counter in global:",
            "F4 let in F3: n = 1",
        ],
    ),
    (
        ACCOUNT,
        ["cesk"],
        [
            "global: make-account = <make-account in global>, ann = <dispatch in F1>, "
            "bob = <dispatch in F2>, take = <withdraw! in F2>",
            "F1 make-account in global: name = ann, balance = 200, "
            "withdraw! = <withdraw! in F1>, fee = 2, dispatch = <dispatch in F1>",
            "F2 make-account in global: name = bob, balance = 30, "
            "withdraw! = <withdraw! in F2>, fee = 2, dispatch = <dispatch in F2>",
        ],
    ),
    (
        ADDER,
        [*BY_VALUE, "tail-secd"],
        [
            "global: adder = <adder in global>, add2 = <λ in F1>, add5 = <λ in F2>",
            "F1 adder in global: n = 2",
            "F2 adder in global: n = 5",
        ],
    ),
    (ML_ADDER, BY_VALUE, ["global: add = <add in global>, inc = <add in F1>, z = 10", "F1 add in global: x = 1"]),
    (ALIASES, ["cesk"], ["global: a = → V1, b = → V1, c = → V2", "V1: {contents = 5}", "V2: {contents = 1}"]),
]


@pytest.mark.parametrize(
    ("text", "machine", "lines"), [(text, each, lines) for text, names, lines in DIAGRAMS for each in names]
)
def test_the_diagram_at_the_end_is_the_textbooks(text, machine, lines):
    assert said(whole(machine, text), "goto end", "diagram").splitlines() == lines


@pytest.mark.parametrize("machine", [*BY_VALUE, "tail-secd"])
def test_the_diagram_and_the_variables_inside_a_call(machine):
    session = whole(machine, AREA)
    assert said(session, "break call square if n == 9", "continue", "diagram").splitlines()[1:] == [
        "F1 area in global: w = 2, h = 9",
        "F3 let in F1: side = 4",
        "F4 square in global: n = 9",
    ]
    assert (said(session, "locals"), said(session, "up", "locals")) == ("n = 9", "w = 2\nh = 9\nside = 4")


def test_a_huge_diagram_shows_the_nearest_frames():
    session = whole("cek", "(define (down n) (if (= n 0) (car '(0)) (+ 1 (down (- n 1)))))\n(down 3000)")
    lines = said(session, "break call down if n == 0", "continue", "diagram").splitlines()
    assert lines[-2:] == ["F3001 down in global: n = 0", "… and 2,961 more frames"]


def test_the_diagram_goes_through_dot(tmp_path):
    do(whole("cesk", ACCOUNT), "goto end", f"graph --diagram {tmp_path / 'd.dot'}")
    drawn = subprocess.check_output([need("dot"), "-Tplain", tmp_path / "d.dot"], text=True)
    assert [line.split()[1] for line in drawn.splitlines() if line.startswith("node")] == ["global", "F1", "F2"]


def stops(session, command):
    found = [session.timeline.now.step]
    while (step := do(session, command)) != found[-1]:
        found.append(step)
    return found


def generated(seed):
    """A program with its terms spread over lines, and the value of each call and primitive in turn."""
    random, values = Random(seed), []

    def term(depth, x):
        gap, kind = random.choice([" ", "\n  "]), random.choice(["+", "*", "double", "if"]) if depth else ""
        if not kind:
            return random.choice([("x", x), (str(number := random.randrange(9)), number)])
        first, a = term(depth - 1, x)
        if kind == "double":
            values.extend([2 * a, 2 * a])
            return f"(double{gap}{first})", 2 * a
        if kind == "if":
            values.append("#t" if a >= 0 else "#f")
            second, b = term(depth - 1, x)
            return f"(if (>= {first} 0){gap}{second}{gap}x)", b
        second, b = term(depth - 1, x)
        values.append(a + b if kind == "+" else a * b)
        return f"({kind} {first}{gap}{second})", values[-1]

    body, value = term(3, 5)
    return f"(define (double n)\n  (+ n n))\n(define (f x)\n  (- {body} 1))\n(f 5)\n", [*values, value - 1, value - 1]


@pytest.mark.parametrize("seed", range(8))
def test_by_line_stops_where_a_breakpoint_on_each_line_would(seed):
    text, lines = generated(seed)[0], {}
    for machine in [*BY_VALUE, "tail-secd"]:
        session, broken = session_for(machine, text), session_for(machine, text)
        for line in range(1 if "(double" in text.partition("(f x)")[2] else 3, text.count("\n") + 1):
            do(broken, f"break line {line}")
        do(session, "by line")
        forward = stops(session, "step")
        assert forward == stops(broken, "continue") == stops(session, "back")[::-1]
        lines[machine] = [said(session, "step") for _ in forward[2:]]
    assert lines["cek"] == lines["cesk"] and lines["semcd"] == lines["landin"]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("machine", [*BY_VALUE, "tail-secd"])
def test_by_expression_gives_each_value(machine, seed):
    text, expected = generated(seed)
    session, values = session_for(machine, text), []
    do(session, "by expression")
    while session.timeline.now.rule:
        values += [line.rpartition(" → ")[2] for line in said(session, "step").splitlines()]
    order = list if machine in ("cek", "cesk", "cam", "secd", "tail-secd") else sorted
    assert order(values) == order(map(str, expected))


@pytest.mark.parametrize("machine", ["cek", "secd"])
def test_next_by_line_stays_out_of_calls(machine):
    session = session_for(machine, AREA, breaks=["call area"])
    do(session, "continue", "by line")
    seen = [said(session, "next").partition(":")[0] for _ in range(3)]
    assert seen == ["line 5", "line 6", "line 7"]
    assert said(session, "reverse-next").startswith("line 6")
    assert "by line" in str(session.status(session.timeline))


def test_save_keeps_the_stride(tmp_path):
    do(session_for("cek", AREA), "by expression", f"save {tmp_path / 's'}")
    assert "by expression" in (tmp_path / "s").read_text().splitlines()


def test_a_scheme_user_sees_scheme_and_no_place_for_nothing():
    session = whole("cesk", COUNTER)
    do(session, "break set", "continue", "continue", "continue", "continue")
    shown = [session.display.shortened(register, 9, 99) for register in session.machine.registers]
    assert shown[0] == ["(set! n (+ n 1))"] and shown[1][0].startswith("n = L") and shown[1][0].endswith("↦ 0")
    assert not any("()" in line.partition(" = ")[0] or line.endswith("= ()") for line in [*shown[1], *shown[2]])


def test_an_ml_user_sees_ml():
    session = session_for("cek", "let f x y = let z = x + y in Some z in f 1 2")
    assert session.display.shortened(session.machine.registers[0], 1, 99) == [
        "let f = fun x y -> let z = x + y in Some z in f 1 2"
    ]


def test_the_hunt_does_not_ask_about_the_library():
    session = session_for(
        "cek", "let twice n = n + n + 1\n;; List.fold_left (fun a b -> a + twice b) 0 (List.map twice [1; 2; 3])"
    )
    asked = [said(session, "hunt")]
    while asked[-1].startswith("Is"):
        asked.append(said(session, "no"))
    assert "List." not in "".join(asked) and "the fault is in twice" in asked[-1]


def test_a_large_value_is_laid_out_by_its_structure():
    tree = "Node (Node (Leaf, 1, Leaf), 2, Node (Node (Leaf, 3, Leaf), 4, Leaf))"
    assert laid_out(tree, 44).splitlines() == [
        "Node (Node (Leaf, 1, Leaf),",
        "      2,",
        "      Node (Node (Leaf, 3, Leaf), 4, Leaf))",
    ]
    numbers = "(" + " ".join(map(str, range(60))) + ' "a ) b")'
    assert laid_out(numbers).split() == numbers.split() and max(map(len, laid_out(numbers).splitlines())) <= 78
