"""`display` and `log`, the variables in sight, and the places that a fault is told at."""

import pytest

from compiler.text.diagnostics import InputError
from machines.running.budget import Limits
from support import BY_VALUE, DEMOS, FACT, FIB, do, said, session_for, ui_of
from tui.commands import execute
from tui.widgets.followed_lines import changed_part

STREAMS = """(define (from n) (cons-stream n (from (+ n 1))))
(define s (from 0))
(define ones (cons-stream 1 ones))
(define (nth s n) (if (= n 0) (car s) (nth (force (cdr s)) (- n 1))))
(nth s 4)
(nth ones 2)
"""


def test_batch_prints_each_display_after_each_move_where_it_is_in_scope(cli):
    commands = ["display (MUL N N)", "display (CAR N)", "goto call 1", "goto call 2", "undisplay 2", "goto start", "c"]
    ran = cli("batch", "-e", FACT, 3, *(word for each in commands for word in ("-x", each)))
    assert [line for line in ran.out.splitlines() if not line.startswith("secd")] == [
        "1: (MUL N N) is not in scope here",
        "2: (CAR N) is not in scope here",
        "1: (MUL N N) = 9",
        "2: (CAR N) = stuck: CAR needs a pair, but 3 is an atom",
        "1: (MUL N N) = 4",
        "2: (CAR N) = stuck: CAR needs a pair, but 2 is an atom",
        "removed display 2",
    ]


def test_an_endless_display_is_given_few_steps_and_leaves_the_limit_to_the_run():
    session = session_for("secd", FACT, 3)
    assert "no value yet: it takes more than 100,000" in said(session, "goto call 1", "display (FACT (SUB 0 N))")
    assert "more than 2,000 steps" in session.displayed()[0].value
    assert do(session, "continue") and not ui_of(session).reached_limit


def test_a_display_is_checked_and_saved(tmp_path):
    session = session_for("cek", FACT, 3)
    with pytest.raises(InputError, match="M"):
        do(session, "display (ADD M 1)")
    do(session, "goto call 2", "display N", f"save {tmp_path / 's'}")
    restored = session_for("secd", FACT, 3)
    do(restored, *(tmp_path / "s").read_text().splitlines()[1:])
    assert list(map(str, restored.displayed())) == ["1: N = 2"]


@pytest.mark.parametrize(
    ("before", "after", "marked"),
    [("[1; 23; 4]", "[1; 25; 4]", "25"), ("(a b)", "(c a b)", "c "), ("(a b)", "(a b)", ""), ("(1 2)", "(1)", ")")],
)
def test_the_changed_part_is_whole_words(before, after, marked):
    assert after[slice(*changed_part(before, after))] == marked


@pytest.mark.parametrize("machine", [*BY_VALUE, "lazy-secd", "beta", "tail-secd"])
@pytest.mark.parametrize("spec", ["call FIB", "line 5 if N > 2", "call FIB if N == 1"])
def test_a_log_has_a_row_wherever_continue_would_stop(machine, spec):
    session, expected = session_for(machine, FIB, 5, breaks=[spec]), []
    while (step := do(session, "continue")) and session.stop.cause:
        expected.append(f"step {step}: {said(session, 'print (MUL N 2)')}")
    assert said(session, "goto 7", f"log {spec} show (MUL N 2)").splitlines() == expected != []
    assert session.timeline.now.step == 7


def test_a_log_of_returns_and_of_assignments_sees_the_result():
    assert said(session_for("cek", FACT, 2), "log return FACT show result").count("step") == 3
    counter = session_for(None, (DEMOS / "counter.scm").read_text())
    assert [row.split(": ")[1] for row in said(counter, "log watch n show result").splitlines()] == ["1", "2", "1", "3"]


def test_a_log_says_where_it_ends(monkeypatch):
    monkeypatch.setattr("tui.debugger.stopping.log.MOST_ROWS", 20)
    rows = said(session_for("secd", FIB, 9), "log call FIB show N").splitlines()
    assert len(rows) == 21 and "ends after 20 rows" in rows[-1]
    session = session_for("secd", FIB, 9, limits=Limits(100))
    assert "stopped at step 100" in said(session, "log call FIB show N") and ui_of(session).reached_limit
    session = session_for("secd", FIB, 25)
    work = execute(ui_of(session), "log call FIB if N == 24 show N")
    while not (session.log and session.log.rows):
        next(work)
    work.close()
    assert "was stopped" in said(session, "view log").splitlines()[-1]


def test_the_keyword_of_a_log_may_be_a_name_too():
    session = session_for(None, "(define (show x) x)\n(show 4)")
    assert said(session, "log call show show (show x)").endswith(": 4")
    with pytest.raises(InputError, match="needs a breakpoint"):
        do(session, "log call show")


def test_locals_has_the_outer_variables_that_the_function_uses():
    source = "(define step 2)\n(define other 5)\n(define (id x) x)\n"
    source += "(define (counter) (let ((n 0) (m 9)) (lambda () (set! n (+ n (id step))) n)))\n((counter))"
    session = session_for(None, source, term=0)
    assert said(session, "watch n", "continue", "locals") == "n = 0\nstep = 2"


@pytest.mark.parametrize("machine", ["secd", "cesk"])
def test_at_the_end_print_sees_the_globals_with_their_forced_streams(machine):
    session = session_for(machine, STREAMS, term=0)
    assert said(session, "continue", "print s").startswith("(0 1 2 3 4 . ")
    assert "promise>" not in said(session, "locals") + said(session, "diagram")
    assert said(session, "print ones").count("1 ") == 1
    assert said(session, "locals").splitlines()[-1].startswith("2 procedures: ")


def test_a_global_that_the_last_item_cannot_reach_keeps_its_value():
    source = (
        "(define total 0)\n(set! total 7)\n(define (churn n) (set! n (- n 1)) (if (> n 0) (churn n)))\n(churn 3000)"
    )
    assert said(session_for(None, source, term=0), "continue", "print total") == "7"


@pytest.mark.parametrize("body", ["(vector-fill! v 7)", "(begin (vector-fill! v 7) v)"])
def test_a_change_in_the_library_is_told_at_the_users_call(body):
    session = session_for(None, f"(define v (make-vector 3 0))\n(define (clear! v)\n  {body})\n(clear! v)", term=0)
    assert said(session, "watch (vector-ref v 1)", "continue").endswith("0 → 7, by (vector-fill! v 7) on line 3")


@pytest.mark.parametrize("machine", ["secd", "cek", "cam", "cesk"])
def test_so_is_a_fault(cli, machine):
    source = "(define (sixth l)\n  (list-ref l 5))\n(+ 1 (sixth '(1 2)))"
    assert "at -e:2:3: (list-ref l 5)" in cli("run", "-m", machine, "-e", source).err
    assert "in (list-ref l 5) on line 2" in cli("batch", "-m", machine, "-e", source, "-x", "continue").out


@pytest.mark.parametrize("machine", BY_VALUE)
def test_the_hunt_ends_in_the_arm_that_the_wrong_call_took(machine):
    source = "let sq x = x * x\nlet f l =\n  match l with\n  | [] -> 0\n  | x :: _ ->\n"
    session = session_for(machine, source + "    if sq x > 3 then\n      x + sq x\n    else 1\n;; f [2]")
    verdict = said(session, "hunt")
    while verdict.startswith("Is"):
        verdict = said(session, "no" if verdict.startswith("Is f") else "yes")
    assert verdict.endswith("It took the branch on line 7.") and said(session, "print x") == "2"
    assert said(session, "backtrace").endswith("line 7")


def test_a_tables_long_result_is_whole(cli, tmp_path):
    rules = "registers C control, S stack\nstart t → t, []\nhalt 0, S → list(S)\nn ::= constant\n"
    (tmp_path / "down.rules").write_text(rules + "down n, S → δ(-, n, 1), item(n):S\n")
    ran = cli("run", "-m", "down.rules", "-e", "2000")
    assert (ran.code, ran.out.count("item("), "…" in ran.out) == (0, 2000, False)
