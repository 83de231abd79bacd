"""Costly steps end a slice, and change nothing else."""

import sys
from itertools import count
from random import Random
from types import SimpleNamespace

import pytest

from benchmarks import costly
from compiler.data import NIL, integer_text, make_list, make_string, string_content
from machines import meter
from machines.comparing import are_equal, order
from machines.operations.integers import floor_divmod
from machines.running import stepping
from machines.running.budget import Budget, Limits
from machines.running.stepping import advance, begin
from support import EVERY_MACHINE, FIB, machine_for, picture, said, sampled, session_for
from tui.commands import execute
from tui.debugger.interface import Interface


def tick_at_each_look(monkeypatch, seconds):
    """The meter's clock goes on by this much whenever it is read, so no test waits."""
    ticks = count()
    for module in (meter, stepping):
        monkeypatch.setattr(module, "perf_counter", lambda: next(ticks) * seconds)


@pytest.mark.parametrize("kind", ["string-append", "string-length", "equal?", "+"])
@pytest.mark.parametrize("name", sampled(["secd", "modern", "cesk", "beta"]))
def test_a_slice_holds_few_costly_steps_after_many_cheap_ones(name, kind, monkeypatch):
    """Here only a payment takes time."""
    monkeypatch.setattr(stepping, "COMPILE_AFTER", 1000)
    for module in (meter, stepping):
        monkeypatch.setattr(module, "perf_counter", lambda: meter.METER.payments * 0.004)
    machine, budget = machine_for(name, costly.program(kind, name)), Budget(Limits())
    moment, first, paid = begin(machine), meter.METER.payments, []
    while meter.METER.payments < first + 150:
        before = meter.METER.payments
        moment = budget.advance(machine, moment, sys.maxsize)
        paid.append(meter.METER.payments - before)
    assert (max(paid) <= 12, paid.count(0) > 5) == (True, True)


def test_drawing_replays_few_costly_steps_though_no_slice_was_cut(monkeypatch):
    """Here only a payment takes time, and a slice soon has the right size for them."""
    clock = SimpleNamespace(perf_counter=lambda: meter.METER.payments * 0.001)
    for module in (meter, stepping):
        monkeypatch.setattr(module, "perf_counter", clock.perf_counter)
    monkeypatch.setattr("machines.running.budget.time", clock)
    session, replayed = session_for("secd", costly.program("equal?", "secd")), []
    for _ in range(3):
        running, first = execute(Interface(session), "continue"), meter.METER.payments
        while meter.METER.payments < first + 70:
            next(running)
        running.close()
        before = meter.METER.payments
        session.timeline.recent()
        replayed.append(meter.METER.payments - before)
    assert max(replayed) < 20


@pytest.mark.parametrize("name", EVERY_MACHINE)
def test_cut_slices_come_to_the_same_state(name, monkeypatch):
    whole = machine_for(name, FIB, 14)
    wanted = picture(whole, advance(whole, begin(whole), 1500 if name == "beta" else 9000))
    monkeypatch.setattr(stepping, "COMPILE_AFTER", 0)
    tick_at_each_look(monkeypatch, 0.006)
    machine, budget, cuts = machine_for(name, FIB, 14), Budget(Limits()), 0
    moment = begin(machine)
    while moment.step < wanted[0]:
        budget._slice = 5000
        moment = budget.advance(machine, moment, wanted[0])
        cuts += budget.was_cut
    assert (picture(machine, moment), cuts > 0) == (wanted, True)


def test_an_expression_on_the_side_cannot_spend_long_on_large_values():
    session = session_for("secd", costly.program("*", "secd"))
    with pytest.raises(Exception, match="large values take too long"):
        said(session, "print (loop (power (lambda (n) (* n n)) 3 18) 0 '())")


def test_the_quick_ways_with_large_values_agree_with_python():
    random = Random(1)
    for _ in range(150):
        a, b = (
            random.choice((-1, 1)) * (random.getrandbits(random.randrange(1, most)) + 1) for most in (60_000, 30_000)
        )
        a = random.choice((a, a * b, a * b - 1))
        assert floor_divmod(a, b) == divmod(a, b)
        small = a >> max(0, a.bit_length() - 14_000)
        assert integer_text(small) == str(small)
        text = "".join(random.choices('\\n"\n\tx', k=12))
        assert string_content(make_string(text)) == text


def test_comparing_looks_at_shared_parts_once():
    def twins(last):
        value = last
        for _ in range(200):
            value = value, value
        return make_list([(n, NIL) for n in range(30_000)], (value, NIL))

    assert (are_equal(twins(1), twins(1)), are_equal(twins(1), twins(2)), order(twins(1), twins(2))) == (
        True,
        False,
        -1,
    )
