"""Choosing the machine and the term, and all that touches a file."""

import os
import re
import shlex
import signal
import subprocess
from collections.abc import Iterable

from compiler.text.diagnostics import InputError
from tui.debugger.commands.group import Group, number
from tui.debugger.graph import graph_lines
from tui.debugger.report import remarks, rule_summary
from tui.debugger.scripts import restoring_script
from tui.debugger.session import SIDES, Session
from tui.debugger.timeline import Work
from tui.new_file import new_file

command = Group("Machines and files")


@command("machine NAME", "m", "the same program on another machine")
def _machine(session: Session, name: str) -> None:
    if name:
        session.use([name])
    else:
        session.say(f"on {session.machine.name}; there are {', '.join(session.loaded.catalogue.names())}")


@command("versus NAME|off", "v", "two machines side by side; a step then goes to the next call")
def _versus(session: Session, name: str) -> Work:
    if not name:
        raise InputError("versus which machine?", f"there are {', '.join(session.loaded.catalogue.names())}")
    session.use([session.machine.name] if name == "off" else [session.machine.name, name])
    return session.go_to(session.timeline.now.step)


@command("side [both|left|right]", "w", "in versus: move both machines, or one alone")
def _side(session: Session, which: str) -> None:
    if len(session.timelines) < 2:
        raise InputError("there is only one machine", "`versus NAME` adds another")
    if which and which not in SIDES:
        raise InputError(f"there is no side `{which}`", "write both, left or right")
    following = {None: "left", 0: "right", 1: "both"}
    session.take_side(SIDES[which or following[session.alone]])
    session.say("both move, from call to call" if session.together else f"{session.machine.name} moves alone")


@command("rules", "r", "the rule table, with the counts so far")
def _rules(session: Session, _: str) -> None:
    now = session.timeline.now
    for rule, count in zip(session.machine.rules, now.counts, strict=True):
        session.say(
            f"{'▶' if rule is now.rule and not session.quiz else ' '} {rule.name:<12}{count:>9}  {rule_summary(rule)}"
        )


@command("term [N|next|previous]", "] [", "another of the file's terms")
def _term(session: Session, which: str) -> None:
    count, present = len(session.loaded.programs), session.loaded.term
    if which in ("next", "previous"):
        _first_that_runs(
            session, range(present + 1, count + 1) if which == "next" else range(present - 1, 0, -1), which
        )
    elif which:
        session.use_term(number(which, "a term's number, next or previous"))
    program = session.machine.program
    text = program.sources.excerpt(program.item.term.span, 50) if program.item and not program.code else "its code"
    session.say(f"term {session.loaded.term} of {count}: {text}")


def _first_that_runs(session: Session, numbers: range, which: str) -> None:
    for each in numbers:
        try:
            return session.use_term(each)
        except InputError:
            session.notes[:] = [f"note: term {each} cannot run, and is passed over: `term {each}` says why"]
    hint = f"`term {numbers[0]}` says why it cannot" if numbers else f"this is term {session.loaded.term}"
    raise InputError(f"there is no {which} term" + " that runs" * bool(numbers), hint)


@command("edit", "e", "open the file in $VISUAL or $EDITOR, then reload it")
def _edit(session: Session, _: str) -> None:
    run_editor(session)
    _reload(session, "")


def run_editor(session: Session) -> None:
    path = session.require_file()
    editor = os.environ.get("VISUAL") or os.environ.get("EDITOR") or "vi"
    # Ctrl-C goes to both of us, and is meant for the editor. A handler, unlike SIG_IGN, is not inherited.
    handler = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        subprocess.run([*shlex.split(editor), os.path.abspath(path)], check=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot start the editor `{editor}`: {error}", "set $VISUAL or $EDITOR") from None
    finally:
        signal.signal(signal.SIGINT, handler)


@command("reload", "", "read the files again, and keep the breakpoints")
def _reload(session: Session, _: str) -> None:
    session.reload()
    session.say(f"reloaded {session.machine.program.source.name}")
    session.notes += remarks(session.loaded.programs)


@command("graph PATH [--force]", "", "write the state as Graphviz DOT")
def _graph(session: Session, argument: str) -> None:
    _write(session, argument, graph_lines(session.display))


@command("save PATH [--force]", "", "write a script that restores machine, breakpoints and step")
def _save(session: Session, argument: str) -> None:
    _write(session, argument, restoring_script(session))


def _write(session: Session, argument: str, lines: Iterable[str]) -> None:
    path = re.sub(r"^--force\s+|\s+--force$", "", argument)
    if path in ("", "--force"):
        raise InputError("write to which file?", "give a path after the command")
    with new_file(path.strip("\"'"), force=path != argument) as file:
        file.writelines(line + "\n" for line in lines)
    session.say(f"wrote {path}")
