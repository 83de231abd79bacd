"""Whatever goes in, only results, diagnostics and stuck states come out."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.notations.notation import Notation
from compiler.program import read_programs
from compiler.text.diagnostics import InputError
from compiler.text.files import decode
from compiler.text.source import Source
from generators import text
from machines.budget import Budget, Limits
from machines.builtin import MACHINES
from machines.explain import explain
from machines.registry import lacking
from machines.results import run
from support import DEMOS, FACT, do, moments, picture, session_for
from tui.debugger.commands import COMMANDS

SEEDS = [path.read_text() for path in sorted(DEMOS.glob("*.[ls]*")) if path.stem != "compiler"]
WORDS = [*"()().'\"\\λΛ#=;,-+*[]&\n ", "#0", "LAMBDA", "LET", "LETREC", "define", "QUOTE", "DELAY", "x", "1", "NIL"]
WORDS += ["let", "rec", "in", "where", "and", "if", "then", "else", "cons"]
SOUP = st.lists(st.sampled_from(WORDS), max_size=20).map(" ".join)


@st.composite
def mutated(draw):
    source = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 3))):
        start = len(source) - draw(st.integers(0, min(len(source), 150)))
        source = source[:start] + draw(st.sampled_from(["", *WORDS])) + source[start + draw(st.integers(0, 6)) :]
    return source


def survive(source, notation):
    try:
        program = read_programs(source, notation=notation).program()
    except InputError as error:
        assert str(error)
        return
    for kind in MACHINES:
        if not lacking(kind, program):
            ended = run(kind(program), Budget(Limits(steps=300)), take=5)
            assert "raised" not in (ended.reason or ""), kind.name  # that would be a fault in a rule


@pytest.mark.parametrize("notation", [None, *Notation])
@settings(max_examples=300)
@given(source=st.one_of(st.text(max_size=30), SOUP, mutated()))
def test_any_text(notation, source):
    survive(Source("fuzz", source), notation)


@given(st.binary(max_size=40))
def test_any_bytes(content):
    try:
        source = decode("fuzz", content)
    except InputError as error:
        assert "binary" in str(error)
    else:
        survive(source, None)


def code(blocks):
    plain = st.sampled_from([4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 17, 18, 20, 21, 23, 24]).map(lambda op: [op])
    load = st.sampled_from([[1, "(0.0)"], [1, "(1.1)"], [2, 0], [2, "F"], [2, "NIL"], [2, "(1 2)"]])
    holders = st.one_of(st.tuples(st.sampled_from([3, 22]), blocks), st.tuples(st.just(8), blocks, blocks))
    return st.lists(st.one_of(plain, load, holders), max_size=8).map(lambda run: [word for i in run for word in i])


@settings(max_examples=400)
@given(st.recursive(st.sampled_from([[], [5], [9], [2, 1, 5], [2, 1, 23], [1, "(0.0)", 5]]), code, max_leaves=8))
def test_any_object_code(instructions):
    session = session_for("secd", text([2, "NIL", *instructions, 21]), notation=Notation.OBJECT, limits=Limits(200))
    for moment in moments(session.machine, most=60):
        assert "raised" not in explain(session.machine, moment) + str(picture(session.machine, moment))
    do(session, "continue", "backtrace")
    assert "raised" not in str(session.status(session.timeline))


ARGUMENTS = [
    "",
    "0",
    "3",
    "-1",
    "end",
    "S",
    "E 1",
    "N",
    "call FACT",
    "line 1",
    "AP",
    "if",
    "N ==",
    "len(",
    "D)",
    "'(",
    "cam",
]


@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(sorted(set(COMMANDS) - {"edit", "graph", "save"})), *[st.sampled_from(ARGUMENTS)] * 3
        ),
        max_size=8,
    )
)
def test_any_commands(lines):
    session = session_for("secd", FACT, 2)
    for words in lines:
        try:
            do(session, " ".join(words))
        except InputError as error:
            assert "hint: " in str(error)
        assert 0 <= session.timeline.now.step <= session.timeline.frontier.step
