"""The debugger's screen, driven by Textual's pilot."""

import os
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from textual.errors import NoWidget

from machines.running.budget import Limits
from piloting import pane, piloted, rows, shown, until
from support import DEMOS, EFFORT, EVERY_MACHINE, FACT, FIB, OMEGA, TWICE, do, sampled, session_for
from tui.commands import COMMANDS
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.session import Session
from tui.demo_list import demos
from tui.screens.app import DebuggerApp
from tui.screens.keys import KEYS, OTHER_KEYS
from tui.widgets.rule_pane import RulePane
from tui.widgets.source_pane import SourcePane
from tui.widgets.timeline_strip import TimelineStrip


@piloted
async def test_break_on_5a_and_step_back():
    async with DebuggerApp(session_for(None, TWICE)).run_test(size=(80, 24)) as pilot:
        assert "step 0 · next 2a" in await shown(pilot)
        screen = await until(pilot, "step 8 · next 5a · breakpoint 1", "b", "5", "a", "enter", "c")
        assert "susp(E′,Λe):v:S, E, [ap(0)], C, D → S, v:E′, [], [e], (E, [], C, D)" in screen
        assert "to a: bind x = a" in screen
        await until(pilot, "step 17 ", "c")
        await until(pilot, "step 16 ", "left")
        await until(pilot, "step 8 ", "C")
        await until(pilot, "halted · a", "end")


@pytest.mark.parametrize(
    ("demo", "machine", "step"), [("twice", "semcd", 17), ("fact", "secd", 33), ("fact", "cam", 56)]
)
@piloted
async def test_the_whole_screen_at_80x24(demo, machine, step):
    """After a deliberate change of the look, run the tests with UPDATE_SCREENS=1 and read the difference."""
    session = Session(Loaded(Request(str(DEMOS / f"{demo}.lsp"), machine=machine)))
    do(session, "goto end", f"goto {step}")
    async with DebuggerApp(session).run_test(size=(80, 24)) as pilot:
        screen = "".join(line.rstrip() + "\n" for line in (await until(pilot, "q quit")).splitlines())
    expected = Path(__file__).parent / "expected" / f"{machine}.txt"
    if os.environ.get("UPDATE_SCREENS"):
        expected.write_text(screen)
    assert screen == expected.read_text()


@pytest.mark.parametrize("size", [(80, 24), (120, 36)])
@piloted
async def test_no_sentence_is_cut_off(size):
    session = session_for("semcd", FACT, 2)
    async with DebuggerApp(session).run_test(size=size) as pilot:
        for machine in EVERY_MACHINE:
            pilot.app.screen.do(f"machine {machine}")
            await until(pilot, f"{machine} · step 0")
            rule_pane = pilot.app.screen.query_one(RulePane)
            while session.timeline.now.rule:
                assert len(rule_pane.lines(*rule_pane.size)) <= rule_pane.size.height, session.status(session.timeline)
                do(session, "step")


@piloted
async def test_what_changed_is_marked_and_going_back_over_rap_empties_the_frame():
    async with DebuggerApp(session_for("secd", FACT, 3, breaks=["RAP"])).run_test(size=(140, 40)) as pilot:
        await until(pilot, "next RAP", "c")
        assert rows(pane(pilot, "S"))[0].startswith("+▶▸closure(")
        assert rows(pane(pilot, "C"))[0] == " ▶ RAP"
        await shown(pilot, "s")
        assert rows(pane(pilot, "E"))[0].startswith("E1 ~▶▸(0.0) FACT = closure(FACT")
        assert "(0.0) FACT = Ω" in await shown(pilot, "S")


@piloted
async def test_the_subterm_in_work_is_marked():
    async with DebuggerApp(session_for("secd", FIB, 3, breaks=["LEQ"])).run_test(size=(140, 40)) as pilot:
        await until(pilot, "next LEQ", "c")
        source = pilot.app.screen.query_one(SourcePane)
        marked = [
            line.plain[span.start : span.end]
            for line in source.lines(*source.size)
            for span in line.spans
            if span.style == source.ink("in-work")
        ]
        assert marked == ["(LEQ N (QUOTE 1))"]


def stuck_demo(machine):
    session = session_for(machine, (DEMOS / "stuck.lsp").read_text(), "(3 4 5)")
    do(session, "goto end")
    return session


@piloted
async def test_neighbours_on_a_line_keep_apart():
    async with DebuggerApp(stuck_demo("secd")).run_test(size=(80, 24)) as pilot:
        await shown(pilot)
        strip = pilot.app.screen.query_one(TimelineStrip)
        for width in range(70, 130):
            assert "depth 3   " in strip.lines(width, 1)[0].plain
        assert "… ▶cam" in await until(pilot, "▶cam", "v", "c", "a", "m", "enter")


@piloted
async def test_dialogs_open_on_what_is_at_hand():
    async with DebuggerApp(stuck_demo("secd")).run_test(size=(80, 24)) as pilot:
        await until(pilot, "●  ADD", "r", "enter")
        await until(pilot, "The same program on", "escape", "m")
        assert "lazy-secd · step 0" in await until(pilot, "step 0", "down", "enter")  # the one after secd


@piloted
async def test_with_no_subterm_in_work_the_source_opens_at_the_program():
    async with DebuggerApp(session_for("modern", "; a comment\n" * 30 + FACT, 5)).run_test(size=(80, 24)) as pilot:
        screen = await shown(pilot)
        assert "next Const" in screen
        assert "(LETREC FACT" in screen


@piloted
async def test_a_circular_environment_opens_in_place_and_origin_takes_the_selection():
    session = session_for("secd", FACT, 3, breaks=["call FACT"])
    async with DebuggerApp(session, ["continue"]).run_test(size=(140, 40)) as pilot:
        await until(pilot, "breakpoint 1")
        await shown(pilot, *["tab"] * 3, "down", "enter", "down", "down", "enter")
        lines = [" ".join(line.split()) for line in rows(pane(pilot, "E"))]
        assert lines[1] == "E1 + ▾(1.0) FACT = closure(FACT, E1)"
        assert lines[-2] == "▾env = E1" and lines[-1].startswith("E1 ▸(0.0) FACT = closure(FACT,")
        await until(pilot, "made by LDF, at step 3", "o")


@piloted
async def test_a_stuck_machine_stays_open():
    async with DebuggerApp(session_for("secd", "(ADD 1 (CAR 'A))")).run_test(size=(80, 24)) as pilot:
        screen = await until(pilot, "step 2 · stuck", "end")
        assert "CAR comes closest, but cannot fire: CAR needs a pair, but A is an atom." in screen
        await until(pilot, "step 1 · next LDC", "left")


@piloted
async def test_the_mouse_sets_a_line_breakpoint_and_jumps():
    session = session_for("secd", FIB, 4)
    async with DebuggerApp(session).run_test(size=(80, 24)) as pilot:
        await pilot.click(SourcePane, offset=(1, 4))
        await until(pilot, "●4")
        await until(pilot, "· breakpoint 1", "c")
        await until(pilot, "deleted breakpoint 1", "B")
        await shown(pilot, "escape", "escape")
        await pilot.click(TimelineStrip, offset=(20, 0))
        await shown(pilot)
        assert abs(session.timeline.now.step / session.timeline.frontier.step - 0.5) < 0.1


@piloted
async def test_the_command_line_completes_and_recalls():
    session = session_for("secd", FACT, 3)
    async with DebuggerApp(session).run_test(size=(80, 24)) as pilot:
        await until(pilot, "breakpoint 1: call FACT", "b", "c", "a", "l", "tab", "tab", "enter")
        await until(pilot, "N = 3", "c", "colon", *"print N", "enter")
        await until(pilot, "N = 2", "c", "colon", "up", "enter")
        await until(pilot, "did you mean step?", "colon", *"stpe", "enter")
        await pilot.press("colon")
        await pilot.click(SourcePane, offset=(20, 1))
        await shown(pilot)
        await until(pilot, "step 0 ", "home")


@piloted
async def test_the_dialogs():
    session = session_for("semcd", TWICE)
    async with DebuggerApp(session).run_test(size=(140, 130)) as pilot:
        await until(pilot, "The signs of semcd", "question_mark")
        help_text = await until(pilot, "Moving", "question_mark")
        assert [command.usage for command in COMMANDS.values() if command.usage not in help_text] == []
        await until(pilot, "●▶ 2a", "escape", "r", "enter")
        await until(pilot, "1  off  2a", "escape", "l", "enter")
        await until(pilot, "There are none", "d")
        await until(pilot, "Cannot run this", "escape", "m")
        await until(pilot, "krivine · step 0", "k", "enter")
        await until(pilot, "▶semcd · step 0", "v", "s", "enter")
        await until(pilot, "go back to where this call was made (F)", "ctrl+p", *"reverse-fi")


def test_no_key_has_two_commands():
    keys = [key for command in COMMANDS.values() for key in command.lines_by_key()]
    assert len(keys) == len(set(keys))


def test_every_key_is_in_the_help():
    listed = " ".join(
        [command.keys + " " + command.summary for command in COMMANDS.values()] + [k for k, _ in OTHER_KEYS]
    )
    spelt = {"colon": ":", "question_mark": "?", "plus": "+", "minus": "-", "escape": "Esc", "up": "↑", "down": "↓"}
    spelt |= {"right": "→", "left": "←"}
    first_keys = {binding.key.split(",")[0] for binding in KEYS}
    words = listed.replace(";", "").split()
    assert {key for key in first_keys if not {key, key.title(), spelt.get(key)} & set(words)} == {
        "up",
        "down",
        "shift+tab",
        *"1234<>",  # they stand in for a, b, c, d and the arrows
    }


@piloted
async def test_an_endless_run_shows_progress_and_stops_on_escape():
    session = session_for("semcd", OMEGA, limits=Limits(0, 0))
    async with DebuggerApp(session).run_test(size=(80, 24)) as pilot:
        await until(pilot, "Running `continue`", "c")
        await until(pilot, "Stopped.", "escape")
        reached = session.timeline.now.step
        await until(pilot, "step 0 ", "home")
        assert session.timeline.frontier.step == reached > 1000


@piloted
async def test_a_limit_pauses_with_a_message_and_the_keys_go_on_working():
    async with DebuggerApp(session_for("semcd", OMEGA, limits=Limits(500))).run_test(size=(80, 24)) as pilot:
        assert "All steps so far are kept." in " ".join((await until(pilot, "Paused: the limit", "c")).split())
        await until(pilot, "step 499 ", "left")


@piloted
async def test_play_stops_at_a_breakpoint():
    async with DebuggerApp(session_for("semcd", TWICE, breaks=["5a"])).run_test(size=(80, 24)) as pilot:
        await until(pilot, "step 8 · next 5a · breakpoint 1", *["plus"] * 6, "p")


@piloted
async def test_a_changed_file_reloads_and_a_broken_one_keeps_the_last_good_run(tmp_path):
    (path := tmp_path / "p.lsp").write_text("(ADD 1 2)")
    async with DebuggerApp(Session(Loaded(Request(str(path))), ["ADD"])).run_test(size=(120, 36)) as pilot:
        await until(pilot, "step 2 · next ADD", "c")
        path.write_text("(ADD 1 UNKNOWN)")
        assert "step 2" in await until(pilot, "name not defined: UNKNOWN")
        path.write_text("(ADD 1 (MUL 2 3))")
        await until(pilot, "(MUL 2 3)")
        await until(pilot, "step 4 · next ADD · breakpoint 1", "c")


@piloted
async def test_program_text_is_inert_on_screen(tmp_path):
    (path := tmp_path / "[red]\x1b[2J.lsp").write_text("(LET ([/red] '\x1b[31m) ([/red] LAMBDA ([@click=quit]) '[b]))")
    async with DebuggerApp(Session(Loaded(Request(str(path))), ["call [/red]"])).run_test(size=(120, 36)) as pilot:
        for keys in (["c"], ["t"], ["escape", "l"], ["escape", "colon", *"print [/x]", "enter"], ["end"]):
            screen = await shown(pilot, *keys)
            assert "\x1b" not in screen
            assert "[red]␛[2J.lsp" in screen
        assert "The result is [b]" in screen


@piloted
async def test_a_pane_can_be_maximised():
    async with DebuggerApp(session_for("secd", FACT, 3)).run_test(size=(80, 24)) as pilot:
        screen = await shown(pilot, *["tab"] * 4, "z", "s")
        assert ("Source" in screen, "step 1" in screen, pane(pilot, "C").size.height > 18) == (False, True, True)
        await until(pilot, "Source", "escape")


@piloted
async def test_the_picker_opens_a_demo_and_escape_returns():
    async with DebuggerApp(lambda path, text: Session(Loaded(Request(path, text)))).run_test(size=(80, 24)) as pilot:
        assert "substitution" not in await until(pilot, "more")
        screen = await until(pilot, "fact.lsp", "enter")
        assert all(title in screen for title in ("S stack", "E environment", "C control", "D dump"))
        await until(pilot, "type a term", "escape")
        await until(pilot, "The SECD machine", "end", "enter")
        await until(pilot, "append.lsp", "down", "enter")
        await until(pilot, "The SECD machine", "escape")
        await until(pilot, "type a term", "escape")


@piloted
async def test_a_term_is_typed_stepped_changed_and_stepped_again(monkeypatch):
    monkeypatch.setenv("VISUAL", "sed -i s/5/6/")
    async with DebuggerApp(lambda path, text: Session(Loaded(Request(path, text)))).run_test(size=(80, 24)) as pilot:
        await until(pilot, "never closed", "end", "up", "enter", *"(1+2")
        await until(pilot, "λ notation, on landin", ")")
        await until(pilot, "halted · 3", "enter", "end")
        await until(pilot, "(1+2)", "escape", "enter", "up")
        await until(pilot, "halted · 15", *"*5", "enter", "end")
        await until(pilot, "step 0", "e")
        await until(pilot, "halted · 18", "end")


@piloted
async def test_a_file_of_definitions_opens_at_the_prompt(tmp_path):
    (path := tmp_path / "twice.scm").write_text("(define (twice n) (* 2 n))")
    session = Session(Loaded(Request(str(path))).for_the_screen(()))
    async with DebuggerApp(session).run_test(size=(80, 24)) as pilot:
        await until(pilot, "only definitions")
        await until(pilot, "takes 1 argument", *"(twice)")
        await until(pilot, "trying (twice 4)", "left", *" 4", "enter")
        await until(pilot, "halted · 8", "end")
        await until(pilot, ":try (twice 4)", "x", "up")


@piloted
async def test_a_dump_that_is_very_deep_draws_its_top():
    session = session_for("semcd", OMEGA)
    do(session, "goto 400000")
    async with DebuggerApp(session).run_test(size=(80, 24)) as pilot:
        assert "(E99999, [], [], ·)" in await until(pilot, "depth 100000")


@piloted
async def test_the_palette_takes_keys_before_it_is_laid_out_and_closes_only_once():
    async with DebuggerApp(session_for("semcd", TWICE)).run_test(size=(80, 24)) as pilot:
        await until(pilot, "undo the last rule", "ctrl+p")
        palette = pilot.app.screen
        await pilot.resize_terminal(80, 3)
        await shown(pilot, "b", "down", "pagedown", "pageup")
        await pilot.resize_terminal(80, 24)
        palette.dismiss()
        palette.dismiss()
        await until(pilot, "step 1 ", "s")


@pytest.mark.parametrize("key", sampled(["s", "r", "m", "l", "question_mark", "colon", "ctrl+p"]))
@piloted
async def test_every_dialog_survives_the_smallest_windows(key):
    async with DebuggerApp(session_for("semcd", TWICE, breaks=["5a"])).run_test(size=(80, 24)) as pilot:
        await shown(pilot, key)
        for size in range(1, 8):
            await pilot.resize_terminal(size, 24 if size % 2 == 0 else size)
            await shown(pilot, "pagedown")
        await pilot.resize_terminal(80, 24)
        await until(pilot, "step", "escape")


RANDOM_KEYS = [
    *"sSnNfFcCgbBltopmvwrzTd+-5a1 VVZhyuP#/[]Q",
    "right",
    "left",
    "up",
    "down",
    "pagedown",
    "home",
    "end",
    "colon",
    "ctrl+p",
]
RANDOM_KEYS += ["question_mark", "shift+tab", "backspace", *["escape", "enter", "tab"] * 4]


@pytest.mark.parametrize("machine", sampled(EVERY_MACHINE))
@piloted
async def test_random_keys_clicks_and_resizes_never_crash(machine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VISUAL", "true")
    random = Random(machine)
    # On half of the machines the run is far too long to end, so that keys also arrive in the middle of it.
    source, argument = (FIB, 40) if EVERY_MACHINE.index(machine) % 2 else ((DEMOS / "stuck.lsp").read_text(), "(1 2)")
    app = DebuggerApp(session_for(machine, source, argument, limits=Limits(steps=200_000)))
    async with app.run_test(size=(80, 24)) as pilot:
        for _ in range(15 * EFFORT):
            chance = random.random()
            if chance < 0.05:
                await pilot.resize_terminal(random.choice([5, 30, 80, 200]), random.choice([3, 12, 24, 50]))
                await shown(pilot)
            elif chance < 0.2:  # above the footer, which has `quit`
                with suppress(NoWidget):  # the pilot's own complaint, when a resize is not laid out yet
                    await pilot.click(offset=(random.randrange(app.size.width), random.randrange(app.size.height - 1)))
            else:
                await pilot.press(random.choice(RANDOM_KEYS))
            await shown(pilot) if chance > 0.8 else None
        assert app.is_running


@pytest.mark.parametrize("demo", sampled(demos(), 3), ids=lambda demo: demo.name)
@piloted
async def test_random_keys_on_every_demo_with_tiny_limits(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VISUAL", "true")
    random = Random(demo.name)
    session = Session(Loaded(Request(str(demo.path), limits=Limits(steps=40))))
    app = DebuggerApp(session)
    async with app.run_test(size=(80, 24)) as pilot:
        for machine in random.sample(EVERY_MACHINE, min(EFFORT, len(EVERY_MACHINE))):
            app.screen_stack[0].do(f"machine {machine}", "continue")
            await pilot.press(*random.choices(RANDOM_KEYS, k=4), "escape")
            await shown(pilot)
        assert app.is_running
