"""Assignment, continuations and output give what Guile and OCaml give, term for term."""

from random import Random

import pytest

from compiler.program import read_programs
from compiler.text.source import Source
from judges import guile_with_effects, ocaml_with_effects
from machines.catalogue.registry import Catalogue
from machines.running.budget import Budget, Limits
from machines.showing.results import run
from support import EFFORT, ROOT
from typed_programs import ML_WITH_EFFECTS, SCHEME_WITH_EFFECTS, generated

LANGUAGES = {".scm": (guile_with_effects, SCHEME_WITH_EFFECTS), ".ml": (ocaml_with_effects, ML_WITH_EFFECTS)}


def outputs_and_values(name, text):
    programs, catalogue = read_programs(Source(name, text)), Catalogue()
    assert (programs.errors, programs.remarks) == ([], [])
    machines = [catalogue.start(catalogue.find("cesk"), programs.program(n + 1)) for n in range(len(programs))]
    ends = [run(machine, Budget(Limits())) for machine in machines]
    return [(end.last.state[-1].text(), end.result) for end in ends]


@pytest.mark.parametrize("path", sorted((ROOT / "tests/programs/effects").iterdir()), ids=lambda path: path.name)
def test_an_exercise(path):
    (expected,) = LANGUAGES[path.suffix][0]([path.read_text()])
    assert len(expected) > 8
    assert outputs_and_values(path.name, path.read_text()) == expected


@pytest.mark.parametrize("suffix", LANGUAGES)
def test_generated_programs(suffix):
    judge, grammar = LANGUAGES[suffix]
    texts = [generated(grammar, Random(seed), 3) for seed in range(50 * EFFORT)]
    for text, expected in zip(texts, judge(texts), strict=True):
        assert outputs_and_values("a" + suffix, text) == expected, text
