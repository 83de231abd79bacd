"""Whatever goes in, only results, diagnostics and stuck states come out."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.notations import NOTATIONS
from compiler.notations.machine_code import MACHINE_CODE
from compiler.program import read_programs
from compiler.text.diagnostics import InputError
from compiler.text.files import decode
from compiler.text.scanning import Highlighter
from compiler.text.source import Source, Span
from generators import text
from machines.builtin import MACHINES
from machines.catalogue.registry import lacking
from machines.running.budget import Budget, Limits
from machines.showing.explain import explain
from machines.showing.results import run
from support import EFFORT, FACT, ROOT, cases, do, moments, picture, session_for
from tui.commands import COMMANDS
from tui.demo_list import demos

SEEDS = [demo.path.read_text() for demo in demos() if demo.name != "compiler"]
SEEDS += [path.read_text() for path in sorted((ROOT / "tests" / "programs").rglob("*.*"))]
SEEDS += [case["source"] for case in cases("inputs.jsonl") + cases("languages.jsonl")]
SEEDS += [
    "Rec[Clo[Access(1) : Ret] : Tie(1) : Const(T) : Sel[Access(1) | Const(2)] : Ret]",
    "LDC T\nSEL\n  JOIN\n; else\n  JOIN",
]
SEEDS += ["rec([push, cur([cdr]), wind(0), push, quote(F), branch([cdr], [push, swap, cons, prim(+)])])"]
WORDS = [*"()().'\"\\λΛ#=;,-+*[]&\n ", "#0", "LAMBDA", "LET", "LETREC", "define", "QUOTE", "DELAY", "x", "1", "NIL"]
WORDS += ["let", "rec", "in", "where", "and", "if", "then", "else", "cons"]
WORDS += [
    *"`{}|:/@_$",
    "#t",
    "#;",
    "#|",
    "(*",
    "*)",
    ";;",
    "->",
    "::",
    ":=",
    ",@",
    "lambda",
    "fun",
    "function",
    "match",
]
WORDS += ["with", "type", "of", "as", "when", "Some", "end", "cond", "case", "do", "begin", "apply", "display", "set!"]
WORDS += ["letrec", "mod", "var", "print_int", "module", "open", "push", "cur", "app", "Const", "App", "LD", "SEL"]
SOUP = st.lists(st.sampled_from(WORDS), max_size=20).map(" ".join)


@st.composite
def mutated(draw):
    source = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 3))):
        start = len(source) - draw(st.integers(0, len(source)))
        source = source[:start] + draw(st.sampled_from(["", *WORDS])) + source[start + draw(st.integers(0, 6)) :]
    return source


def survive(source, notation):
    try:
        programs = read_programs(source, notation=notation)
        assert all(map(str, [*programs.errors, *programs.remarks]))
        program = programs.program(len(programs))
    except InputError as error:
        assert str(error)
        return
    whole = Span(0, len(program.source.text))
    assert all(
        span.end <= whole.end for span, _ in Highlighter(program.source, program.notation.lexicon).colours(whole)
    )
    for kind in MACHINES:
        if not lacking(kind, program):
            ended = run(machine := kind(program), Budget(Limits(steps=300)), take=5)
            assert "raised" not in (ended.reason or ""), kind.name  # that would be a fault in a rule
            assert "raised" not in explain(machine, ended.last) + str(picture(machine, ended.last))


@pytest.mark.parametrize("notation", [None, *NOTATIONS], ids=lambda notation: notation and notation.name)
@settings(max_examples=150 * EFFORT)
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


@settings(max_examples=200 * EFFORT)
@given(st.recursive(st.sampled_from([[], [5], [9], [2, 1, 5], [2, 1, 23], [1, "(0.0)", 5]]), code, max_leaves=8))
def test_any_object_code(instructions):
    session = session_for("secd", text([2, "NIL", *instructions, 21]), notation=MACHINE_CODE, limits=Limits(200))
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


@settings(max_examples=100 * EFFORT)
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
