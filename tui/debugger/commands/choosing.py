"""Choosing the machine and the term, and all that touches a file."""

import os
import re
import shlex
import signal
import subprocess
from collections.abc import Iterable

from compiler.text.diagnostics import InputError
from tui.debugger import moves
from tui.debugger.commands.group import Group, first_word, number
from tui.debugger.commands.scripts import restoring_script
from tui.debugger.history.timeline import Work
from tui.debugger.inspecting.graph import graph_lines
from tui.debugger.interface import Interface, Listing
from tui.debugger.report import remarks, rule_summary
from tui.debugger.session import SIDES
from tui.new_file import new_file

command = Group("Machines and files", 6)
_KEPT = "The file has errors, so the last good run is kept"


@command(
    "machine NAME",
    "m",
    "the same program on another machine",
    short="m",
    completes=first_word(lambda session: session.loaded.catalogue.names()),
)
def _machine(ui: Interface, name: str) -> None:
    if name:
        ui.session.use([name])
        ui.leave_run()
    elif not ui.has_picker_for("machine"):
        ui.say(f"on {ui.session.machine.name}; there are {', '.join(ui.session.loaded.catalogue.names())}")


@command(
    "versus NAME|off",
    "v",
    "two machines side by side; a step then goes to the next call",
    completes=first_word(lambda session: [*session.loaded.catalogue.names(), "off"]),
)
def _versus(ui: Interface, name: str) -> Work:
    session = ui.session
    if name:
        session.use([session.machine.name] if name == "off" else [session.machine.name, name])
        ui.leave_run()
        yield from moves.go_to(ui, session.timeline.now.step)
        if session.together:
            ui.show_keys("→ and ← take both from call to call · w moves one alone · v ends this")
    elif not ui.has_picker_for("versus"):
        raise InputError("versus which machine?", f"there are {', '.join(session.loaded.catalogue.names())}")


@command("side [both|left|right]", "w", "in versus: move both machines, or one alone", completes=list(SIDES))
def _side(ui: Interface, which: str) -> None:
    if len(ui.session.timelines) < 2:
        raise InputError("there is only one machine", "`versus NAME` adds another")
    if which and which not in SIDES:
        raise InputError(f"there is no side `{which}`", "write both, left or right")
    following = {None: "left", 0: "right", 1: "both"}
    if (side := SIDES[which or following[ui.session.alone]]) != ui.session.alone:
        ui.session.take_side(side)
        ui.leave_run()
    ui.say("both move, from call to call" if ui.session.together else f"{ui.session.machine.name} moves alone")


@command("rules", "r", "the rule table, with the counts so far", tells_no_rule=True)
def _rules(ui: Interface, _: str) -> None:
    now = ui.session.timeline.now
    lines = [
        f"{'▶' if rule is now.rule and not ui.hides_rule else ' '} {rule.name:<12}{count:>9}  {rule_summary(rule)}"
        for rule, count in zip(ui.session.machine.rules, now.counts, strict=True)
    ]
    ui.show_listing(Listing.RULES, lines)


@command(
    "term [N|next|previous]",
    "] [",
    "another of the file's terms",
    presses={"]": "term next", "[": "term previous"},
    completes=["next", "previous"],
)
def _term(ui: Interface, which: str) -> None:
    count, present = len(ui.session.loaded.programs), ui.session.loaded.term
    if which in ("next", "previous"):
        _first_that_runs(ui, range(present + 1, count + 1) if which == "next" else range(present - 1, 0, -1), which)
    elif which:
        ui.session.use_term(number(which, "a term's number, next or previous"))
    if which:
        ui.leave_run()
    program = ui.session.machine.program
    text = program.sources.excerpt(program.item.term.span, 50) if program.item and not program.code else "its code"
    ui.say(f"term {ui.session.loaded.term} of {count}: {text}")


def _first_that_runs(ui: Interface, numbers: range, which: str) -> None:
    for each in numbers:
        try:
            return ui.session.use_term(each)
        except InputError:
            ui.notes[:] = [f"note: term {each} cannot run, and is passed over: `term {each}` says why"]
    hint = f"`term {numbers[0]}` says why it cannot" if numbers else f"this is term {ui.session.loaded.term}"
    raise InputError(f"there is no {which} term" + " that runs" * bool(numbers), hint)


@command("edit", "e", "open the file in $VISUAL or $EDITOR, then reload it", failure=_KEPT)
def _edit(ui: Interface, _: str) -> None:
    path = ui.session.require_file()
    with ui.lent_terminal():
        _run_editor(path)
    if ui.session.has_changed_files() or not ui.watches_files:
        _reload(ui, "")


def _run_editor(path: str) -> None:
    editor = os.environ.get("VISUAL") or os.environ.get("EDITOR") or "vi"
    # Ctrl-C goes to both of us, and is meant for the editor. A handler, unlike SIG_IGN, is not inherited.
    handler = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        subprocess.run([*shlex.split(editor), os.path.abspath(path)], check=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot start the editor `{editor}`: {error}", "set $VISUAL or $EDITOR") from None
    finally:
        signal.signal(signal.SIGINT, handler)


@command("reload", "", "read the files again, and keep the breakpoints", tells_no_rule=True, failure=_KEPT)
def _reload(ui: Interface, _: str) -> None:
    ui.notes += ui.session.reload()
    ui.leave_run()
    ui.say(f"reloaded {ui.session.machine.program.source.name}")
    ui.notes += remarks(ui.session.loaded.programs)


@command("graph PATH [--force]", "", "write the state as Graphviz DOT")
def _graph(ui: Interface, argument: str) -> None:
    _write(ui, argument, graph_lines(ui.session.display))


@command("save PATH [--force]", "", "write a script that restores machine, breakpoints and step")
def _save(ui: Interface, argument: str) -> None:
    _write(ui, argument, restoring_script(ui.session))


def _write(ui: Interface, argument: str, lines: Iterable[str]) -> None:
    path = re.sub(r"^--force\s+|\s+--force$", "", argument)
    if path in ("", "--force"):
        raise InputError("write to which file?", "give a path after the command")
    with new_file(path.strip("\"'"), force=path != argument) as file:
        file.writelines(line + "\n" for line in lines)
    ui.say(f"wrote {path}")
