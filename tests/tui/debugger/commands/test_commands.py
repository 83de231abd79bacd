"""The debugger's commands."""

import pytest

from compiler.text.diagnostics import InputError
from machines.running.budget import Limits
from machines.running.stepping import at
from machines.showing.display import Display
from support import DEMOS, EVERY_MACHINE, FACT, FIB, OMEGA, TWICE, do, machine_for, moments, said, session_for
from tui.commands import completions


@pytest.mark.parametrize("machine", EVERY_MACHINE)
def test_a_conditional_call_breakpoint_then_print_and_backtrace(machine):
    session = session_for(machine, FIB, 5)
    assert said(session, "break call FIB if N == 3", "continue", "print N") == "3"
    if machine not in ("krivine", "lazy-secd"):  # there the argument is still suspended
        lines = said(session, "backtrace").splitlines()
        assert (lines[0], lines[-1][4:]) == ("#0  FIB(N = 3)  line 3", "FIB(N = 5)  line " + lines[-1][-1])
        assert lines[-1][-1] in "56"


@pytest.mark.parametrize("machine", ["krivine", "beta", "cek"])
def test_a_condition_on_a_chain_of_suspended_operands_holds_at_each_such_call(machine):
    session, stops = session_for(machine, FIB, 10, breaks=["call FIB if N == 4"]), []
    said(session, "continue")
    while session.timeline.now.rule:
        stops.append(said(session, "print N"))
        said(session, "continue")
    assert stops == ["4"] * 13


@pytest.mark.parametrize("machine", ["secd", "semcd", "cam"])
def test_a_call_breakpoint_waits_for_all_parameters(machine):
    for source in ("(LETREC (G 1 2) (G LAMBDA (X Y) (ADD X Y)))", "G X Y = X + Y\nG 1 2"):
        session = session_for(machine, source, breaks=["call G"])
        assert said(session, "continue", "backtrace") == "#0  G(X = 1, Y = 2)  line 1"


def test_rule_and_family_breakpoints_stop_before_the_rule():
    session = session_for("semcd", TWICE, breaks=["5A"])
    assert [do(session, line) for line in ("continue", "continue", "back", "reverse-continue")] == [8, 17, 16, 8]
    do(session, "delete", "break 5", "goto start")
    assert [do(session, "continue") for _ in range(4)] == [5, 8, 13, 17]


def test_breakpoints_are_managed_by_number():
    session = session_for("semcd", TWICE, breaks=["5a", "5b"])
    assert do(session, "disable 2", "continue") == 8
    assert said(session, "breakpoints") == "1  on   5a\n2  off  5b"
    assert do(session, "enable 2", "delete 1", "continue") == 13
    assert do(session, "goto end") == 21


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("len(D) > 3", lambda step, n, s, d: d > 3),
        (
            "step >= 10 and not (N > 4 or len(S) == 0)",
            lambda step, n, s, d: step >= 10 and not ((n or 0) > 4 or s == 0),
        ),
        ("N != 5 and 2 <= N", lambda step, n, s, d: n in (2, 3, 4)),
        ("N == 'A or N < FACT", lambda step, n, s, d: False),
    ],
)
def test_a_condition_stops_exactly_where_it_holds(condition, holds):
    machine, expected = machine_for("secd", FACT, 5), []
    for moment in list(moments(machine))[1:-1]:
        at(machine, moment)
        s, d = (len(Display(machine, moment).shortened(machine.registers[place], 99)) for place in (0, 3))
        expected += [moment.step] * holds(moment.step, machine.find(moment.state[1], "N"), s, d)
    session = session_for("secd", FACT, 5, breaks=[f"if {condition}"])
    assert [do(session, "continue") for _ in range(len(expected) + 1)] == [*expected, 92]


def test_conditions_compare_symbols_and_lists():
    append = (DEMOS / "append.lsp").read_text()
    for condition, front in [("FRONT == '(B)", "(B)"), ("FRONT == nil", "NIL"), ("FRONT != BACK", "(A B)")]:
        session = session_for("secd", append)
        assert said(session, f"break call JOINED if {condition}", "continue", "print FRONT") == front


def test_the_length_of_a_deep_register_is_kept_from_step_to_step():
    session = session_for("semcd", OMEGA)
    do(session, "break if len(D) == 20000", "continue")
    assert session.timeline.now.clock.depth == 20000


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("break 5a", "secd has no rule 5a; it has LD LDC .*5a is a rule of semcd"),
        ("break call FCAT", "no function FCAT.*did you mean FACT"),
        ("break line 9", "no line 9"),
        ("break if M == 1", "no variable M"),
        ("break if len(K) > 1", "no register K"),
        ("break if __import__('os')", "must be one"),
        ("break AP if N ==", "lacks a value"),
        ("break", "break on what"),
        ("delete 4", "no breakpoint 4"),
        ("step many", "expected a number of steps"),
        ("contine", "did you mean continue"),
        ("print N", "N is not in scope"),
        ("origin S 3", "S has no item 3"),
        ("machine ./evil.py", "loaded only by -m"),
        ("reload", "not in a file"),
    ],
)
def test_a_wrong_command_says_what_is_wrong(line, message):
    with pytest.raises(InputError, match="(?s)" + message):
        do(session_for("secd", FACT, 5), line)


@pytest.mark.parametrize(
    ("machine", "register", "maker"),
    [
        ("semcd", "S", "delta"),
        ("secd", "S", "SUB"),
        ("landin", "S", "ap-basic"),
        ("cam", "T", "prim"),
        ("cek", "C", "delta"),
    ],
)
def test_origin_follows_a_value_through_calls_and_pairs_past_equal_ones(machine, register, maker):
    source = f"(LET (LET (CAR (CONS ONE (ADD 0 1))) (LATER {FIB} 6)) (ONE SUB 8 7))"
    session = session_for(machine, source)
    assert said(session, "goto end", f"origin {register} 0").startswith(f"made by {maker}")
    before = session.timeline.recent()[-2]
    assert session.machine.program.source.excerpt(session.machine.focus(before.state), 20) == "SUB 8 7"


def test_origin_of_a_variable_a_frame_and_an_argument():
    session = session_for("secd", FACT, 5, breaks=["call FACT if N == 3"])
    entry = do(session, "continue")
    assert do(session, "step 2", "origin D 0") == entry
    assert said(session, "origin E 0").startswith("made by SUB")
    assert said(session, f"goto {entry}", "origin E 1") == "made by LDF, at step 3"
    assert said(session, "goto 10", "origin E 0") == "it came with the program or its arguments"


def test_changing_machine_keeps_the_breakpoints():
    session = session_for("secd", FACT, 3, breaks=["AP", "call FACT if N == 1"])
    assert said(session, "step 3", "machine cam", "continue", "print N") == "1"
    assert said(session, "breakpoints").splitlines()[0] == "1  on   AP  (means nothing here, on cam)"
    assert do(session, "machine secd", "continue") == 8


def test_a_machine_that_refuses_leaves_the_session_as_it_was():
    session = session_for("semcd", TWICE)
    with pytest.raises(InputError, match="free variable"):
        do(session, "step", "machine cam")
    assert str(session.status(session.timeline)) == "semcd · step 1 · next 1d"


def test_versus_moves_both_from_call_to_call_or_one_alone():
    session = session_for("secd", FACT, 5)

    def arguments(*lines):
        do(session, *lines)
        return [each.machine.find(each.machine.environment(each.now.state), "N") for each in session.timelines]

    assert arguments("versus cam", "step") == [5, 5]
    assert arguments("step 2") == [3, 3]
    assert arguments("back") == [4, 4]
    assert arguments("break call FACT if N == 1", "continue") == [1, 1]
    left, right = (each.now.step for each in session.timelines)
    do(session, "side right", "step")
    assert [each.now.step for each in session.timelines] == [left, right + 1]
    do(session, "side both", "goto end")
    assert [each.now.status for each in session.timelines] == ["halted", "halted"]
    assert arguments("back") == [0, 0]
    assert arguments("back 99") == [None, None]
    assert len(arguments("versus off")) == 1


def test_save_restores_machine_breakpoints_and_step(cli, tmp_path):
    commands = ["break AP", "machine cam", "break call FACT if N == 2", "break push", "disable 3", "continue"]
    saved = cli("batch", "-e", FACT, 4, "--json", *(f"-x{line}" for line in [*commands, "save s.txt", "breakpoints"]))
    restored = cli("batch", "-e", FACT, 4, "--json", "--script", "s.txt", "-x", "breakpoints")
    assert restored.records[-1] == saved.records[-1]
    assert saved.records[-1]["step"] > 0


def test_save_reaches_a_step_beyond_the_limit_and_both_sides(tmp_path):
    session = session_for("cam", OMEGA, limits=Limits(steps=100))
    do(session, "continue", "continue", "versus cek", "side right", "step 3", f"save {tmp_path / 's'}")
    restored = session_for("semcd", OMEGA, limits=Limits(steps=100))
    do(restored, *(tmp_path / "s").read_text().splitlines()[1:])
    assert [str(restored.status(each)) for each in restored.timelines] == [
        str(session.status(each)) for each in session.timelines
    ]
    assert restored.alone == 1


@pytest.mark.parametrize("command", ["save", "graph"])
def test_no_file_is_overwritten_unasked(command, tmp_path):
    precious = tmp_path / "notes.txt"
    precious.write_text("mine")
    session = session_for("semcd", TWICE)
    with pytest.raises(InputError, match="already exists"):
        do(session, f"{command} {precious}")
    assert precious.read_text() == "mine"
    do(session, f"{command} {precious} --force")
    assert "semcd" in precious.read_text()
    assert list(tmp_path.iterdir()) == [precious]


def test_edit_runs_the_editor_and_reloads(cli, tmp_path, monkeypatch):
    (tmp_path / "p.lsp").write_text("(ADD 1 2)")
    (tmp_path / "new").write_text("(ADD 40 2)")
    monkeypatch.setenv("VISUAL", "cp new")
    ran = cli("batch", "p.lsp", "-b", "ADD", "-x", "edit", "-x", "continue", "--json")
    assert ran.records[-1]["registers"]["S"][:2] == ["2", "40"]


def test_rules_lists_the_counts_so_far():
    lines = said(session_for("semcd", TWICE), "goto 17", "rules").splitlines()
    assert [line.split()[:3] for line in lines if line.startswith("▶")] == [["▶", "5a", "1"]]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rev", ["reverse-next", "reverse-finish", "reverse-continue"]),
        ("break a", ["AP", "ATOM", "ADD", "AP0"]),
        ("break call ", ["FACT"]),
        ("break AP if l", ["len(S)", "len(E)", "len(C)", "len(D)"]),
        ("print ", ["N", "FACT"]),
        ("machine c", ["cam", "cek", "cesk", "ck"]),
    ],
)
def test_completion(line, words):
    session = session_for("secd", FACT, 5)
    do(session, "goto 12")
    assert completions(session, line) == words
