"""The debugger, with a screen and without one."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from compiler.text.diagnostics import InputError
from compiler.text.files import STANDARD_INPUT, read_source
from machines.showing.display import Display
from tui.cli.output import Exit, note, progress, say, say_json, say_table
from tui.cli.streams import input_lines, the_terminal
from tui.collector import importing
from tui.commands import execute, parse_command
from tui.debugger.commands.scripts import migrated, script_commands
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.history.timeline import finish
from tui.debugger.interface import Interface
from tui.debugger.opening import opened_for_the_screen
from tui.debugger.report import snapshot
from tui.debugger.session import Session
from tui.demo_list import demos, find_demo


def run_batch(loaded: Loaded, breaks: list[str], commands: list[str], script: str | None, as_json: bool) -> Exit:
    session = Session(loaded, breaks)
    ui = Interface(session)
    for error in loaded.programs.errors:
        note(error)
    lines: Iterable[tuple[str, str]] = listed_commands(session, commands, script)
    if not commands and script is None:
        if loaded.request.path == STANDARD_INPUT:
            raise InputError("there are no commands to do", "give them with -x or --script")
        lines = script_commands("<stdin>", input_lines())
    for place, line in lines:
        before = [timeline.now.step for timeline in session.timelines], list(session.timelines)
        try:
            with progress() as report:
                for _ in execute(ui, line):
                    report(abs(session.timeline.now.step - before[0][0]))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        _report(ui, as_json, moved=before != ([t.now.step for t in session.timelines], session.timelines))
        if ui.is_over:
            break
    return Exit.LIMIT if ui.reached_limit else Exit.of(session.present(session.timeline).status)


def _report(ui: Interface, as_json: bool, moved: bool) -> None:
    session = ui.session
    displayed = (
        [str(each) for each in session.displayed() if each.value is not None] if moved and not ui.hides_rule else []
    )
    if as_json:
        first, *others = [
            {"machine": timeline.machine.name, **snapshot(Display(timeline.machine, session.present(timeline)))}
            for timeline in (session.timeline, *(t for t in session.timelines if t is not session.timeline))
        ]
        first |= {"rule": None} if ui.hides_rule else {}
        output = "\n".join([*(ui.output or _status_lines(ui)), *displayed])
        say_json(first | {"output": output} | ({"versus": others[0]} if others else {}))
    else:
        for line in ui.output + (_status_lines(ui) if moved or not ui.output else []) + displayed:
            say(line)
    sys.stdout.flush()
    for line in ui.notes:
        note(line)


def _status_lines(ui: Interface) -> list[str]:
    return [str(ui.status(timeline)) for timeline in ui.session.timelines]


def listed_commands(session: Session, commands: list[str], script: str | None) -> list[tuple[str, str]]:
    """Gives the script's commands and then those of -x, each with its place.

    A misspelt one is refused before any runs.
    """
    saved = [] if script is None else migrated(read_source(script).text.splitlines(), session.machine.program)
    lines = list(chain(script_commands(script or "", saved), ((f"-x '{line}'", line) for line in commands)))
    for place, line in lines:
        try:
            parse_command(line)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return lines


def open_debugger(
    request: Request, breaks: list[str], commands: list[str], script: str | None, first: str | None = None
) -> None:
    session = opened_for_the_screen(request, breaks, bool(commands or first), script is not None)
    if first:  # tried here, so that a failure is told before the screen opens
        finish(execute(Interface(session), first))
    lines = [line for _, line in listed_commands(session, commands, script)]
    with the_terminal(piped_program=request.path == STANDARD_INPUT):
        with importing():
            from tui.screens.app import DebuggerApp

        raise SystemExit(DebuggerApp(session, lines, first).run_to_exit_code())


def open_demo(name: str | None, machine: str | None, breaks: list[str], commands: list[str]) -> None:
    request = Request(machine=machine)
    if name is not None:
        return open_debugger(replace(request, path=str(find_demo(name).path)), breaks, commands, None)
    if not sys.stdout.isatty():
        return say_table(["demo", "machine", "shows"], [[demo.name, demo.machine, demo.shows] for demo in demos()])

    def opened(path: str | None, text: str | None) -> Session:
        return opened_for_the_screen(replace(request, path=path, text=text), breaks, bool(commands))

    with the_terminal(piped_program=False):
        with importing():
            from tui.screens.app import DebuggerApp

        app = DebuggerApp(opened, commands)
        raise SystemExit(app.run_to_exit_code())
