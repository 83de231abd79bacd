"""The views, the hunt's dialogue, and the layout."""

import pytest

from piloting import pane, piloted, rows, shown, until
from support import DEMOS, EVERY_MACHINE, FACT, FIB, TWICE, do, said, sampled, session_for
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.session import Session
from tui.screens.app import DebuggerApp
from tui.widgets import views
from tui.widgets.register_pane import RegisterPane
from tui.widgets.source_pane import SourcePane
from tui.widgets.stage import Stage


def demo(name, machine=None):
    return Session(Loaded(Request(str(DEMOS / name), machine=machine)))


def stage(pilot):
    return pilot.app.screen.query_one(Stage)


def test_the_views_in_batch():
    session = session_for("semcd", TWICE)
    assert said(session, "goto 14", "view environments").splitlines() == [
        "E3 = {y = a} : E0  held by E",
        "E2 = {x = a} : E1  held by D",
        "E1 = {f = susp(E0, λy. y)} : E0  held by E2",
    ]
    assert said(session, "view term") == "⟦(λy. y) a⟧"
    assert said(session, "view trace").splitlines()[-2].startswith("13 | susp(E0, λy. y) : a | x = a : f = ")
    assert said(session, "nameless", "goto 0", "view term") == "⟦(ΛΛ#1 (#1 #0)) (Λ#0)⟧ a"


@piloted
async def test_a_click_in_the_trace_goes_there_and_a_selected_label_is_marked_everywhere():
    async with DebuggerApp(session_for("semcd", TWICE), ["goto 14"]).run_test(size=(140, 40)) as pilot:
        await until(pilot, "▶  14")
        await pilot.click(
            stage(pilot).view, offset=(9, 2 + [row.split()[0] for row in rows(stage(pilot).view)].index("12") - 1)
        )
        await until(pilot, "step 12 ")
        await until(pilot, "▶ (λy. y) ⟦(λy. y) a⟧", "V")
        await until(pilot, "held by D", "s", "s", "V")
        stage(pilot).view.focus()
        await shown(pilot)
        await shown(pilot, "down")
        dump = pane(pilot, "D")
        line = dump.lines(*dump.size)[0]
        assert [line.plain[span.start : span.end] for span in line.spans if span.style == dump.ink("found")] == ["E2"]
        assert "S stack" not in await shown(pilot, "Z")


@piloted
async def test_the_tree_opens_as_you_go_and_enter_jumps():
    session = session_for("secd", FIB, 12)
    async with DebuggerApp(session).run_test(size=(100, 30)) as pilot:
        assert "FIB(N = 9)" not in await until(pilot, "▸FIB(N = 10) → 55", "a")
        await until(pilot, "FIB(N = 8) → 21", "down", "down", "right")
        await shown(pilot, "down", "enter")
        assert said(session, "print N") == "9"
        await until(pilot, "The calls in progress", "t")
        await until(pilot, "Source · #2 in FIB", "down", "down", "enter")
        assert "▶" in next(row for row in rows(stage(pilot).source) if "(QUOTE 2)" in row)


@piloted
async def test_the_hunt_is_a_dialogue_beside_the_source():
    session = demo("lost-element.lsp")
    async with DebuggerApp(session).run_test(size=(80, 24)) as pilot:
        first = "Is SORT(L = (1 7 5)) → (1 7) right?"
        assert "(SORT LAMBDA (L)" in await until(pilot, first, "h")
        await until(pilot, "question 2", "y")
        await until(pilot, first, "backspace")
        await until(pilot, "fault is in INSERT, line 9", "n", "y", "y", "n")
        assert "X = 1" in await until(pilot, "D dump", "escape")
        step = session.timeline.now.step
        await until(pilot, f"step {step + 1} ", "n")


@piloted
async def test_find_terms_and_an_older_text(tmp_path):
    (path := tmp_path / "two.lam").write_text("1 + 2;\n" + "-- filler\n" * 60 + "needle = 4;\nneedle * 2;\n")
    async with DebuggerApp(Session(Loaded(Request(str(path))))).run_test(size=(80, 24)) as pilot:
        assert "needle" not in await until(pilot, "term 1 of 2")
        await until(pilot, "62▶ needle = 4", "slash", *"NEEDLE", "enter")
        await until(pilot, "halted · 8", "right_square_bracket", "end")
        path.write_text("(1 +")
        await until(pilot, "The file has errors")
        assert "term 2 of 2" in await until(pilot, "run of an older text", "escape")


@pytest.mark.parametrize("size", sampled([(80, 24), (140, 40)]))
@pytest.mark.parametrize("machine", ["semcd", "secd", "cam"])
@piloted
async def test_registers_stand_and_tab_moves_in_the_order_of_the_schema_and_hold_still(machine, size):
    session = session_for(machine, FACT, 3)
    async with DebuggerApp(session).run_test(size=size) as pilot:
        assert "Tab selects a pane" in await shown(pilot)
        order = []
        for _ in range(1 + len(session.machine.registers)):
            assert "Tab selects a pane" not in await shown(pilot, "tab")
            order.append(pilot.app.focused)
        panes = order[1:]
        assert [each.register for each in panes] == list(session.machine.registers)
        corners = [(each.region.x, each.region.y) for each in panes]
        assert corners in (sorted(corners), sorted(corners, key=lambda corner: corner[::-1]))
        regions = [each.region for each in panes]
        for _ in range(12):
            await shown(pilot, "s")
            assert [each.region for each in panes] == regions


@piloted
async def test_definitions_fold_a_term_wraps_and_used_entries_are_marked():
    session = demo("compiler.lsp", "semcd")
    async with DebuggerApp(session, ["break call EMIT", "continue"]).run_test(size=(140, 40)) as pilot:
        assert "Source · in EMIT" in await until(pilot, "23 definitions: ")
        control = rows(pane(pilot, "C"))
        assert control[0].startswith("+▶") and len(control) > 1
        assert not control[-1].endswith("…") or len(control) == pane(pilot, "C").size.height
        assert not any(each.is_cut for each in pilot.app.screen.query(RegisterPane))
    async with DebuggerApp(session_for("secd", "(ADD 1 (SUB 5 2))", breaks=["SUB"]), ["continue"]).run_test() as pilot:
        await until(pilot, "next SUB")
        assert rows(pane(pilot, "S")) == ["+▶ 2", " ▶ 5", "   1", "   NIL"]


@piloted
async def test_source_wraps_with_its_indentation_and_keeps_the_work_near_the_middle():
    session = demo("compiler.lsp")
    async with DebuggerApp(session).run_test(size=(70, 24)) as pilot:
        assert "A Lispkit compiler" in await shown(pilot)
        pilot.app.screen.do("break line 64", "continue")
        await until(pilot, "breakpoint 1")
        lines = [row[6:] for row in rows(stage(pilot).source)], rows(stage(pilot).source)
        marked = next(at for at, row in enumerate(lines[1]) if "▶" in row)
        assert len(lines[1]) // 4 <= marked <= len(lines[1]) * 3 // 4
        first = next(at for at, row in enumerate(lines[1]) if row.startswith("● 64"))
        indents = [len(row) - len(row.lstrip()) for row in lines[0][first : first + 2]]
        assert indents[1] == indents[0] + 2


@piloted
async def test_versus_shows_the_source_once_origin_keeps_the_focus_and_the_keys_use_the_width():
    session = session_for("secd", FACT, 3)
    async with DebuggerApp(session, ["goto end"]).run_test(size=(140, 40)) as pilot:
        await until(pilot, "halted")
        bottom = (await until(pilot, "made by MUL", "o")).splitlines()[-1]
        keys = "n next", "f finish", "L by line", "t backtrace", "o origin", "D diagram", "v versus"
        assert all(key in bottom for key in keys)
        assert (pilot.app.focused, rows(pane(pilot, "S"))[0].split()[-1]) == (pane(pilot, "S"), "6")
        await pilot.resize_terminal(80, 24)
        assert (await until(pilot, "T term", "v", "c", "a", "m", "enter")).count("Source") == 1
        assert len(pilot.app.screen.query(SourcePane)) == 1


@pytest.mark.parametrize("machine", sampled(EVERY_MACHINE))
@piloted
async def test_help_has_the_machines_own_signs_and_every_view_draws(machine):
    session = session_for(machine, FACT, 3)
    do(session, "goto 12")
    async with DebuggerApp(session).run_test(size=(120, 36)) as pilot:
        screen = await until(pilot, f"The signs of {machine}", "question_mark")
        assert next(iter(session.machine.signs)) in screen
        await shown(pilot, "escape")
        for view, text in [("trace", "▶  12"), ("term", "⟦"), ("environments", "Environments")]:
            pilot.app.screen.do(f"view {view}")
            await until(pilot, text)
        pilot.app.screen.do("view calls")
        await until(pilot, "FACT(N = 2) → 2" if session.machine.by_value else "do not return")


@piloted
async def test_a_view_with_no_pane_of_its_own_shows_its_lines(monkeypatch):
    monkeypatch.delitem(views._PANES, "environments")
    async with DebuggerApp(session_for("cek", "(λx. x + 1) 2"), ["view environments"]).run_test() as pilot:
        await until(pilot, "the state holds no environment")
        await until(pilot, "E1 = {x = 2} : E0", *"sssss")
