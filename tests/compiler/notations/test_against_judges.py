"""Scheme and ML give what Guile and OCaml give, term for term."""

from functools import cache
from random import Random

import pytest

from compiler.program import read_programs
from compiler.text.source import Source
from judges import guile, ocaml
from machines.catalogue.registry import Catalogue
from machines.running.budget import Budget, Limits
from machines.showing.results import run
from support import BY_VALUE, EFFORT, ROOT, outcome
from typed_programs import ML, SCHEME, generated

EXERCISES = sorted((ROOT / "tests" / "programs").glob("*.*"))
LANGUAGES = {".scm": (guile, SCHEME), ".ml": (ocaml, ML)}


def answers(name, text, machines):
    """For each machine, each term's result, or None where it is stuck."""
    programs, catalogue = read_programs(Source(name, text)), Catalogue()
    assert (programs.errors, programs.remarks) == ([], [])
    terms = [programs.program(number + 1) for number in range(len(programs))]
    return {
        machine: [run(catalogue.start(catalogue.find(machine), term), Budget(Limits())).result for term in terms]
        for machine in machines
    }


@pytest.mark.parametrize("path", EXERCISES, ids=lambda path: path.name)
def test_an_exercise(path):
    (expected,) = LANGUAGES[path.suffix][0]([path.read_text()])
    assert any(expected)
    assert answers(path.name, path.read_text(), BY_VALUE) == dict.fromkeys(BY_VALUE, expected)
    assert answers("no-suffix", path.read_text(), ["secd"]) == {"secd": expected}


def test_there_are_twenty_exercises_in_each():
    assert sorted(path.suffix for path in EXERCISES) == [".ml"] * 20 + [".scm"] * 20


@cache
def judged(suffix):
    judge, grammar = LANGUAGES[suffix]
    texts = [generated(grammar, Random(seed), 3) for seed in range(60 * EFFORT)]
    return list(zip(texts, judge(texts), strict=True))


@pytest.mark.parametrize("suffix", LANGUAGES)
def test_generated_programs(suffix):
    machines = [*BY_VALUE, "lazy-secd"]
    for text, expected in judged(suffix):
        assert None not in expected
        assert answers("a" + suffix, text, machines) == dict.fromkeys(machines, expected), text


@pytest.mark.parametrize("suffix", LANGUAGES)
def test_generated_programs_by_name_where_that_ends_soon(suffix):
    ended = [(outcome("krivine", text, name="a" + suffix, steps=5000), expected) for text, expected in judged(suffix)]
    compared = [([each.result], expected) for each, expected in ended if each.status != "limit"]
    assert len(compared) > 30 * EFFORT
    assert [pair for pair in compared if pair[0] != pair[1]] == []
