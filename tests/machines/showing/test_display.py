"""One line for any value, at the cost of that line."""

from itertools import pairwise
from typing import Any, NamedTuple

import pytest

from machines.running.stepping import begin
from machines.showing.display import Display
from support import EVERY_MACHINE, FIB, do, machine_for, moments, session_for
from tui.debugger.history.changes import change_signs


@pytest.mark.parametrize("name", EVERY_MACHINE)
def test_no_line_is_wider_than_asked(name):
    machine = machine_for(name, FIB, 3)
    for moment in moments(machine):
        display = Display(machine, moment)
        for register in machine.registers:
            for entry in display.entries(register):
                for width in (16, 30):
                    line = display.text(entry.value, width)
                    assert len(line) <= width and "……" not in line


def test_a_short_field_stays_whole_when_a_long_one_is_cut():
    session = session_for("modern", FIB, 5, breaks=["call FIB if N == 3"])
    do(session, "continue")
    assert session.display.shortened(session.machine.registers[2], 1, 30)[0] == "Clos(Const(1) : Access(1…, E2)"


class Twin(NamedTuple):
    left: Any
    right: Any


def test_a_value_that_is_exponential_when_unshared_gets_its_line():
    machine, value = machine_for("secd", "1"), 1
    for _ in range(200):
        value = Twin(value, value)
    assert Display(machine, begin(machine)).text(value, 200).startswith("twin(twin(twin(")


def test_a_huge_integer_shows_its_size():
    machine = machine_for("secd", "1")
    assert Display(machine, begin(machine)).text(-3 * 10**200_000) == "≈-3.00000e200000"


def test_what_a_step_pushed_and_changed_is_told_apart():
    machine = machine_for("semcd", "(f a)")
    displays = [Display(machine, moment) for moment in moments(machine)]
    s, _, m, c, _ = machine.registers
    signs = [[change_signs(now, before, register, 5) for register in (s, m, c)] for before, now in pairwise(displays)]
    assert signs == [
        [{}, {0: "+"}, {0: "+", 1: "~"}],
        [{0: "+"}, {0: "~"}, {}],
        [{0: "+"}, {0: "~"}, {}],
        [{0: "~"}, {}, {}],
    ]
