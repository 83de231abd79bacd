"""The installed command on a real pseudo-terminal."""

import re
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
