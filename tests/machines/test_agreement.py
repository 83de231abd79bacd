"""All machines against a direct evaluator, on seeded random programs."""

from dataclasses import replace
from random import Random

import pytest

from generators import LIST, NUMBER, OutOfFuel, Reducer, evaluate, lispkit, pure_term, text
from machines.builtin.cek import Cek
from machines.running import stepping
from machines.running.fusing import fused_loop
from machines.running.pasting import CannotPaste, Paste
from machines.running.stepping import Watch, advance, begin
from machines.running.stop_conditions import StopConditions
from support import BY_VALUE, DEMOS, EFFORT, EVERY_MACHINE, FIB, ROOT, machine_for, outcome, picture, result, shape


@pytest.mark.parametrize("machine", EVERY_MACHINE)
def test_lispkit_programs_give_the_evaluators_value(machine):
    for seed in range(75 * EFFORT):
        program = lispkit(Random(seed), [NUMBER, LIST][seed % 2], 4)
        expected = text(evaluate(program)).replace("()", "NIL")
        assert result(machine, text(program)) == expected, text(program)


def test_normal_order_on_semcd_gives_it_too():
    for seed in range(50 * EFFORT):
        program = lispkit(Random(seed), NUMBER, 4)
        assert result("semcd", text(program), normal_order=True) == str(evaluate(program)), text(program)


def reduced_terms(reduce, free=()):
    """Random terms that end, each with what it ends in."""
    pairs = []
    for seed in range(100 * EFFORT):
        random = Random(seed)
        term = [pure_term(random, 4, free=free), pure_term(random, 4, free=free)]
        try:
            pairs.append((text(term), shape(text(reduce(Reducer(), term)))))
        except (OutOfFuel, RecursionError):
            continue
    assert len(pairs) > 75 * EFFORT
    return pairs


@pytest.mark.parametrize("machine", BY_VALUE)
def test_closed_terms_by_value(machine):
    for term, expected in reduced_terms(lambda reducer, term: reducer.weak(term, by_value=True)):
        assert shape(result(machine, term)) == expected, term


def test_open_terms_by_value_capture_no_variable():
    for term, expected in reduced_terms(lambda reducer, term: reducer.weak(term, by_value=True), free="xa"):
        assert shape(result("semcd", term)) == expected, term


def test_open_terms_by_name():
    for term, expected in reduced_terms(lambda reducer, term: reducer.weak(term, by_value=False), free="xa"):
        assert shape(result("krivine", term)) == expected, term


@pytest.mark.parametrize("machine", ["semcd", "krivine"])
def test_full_normal_forms(machine):
    for term, expected in reduced_terms(Reducer.normal, free="xa"):
        assert shape(result(machine, term, normal_order=True, normalize=True)) == expected, term


@pytest.mark.parametrize("machine", [name for name in EVERY_MACHINE if name != "beta"])
def test_the_fused_loop_reaches_the_states_of_the_plain_one(machine, monkeypatch):
    programs = [(text(lispkit(Random(seed), NUMBER, 4)),) for seed in range(15 * EFFORT)]
    programs += [
        (FIB, 6),
        ((DEMOS / "stuck.lsp").read_text(), "(1 2)"),
        ("(LETREC X (X ADD X 1))",),
        ("(1 (CDR '(2)))",),
    ]
    if machine in ("semcd", "krivine"):
        programs += [("(f (normal-apply (lambda y (y a)) (normal-apply g (h b))))",), ("if f 1 then x + 1 else 2",)]

    def sampled(program):
        started, seen = machine_for(machine, *program), []
        started.keep_past()
        moment, watch = begin(started), Watch(started.rules[1:2], lambda step, *_: seen.append(step))
        while moment.rule and moment.step < 2000:
            moment = advance(started, moment, moment.step + 23, watch)
            seen.append(picture(started, moment))
        return seen

    plain = list(map(sampled, programs))
    monkeypatch.setattr(stepping, "FUSE_AFTER", 0)
    assert list(map(sampled, programs)) == plain
    # A loop that always failed would agree too, by leaving every step to the plain one.
    started = machine_for(machine, FIB, 9)
    counts = [0] * len(started.rules)
    loop = fused_loop(type(started), counts)
    assert sum(loop(started, started.start(), counts, counts, None, 500, StopConditions())[1]) == 500


def _returns_in_a_loop(self, state):
    for _ in range(2):
        return state[0], state[1], state[2]
    raise ValueError


def _passes_the_state_on(self, state):
    return max(state, state)


def _renames_the_state(self, registers):
    return registers


@pytest.mark.parametrize("fire", [_returns_in_a_loop, _passes_the_state_on, _renames_the_state])
def test_the_fused_loop_checks_what_it_assumes(fire):
    with pytest.raises(CannotPaste):
        Paste(Cek, {}).rule(replace(Cek.var, fire=fire))


def test_the_fused_loop_hides_no_exception_of_its_own(monkeypatch):
    def faulty(machine, state, counts, *_):
        return state, counts, False, NameError("pasted wrongly")

    monkeypatch.setattr(stepping, "FUSE_AFTER", 0)
    monkeypatch.setattr(stepping, "fused_loop", lambda *_: faulty)
    assert "pasted wrongly" in outcome("cek", FIB, 9).reason


def test_only_the_stepping_code_sets_a_clock():
    sources = [path for package in ("machines", "tui") for path in (ROOT / package).rglob("*.py")]
    assert {path.name for path in sources if "set_clock(" in path.read_text()} == {
        "heap.py",
        "stepping.py",
        "runner.py",
    }
