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
from tui.debugger.commands import execute, parse_command
from tui.debugger.loading import Loaded, Request
from tui.debugger.report import snapshot
from tui.debugger.scripts import script_commands
from tui.debugger.session import Session
from tui.debugger.timeline import finish
from tui.demo_list import demos, find_demo


def run_batch(loaded: Loaded, breaks: list[str], commands: list[str], script: str | None, as_json: bool) -> Exit:
    session = Session(loaded, breaks)
    for error in loaded.programs.errors:
        note(error)
    lines: Iterable[tuple[str, str]] = _commands(commands, script)
    if not commands and script is None:
        if loaded.request.path == STANDARD_INPUT:
            raise InputError("there are no commands to do", "give them with -x or --script")
        lines = script_commands("<stdin>", input_lines())
    for place, line in lines:
        before = [timeline.now.step for timeline in session.timelines], list(session.timelines)
        try:
            with progress() as report:
                for _ in execute(session, line):
                    report(abs(session.timeline.now.step - before[0][0]))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        _report(session, as_json, moved=before != ([t.now.step for t in session.timelines], session.timelines))
        if session.is_over:
            break
    return Exit.LIMIT if session.reached_limit else Exit.of(session.timeline.now.status)


def _report(session: Session, as_json: bool, moved: bool) -> None:
    if as_json:
        first, *others = [
            {"machine": timeline.machine.name, **snapshot(Display(timeline.machine, timeline.now))}
            for timeline in (session.timeline, *(t for t in session.timelines if t is not session.timeline))
        ]
        first |= {"rule": None} if session.quiz else {}
        output = "\n".join(session.output or _status_lines(session))
        say_json(first | {"output": output} | ({"versus": others[0]} if others else {}))
    else:
        for line in session.output + (_status_lines(session) if moved or not session.output else []):
            say(line)
    sys.stdout.flush()
    for line in session.notes:
        note(line)


def _status_lines(session: Session) -> list[str]:
    return [str(session.status(timeline)) for timeline in session.timelines]


def _commands(commands: list[str], script: str | None) -> list[tuple[str, str]]:
    """The script's commands and then those of -x, each with its place. A misspelt one is refused before any runs."""
    scripted = () if script is None else script_commands(script, read_source(script).text.splitlines())
    lines = list(chain(scripted, ((f"-x '{line}'", line) for line in commands)))
    for place, line in lines:
        try:
            parse_command(line)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return lines


def open_debugger(
    request: Request, breaks: list[str], commands: list[str], script: str | None, as_quiz: bool = False
) -> None:
    session = Session(Loaded(request), breaks)
    if as_quiz:  # before the first frame, which would show the first answer
        finish(execute(session, "quiz"))
    lines = [line for _, line in _commands(commands, script)]
    with the_terminal(piped_program=request.path == STANDARD_INPUT):
        from tui.screens.app import DebuggerApp

        raise SystemExit(DebuggerApp(session, lines).run_to_exit_code())


def open_demo(name: str | None, machine: str | None, breaks: list[str], commands: list[str]) -> None:
    request = Request(machine=machine)
    if name is not None:
        return open_debugger(replace(request, path=str(find_demo(name).path)), breaks, commands, None)
    if not sys.stdout.isatty():
        return say_table(["demo", "machine", "shows"], [[demo.name, demo.machine, demo.shows] for demo in demos()])
    with the_terminal(piped_program=False):
        from tui.screens.app import DebuggerApp

        app = DebuggerApp(lambda demo: Session(Loaded(replace(request, path=str(demo.path))), breaks), commands)
        raise SystemExit(app.run_to_exit_code())
