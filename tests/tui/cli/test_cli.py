"""The command line: commands, flags, JSON and exit codes."""

import signal
import subprocess
import sys

import pytest

from machines.catalogue.tables import OFFERED
from support import DEMOS, EVERY_MACHINE, FACT, OMEGA, SECD_TUI, TWICE, only_on_unix
from tui.debugger.files.loading import Loaded, Request
from tui.demo_list import demos


def test_run_prints_each_term_and_exits_with_the_worst_ending(cli):
    ran = cli("run", "-", stdin="(f a)\n(CAR 'A)\n(ADD 1 2)")
    assert (ran.code, ran.out) == (1, "(f a)\n3\n")
    assert "stuck at step 1 on secd: CAR needs a pair, but A is an atom\n  at <stdin>:2:1: (CAR 'A)" in ran.err
    assert cli("run", "-", "--term", 3, stdin="(f a)\n(CAR 'A)\n(ADD 1 2)") == (0, "3\n", "")


def test_run_json(cli):
    halted = {"machine": "secd", "status": "halted", "steps": 92, "result": "120", "reason": None}
    assert cli("run", "-e", FACT, 5, "--json").records == [halted]
    ran = cli("run", "-e", OMEGA, "--json", "--max-steps", 50)
    assert (ran.code, *list(ran.records[0].values())[:4]) == (3, "semcd", "limit", 50, None)


def test_arguments(cli, tmp_path):
    pair = "; args: 1 (A B)\n(LAMBDA (X Y) (CONS X Y))"
    (tmp_path / "args").write_text("(C) ; first\n'D")
    assert cli("run", "-e", pair).out == "(1 A B)\n"
    assert cli("run", "-e", pair, "-7", "+2").out == "(-7 . 2)\n"
    assert cli("run", "-e", pair, "--args-file", "args").out == "((C) QUOTE D)\n"


@pytest.mark.parametrize(
    ("source", "flags", "machine"),
    [
        (TWICE, [], "semcd"),
        ("let i = λx. x in i 1", [], "semcd"),
        ("(λx. x + 1) 2", [], "landin"),
        (FACT, [], "secd"),
        (FACT, ["--normal-order"], "semcd"),
        (FACT, ["-b", "5a"], "semcd"),
        (FACT, ["-b", "app"], "cam"),
        (FACT, ["-b", "App"], "modern"),
        ("(λx. x) 1", ["-b", "ap"], "secd"),
        (f"; machine: cam\n{FACT}", [], "cam"),
        ("-- machine: cam\n1 + 1", ["-m", "CEK"], "cek"),
    ],
)
def test_the_machine_that_is_chosen(cli, source, flags, machine):
    assert cli("batch", "-e", source, *flags, "-x", "step", "--json").records[0]["machine"] == machine


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "missing.lsp"], "missing.lsp: no such file"),
        (["-m", "cam", "run", "fact.lsp"], "put the command first"),
        (["run", "."], "is a folder"),
        (["run", "-e", "; nothing"], "is empty"),
        (["run", "-e", "a = 1"], "no term to run"),
        (["run"], "no program is given"),
        (["run", "-e", FACT, 1, 2], "FACT takes 1 argument, and was given 2"),
        (["run", "-e", "(ADD 1 2)", 1], "is not a function"),
        (["run", "-e", FACT, "(1"], "argument 1:1:1: error: this ( is never closed"),
        (["run", "-e", FACT, "1 2"], "must be one"),
        (["run", "-e", "a", "-m", "semd"], "did you mean semcd"),
        (["run", "-e", "a", "--term", 2], "there is no term 2"),
        (["run", "-e", "1", "-m", "cam", "--normal-order"], "cam has no normal order"),
        (["run", "-e", "1", "-m", "cam", "--normalize"], "use -m semcd or krivine"),
        (["run", "-e", "a", "--frobnicate"], "--frobnicate"),
        (["run", "-e", "a", "--max-steps", "-1"], "--max-steps"),
        (["compile", "-e", "1", "-m", "cam", "--numeric"], "no numeric object code"),
        (["trace", "-e", "a", "--from", 3, "--to", 1], "is before"),
        (["trace", "-e", "a", "-o", "no/folder/t.csv"], "cannot write"),
        (["batch", "-e", "a", "-m", "semcd", "-b", "AP"], "AP is a rule of secd"),
        (["batch", "-e", "a", "-x", "step", "-x", "stpe"], "-x 'stpe': there is no command"),
        (["compair", "p.lsp"], "did you mean compare"),
        (["demo", "twise"], "did you mean twice"),
        (["-e", "a"], "use `secd-tui run`, `trace` or `batch`"),
    ],
)
def test_bad_input_gets_a_plain_message_and_exit_code_2(cli, words, message):
    ran = cli(*words)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_batch_reports_after_each_command(cli):
    script = "continue\n# a comment\n\nstep\nprint x\ngoto end\nquit\nback"
    records = cli("batch", "-e", TWICE, "-b", "5a", "--json", stdin=script).records
    assert [(r["step"], r["rule"], r["status"]) for r in records] == [
        (8, "5a", "running"),
        *[(9, "2a", "running")] * 2,
        *[(21, None, "halted")] * 2,
    ]
    assert records[0]["registers"] == {
        "S": ["susp(E1, λx. @′(f, @′(f, x)))", "a"],
        "E": [],
        "M": ["@′(0)"],
        "C": [],
        "D": [],
    }
    assert records[2]["output"] == "a"


def test_batch_as_text_and_its_exit_codes(cli):
    ran = cli("batch", "-e", TWICE, "-x", "break 5a", "-x", "continue", "-x", "goto end")
    assert ran == (0, "breakpoint 1: 5a\nsemcd · step 8 · next 5a · breakpoint 1\nsemcd · step 21 · halted · a\n", "")
    assert cli("batch", DEMOS / "stuck.lsp", "-x", "continue").code == 1
    assert cli("batch", "-e", OMEGA, "-x", "continue", "--max-steps", 9).code == 3


def test_compile_lists_each_machines_code(cli):
    listings = {name: cli("compile", "-e", "(λx. x) 1", "-m", name).out for name in ("secd", "modern", "cam")}
    ops = {
        name: " ".join(line.partition(";")[0].strip() for line in text.splitlines()) for name, text in listings.items()
    }
    assert ops == {
        "secd": "LDC NIL LDC 1 CONS LDF LD (0.0) RTN AP STOP",
        "modern": "Const(1) Clo Access(1) Ret App",
        "cam": "push cur cdr swap quote(1) cons app",
    }
    assert cli("compile", "-e", "(lambda x x)", "--numeric").out == "(3 (1 (0 . 0) 5) 4 21)\n"
    assert cli("compile", "-e", "((2 A 5))", "--numeric").out == "(2 NIL 3 (2 A 5) 4 4 21)\n"


def test_compile_gives_the_term_where_the_machine_runs_terms(cli):
    assert cli("compile", "-e", TWICE).out == "@′(@′(ΛΛ@′(#1, @′(#1, #0)), Λ#0), a)\n"
    assert cli("compile", "-e", "u + 1 where u = 2").out == "(λu. u + 1) 2\n"


def test_compare(cli):
    records = cli("compare", "-e", FACT, 5, "--json").records
    assert [(r["machine"], r["result"], r["calls"]) for r in records] == [(name, "120", 6) for name in EVERY_MACHINE]
    assert (records[1]["steps"], records[1]["depth"]) == (92, 6)
    ran = cli("compare", "-e", TWICE)
    rows = {line.split()[0]: line.split()[1:] for line in ran.out.splitlines()}
    assert (ran.code, rows["semcd"], rows["cam"][:2]) == (0, ["21", "4", "2", "a"], ["refused:", "cam"])


def test_rules(cli):
    records = cli("rules", "--json").records
    assert {record["machine"] for record in records} == set(EVERY_MACHINE)
    assert list(records[0]) == ["machine", "name", "schema", "summary", "extension"]
    assert "(extension)" in cli("rules", "cam").out


def test_version_and_help(cli):
    assert cli("--version").out.startswith("secd-tui 0.")
    assert "secd-tui fact.lsp 5 -b 5a" in cli("--help").out
    assert "--max-steps" in cli("run", "-h").out


def test_every_demo_is_listed_and_ends_as_it_says(cli):
    assert {demo.path.name for demo in demos()} == {
        path.name for path in DEMOS.iterdir() if path.is_file() and path.suffix not in (".py", ".txt", ".rules")
    }
    assert all(demo.shows in cli().out and len(demo.shows) <= 62 for demo in demos())
    assert all(Loaded(Request(str(demo.path))).machine().name == demo.machine for demo in demos())
    assert {demo.machine for demo in demos()} == {*EVERY_MACHINE, *OFFERED}
    endings = {demo.name: cli("run", demo.path, "--max-steps", 100_000, "--take", 9).code for demo in demos()}
    assert {name: code for name, code in endings.items() if code} == {"omega": 3, "fib": 3, "stuck": 1}


@only_on_unix
def test_a_closed_pipe_and_an_interrupt_end_quietly():
    for end, code in [(lambda p: p.stdout.close(), 0), (lambda p: p.send_signal(signal.SIGINT), 130)]:
        with subprocess.Popen(
            [*SECD_TUI, "trace", "-e", OMEGA],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        ) as process:
            assert b"\x1b" not in process.stdout.read(5000)
            end(process)
            if not process.stdout.closed:
                process.stdout.read()
            assert (process.wait(), process.stderr.read()) == (code, b"")


def test_only_the_debugger_imports_textual():
    script = "import sys, tui.cli; tui.cli.main(['batch', '-e', 'a', '-x', 'step']); print('textual' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("False\n")


@only_on_unix
def test_output_survives_a_terminal_without_utf8(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert subprocess.check_output([*SECD_TUI, "run", "-e", "λx. x"]) == b"\\x. x\n"
