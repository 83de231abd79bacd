"""All that touches a file."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from compiler.text.diagnostics import InputError
from compiler.text.source import NOWHERE
from machines.values import Closure
from tui.debugger.commands.group import Group
from tui.debugger.commands.scripts import restoring_script, script_commands
from tui.debugger.files.editor import edited, run_editor
from tui.debugger.history.timeline import Work
from tui.debugger.inspecting.graph import dot_lines
from tui.debugger.inspecting.heap_picture import Changes, HeapDrawer
from tui.debugger.interface import Interface
from tui.debugger.report import remarks
from tui.debugger.session import Session
from tui.debugger.views.diagram import diagram_here
from tui.debugger.views.heap import heap_here
from tui.new_file import new_file

command = Group("Files", 8)
_KEPT = "The file has errors, so the last good run is kept"
_KIND_OF_GRAPH = r"(?:^|\s)--(diagram|heap)(?=\s|$)"
_MOST_BOXES, _WIDEST_ROW = 140, 40


def _paths(_: Session, words: list[str]) -> list[str]:
    return [] if words else sorted(path.name for path in Path().iterdir() if not path.name.startswith("."))[:500]


@command("open PATH", "", "debug another file", completes=_paths)
def _open(ui: Interface, path: str) -> None:
    if path in ("", "-"):
        raise InputError("open which file?", "give its path after the command")
    ui.session.open(os.path.expanduser(path.strip("\"'")), is_whole=ui.has_screen)
    ui.leave_run()
    ui.notes += remarks(ui.session.loaded.programs)


@command("edit", "e", "change the program in $VISUAL or $EDITOR, then reload it", failure=_KEPT)
def _edit(ui: Interface, _: str) -> None:
    if ui.has_own_editor():
        return
    session, loaded = ui.session, ui.session.loaded
    now, program = session.timeline.now, session.machine.program
    source, span = program.sources.locate(ui.marked or session.display.machine.focus(now.state) or NOWHERE)
    line = source.line_of(span.start) if source is loaded.source else 1
    if loaded.request.file:
        with ui.lent_terminal():
            run_editor(loaded.request.file, line)
        if session.has_changed_files() or not ui.has_screen:
            _reload(ui, "")
        return
    with ui.lent_terminal():
        ui.draft = edited(ui.draft or loaded.source.text, next(iter(program.notation.suffixes)), line)
    if ui.draft.strip() != loaded.source.text.strip() or session.is_of_older_text:
        _read_again(ui, ui.draft)
    ui.draft = None


@command("reload", "", "read the files again, and keep the breakpoints", tells_no_rule=True, failure=_KEPT)
def _reload(ui: Interface, _: str) -> None:
    _read_again(ui, None)


def _read_again(ui: Interface, text: str | None) -> None:
    ui.notes += ui.session.reload(text)
    ui.leave_run()
    ui.say(f"reloaded {ui.session.machine.program.source.name}")
    ui.notes += remarks(ui.session.loaded.programs)


@command(
    "graph [--heap|--diagram] PATH [--force]",
    "",
    "write the state, its heap or its environment diagram as Graphviz DOT",
)
def _graph(ui: Interface, argument: str) -> Work:
    session, flags = ui.session, re.findall(_KIND_OF_GRAPH, argument)
    if len(flags) > 1:
        raise InputError("a graph is of the heap or of the diagram, and not of both", "give one of the two flags")
    if flags == ["diagram"]:
        picture = yield from diagram_here(session)
    else:
        heap, changes = yield from heap_here(session)
        yield from heap.count_all()
        changes, apart = (changes, (Closure, tuple)) if flags else (Changes(heap, None), (Closure,))
        picture = HeapDrawer(heap, changes, _WIDEST_ROW, apart).picture(_MOST_BOXES, is_whole_state=not flags)
    caption = f"{session.machine.program.source.title} on {session.machine.name}, step {session.timeline.now.step}"
    _write(ui, re.sub(_KIND_OF_GRAPH, "", argument).strip(), dot_lines(picture, caption))


@command("save PATH [--force]", "", "write a script that restores machine, breakpoints, displays and step")
def _save(ui: Interface, argument: str) -> None:
    _write(ui, argument, restoring_script(ui.session))


@command("link [SITE]", "", "an address that opens this step in the debugger's web page")
def _link(ui: Interface, site: str) -> None:
    from tui.debugger.files.link import NO_SITE, SITE_VARIABLE, link_for  # most sessions start without it

    lines = [line for _, line in script_commands("", restoring_script(ui.session))]
    lines += [f"view {ui.view.name}"] if ui.view and ui.is_view_wanted else []
    site = site or ui.site or os.environ.get(SITE_VARIABLE, "")
    ui.show_link(replace(link_for(ui.session.loaded, lines)[0], is_a_script=True).address(site))
    ui.notes += [] if site else [NO_SITE]


def _write(ui: Interface, argument: str, lines: Iterable[str]) -> None:
    path = re.sub(r"^--force\s+|\s+--force$", "", argument)
    if path in ("", "--force"):
        raise InputError("write to which file?", "give a path after the command")
    with new_file(path.strip("\"'"), force=path != argument) as file:
        file.writelines(line + "\n" for line in lines)
    ui.show_written(path.strip("\"'"))
