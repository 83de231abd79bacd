"""The compiled program: its listing, breakpoints on it, and code that was typed in."""

import re
from collections import Counter
from random import Random

import pytest

from piloting import piloted, rows, shown, until
from support import DEMOS, FACT, FIB, do, outcome, said, session_for
from tui.screens.app import DebuggerApp
from tui.widgets.source_pane import SourcePane
from tui.widgets.views.code import CodePane

COMPILING = ["secd", "lazy-secd", "modern", "cam", "tail-secd"]
OWN = """; my own compiler's output
(DUM LDC NIL          ; the frame
 LDF (LD (0.0) RTN) CONS
 LDF (LD (0.0) RTN) AP STOP)
"""


def listed(session):
    found = [re.match(r"(\d+) +(\d+)× (.) [ │├└]*(\S+)", line) for line in said(session, "view code").splitlines()]
    return [(int(each[1]), int(each[2]), each[3], each[4]) for each in found]


@pytest.mark.parametrize("machine", COMPILING)
def test_each_instruction_has_run_as_often_as_its_breakpoint_stops(machine):
    session = session_for(machine, FACT, 3)
    end = do(session, "goto end")
    lines = listed(session)
    assert [number for number, *_ in lines] == [*range(1, len(lines) + 1)]
    assert sum(count for _, count, _, _ in lines) == end
    for number, count, _, _ in lines[1:]:
        do(session, "delete", f"break code {number}", "goto 0")
        stops = 0
        while do(session, "continue") < end:
            stops += 1
            assert [each[0] for each in listed(session) if each[2] == "▶"] == [number]
        assert stops == count


@pytest.mark.parametrize("machine", COMPILING)
def test_the_counts_hold_through_jumps_and_fast_paths(machine):
    session, random = session_for(machine, FIB, 14), Random(1)
    end = do(session, "goto end")
    for step in [end, *(random.randrange(end) for _ in range(4))]:
        do(session, f"goto {step}")
        by_name = Counter()
        for _, count, _, word in listed(session):
            by_name[word.partition("(")[0]] += count
        fired = zip(session.machine.rules, session.timeline.now.counts, strict=True)
        assert +by_name == {rule.name: count for rule, count in fired if count}


@pytest.mark.parametrize("machine", ["secd", "modern", "cam"])
def test_a_breakpoint_on_code_is_found_far_into_a_run(machine):
    session = session_for(machine, f"(LET (CAR (CONS (F 15) 0)) (F . {FIB}))")
    number = next(number for number, *_, word in listed(session)[::-1] if word in ("CAR", "Prim(head)", "prim(head)"))
    assert do(session, f"break code {number}", "continue") > 10_000
    assert session.timeline.now.rule and do(session, "continue") > 10_000 and not session.timeline.now.rule


@pytest.mark.parametrize(
    ("machine", "word"), [("secd", "MUL"), ("modern", "Prim(*)"), ("cam", "cons"), ("tail-secd", "OP(*)")]
)
def test_the_instruction_that_a_call_returns_to_is_marked(machine, word):
    session = session_for(machine, FACT.replace("(MUL N (FACT (SUB N (QUOTE 1))))", "(MUL N (FACT (SUB N 1)))"), 3)
    do(session, "goto call 2")
    waiting = [text for _, _, sign, text in listed(session) if sign == "◁"]
    assert {word, "Access(1)"} & {*waiting}
    do(session, "goto 1")
    assert not [text for _, _, sign, text in listed(session) if sign == "◁"]


def test_a_machine_of_ones_own_lists_its_code(cli):
    ran = cli(
        "batch", "-m", DEMOS / "my_compiler.py", "-e", "(λx. x + 1) 2", "-b", "code 4", "-x", "c", "-x", "view code"
    )
    assert "4  0× ▶   op(ADD)" in ran.out


def test_a_machine_without_code_says_so(cli):
    for words in (["batch", "-x", "view code"], ["batch", "-x", "break code 1"], ["compile", "--lines"]):
        ran = cli(*words, "-e", "1 + 2", "-m", "cek")
        assert (ran.code, "cek runs terms, so it has no code" in ran.err) == (2, True)


def test_a_breakpoint_on_code_waits_on_another_machine_and_goes_off_when_the_code_changes(tmp_path, cli):
    session = session_for("secd", FACT, 3, breaks=["code 7"])
    assert "means nothing here" in said(session, "machine cam", "breakpoints")
    do(session, "machine secd")
    assert session.reload(FACT.replace("(EQ N", "(EQ (ADD N 0)")) == [
        "breakpoint 1 is off: the code up to instruction 7 has changed"
    ]


def test_object_code_keeps_its_lines_and_comments(cli, tmp_path):
    (tmp_path / "own.secd").write_text(OWN)
    ran = cli("run", "own.secd")
    assert "frame 0 is still Ω, since no RAP has filled it" not in ran.err and "own.secd:4:" not in ran.out
    (tmp_path / "own.secd").write_text(OWN.replace("LDF (LD (0.0) RTN) AP", "LDF (LD (1.0) RTN) AP"))
    ran = cli("run", "own.secd")
    assert "frame 1 is still Ω, since no RAP has filled it" in ran.err and "own.secd:4:7" in ran.err
    assert "step 2 · next LDF" in cli("batch", "own.secd", "-b", "line 3", "-x", "continue").out
    assert "no instruction starts on line 1" in cli("batch", "own.secd", "-x", "break line 1").err


def test_a_released_script_keeps_its_breakpoint_on_a_line_of_the_listing(cli, tmp_path):
    code = "(LDC T SEL (LDC 1 JOIN) (LDC 2 JOIN) LDC 3 ADD STOP)"
    (tmp_path / "old").write_text(
        "# Restores a secd-tui run: secd-tui FILE [ARG...] --script THIS-FILE\nbreak line 9\n"
    )
    assert "step 5 · next ADD" in cli("batch", "-e", code, "--script", "old", "-x", "continue").out
    cli("batch", "-e", code, "-b", "line 1", "-x", "save new")
    assert "line 1" in cli("batch", "-e", code, "--script", "new", "-x", "breakpoints").out


@pytest.mark.parametrize(
    ("machine", "code", "reason"),
    [
        ("secd", "(ADD STOP)", "ADD needs 2 values on S, but S has only 1"),
        ("secd", "(LDC 1 RTN)", "RTN has nothing to go back to: D is empty"),
        ("secd", "(LDC T SEL (LDC 1 RTN) (LDC 2 JOIN) STOP)", "RTN finds the code after a SEL on top of D"),
        ("secd", "(LDF (LDC 1 JOIN) AP STOP)", "JOIN finds a call on top of D"),
        (
            "secd",
            "(LDC (7) LDF (LD (0.1) RTN) AP STOP)",
            "frame 0 has no value 1, counted from 0: its call was given 1",
        ),
        ("secd", "(LDF (LD (2.0) RTN) AP STOP)", "E has no frame 2: it has only 1 frame"),
        ("secd", "(DUM LD (0.0) STOP)", "frame 0 is still Ω, since no RAP has filled it"),
        ("modern", "Const(2) : Access(3)", "E has no value 3: it is empty"),
        ("modern", "Const(2) : Add", "Add needs 2 values on S, but S has only 1"),
        ("modern", "Const(2) : Const(3) : Ret", "Ret needs the place to return to under its value, but S has 2 there"),
        ("cam", "[quote(4), car]", "car needs a pair in T, which is 4"),
        ("cam", "[quote(4), swap]", "swap needs 1 value on S, but S is empty"),
    ],
)
def test_a_fault_in_typed_code_says_what_is_wrong(machine, code, reason):
    assert reason in outcome(machine, code).reason


def marked(pane):
    found = pane.ink("found")
    return [
        line.plain[span.start : span.end]
        for line in pane.lines(*pane.size)
        for span in line.spans
        if span.style == found
    ]


@piloted
async def test_the_code_opens_beside_the_source_and_each_marks_the_other():
    async with DebuggerApp(session_for("secd", FIB, 3)).run_test(size=(140, 40)) as pilot:
        await until(pilot, "▶ DUM")
        source, code = (pilot.app.screen.query_one(kind) for kind in (SourcePane, CodePane))
        assert (code.region.x, code.region.y) == (source.region.right, source.region.y)
        await shown(pilot, "tab", "down", "down")
        assert marked(code) == ["LD (0.0)", "LDC 1", "LEQ", "SEL", "RTN"]
        code.focus()
        await shown(pilot)
        await shown(pilot, "down", "down")
        assert marked(source) == ["(LEQ N (QUOTE 1))"]
        await until(pilot, "breakpoint 1: code 6", "B")
        await until(pilot, "next LEQ", "c")
        assert re.match(r"● 6 +▶ +LEQ", rows(code)[5]) and "1×" in rows(code)[4]


@piloted
async def test_a_small_window_opens_without_the_code():
    async with DebuggerApp(session_for("secd", FIB, 3)).run_test(size=(80, 24)) as pilot:
        assert "Code" not in await until(pilot, "step 0")
        await until(pilot, "▶ DUM", *":view code", "enter")
