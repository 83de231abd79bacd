"""The installed command on a real pseudo-terminal."""

import re
import signal
import sys
from pathlib import Path

import pytest

from benchmarks.terminal import terminal
from support import DEMOS

SECD_TUI = str(Path(sys.executable).with_name("secd-tui"))
RESTORES = [b"\x1b[?1049l", b"\x1b[?25h", b"\x1b[?1000l"]  # the normal screen, the cursor, no mouse reports


def test_keys_in_one_burst_are_taken_in_order():
    with terminal([SECD_TUI, "demo", "twice"], 80, 24) as screen:
        screen.wait_for("step 0")
        screen.send("b5a\rcc\x1b[D")
        assert screen.wait_for(r"step 16\D")


@pytest.mark.parametrize(("keys", "code"), [("q", 0), ("\x03\x03", 130)])
def test_leaving_in_the_middle_of_a_run_restores_the_terminal(keys, code):
    with terminal([SECD_TUI, str(DEMOS / "omega.lsp"), "-m", "cam", "--max-steps", "0", "-x", "continue"]) as screen:
        screen.wait_for("Esc stops")
        screen.send(keys)
        while screen.read(30):
            pass
        assert screen.process.wait() == code
        assert [restore for restore in RESTORES if restore not in screen.drawn] == []
        assert b"Traceback" not in screen.drawn


def test_it_leaves_when_its_terminal_is_closed_without_a_signal():
    with terminal([SECD_TUI, "demo", "twice"]) as screen:
        screen.wait_for("step 0")
        screen.hang_up()
        assert screen.process.wait(timeout=15) == 129


def test_a_terminal_without_utf8_gets_only_ascii():
    with terminal([SECD_TUI, "demo", "church"], LC_ALL="C") as screen:
        screen.wait_for(r"(?s)step 0.*quit")
        assert screen.drawn.isascii()


def test_no_color():
    with terminal([SECD_TUI, "demo", "twice"], NO_COLOR="1", COLORTERM="truecolor") as screen:
        screen.wait_for(r"(?s)step 0.*quit")
        colours = {tuple(found) for found in re.findall(rb"[34]8;2;(\d+);(\d+);(\d+)", screen.drawn)}
        assert {colour for colour in colours if len(set(colour)) > 1} == set()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_the_terminal_as_it_was(number):
    with terminal([SECD_TUI, "demo", "twice"]) as screen:
        screen.wait_for(r"(?s)step 0.*quit")
        screen.process.send_signal(number)
        while screen.read(30):
            pass
        assert screen.process.wait() == 128 + number
        assert [restore for restore in RESTORES if restore not in screen.drawn] == []
        assert screen.echoes


def test_the_screen_is_drawn_when_errors_go_to_a_file(tmp_path):
    with terminal(["sh", "-c", f"exec {SECD_TUI} demo twice 2>{tmp_path}/log"]) as screen:
        while b"step 0" not in screen.drawn:
            assert screen.read(20)
    assert (tmp_path / "log").read_text() == ""


def test_ctrl_c_in_the_editor_keeps_the_run(tmp_path):
    (editor := tmp_path / "editor").write_text("kill -INT $PPID; sleep 0.3")  # as the terminal does, to both
    with terminal([SECD_TUI, "demo", "twice", "-x", "goto 5"], VISUAL=f"sh {editor}", EDITOR=f"sh {editor}") as screen:
        screen.wait_for(r"(?s)step 5.*quit")
        screen.send("e")
        screen.wait_for(r"\x1b\[\?1049h")
        screen.send("s")
        assert screen.wait_for(r"step 6\D")


def test_esc_stops_a_condition_that_never_ends():
    source = "(LETREC (GO (FROM 0) (FROM 0)) (FROM LAMBDA (N) (CONS N (FROM (ADD N 1)))) (GO LAMBDA (X Y) (GO X Y)))"
    with terminal([SECD_TUI, "-e", source, "-m", "lazy-secd", "-b", "if X == Y", "--max-steps", "0"]) as screen:
        screen.wait_for(r"(?s)step 0.*quit")
        screen.send("c")
        screen.wait_for(r"at step [2-9]\d")
        screen.send("\x1b")
        assert screen.wait_for("Stopped")


@pytest.mark.parametrize(("burst", "wanted"), [("\x1b[F\x1b[A\r(1+2)*4\r\x1b[F", "step 13"), ("\x1b[B\rss", "step 2")])
def test_a_burst_goes_on_through_the_first_screen(burst, wanted):
    with terminal([SECD_TUI], 80, 24) as screen:
        screen.wait_for("type a term")
        screen.send(burst)
        assert screen.wait_for(wanted)
