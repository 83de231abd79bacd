"""Setting and managing breakpoints."""

from compiler.text.diagnostics import InputError
from machines.showing.code import compiles
from tui.debugger.commands.group import Group, first_word
from tui.debugger.interface import Interface, Listing
from tui.debugger.session import Session
from tui.debugger.stopping.breakpoints import Spec
from tui.debugger.stopping.triggers import function_names

command = Group("Breakpoints", 2)
_numbers = first_word(lambda session: [str(breakpoint.number) for breakpoint in session.breakpoints])


def after_break(session: Session, words: list[str]) -> list[str]:
    machine = session.machine
    match words:
        case []:
            code = ["code"] if compiles(machine) else []
            return [*(rule.name for rule in machine.rules), "line", *code, "call", "return"]
        case ["call" | "return"]:
            return function_names(machine.program)
        case _ if "if" in words:
            lengths = [f"len({register.name})" for register in machine.registers]
            return [*sorted(machine.program.bound_names)[:500], "step", *lengths, "and", "or", "not"]
    return [] if words in (["line"], ["code"]) else ["if"]


@command(
    "break SPEC [if CONDITION]",
    "b",
    "stop at a rule (5a), a family (5), line N, code N, call NAME or return NAME",
    short="b",
    presses={"b": "break "},
    completes=after_break,
)
def _break(ui: Interface, argument: str) -> None:
    breakpoint = ui.session.breakpoints.add(Spec.parse(argument), ui.session.machine)
    ui.say(f"breakpoint {breakpoint.number}: {breakpoint.spec}")


@command(
    "watch PLACE [if CONDITION]",
    "",
    "stop where a variable, or a place such as (car p), is about to be changed",
    completes=lambda session, _: session.scope.names(),
)
def _watch(ui: Interface, argument: str) -> None:
    if not argument:
        raise InputError("watch which variable?", "give its name after the command")
    _break(ui, f"watch {argument}")


@command("delete [N]", "", "remove a breakpoint, or all of them", completes=_numbers)
def _delete(ui: Interface, argument: str) -> None:
    chosen = [ui.session.breakpoints.get(argument)] if argument else list(ui.session.breakpoints)
    for breakpoint in chosen:
        ui.session.breakpoints.remove(breakpoint)
    ui.say("deleted " + (", ".join(f"breakpoint {each.number}" for each in chosen) or "nothing"))


@command("disable N", "", "switch a breakpoint off", completes=_numbers)
def _disable(ui: Interface, argument: str) -> None:
    _switch(ui, argument, False)


@command("enable N", "", "switch a breakpoint on again", completes=_numbers)
def _enable(ui: Interface, argument: str) -> None:
    _switch(ui, argument, True)


def _switch(ui: Interface, argument: str, enabled: bool) -> None:
    breakpoint = ui.session.breakpoints.get(argument)
    breakpoint.enabled = enabled
    ui.say(ui.session.breakpoints.describe(breakpoint, ui.session.machine))


@command("breakpoints", "l", "list the breakpoints")
def _breakpoints(ui: Interface, _: str) -> None:
    lines = [ui.session.breakpoints.describe(each, ui.session.machine) for each in ui.session.breakpoints]
    ui.show_listing(Listing.BREAKPOINTS, lines or ["no breakpoints; `break SPEC` sets one"])
