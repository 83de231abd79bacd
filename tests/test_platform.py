"""What differs between systems. `make check-windows` runs these on Windows' Python too."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from compiler.platform import IS_WINDOWS, quoted
from piloting import piloted, until
from support import DEMOS, SECD_TUI, TWICE, session_for
from tui.exercises import outside_command
from tui.screens.app import DebuggerApp

PYTHON = quoted(sys.executable)


def test_a_table_that_is_written_to_a_file_loads_whatever_the_code_page_is(cli):
    table = subprocess.check_output(
        [*SECD_TUI, "rules", "cek", "--table"], env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    through_powershell = [table.decode(code_page).encode("utf-16") for code_page in ("cp437", "cp850")]
    for content in (table, *through_powershell):
        Path("mine.rules").write_bytes(content)
        assert cli("run", "-m", "mine.rules", "-e", "(λx. x) (λy. y)") == (0, "λy. y\n", "")


def test_a_closed_pipe_is_no_error():
    words = [*SECD_TUI, "trace", DEMOS / "omega.lsp", "--format", "csv"]
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_answers_may_be_a_pattern_that_no_shell_has_expanded(cli):
    Path("in").mkdir()
    for name in ("a.csv", "b.csv", "c.txt"):
        cli("trace", "-e", TWICE, "--format", "csv", "-o", f"in/{name}")
    assert [each["student"] for each in cli("check", "-e", TWICE, "--answer", "in/*.csv", "--json").records] == [
        "a",
        "b",
    ]


@pytest.mark.parametrize("word", ["a b", "(λx. x) & y", 'say "hi"', "\\x. x\\", "it's", "a|b>c", ""])
def test_a_hint_is_quoted_for_this_shell(word):
    command = f"{PYTHON} -c {quoted('import sys; print(ascii(sys.argv[1:]))')} {quoted(word)}"
    assert outside_command.run_command(command, "").output.decode() == f"{[word]!a}\n"


def test_a_command_reads_and_prints_utf8():
    ended = outside_command.run_command(f"{PYTHON} -c {quoted('print(input().upper())')}", "λx. x")
    assert ended == ("ΛX. X\n".encode(), None, False)


@pytest.mark.parametrize(
    ("last", "trouble"),
    [("time.sleep(99)", "does not end"), ("sys.exit(3)", "exit code 3"), ("while 1: print(7)", "without end")],
)
def test_a_command_is_ended_with_all_that_it_has_started(last, trouble, monkeypatch, tmp_path):
    monkeypatch.setattr(outside_command, "MOST_SECONDS", (8 if IS_WINDOWS else 1.5) if "sleep" in last else 60)
    child = "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(99)'])"
    (script := tmp_path / "m.py").write_text(f"import subprocess, sys, time\nprint({child}.pid, flush=True)\n{last}\n")
    ended = outside_command.run_command(f"{PYTHON} {quoted(str(script))}", "1")
    assert trouble in ended.trouble
    pid, deadline = int(ended.output.split()[0]), time.monotonic() + 10
    while psutil.pid_exists(pid) and (IS_WINDOWS or psutil.Process(pid).status() != "zombie"):
        assert time.monotonic() < deadline


def test_check_machine_tries_a_command(cli):
    ran = cli("check-machine", "--command", f"{PYTHON} -c {quoted('print(1)')}", "-m", "cek")
    assert (ran.code, "gives 1, but should give" in ran.out) == (1, True)
    assert ran.out.endswith(f"-e {quoted(ran.out.splitlines()[1].strip())}\n")
    assert "cannot be started" in cli("check-machine", "--command", "no-such-machine", "-m", "cek").err


@pytest.mark.parametrize("is_by_path", [False, True])
def test_the_editor_is_found_by_its_name_or_its_path(cli, monkeypatch, tmp_path, is_by_path):
    (folder := tmp_path / "my tools").mkdir()
    (folder / "edit.py").write_text("import sys; open(sys.argv[-1].rpartition(':')[0], 'w').write('1 + 2')")
    start = f"{PYTHON} {quoted(str(folder / 'edit.py'))}"
    script = folder / ("code.cmd" if IS_WINDOWS else "code")
    script.write_text(f"@{start} %*\n" if IS_WINDOWS else f'#!/bin/sh\n{start} "$@"\n')
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("VISUAL", f"{quoted(str(script)) if is_by_path else 'code'} --wait")
    Path("my task.lam").write_text("7")
    assert cli("batch", "my task.lam", "-x", "edit", "-x", "continue").out.endswith("halted · 3\n")


def test_a_script_names_a_table_that_is_far_from_the_program(cli, tmp_path):
    """Under Wine the checkout is on Z:, and the test's own folder on C:."""
    Path("a.lam").write_text("(λx. x) (λy. y)", "utf-8")
    table = DEMOS / "misprinted-cam.rules"
    assert cli("batch", "a.lam", "-m", table, "-x", "step 2", "-x", "save s").code == 0
    assert cli("batch", "a.lam", "--script", "s").out.splitlines()[-1].startswith("misprinted-cam · step 2")


@pytest.mark.parametrize("first", ["", "import compiler"])
def test_the_manuals_test_runs_beside_a_students_own_compiler(tmp_path, first):
    shutil.copy(DEMOS / "my_machine.py", tmp_path)
    (tmp_path / "compiler.py").write_text("from machines import Term\ndef translate(): return 'theirs'\n")
    lines = [
        first,
        "from machines import check_machine",
        "from my_machine import Todo",
        "from compiler import translate",
        "print(check_machine(Todo, [('(λx. x + 1) 2', '3')]), translate())",
    ]
    (tmp_path / "test.py").write_text("\n".join(lines), encoding="utf-8")
    assert subprocess.check_output([sys.executable, tmp_path / "test.py"], text=True) == "[] theirs\n"


@piloted
async def test_a_session_on_the_screen():
    async with DebuggerApp(session_for("semcd", TWICE)).run_test(size=(100, 30)) as pilot:
        await until(pilot, "step 2", "right", "right")
        await until(pilot, "step 8", "b", *"5a", "enter", "c")
        await until(pilot, "step 7", "left")
        await until(pilot, "The signs of semcd", "?")
        await until(pilot, "halted", "escape", "end")
