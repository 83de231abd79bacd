"""With `--take`, a lazy result is printed by steps of the run."""

from random import Random

import pytest

from generators import LIST, lispkit, text
from machines.running.budget import Budget, Limits
from machines.showing.results import run
from support import DEMOS, EFFORT, ROOT, do, machine_for, picture, said, session_for
from tui.debugger.results import result_so_far

PRIMES = (DEMOS / "primes.lsp").read_text()
LAZY_PAIRS = str(ROOT / "tests" / "machines" / "running" / "lazy-pairs.rules")
STUCK = "(CONS 1 (CONS (CAR 2) NIL))"
ENDLESS = [
    PRIMES,
    "(LETREC ONES (ONES CONS 1 ONES))",
    "(LETREC (ROWS 1) (FROM LAMBDA (N) (CONS N (FROM (ADD N 1)))) (ROWS LAMBDA (N) (CONS (FROM N) (ROWS (MUL N 2)))))",
    "let rec from n = (n, Some [n; n * n]) :: from (n + 1);; from 1",
    "#lang racket\n(define (from n) (cons (list n 'a) (from (+ n 1))))\n(from 1)",
]
FROM = "let rec from = λn. cons n (from (cons n nil)) in from 1"


def _programs(machine):
    if machine == LAZY_PAIRS:
        return [FROM, "cons (cons 2 nil) (cons ((λx. x) 3) nil)"]
    generated = [text(lispkit(Random(seed), LIST, 4)) for seed in range(12 * EFFORT)]
    return generated + (ENDLESS if machine == "lazy-secd" else [])


@pytest.mark.parametrize("machine", ["lazy-secd", "krivine", "semcd", "beta", LAZY_PAIRS])
def test_the_result_is_that_of_run_and_going_back_gives_the_same_states(machine):
    options = {"normal_order": True} if machine in ("semcd", "beta") else {}
    for seed, source in enumerate(_programs(machine)):
        take = Random(seed).randint(0, 4)
        expected = run(machine_for(machine, source, **options), Budget(Limits()), take=take)
        session = session_for(machine, source, take=take, **options)
        timeline, forward = session.timeline, []
        while True:
            forward.append((picture(session.machine, timeline.now), result_so_far(session.machine, timeline.now)))
            if not timeline.now.rule or len(forward) > 90:
                break
            do(session, "step")
        do(session, "goto end")
        assert (timeline.now.status, session.result(timeline).text) == (expected.status, expected.result), source
        for step in reversed(range(len(forward))):
            do(session, f"goto {step}")
            assert (picture(session.machine, timeline.now), result_so_far(session.machine, timeline.now)) == forward[
                step
            ]
        rules = [picture[1] for picture, _ in forward[: expected.steps + 1]]
        assert session.machine.printing_rule not in rules[: expected.steps]


def test_a_breakpoint_fires_while_the_result_is_printed(cli):
    ran = cli("batch", DEMOS / "primes.lsp", "--take", 4, "-b", "REM", "-x", "c", "-x", "delete", "-x", "c", "--json")
    first, _, last = ran.records
    assert (first["rule"], first["printed"]) == ("REM", "(2 3 . P11(being forced))")
    assert (last["output"].split(" · ")[2:], ran.err) == (["halted", "(2 3 5 7 ...)"], "")


def test_without_take_a_run_ends_where_it_did_and_says_how_to_go_on(cli):
    for words in (("batch", "-x", "continue", "--json"), ("trace", "--format", "jsonl")):
        ran = cli(*words, DEMOS / "primes.lsp")
        assert (ran.code, ran.records[-1]["step"], ran.records[-1]["status"]) == (0, 18, "halted")
        assert "--take" in ran.err
    assert "--take" not in cli("batch", "-m", "lazy-secd", "-e", "(ADD 1 2)", "-x", "continue").err


@pytest.mark.parametrize("take", [(), ("--take", 5)])
@pytest.mark.parametrize("words", [("batch", "-x", "continue"), ("trace",)])
def test_a_result_that_is_stuck_while_it_is_printed_is_stuck(cli, words, take):
    ran = cli(*words, *take, "-m", "lazy-secd", "-e", STUCK)
    assert ran.code == 1 and "stuck" in ran.out + ran.err and "CAR needs a pair" in ran.out + ran.err


def test_take_keeps_the_step_and_is_saved(tmp_path):
    session = session_for("lazy-secd", PRIMES)
    assert do(session, "goto end", "take 3") == 18 and session.timeline.now.rule.name == "print"
    step = do(session, "break print", "continue", f"save {tmp_path / 'script'}")
    restored = session_for("secd", PRIMES)
    assert do(restored, *(tmp_path / "script").read_text().splitlines()[1:]) == step > 18
    assert do(session, "take off") == 18


def test_a_key_with_printing_is_marked_with_the_same_take(cli):
    cli("trace", DEMOS / "ones.lsp", "--take", 2, "--full", "-o", "key.csv")
    assert cli("check", DEMOS / "ones.lsp", "--take", 2, "--answer", "key.csv").code == 0


def test_a_long_printing_forgets_nothing_that_it_needs():
    session = session_for("lazy-secd", "(LETREC (FROM 0) (FROM LAMBDA (N) (CONS N (FROM (ADD N 1)))))", take=12_000)
    end = do(session, "goto end")
    assert do(session, "goto 5000", "goto end") == end
    assert session.result(session.timeline).text.startswith("(0 1 2 3 4")


def test_the_term_of_an_endless_list_is_the_result_so_far():
    session = session_for("lazy-secd", PRIMES, take=3)
    assert said(session, "break REM", "continue", "view term") == "(2 3 . ⟦PRIMES-FROM (N + 2)⟧)"
    assert said(session, "take off", "goto end", "view term") == "(2 . (PRIMES-FROM 3))"


def test_a_promise_is_named_by_its_label_and_opens_to_its_expression():
    from machines.showing.explain import explain

    session = session_for("secd", "(LET (ADD (FORCE P) 1) (P DELAY (MUL 2 3)))")
    assert said(session, "break AP0", "continue", "print P") == "P1(unforced)"
    promise = session.timeline.now.state[0][0]
    assert [session.display.line(part) for part in session.display.parts(promise)] == ["expression = 2 * 3", "env = E0"]
    do(session, "break UPD", "continue")
    assert "in P1" in explain(session.machine, session.timeline.now)
    assert said(session, "step", "print P") == "P1=6"
