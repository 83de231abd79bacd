"""Setting and managing breakpoints."""

from compiler.text.diagnostics import InputError
from tui.debugger.breakpoints import Spec
from tui.debugger.commands.group import Group
from tui.debugger.session import Session

command = Group("Breakpoints")


@command("break SPEC [if CONDITION]", "b", "stop at a rule (5a), a family (5), line N, call NAME or return NAME")
def _break(session: Session, argument: str) -> None:
    breakpoint = session.breakpoints.add(Spec.parse(argument), session.machine)
    session.say(f"breakpoint {breakpoint.number}: {breakpoint.spec}")


@command("watch NAME [if CONDITION]", "", "stop where a variable is about to be assigned")
def _watch(session: Session, argument: str) -> None:
    if not argument:
        raise InputError("watch which variable?", "give its name after the command")
    _break(session, f"watch {argument}")


@command("delete [N]", "", "remove a breakpoint, or all of them")
def _delete(session: Session, argument: str) -> None:
    chosen = [session.breakpoints.get(argument)] if argument else list(session.breakpoints)
    for breakpoint in chosen:
        session.breakpoints.remove(breakpoint)
    session.say("deleted " + (", ".join(f"breakpoint {each.number}" for each in chosen) or "nothing"))


@command("disable N", "", "switch a breakpoint off")
def _disable(session: Session, argument: str) -> None:
    _switch(session, argument, False)


@command("enable N", "", "switch a breakpoint on again")
def _enable(session: Session, argument: str) -> None:
    _switch(session, argument, True)


def _switch(session: Session, argument: str, enabled: bool) -> None:
    breakpoint = session.breakpoints.get(argument)
    breakpoint.enabled = enabled
    session.say(session.breakpoints.describe(breakpoint, session.machine))


@command("breakpoints", "l", "list the breakpoints")
def _breakpoints(session: Session, _: str) -> None:
    lines = [session.breakpoints.describe(each, session.machine) for each in session.breakpoints]
    session.say("\n".join(lines) or "no breakpoints; `break SPEC` sets one")
