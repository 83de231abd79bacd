"""The prefilter loses no hit of a breakpoint, on any machine."""

from itertools import islice, pairwise
from random import Random

import pytest

from generators import LIST, lispkit, text
from machines.running import stepping
from machines.running.blocks import runner as block_runner
from machines.running.blocks import symbolic
from machines.running.jit import runner
from support import DEMOS, EVERY_MACHINE, FIB, do, machine_for, moments, sampled, session_for
from tui.debugger.history import timeline
from tui.debugger.stopping import prefilter, stops
from tui.debugger.stopping.forecasts import Length
from tui.debugger.stopping.prefilter import Prefilter
from typed_programs import ML_WITH_CHANGES, ML_WITH_EFFECTS, generated

PROGRAM = f"""(LETREC (ADD (TWICE FIB 4) (LET (RARE N) (N FIB 5)))
  (FIB . {FIB})
  (TWICE LAMBDA (F X) (F (F X)))
  (RARE LAMBDA (M) (IF (EQ M 0) 'NIL
                       (RARE2 (ADD M 1))))
  (RARE2 LAMBDA (M) M))"""
SPECS = ["if N == 4", "if N > 3 and step > 300", "if M == 6 or X == 4", "call FIB if N != 1 and N != 0", "call RARE2"]
SPECS += ["line 6 if N == 3", "line 11", "return RARE", "return FIB if N == 4"]
SPECS += ["if step == 333 or 700 <= step and step < 703", "if N == 2 and len(LAST) > 3", "call FIB if (ADD N 1) == 4"]
SPECS += ["if len(LAST) == 9 and step < 900", "if len(LAST) < 2 and step > 500", "if (EQ (MUL M M) 25)"]


def hits(machine, source, spec):
    session, found = session_for(machine, source, breaks=spec.split("; ")), []
    while do(session, "continue") and session.timeline.now.rule:
        found.append(session.timeline.now.step)
    back = [do(session, "reverse-continue") for _ in range(3)]
    return found, back, session.stop.cause


def compare(monkeypatch, machine, source, spec):
    with monkeypatch.context() as patch:
        patch.setattr(Prefilter, "is_useful", property(lambda _: False, lambda *_: None), raising=False)
        patch.setattr(stepping, "COMPILE_AFTER", 10**9)
        expected = hits(machine, source, spec)
    monkeypatch.setattr(stops, "_FEWEST_CLOSE", 2)
    monkeypatch.setattr(block_runner, "HOT", 2)
    monkeypatch.setattr(block_runner, "MOST_STEPS", 30)
    monkeypatch.setattr(symbolic, "MOST_STEPS", 30)
    for name in ("_FINE", "_FINE_WHEN_COMPILED"):  # compiled code stops at the next checkpoint
        monkeypatch.setattr(timeline, name, (4096, 2))
    monkeypatch.setattr(stepping, "COMPILE_AFTER", 0)
    assert hits(machine, source, spec) == expected, spec
    return expected[0]


@pytest.mark.parametrize("machine", sampled(EVERY_MACHINE))
def test_the_hits_are_those_of_testing_every_step(machine, monkeypatch):
    monkeypatch.setattr(prefilter, "_WORTH_A_SLICE", 100)
    started = session_for(machine, PROGRAM).machine
    last = next(each for each in started.registers[::-1] if each.name != "O").name
    specs = [spec.replace("LAST", last) for spec in SPECS if started.calls_return or "return" not in spec]
    assert sum(bool(compare(monkeypatch, machine, PROGRAM, spec)) for spec in specs) >= 8


@pytest.mark.parametrize("name", EVERY_MACHINE)
def test_no_stack_grows_faster_than_it_declares(name):
    texts = [PROGRAM, *(text(lispkit(Random(seed), LIST, 4)) for seed in range(15))]
    texts += [generated(grammar, Random(1), 2) for grammar in (ML_WITH_CHANGES, ML_WITH_EFFECTS) if name == "cesk"]
    for machine in (machine_for(name, each) for each in texts):
        for register in (each for each in machine.registers if getattr(each, "growth", None)):
            lengths = list(map(Length(machine, register).of, (each.state for each in islice(moments(machine), 1500))))
            assert max(after - before for before, after in pairwise(lengths)) <= register.growth


def test_an_assignment_changes_a_condition_in_the_same_environment(monkeypatch):
    assert compare(monkeypatch, "cesk", (DEMOS / "counter.scm").read_text(), "if n == 3")


RARE = ["line 4", "line 6", "line 8", "return RARE", "return RARE if result == 12", "return WALK if N == 30"]
RARE += ["return WALK if N == 7 or M == 20", "call WALK if N < 9 and N > 7", "if M == 20", "if K == 21", "if N == 11"]
RARE += ["if N == 20 and K == 21", "line 6; return WALK if N == 3; call RARE if N == 20"]


@pytest.mark.parametrize("spec", RARE)
@pytest.mark.parametrize("machine", ["secd", "cesk", "modern", "cam"])
def test_compiled_code_stops_before_a_rare_line_call_or_return(machine, spec, monkeypatch):
    source = """(LETREC (WALK 40 0)
      (WALK LAMBDA (N M)
        (IF (EQ N 0)
            M
            (IF (EQ (REM N 10) 0)
                (ADD (RARE N) (WALK (SUB N 1) N))
                (ADD 1 (WALK (SUB N 1) 0)))))
      (RARE LAMBDA (N) (LET (ADD K 1) (K ADD N 1))))"""
    fast_paths, kind = set(), runner.Jit if machine == "secd" else block_runner.Blocks
    monkeypatch.setattr(kind, "run", lambda self, *given, run=kind.run: fast_paths.add(self) or run(self, *given))
    for name, value in {"SHORTEST": 3, "MARGIN": 1, "_MOST_PATIENCE": 4}.items():
        monkeypatch.setattr(runner, name, value)
    assert compare(monkeypatch, machine, source, spec)
    assert sum(each.compiled_steps for each in fast_paths) > 300
