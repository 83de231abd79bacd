"""Sifting the steps loses no hit of a breakpoint, on any machine."""

import pytest

from machines.running import stepping
from machines.running.leaps import leaper
from support import DEMOS, EVERY_MACHINE, FIB, do, session_for
from tui.debugger.history import timeline
from tui.debugger.stopping import stops
from tui.debugger.stopping.sieve import Sieve

PROGRAM = f"""(LETREC (ADD (TWICE FIB 4) (LET (RARE N) (N FIB 5)))
  (FIB . {FIB})
  (TWICE LAMBDA (F X) (F (F X)))
  (RARE LAMBDA (M) (IF (EQ M 0) 'NIL
                       (RARE2 (ADD M 1))))
  (RARE2 LAMBDA (M) M))"""
SPECS = ["if N == 4", "if N > 3 and step > 300", "if M == 6 or X == 4", "call FIB if N != 1 and N != 0", "call RARE2"]
SPECS += ["line 6 if N == 3", "line 11", "return RARE", "return FIB if N == 4"]


def hits(machine, source, spec):
    session, found = session_for(machine, source, breaks=spec.split("; ")), []
    while do(session, "continue") and session.timeline.now.rule:
        found.append(session.timeline.now.step)
    back = [do(session, "reverse-continue") for _ in range(3)]
    return found, back, session.stop.cause


def compare(monkeypatch, machine, source, spec):
    with monkeypatch.context() as patch:
        patch.setattr(Sieve, "is_useful", property(lambda _: False, lambda *_: None), raising=False)
        patch.setattr(stepping, "LEAP_AFTER", 10**9)
        expected = hits(machine, source, spec)
    monkeypatch.setattr(stops, "_FEWEST_CLOSE", 2)
    monkeypatch.setattr(stepping, "FUSE_AFTER", 100)
    monkeypatch.setattr(stepping, "LEAP_AFTER", 0)
    assert hits(machine, source, spec) == expected, spec
    return expected[0]


@pytest.mark.parametrize("machine", EVERY_MACHINE)
def test_the_hits_are_those_of_testing_every_step(machine, monkeypatch):
    returns = session_for(machine, PROGRAM).machine.calls_return
    found = [compare(monkeypatch, machine, PROGRAM, spec) for spec in SPECS if returns or "return" not in spec]
    assert sum(map(bool, found)) >= 6


def test_an_assignment_changes_a_condition_in_the_same_environment(monkeypatch):
    assert compare(monkeypatch, "cesk", (DEMOS / "counter.scm").read_text(), "if n == 3")


RARE = ["line 4", "line 6", "line 8", "return RARE", "return RARE if result == 12", "return WALK if N == 30"]
RARE += ["return WALK if N == 7 or M == 20", "call WALK if N < 9 and N > 7", "if M == 20", "if K == 21", "if N == 11"]
RARE += ["if N == 20 and K == 21", "line 6; return WALK if N == 3; call RARE if N == 20"]


@pytest.mark.parametrize("spec", RARE)
def test_a_leap_lands_before_a_rare_line_call_or_return(spec, monkeypatch):
    source = """(LETREC (WALK 40 0)
      (WALK LAMBDA (N M)
        (IF (EQ N 0)
            M
            (IF (EQ (REM N 10) 0)
                (ADD (RARE N) (WALK (SUB N 1) N))
                (ADD 1 (WALK (SUB N 1) 0)))))
      (RARE LAMBDA (N) (LET (ADD K 1) (K ADD N 1))))"""
    leapt, leap = [], leaper.Leaper.leap
    monkeypatch.setattr(leaper.Leaper, "leap", lambda *given: leapt.append(leap(*given)) or leapt[-1])
    for name, value in {"SHORTEST": 3, "MARGIN": 1, "_MOST_PATIENCE": 4}.items():
        monkeypatch.setattr(leaper, name, value)
    for name in ("_FINE", "_FINE_WITH_LEAPS"):  # a leap ends at the next checkpoint
        monkeypatch.setattr(timeline, name, (4096, 2))
    assert compare(monkeypatch, "secd", source, spec)
    assert sum(sum(fired) for _, fired in leapt) > 300
