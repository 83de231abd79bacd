"""The debugger's commands: one set, for the keys, the `:` line, -x, --script and `batch`."""

import os
import re
import shlex
import signal
import subprocess
from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

from compiler.text.diagnostics import InputError, did_you_mean
from machines.running.budget import Budget
from machines.showing.calls import backtrace
from tui.debugger.aside import value_text
from tui.debugger.breakpoints import Spec
from tui.debugger.conditions import find_register
from tui.debugger.graph import graph_lines
from tui.debugger.origin import find_origin
from tui.debugger.report import remarks, rule_summary
from tui.debugger.scripts import restoring_script
from tui.debugger.session import SIDES, Session
from tui.debugger.timeline import END, Work
from tui.new_file import new_file

Action = Callable[[Session, str], Work | None]
_MOST_CALLS = 200


class Command(NamedTuple):
    name: str
    arguments: str
    keys: str
    summary: str
    action: Action

    @property
    def usage(self) -> str:
        return f"{self.name} {self.arguments}".strip()


COMMANDS: dict[str, Command] = {}
_SHORT = {"s": "step", "n": "next", "f": "finish", "c": "continue", "g": "goto", "b": "break", "p": "print"}
_SHORT |= {"bt": "backtrace", "m": "machine", "q": "quit", "?": "help"}


def _command(usage: str, keys: str, summary: str) -> Callable[[Action], Action]:
    def register(action: Action) -> Action:
        name, _, arguments = usage.partition(" ")
        COMMANDS[name] = Command(name, arguments, keys, summary, action)
        return action

    return register


def parse_command(line: str) -> tuple[Command, str]:
    word, *rest = line.strip().removeprefix(":").split(maxsplit=1) or [""]
    command = COMMANDS.get(_SHORT.get(word, word.lower()))
    if command is None:
        raise InputError(f"there is no command `{word}`", did_you_mean(word, COMMANDS) or "`help` lists them")
    if rest and not command.arguments:
        raise InputError(f"`{command.name}` takes nothing after it", f"leave out `{rest[0]}`")
    return command, rest[0] if rest else ""


def execute(session: Session, line: str) -> Work:
    """Do one command. What it says is in `session.output`; a mistake raises `InputError`."""
    session.begin_command()
    command, argument = parse_command(line)
    yield from command.action(session, argument) or ()


def _number(word: str, what: str) -> int:
    if not re.fullmatch("[0-9][0-9,_]{0,20}", word):
        raise InputError(f"expected {what}" + (f", found `{word}`" if word else ""), "write a whole number, from 0")
    return min(int(re.sub("[,_]", "", word)), END - 1)


def _steps(session: Session, argument: str, direction: int) -> Work:
    count = direction * _number(argument or "1", "a number of steps")
    return session.by_calls(count) if session.together else session.go_to(session.timeline.now.step + count)


@_command("step [N]", "s space →", "fire the next rule")
def _step(session: Session, argument: str) -> Work:
    return _steps(session, argument, 1)


@_command("back [N]", "S ←", "undo the last rule")
def _back(session: Session, argument: str) -> Work:
    return _steps(session, argument, -1)


@_command("next", "n", "step, over a whole call")
def _next(session: Session, _: str) -> Work:
    return session.step_over()


@_command("reverse-next", "N", "step back, over a whole call")
def _reverse_next(session: Session, _: str) -> Work:
    return session.search(session.timeline.now.clock.depth, backward=True)


@_command("finish", "f", "run to this call's return")
def _finish(session: Session, _: str) -> Work:
    return session.search(session.timeline.now.clock.depth - 1)


@_command("reverse-finish", "F", "go back to where this call was made")
def _reverse_finish(session: Session, _: str) -> Work:
    return session.search(session.timeline.now.clock.depth - 1, backward=True)


@_command("continue", "c", "run to a breakpoint, or to the end")
def _continue(session: Session, _: str) -> Work:
    return session.search()


@_command("reverse-continue", "C", "run back to a breakpoint, or to the start")
def _reverse_continue(session: Session, _: str) -> Work:
    return session.search(backward=True)


@_command("goto N|start|end", "g Home End", "jump, past any breakpoint")
def _goto(session: Session, argument: str) -> Work:
    named = {"start": 0, "end": END}
    return session.go_to(named[argument] if argument in named else _number(argument, "a step, start or end"))


@_command("play", "p", "step by itself; + and - set the pace, Esc stops")
def _play(session: Session, _: str) -> Work:
    return session.search()  # without a screen there is no pace to keep


@_command("break SPEC [if CONDITION]", "b", "stop before a rule (5a), a family (5), line N or call NAME")
def _break(session: Session, argument: str) -> None:
    breakpoint = session.breakpoints.add(Spec.parse(argument), session.machine)
    session.say(f"breakpoint {breakpoint.number}: {breakpoint.spec}")


@_command("delete [N]", "", "remove a breakpoint, or all of them")
def _delete(session: Session, argument: str) -> None:
    chosen = [session.breakpoints.get(argument)] if argument else list(session.breakpoints)
    for breakpoint in chosen:
        session.breakpoints.remove(breakpoint)
    session.say("deleted " + (", ".join(f"breakpoint {each.number}" for each in chosen) or "nothing"))


@_command("disable N", "", "switch a breakpoint off")
def _disable(session: Session, argument: str) -> None:
    _switch(session, argument, False)


@_command("enable N", "", "switch a breakpoint on again")
def _enable(session: Session, argument: str) -> None:
    _switch(session, argument, True)


def _switch(session: Session, argument: str, enabled: bool) -> None:
    breakpoint = session.breakpoints.get(argument)
    breakpoint.enabled = enabled
    session.say(session.breakpoints.describe(breakpoint, session.machine))


@_command("breakpoints", "l", "list the breakpoints")
def _breakpoints(session: Session, _: str) -> None:
    lines = [session.breakpoints.describe(each, session.machine) for each in session.breakpoints]
    session.say("\n".join(lines) or "no breakpoints; `break SPEC` sets one")


@_command("print NAME", "", "a variable's value, by its name in the source")
def _print(session: Session, name: str) -> None:
    machine, now = session.display.machine, session.timeline.now
    value = machine.find(machine.environment(now.state), name)
    if value is None:
        visible = visible_names(session)
        here = f"in scope: {', '.join(visible[:20])}" if visible else "no variable is in scope at this step"
        raise InputError(f"{name} is not in scope here" if name else "print which variable?", here)
    session.say(value_text(machine, now, value, session.budget()))


def visible_names(session: Session) -> list[str]:
    env = session.machine.environment(session.timeline.now.state)
    names: list[str] = []
    while env is not None and len(names) < 500:
        names += env.names
        env = env.outer
    return [name for name in dict.fromkeys(names) if name[:1] not in ("(", "‹", "")]


@_command("backtrace", "t", "the calls in progress, with their arguments")
def _backtrace(session: Session, _: str) -> None:
    calls = list(islice(backtrace(session.display), _MOST_CALLS + 1))
    lines = [f"#{number}  {call}" for number, call in enumerate(calls[:_MOST_CALLS])]
    if len(calls) > _MOST_CALLS:
        lines.append(f"… and more, {session.timeline.now.clock.depth:,} deep in all")
    session.say("\n".join(lines) or "no call is in progress")


@_command("origin REGISTER INDEX", "o", "go back to the step that made a value; index 0 is the top")
def _origin(session: Session, argument: str) -> Work:
    name, _, index = argument.partition(" ")
    register = find_register(session.machine, name or session.machine.registers[0].name)
    position = _number(index.strip() or "0", "an index")

    def work(budget: Budget) -> Work:
        step = yield from find_origin(session.timeline, register, position)
        yield from session.timeline.seek(step, budget)
        maker = session.timeline.recent()[-2].rule if step else None
        session.say(f"made by {maker.name}, at step {step}" if maker else "it came with the program or its arguments")

    return session.move(work)


@_command("machine NAME", "m", "the same program on another machine")
def _machine(session: Session, name: str) -> None:
    if name:
        session.use([name])
    else:
        session.say(f"on {session.machine.name}; there are {', '.join(session.loaded.catalogue.names())}")


@_command("versus NAME|off", "v", "two machines side by side; a step then goes to the next call")
def _versus(session: Session, name: str) -> Work:
    if not name:
        raise InputError("versus which machine?", f"there are {', '.join(session.loaded.catalogue.names())}")
    session.use([session.machine.name] if name == "off" else [session.machine.name, name])
    return session.go_to(session.timeline.now.step)


@_command("side [both|left|right]", "w", "in versus: move both machines, or one alone")
def _side(session: Session, which: str) -> None:
    if len(session.timelines) < 2:
        raise InputError("there is only one machine", "`versus NAME` adds another")
    if which and which not in SIDES:
        raise InputError(f"there is no side `{which}`", "write both, left or right")
    following = {None: "left", 0: "right", 1: "both"}
    session.alone, session.paused_by = SIDES[which or following[session.alone]], None
    session.say("both move, from call to call" if session.together else f"{session.machine.name} moves alone")


@_command("rules", "r", "the rule table, with the counts so far")
def _rules(session: Session, _: str) -> None:
    now = session.timeline.now
    for rule, count in zip(session.machine.rules, now.counts, strict=True):
        session.say(f"{'▶' if rule is now.rule else ' '} {rule.name:<12}{count:>9}  {rule_summary(rule)}")


@_command("edit", "e", "open the file in $VISUAL or $EDITOR, then reload it")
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


@_command("reload", "", "read the files again, and keep the breakpoints")
def _reload(session: Session, _: str) -> None:
    session.reload()
    session.say(f"reloaded {session.machine.program.source.name}")
    session.notes += remarks(session.loaded.programs)


@_command("graph PATH [--force]", "", "write the state as Graphviz DOT")
def _graph(session: Session, argument: str) -> None:
    _write(session, argument, graph_lines(session.display))


@_command("save PATH [--force]", "", "write a script that restores machine, breakpoints and step")
def _save(session: Session, argument: str) -> None:
    _write(session, argument, restoring_script(session))


def _write(session: Session, argument: str, lines: Iterable[str]) -> None:
    path = re.sub(r"^--force\s+|\s+--force$", "", argument)
    if path in ("", "--force"):
        raise InputError("write to which file?", "give a path after the command")
    with new_file(path.strip("\"'"), force=path != argument) as file:
        file.writelines(line + "\n" for line in lines)
    session.say(f"wrote {path}")


@_command("help", "?", "the keys and commands")
def _help(session: Session, _: str) -> None:
    for command in COMMANDS.values():
        session.say(f"{command.keys:<12}{command.usage:<27}{command.summary}")


@_command("quit", "q", "leave")
def _quit(session: Session, _: str) -> None:
    session.is_over = True
