"""The store, continuations and output, as a user meets them."""

import html
import json
import subprocess

import pytest

from machines.builtin.cesk import MOST_OUTPUT
from support import (
    DEMOS,
    EVERY_MACHINE,
    ROOT,
    SECD_TUI,
    do,
    machine_for,
    measured,
    moments,
    outcome,
    picture,
    said,
    session_for,
)

COUNTER, ALIASING = (DEMOS / "counter.scm").read_text(), (DEMOS / "aliasing.ml").read_text()


def command(*words):
    return subprocess.run([*SECD_TUI, *map(str, words)], capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("machine", [*sorted({*EVERY_MACHINE} - {"cesk"}), ROOT / "tests/released/my_machine.py"])
def test_other_machines_refuse_before_the_run(machine):
    ended = command("run", DEMOS / "generator.scm", "-m", machine)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert "try -m cesk" in ended.stderr


def test_run_prints_the_output_and_json_has_it():
    assert command("run", DEMOS / "generator.scm").stdout == "a\nb\ndone\n"
    record = json.loads(command("run", DEMOS / "generator.scm", "--json").stdout)
    assert (record["machine"], record["output"], record["result"]) == ("cesk", "a\nb\n", "done")


def test_output_is_inert_and_has_a_limit():
    assert "\x1b" not in command("run", "--notation", "ml", "-e", 'print_string "\\027[2J"; 1 + 1').stdout
    ended = outcome("cesk", f'(define (go) (display "{"x" * 500}") (go)) (go)', name="a.scm")
    assert (ended.status, f"{MOST_OUTPUT:,}" in ended.reason) == ("limit", True)


def test_watch_finds_the_same_assignments_in_both_directions():
    session = session_for("cesk", COUNTER)
    do(session, "watch n")
    forward = [said(session, "continue") for _ in range(4)]
    assert [text.split(",")[0] for text in forward] == ["n: 0 → 1", "n: 1 → 2", "n: 0 → 1", "n: 2 → 3"]
    do(session, "continue")
    assert [said(session, "reverse-continue") for _ in range(4)] == forward[::-1]


def test_watch_finds_an_assignment_through_an_alias():
    assert "1 → 2, by alias := 2" in said(session_for("cesk", ALIASING), "watch original", "continue")


def test_print_has_no_effect():
    session = session_for("cesk", COUNTER)
    do(session, "watch n", "continue", "continue")
    before = picture(session.machine, session.timeline.now)
    assert said(session, "print (begin (set! n 50) (display n) n)") == "50"
    assert (said(session, "print n"), picture(session.machine, session.timeline.now)) == ("1", before)
    do(session, "delete 1", "goto end")
    assert picture(session.machine, session.timeline.now)[-1] == _last_picture(COUNTER)


def _last_picture(text):
    machine = machine_for("cesk", text)
    return picture(machine, list(moments(machine))[-1])[-1]


def test_the_tree_and_the_hunt_own_up_to_effects():
    session = session_for("cesk", (DEMOS / "early-exit.scm").read_text())
    assert "multiply(rest = (0 4)) is left by a continuation" in said(session, "calls")
    assert "has effects" in said(session, "hunt")


def test_the_graph_and_the_trace_show_the_store(tmp_path):
    session = session_for("cesk", COUNTER)
    do(session, "watch n", "continue", "continue", f"graph {tmp_path / 'g.dot'}")
    assert " ↦ 1" in html.unescape((tmp_path / "g.dot").read_text())
    assert "L2 = 2" in command("trace", DEMOS / "aliasing.ml", "--full", "--format", "csv").stdout


def test_assignments_to_ever_new_locations_take_constant_memory():
    loop = "(define (loop i) (if (= i 0) 'done (let ((x i)) (set! x (- x 1)) (loop x)))) (loop {})"
    short, long = (measured("run", "--notation", "scheme", "-e", loop.format(n)) for n in (10_000, 100_000))
    assert (long.out, long.megabytes < short.megabytes + 4) == ("done\n", True)
