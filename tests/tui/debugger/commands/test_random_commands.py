"""Random commands on every demo and machine, with tiny limits."""

from random import Random

import pytest

from compiler.text.diagnostics import InputError
from machines.running import budget
from machines.running.budget import Limits
from support import EVERY_MACHINE, do, sampled, ui_of
from tui.commands import execute
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.session import Session
from tui.demo_list import demos

STEPS = 60
MOVES = ["step", "step 7", "back", "back 5", "next", "reverse-next", "finish", "reverse-finish", "continue"]
MOVES += ["continue", "reverse-continue", "goto 45", "goto end", "goto start", "side", "versus off", "reload"]
MOVES += ["backtrace", "rules", "breakpoints", "delete", "delete last", "disable last", "enable 1"]
MOVES += ["up", "down", "calls 2", "hunt", "yes", "no", "hunt back", "term next", "find e", "view", "nameless"]


def command(random, session):
    machine = session.machine
    name, other = (random.choice(sorted(machine.program.bound_names) or ["x"]) for _ in range(2))
    spec = random.choice(
        [random.choice(machine.rules).name, f"line {random.randint(1, 9)}", f"call {name}", f"return {name}", ""]
    )
    condition = random.choice(["", f" if {name} == {other}", f" if {name} != '(1 (2))", " if step > 20"])
    built = [f"break {spec}{condition}"] * 3 + [f"print {name}", f"origin {random.choice(machine.registers).name} 0"]
    built += [f"{word} {random.choice(EVERY_MACHINE)}" for word in ("machine", "versus")]
    return random.choice(MOVES + built * 2)


def summary(session):
    lines = [f"{each.spec} {each.enabled}" for each in session.breakpoints]
    return [(each.machine.name, each.now.step) for each in session.timelines], session.alone, lines


@pytest.mark.parametrize("machine", sampled(EVERY_MACHINE))
def test_no_traceback_no_command_outlives_its_budget_and_every_save_restores(machine, tmp_path, monkeypatch):
    fired = []
    advance = budget.advance

    def counted(started, moment, *rest):
        reached = advance(started, moment, *rest)
        fired.append(reached.step - moment.step)
        return reached

    monkeypatch.setattr(budget, "advance", counted)
    saved = 0
    for demo in demos():
        random, request = Random(demo.name + machine), Request(str(demo.path), machine=machine, limits=Limits(STEPS))
        try:
            session = Session(Loaded(request))
        except InputError:
            continue  # this machine refuses it
        for _ in range(25):
            recorded, line = sum(each.frontier.step for each in session.timelines), command(random, session)
            fired.clear()
            try:
                for _ in execute(ui_of(session), line):
                    pass
            except InputError as error:
                assert str(error)
            # Each of two machines has a budget, as have a result and a hint. Recorded steps are replayed for nothing.
            assert sum(fired) <= (40 if line.startswith(("calls", "hunt", "yes", "no", "view")) else 1) * (
                4 * STEPS + 3 * recorded
            ), (demo.name, line)
            assert "raised" not in "".join(str(session.status(each)) for each in session.timelines)
        do(session, f"save {tmp_path / 'script'} --force")
        restored = Session(Loaded(request))
        do(restored, *(line for line in (tmp_path / "script").read_text().splitlines() if not line.startswith("#")))
        assert summary(restored) == summary(session), demo.name
        saved += 1
    assert saved > 12
