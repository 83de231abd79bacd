"""No command hangs, or gives a wrong answer."""

import re
from itertools import pairwise

import pytest

from support import BY_VALUE, EVERY_MACHINE, FACT, FIB, OMEGA, only_on_unix

ENDLESS = "(LETREC (GO (FROM 0) (FROM 0)) (FROM LAMBDA (N) (CONS N (FROM (ADD N 1)))) (GO LAMBDA (X Y) (GO X Y)))"


def batch(cli, source, *lines, flags=()):
    return cli("batch", "-e", source, *flags, "--json", *(f"-x{line}" for line in lines))


@pytest.mark.parametrize("direction", [["continue"], ["goto 900", "reverse-continue"]])
def test_a_condition_on_endless_lists_spends_the_commands_budget(cli, direction):
    ran = batch(cli, ENDLESS, *direction, flags=["-m", "lazy-secd", "-b", "if X == Y", "--max-steps", 1000])
    assert (ran.code, "Paused" in ran.records[-1]["output"]) == (3, True)
    assert ran.records[-1]["step"] < 50 or len(direction) > 1


def test_at_a_limit_versus_keeps_both_machines_together_and_back_goes_back(cli):
    ran = batch(cli, FIB, "versus cam", "continue", "back", "back", flags=[20, "--max-steps", 500])
    steps = [(record["step"], record["versus"]["step"]) for record in ran.records[1:]]
    assert min(steps[0]) > 400
    assert all(later <= earlier for a, b in pairwise(steps) for earlier, later in zip(a, b, strict=True))
    assert steps[2] < steps[0]


@pytest.mark.parametrize("later", ["print w", "breakpoints", "machine cek"])
def test_the_exit_code_is_of_the_last_command(cli, later):
    assert batch(cli, OMEGA, "continue", later, flags=["--max-steps", 9]).code == 0


def origins(cli, source, machine, flags):
    """For each step and each register whose top is a number: that number, and the step that `origin` goes to."""
    flags = ["-m", machine, *flags]
    states = cli("trace", "-e", source, *flags, "--format", "jsonl").records
    tops = [(each["step"], name, texts[0]) for each in states for name, texts in each["registers"].items() if texts]
    numbers = [
        (step, name, text)
        for step, name, text in tops
        if text.isdigit() and (name != "C" or machine in ("cek", "cesk", "krivine"))
    ]
    lines = [line for step, name, _ in numbers for line in (f"goto {step}", f"origin {name} 0")]
    found = [record["step"] for record in batch(cli, source, *lines, flags=flags).records[1::2]]
    return states, numbers, found


@pytest.mark.parametrize(
    ("machine", "flags"), [*((machine, []) for machine in EVERY_MACHINE), ("semcd", ["--normal-order"])]
)
@pytest.mark.parametrize(
    "shape",
    ["({0}+{1})+({2}+{3})", "(λx y. x + head (cons y nil) + y) ({0}+{1}) ({2}+{3})", "(λy. ({0}+{1}) + y) ({2}+{3})"],
)
def test_origin_is_where_a_straight_run_first_shows_the_value(cli, machine, flags, shape):
    """With numbers that all differ, that is plain to see. Small equal ones must give the same steps."""
    states, numbers, found = origins(cli, shape.format(1000, 200, 30, 4), machine, flags)
    computed = [
        (step, text, at)
        for (step, _, text), at in zip(numbers, found, strict=True)
        if text not in ("1000", "200", "30", "4")
    ]
    assert computed
    for step, text, origin in computed:
        showing = [
            each["step"] for each in states[: step + 1] if re.search(rf"(?<![\w#.]){text}\b", str(each["registers"]))
        ]
        assert origin == showing[0] or (origin in showing and (machine not in BY_VALUE or flags))  # by name, again
    assert origins(cli, shape.format(1, 2, 3, 4), machine, flags)[2] == found
    assert origins(cli, shape.format(0, 0, 0, 0), machine, flags)[2] == found


def test_the_rule_if_takes_a_condition(cli):
    ran = batch(cli, FACT, "break if if N == 2", "continue", "print N", flags=[5, "-m", "cek"])
    assert (ran.records[-1]["rule"], ran.records[-1]["output"]) == ("if", "2")


@pytest.mark.parametrize("constant", ["(A (B (C (D))))", '((")") (((1 . 2))))'])
def test_a_deep_constant_in_a_condition(cli, constant):
    source = f"(LET (CONS (G '(A)) (G '{constant})) (G LAMBDA (X) X))"
    assert (
        batch(cli, source, f"break call G if X == '{constant}", "continue", "print X").records[-1]["output"] == constant
    )


@only_on_unix
def test_save_restores_after_an_edit_that_a_breakpoints_machine_refuses(cli, tmp_path, monkeypatch):
    (tmp_path / "a.lam").write_text("(λx. x) 1")
    monkeypatch.setenv("VISUAL", "sed -i s/1/free/")
    monkeypatch.setenv("EDITOR", "sed -i s/1/free/")
    lines = ["break swap", "machine semcd", "edit", "step", "save s"]
    assert cli("batch", "a.lam", "-m", "cam", *(f"-x{line}" for line in lines)).code == 0
    restored = cli("batch", "a.lam", "--script", "s", "--json")
    assert (restored.code, restored.records[-1]["step"]) == (0, 1)


@only_on_unix
def test_visual_wins_over_editor(cli, tmp_path, monkeypatch):
    (tmp_path / "a").write_text("1")
    monkeypatch.setenv("VISUAL", "sed -i s/1/2/")
    monkeypatch.setenv("EDITOR", "sed -i s/1/3/")
    assert cli("batch", "a", "-x", "edit", "-x", "continue").out.endswith("halted · 2\n")


@pytest.mark.parametrize(
    ("header", "warning"),
    [
        ("; order: Normal", None),
        ("; order: normal\n; machine: cam", "cam has no normal order"),
        ("; order: lazy", "write `order: normal`"),
        ("; machin: cam", "did you mean machine"),
        ("; agrs: 1 2", "did you mean args"),
        ("; order = normal", "did you mean order"),
    ],
)
def test_no_setting_is_silently_ignored(cli, header, warning):
    ran = cli("run", "-e", f"{header}\n((lambda x 1) {OMEGA})", "--max-steps", 99)
    assert warning in ran.err if warning else ran == (0, "1\n", "")


def test_prose_in_a_header_is_no_setting(cli):
    assert cli("run", "-e", "; Author: me\n; Note: none\n; Date: today\n; Example: 1\n1") == (0, "1\n", "")


def test_compare_points_out_results_that_differ(cli):
    ran = cli("compare", "-e", "(LET (G 1 2) (G CAR (CONS (LAMBDA (X) X) NIL)))")
    assert "results differ: (1 2) on semcd, krivine, beta; 1 on secd, lazy-secd; stuck on landin" in ran.err
    long_list = "(LETREC (DOWN 9) (DOWN LAMBDA (N) (IF (EQ N 0) NIL (CONS N (DOWN (SUB N 1))))))"
    assert cli("compare", "-e", long_list.replace("9", "105")).err == ""


@pytest.mark.parametrize(("step", "origin"), [(6, 6), (14, 14), (15, 15), (17, 17)])
def test_origin_of_an_operator_that_is_pushed_three_times(cli, step, origin):
    assert batch(cli, "(1+2)+(3+4)", f"goto {step}", "origin S 0", flags=["-m", "landin"]).records[-1]["step"] == origin
