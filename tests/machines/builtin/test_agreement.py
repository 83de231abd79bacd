"""All machines against a direct evaluator, on seeded random programs."""

from random import Random

import pytest

from generators import LIST, NUMBER, OutOfFuel, Reducer, evaluate, lispkit, pure_term, text
from support import BY_VALUE, EFFORT, EVERY_MACHINE, result, shape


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
