"""Scripts of debugger commands: reading one, and writing one that restores a session."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from compiler.notations.machine_code.listing import rows
from compiler.program import Program
from compiler.text.diagnostics import InputError
from machines.protocol import Machine
from tui.debugger.history.timeline import END
from tui.debugger.inspecting.expressions import Expression
from tui.debugger.session import SIDES, Session
from tui.debugger.stopping.breakpoints import Breakpoint
from tui.debugger.stopping.strides import Stride

_HEADINGS = {
    1: "# Restores a secd-tui run: secd-tui FILE [ARG...] --script THIS-FILE",
    2: "# Restores a secd-tui run (version 2): secd-tui FILE [ARG...] --script THIS-FILE",
}


def script_commands(name: str, lines: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Gives each command with its place. Blank lines and comments are left out."""
    for number, line in enumerate(lines, 1):
        if line.strip() and not line.lstrip().startswith(("#", ";")):
            yield f"{name}:{number}", line.strip()


def migrated(lines: list[str], program: Program) -> list[str]:
    """In version 1, the lines of machine code were those of its listing, and not those of its file."""
    if not (program.code and lines[:1] == [_HEADINGS[1]]):
        return lines
    is_an_instruction = [instruction is not None for _, instruction, _ in rows(program.code.first)]

    def renumbered(found: re.Match[str]) -> str:
        return f"break code {sum(is_an_instruction[: int(found[1]) - 1]) + 1}"

    return [re.sub(r"^break line (\d{1,9})\b", renumbered, line) for line in lines]


def restoring_script(session: Session) -> Iterator[str]:
    has_lines_of_code = session.machine.program.code and any(each.spec.line for each in session.breakpoints)
    yield _HEADINGS[2 if has_lines_of_code else 1]  # the two versions differ in nothing else
    if (trial := session.loaded.request.trial) is not None:
        yield f"try {trial}"
    elif session.place_in_file():
        yield f"term {session.loaded.term or 'all'}"
    takes = [take for timeline in session.timelines if (take := session.take_of(timeline)) is not None]
    yield from (f"take {take}" for take in takes[:1])
    yield from _machine_and_breakpoints(session)
    yield from _displays(session)
    if session.stride is not Stride.RULE:
        yield f"by {session.stride}"
    if len(session.timelines) == 1:
        yield from _jumps(session, session.timeline.now.step)
        return
    yield f"versus {session.loaded.catalogue.spelling(session.timelines[1].machine.name)}"
    for side, timeline in zip(("left", "right"), session.timelines, strict=True):
        yield f"side {side}"
        yield from _jumps(session, timeline.now.step)
    yield from (f"side {side}" for side, alone in SIDES.items() if alone == session.alone)


def _machine_and_breakpoints(session: Session) -> Iterator[str]:
    machine = session.timelines[0].machine
    spelling = session.loaded.catalogue.spelling
    yield f"machine {spelling(machine.name)}"
    for breakpoint in session.breakpoints:
        lines = [f"break {breakpoint.spec}", *([] if breakpoint.enabled else ["disable last"])]
        if session.breakpoints.armed(breakpoint, machine):
            yield from lines
        elif (home := _home(session, breakpoint)) and session.breakpoints.armed(breakpoint, home):
            yield from (f"machine {spelling(home.name)}", *lines, f"machine {spelling(machine.name)}")
        else:
            yield f"# {lines[0]}  (it means nothing in the source as it is now)"


def _displays(session: Session) -> Iterator[str]:
    for text in session.displays.texts().values():
        try:
            Expression(session.timelines[0].machine, session.loaded.catalogue, text).check()
            yield f"display {text}"
        except InputError:
            yield f"# display {text}  (it means nothing in the source as it is now)"


def _home(session: Session, breakpoint: Breakpoint) -> Machine | None:
    """Gives the machine that a breakpoint was set on, if that can still run the program."""
    loaded = session.loaded
    with suppress(InputError):
        return loaded.start(loaded.catalogue.find(breakpoint.set_on), loaded.program())
    return None


def _jumps(session: Session, step: int) -> Iterator[str]:
    """One jump cannot pass the step limit."""
    stride = session.loaded.request.limits.steps or END
    yield from (f"goto {stop}" for stop in [*range(stride, step, stride), step])
