"""The quick ways to look something up in a run find what the plain ways find."""

from random import Random

import pytest

from compiler.text.diagnostics import InputError
from support import DEMOS, EVERY_MACHINE, FIB, do, machine_for, session_for
from tui.debugger.history import origin
from tui.debugger.history.call_tree import CallTree
from tui.debugger.history.timeline import Timeline

OLD = f"""(LET (LET (CONS (ADD (SUB 3 2) (F 5)) (CONS (F ONE) (CONS (CAR (CDR L)) (CONS L (CONS ONE F)))))
  (L CONS 0 (CONS (F 2) (CONS (F 4) 'A)))) (F . {FIB}) (ONE SUB 8 7))"""


def result_of(work):
    try:
        while True:
            next(work)
    except StopIteration as ended:
        return ended.value
    except InputError:
        return None


@pytest.mark.parametrize("name", [name for name in EVERY_MACHINE if name != "beta"])
def test_origin_is_the_same_with_jumps(name, monkeypatch):
    session, random, jumps = session_for(name, OLD), Random(1), []
    session.timelines = [Timeline(machine_for(name, OLD), most_checkpoints=30)]
    end, at_its_making = do(session, "goto end"), origin.MarkedValue.at_its_making
    monkeypatch.setattr(origin.MarkedValue, "at_its_making", lambda *given: jumps.append(1) or at_its_making(*given))
    for _ in range(60):
        do(session, f"goto {random.randrange(end // 2, end + 1)}")
        asked = session.timeline, random.choice(session.machine.registers), random.randrange(3)
        found = []
        for may_jump in (False, True):
            monkeypatch.setattr(origin, "may_be_copied", lambda _, may_jump=may_jump: may_jump)
            found.append(result_of(origin.find_origin(*asked, session.budget())))
        assert found == found[:1] * 2, (session.timeline.now.step, asked[1:])
    assert jumps or name == "lazy-secd"  # where a value waits in a promise


RUNS = [
    ("secd", f"({FIB} 5)"),
    ("cek", "let rec loop n = if n == 0 then 0 else loop ((λx. x - 1) n) in loop 4 + loop 1"),
    ("cek", "let rec f n = if n == 0 then head 1 else 1 + f (n - 1) in f 3"),
    ("cesk", (DEMOS / "generator.scm").read_text()),
    (
        "cesk",
        "let rec f n = if n = 0 then raise Exit else 1 + f (n - 1) in let g n = try f n with Exit -> 0 in g 2 + g 1",
    ),
]


@pytest.mark.parametrize(("name", "source"), RUNS, ids=range(len(RUNS)))
def test_walking_along_the_run_finds_each_call_as_a_search_does(name, source):
    session = session_for(name, source)
    do(session, "goto end")
    tree, expected, above = CallTree(session.timeline), [], []

    def outline(level, call):
        return level, call.number, call.entry.step, call.end.step, call.has_ended, call.value is None

    for call in (result_of(tree.call(number + 1)) for number in range(tree.count)):
        above = [(level, each) for level, each in above if tree.last_in(each) >= call.number]
        level = above[-1][0] + (not tree.goes_round(above[-1][1].entry, call.entry)) if above else 0
        expected.append(outline(level, call))
        above.append((level, call))
    for levels, most in ((99, 999), (2, 999), (1, 999), (99, 3), (3, 5)):
        found = [outline(*each) for each in result_of(tree.outermost(levels, most))]
        assert found == [each for each in expected if each[0] < levels][:most] != []
