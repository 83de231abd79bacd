"""What a newcomer meets on the screen, and the values that are followed there."""

import pytest

from piloting import piloted, shown, until
from support import DEMOS, EVERY_MACHINE, FACT, FIB, do, session_for
from tui.debugger.files.loading import Request
from tui.debugger.opening import opened_for_the_screen
from tui.debugger.stopping.strides import Stride
from tui.screens.app import DebuggerApp

LOOP = "(define (loop i acc)\n  (if (= i 0) acc (loop (- i 1) (+ acc i))))\n(loop 60 0)"
LONG = "(* Sums. *)\n" + "\n" * 12 + "let total l = List.fold_left (+) 0 l\n;; total [1; 2]\n"


@pytest.mark.parametrize("machine", [*EVERY_MACHINE, "sestoft"])
@piloted
async def test_the_help_is_one_screen_with_only_the_signs_that_can_turn_up(machine):
    async with DebuggerApp(session_for(machine, "(λx. x) 1")).run_test(size=(80, 24)) as pilot:
        screen = await until(pilot, "? shows every key", "question_mark")
        assert pilot.app.screen.query_one("VerticalScroll").max_scroll_y == 0
        assert not any(sign in screen.partition("The signs")[2] for sign in ("Ω", "cont(", "test(t", "mark(t", "‹…›"))


@piloted
async def test_a_rule_of_another_machine_is_offered_on_enter():
    async with DebuggerApp(session_for("secd", FACT, 3)).run_test(size=(80, 24)) as pilot:
        await until(pilot, "Enter changes to it", "b", *"5a", "enter")
        await until(pilot, "breakpoint 1: 5a", "enter")
        await until(pilot, "next 5a · breakpoint 1", "c")


def test_a_longer_script_opens_by_line_at_its_own_first_line_unless_commands_follow():
    session = opened_for_the_screen(Request(text=LONG), [])
    focus = session.machine.focus(session.timeline.now.state)
    assert (session.stride, session.loaded.source.line_of(focus.start)) == (Stride.LINE, 14)
    for text, is_by_line in ((LONG, False), (LOOP, True), (FIB + "\n" * 12, True)):
        other = opened_for_the_screen(Request(text=text), [], has_commands=not is_by_line)
        assert (other.stride, other.timeline.now.step) == (Stride.RULE, 0)


@piloted
async def test_a_lazy_program_opens_with_its_printing():
    session = opened_for_the_screen(Request(str(DEMOS / "primes.lsp")), ["REM"])
    async with DebuggerApp(session).run_test(size=(80, 24)) as pilot:
        assert "next REM" in await until(pilot, "result so far (2 3 . P", "c")
        await until(pilot, "(2 3 5 7 11 13 17 19 23 29 ...)", "end")


@piloted
async def test_a_display_marks_its_change_and_a_log_goes_to_its_rows():
    async with DebuggerApp(session_for("secd", FIB, 4, breaks=["call FIB"])).run_test(size=(80, 24)) as pilot:
        await until(pilot, " 1: N = 4", "c", "i", "N", "enter")
        await until(pilot, "~1: N = 3", "c")
        await until(pilot, "9 rows", "I", *"call FIB show N", "enter")
        assert "by line" in await until(pilot, "1: N = 2", "down", "enter")


@pytest.mark.parametrize("machine", ["secd", "cek"])
@piloted
async def test_the_tree_marks_the_present_turn_of_a_long_loop(machine):
    session = session_for(machine, LOOP, breaks=["call loop if i == 10"])
    do(session, "continue")
    async with DebuggerApp(session).run_test(size=(120, 40)) as pilot:
        screen = await until(pilot, "▶▾loop(i = 10,", "a")
        assert len({line.index("▾loop") for line in screen.splitlines() if "▾loop" in line}) == 1


@piloted
async def test_a_large_call_blocks_no_key():
    session = session_for("secd", "(define (same l) l)\n(car (same (map (lambda (n) (list n n)) (iota 300))))")
    do(session, "break call same", "continue")
    async with DebuggerApp(session).run_test(size=(80, 24)) as pilot:
        assert "→ ((0 0) (1 1)" in await until(pilot, "same(l =", "f")
        step = session.timeline.now.step
        await shown(pilot, "s")
        assert session.timeline.now.step == step + 1


def test_the_nil_that_starts_the_arguments_says_so_and_constants_have_no_escapes():
    from machines.showing.explain import explain

    session, starts = session_for("secd", "((LAMBDA (A B) A) NIL (CONS 1 NIL))"), []
    while session.timeline.now.rule:
        starts += [session.timeline.now.step] * ("list of arguments" in explain(session.machine, session.timeline.now))
        do(session, "step")
    assert starts == [0]
    for machine, text, code in (("cam", "(+ 2.0 1)", "quote(2.0)"), ("secd", "type t = A | B;; [B]", "LDC B")):
        session = session_for(machine, text)
        control = next(each for each in session.machine.registers if each.control)
        assert code in session.display.shortened(control, 9)
