"""Any step, reached in any order, is the step of a straight run."""

import gc
from random import Random

import pytest

from generators import NUMBER, lispkit, text
from machines.running.budget import Limits
from support import (
    DEMOS,
    EFFORT,
    EVERY_MACHINE,
    FACT,
    FIB,
    OMEGA,
    do,
    machine_for,
    moments,
    picture,
    said,
    sampled,
    session_for,
    ui_of,
)
from tui.commands import execute
from tui.debugger.history.timeline import Timeline

# Frames are made and filled all through this run, and closures over them outlive their calls.
INNER_LETREC = """(LETREC (WALK 4)
  (WALK LAMBDA (N) (IF (EQ N 0) (LAMBDA (X) X)
    (LETREC (LET (LAMBDA (X) (G (H X))) (H WALK (SUB N 1)))
      (G LAMBDA (X) (IF (EQ X 0) N (G (SUB X 1))))))))"""
FIBS = """(LETREC (NTH 7 FIBS)
  (FIBS CONS 0 (CONS 1 (SUMS FIBS (CDR FIBS))))
  (SUMS LAMBDA (A B) (CONS (ADD (CAR A) (CAR B)) (SUMS (CDR A) (CDR B))))
  (NTH LAMBDA (N L) (IF (EQ N 0) (CAR L) (NTH (SUB N 1) (CDR L)))))"""
NESTED_PROMISES = """(LETREC (LET (ADD (FORCE (CAR (FORCE P))) (FORCE (CAR (FORCE (CDR (FORCE P)))))) (Q . P))
  (P DELAY (LET (CONS SHARED P) (SHARED DELAY (MUL 6 7)))))"""
RUNS = [(name, f"({FIB} 5)") for name in EVERY_MACHINE]
RUNS += [(name, f"({INNER_LETREC} 2)") for name in EVERY_MACHINE if name != "krivine"]
RUNS += [("krivine", f"({INNER_LETREC.replace('WALK 4', 'WALK 2')} 2)")]  # by name, each level repeats much work
RUNS += [(name, text(lispkit(Random(11), NUMBER, 5))) for name in EVERY_MACHINE]
RUNS += [("lazy-secd", FIBS), ("lazy-secd", (DEMOS / "ones.lsp").read_text())]
RUNS += [("lazy-secd", f"(ADD {FIBS} {FIBS})")]
RUNS += [("secd", NESTED_PROMISES), ("lazy-secd", NESTED_PROMISES)]
RUNS += [("cesk", (DEMOS / name).read_text()) for name in ("counter.scm", "generator.scm", "aliasing.ml")]
RUNS += [
    (
        "cesk",
        """(let ((ring (list 1 2)) (slots (make-vector 40 0)))
             (define (fill! n) (vector-set! slots n (random 100)) (if (= n 2) (raise ring) (+ 1 (fill! (+ n 1)))))
             (set-cdr! (cdr ring) ring)
             (guard (p ((pair? p) (set-car! p slots) (runtime))) (fill! 1)))""",
    ),
    (
        "cesk",
        """type t = {mutable n : int; a : int array};; let r = {n = 0; a = [|1; 2|]} in
           let rec go i = r.n <- r.n + r.a.(i); r.a.(i) <- Random.int 9; 1 + go (i + 1) in
           try go 0 with Invalid_argument _ -> r.n""",
    ),
]
MOVES = ["step", "back", "step 13", "back 17", "next", "reverse-next", "finish", "reverse-finish"]
MOVES += ["continue", "reverse-continue", "goto end", "goto start"]


@pytest.mark.parametrize(("name", "source"), sampled(RUNS), ids=lambda text: text[:12])
def test_random_moves_reach_the_states_of_a_straight_run(name, source):
    checkpoints = 40 if RUNS.index((name, source)) % 3 == 0 else 3
    straight = machine_for(name, source)
    straight.keep_past()
    expected = [picture(straight, moment) for moment in moments(straight)]
    session, random = session_for(name, source), Random(checkpoints)
    session.timelines = [
        Timeline(machine_for(name, source), most_checkpoints=checkpoints, spare_cells=checkpoints // 4)
    ]
    do(session, f"break {expected[len(expected) // 2][1].name}")
    for turn in range(28 * EFFORT):
        step = do(session, random.choice([*MOVES, *[f"goto {random.randrange(len(expected))}"] * 6]))
        session.status(session.timeline)  # at the end this prints the result, which may force promises
        if turn % 8 == 0:
            gc.collect(1)  # some replays find the first copy of a cell gone
            do(session, "origin") if next(session.display.entries(session.machine.registers[0]), None) else None
            step = session.timeline.now.step
        assert picture(session.machine, session.timeline.now) == expected[step]
        assert picture(session.machine, session.timeline.recent()[-1]) == expected[step]
        assert len(session.timeline.checkpoints) <= checkpoints


@pytest.mark.parametrize("name", EVERY_MACHINE)
def test_each_move_and_its_reverse_against_the_depths_of_a_straight_run(name):
    straight = list(moments(machine_for(name, FIB, 3)))
    depths, last = [moment.clock.depth for moment in straight], len(straight) - 1
    session = session_for(name, FIB, 3)
    session.timelines = [Timeline(machine_for(name, FIB, 3), most_checkpoints=5)]
    round_trips = 0
    for step, depth in enumerate(depths[:-1]):
        later, earlier = range(step + 1, last + 1), range(step - 1, -1, -1)
        assert do(session, f"goto {step}", "step", "back") == step
        assert do(session, "finish") == next((n for n in later if depths[n] < depth), last)
        assert do(session, f"goto {step}", "reverse-finish") == next((n for n in earlier if depths[n] < depth), 0)
        assert do(session, f"goto {step}", "reverse-next") == next((n for n in earlier if depths[n] <= depth), 0)
        over = do(session, f"goto {step}", "next")
        if depths[step + 1] == depth + 1 and depths[over] == depth:
            assert min(depths[step + 1 : over]) > depth
            assert do(session, "reverse-next") == step
            assert do(session, "step", "finish") == over
            round_trips += 1
    assert round_trips >= 4


@pytest.mark.parametrize("name", EVERY_MACHINE)
@pytest.mark.parametrize("spec", ["call FIB", "call fib if N == 1", "line 5", "line 4", "if step == 7 or step == 30"])
def test_reverse_continue_finds_what_continue_finds(name, spec):
    session = session_for(name, FIB, 4, breaks=[spec])
    session.timelines = [Timeline(machine_for(name, FIB, 4), most_checkpoints=7)]
    forward = []
    while do(session, "continue") and session.timeline.now.rule:
        forward.append(session.timeline.now.step)
    expected = {"call FIB": 9, "call fib if N == 1": 3, "line 5": 4, "line 4": 5}.get(spec, 2)
    expected *= (name, spec) != ("beta", "line 4")  # a variable alone is never a redex
    # An operand that is evaluated later brings the work back to its line.
    is_lazy = spec == "line 5" and name in ("lazy-secd", "krivine")
    assert len(forward) > expected if is_lazy else len(forward) == expected
    assert [do(session, "reverse-continue") for _ in range(len(forward) + 1)] == [*forward[::-1], 0]


def test_going_back_over_rap_shows_the_frame_unfilled():
    session = session_for("secd", FACT, 3, breaks=["RAP"])

    def environment():
        return session.display.shortened(session.machine.registers[1], 5)

    do(session, "continue", "step")
    assert environment() == ["(0.0) FACT = closure(FACT, E1)"]
    do(session, "goto end", "reverse-continue")
    assert environment() == ["(0.0) FACT = Ω"]


def test_a_promise_shows_each_of_its_stages_in_both_directions():
    session = session_for("secd", "(LETREC (ADD (FORCE AREA) (FORCE AREA)) (AREA DELAY (MUL 3 7)))")
    stages = [said(session, f"goto {step}", "print AREA") for step in (12, 10, 7, 10, 12)]
    assert stages == ["P2=21", "P2(being forced)", "P2(unforced)", "P2(being forced)", "P2=21"]


def test_a_circular_list_shows_where_it_comes_round():
    session = session_for("lazy-secd", (DEMOS / "ones.lsp").read_text())
    do(session, "goto end", "back 2")
    assert session.display.shortened(session.machine.registers[1], 1) == ["(0.0) ONES = P2=(1 1 . P3)"]


def test_printing_a_lazy_variable_leaves_no_trace():
    session = session_for("lazy-secd", FIBS, breaks=["call NTH"])
    do(session, "continue")
    before = picture(session.machine, session.timeline.now)
    assert said(session, "print L").startswith("(0 1 1 2 3 5 8 ")
    assert picture(session.machine, session.timeline.now) == before
    assert do(session, "goto end") == list(moments(machine_for("lazy-secd", FIBS)))[-1].step


def test_a_limit_pauses_and_loses_nothing():
    session = session_for("semcd", OMEGA, limits=Limits(steps=1000))
    assert "limit of 1,000 steps" in said(session, "continue")
    assert [do(session, line) for line in ("back", "step", "continue", "goto 3", "goto 1999")] == [
        999,
        1000,
        2000,
        3,
        1999,
    ]


def test_a_run_may_be_dropped_at_any_slice():
    session = session_for("semcd", OMEGA, limits=Limits(steps=0))
    work = execute(ui_of(session), "continue")
    for _ in range(600):
        next(work)
    work.close()
    reached = session.timeline.now.step
    assert reached >= 600
    assert (do(session, "goto start"), do(session, f"goto {reached}")) == (0, reached)
