"""`check-machine --command`."""

import shlex
import sys
import time
from pathlib import Path

import psutil
import pytest

from tui.exercises import external_machine, outside_command

SECD = f"{shlex.quote(sys.executable)} -SE {shlex.quote(str(Path(__file__).with_name('secd.py')))}"


@pytest.fixture
def checked(cli, monkeypatch):
    monkeypatch.setattr(external_machine, "_PROGRAMS", 40)
    return lambda command, *words: cli(
        "check-machine", "--command", command, "-m", "secd", "--notation", "object", *words
    )


@pytest.mark.parametrize("prints", ["result", "trace"])
def test_a_sound_machine_passes(checked, prints):
    ran = checked(f"{SECD} {prints}")
    assert (ran.code, ran.err) == (0, "") and "40 programs" in ran.out and "rec" in ran.out


def test_a_wrong_result_comes_with_the_smallest_program(checked):
    ran = checked(f"{SECD} faulty", "--json")
    assert ran.code == 1
    assert ran.records[0] | {"step": 0} == {
        "kind": "wrong",
        "program": "(2 3 2 1 16 21)",
        "rule": None,
        "reason": "gives -2, but should give 2",
        "step": 0,
    }


def test_a_wrong_trace_comes_with_its_step_and_the_rules_reason(checked):
    ran = checked(f"{SECD} faulty trace")
    assert ran.code == 1 and "first wrong at step 3, in S, which SUB made" in ran.out and "why " in ran.out


@pytest.mark.parametrize(
    ("command", "report"),
    [
        ("sleep 987 & sleep 987", "does not end within the limit"),
        ("sleep 987 & echo no memory >&2; exit 3", "crashes, with exit code 3: no memory"),
        ("sleep 987 & yes 987", "prints without end"),
    ],
)
def test_a_machine_that_fails_is_reported_and_leaves_no_process(checked, command, report, monkeypatch, request):
    monkeypatch.setattr(outside_command, "MOST_SECONDS", 0.5 if "not end" in report else 20)
    mark = f"987.{len(report)}"
    ran = checked(command.replace("987", mark))
    assert ran.code == 1 and report in ran.out
    deadline = time.monotonic() + 10
    while any(mark in (each.info["cmdline"] or ()) for each in psutil.process_iter(["cmdline"])):
        assert time.monotonic() < deadline


def test_a_command_that_does_not_exist_is_bad_input(checked):
    ran = checked("no-such-machine")
    assert ran.code == 2 and "cannot be started" in ran.err
