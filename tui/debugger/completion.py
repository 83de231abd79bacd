"""What can follow a partly typed command."""

from tui.debugger.commands import COMMANDS
from tui.debugger.session import SIDES, Session, View
from tui.debugger.triggers import function_names


def completions(session: Session, line: str) -> list[str]:
    """The words that the line's last word may become."""
    *before, partial = line.lstrip().split(" ")
    return [word for word in _choices(session, before) if word.lower().startswith(partial.lower())]


def _choices(session: Session, before: list[str]) -> list[str]:
    machine = session.machine
    match before:
        case []:
            return list(COMMANDS)
        case ["break"]:
            return [*(rule.name for rule in machine.rules), "line", "call", "return"]
        case ["break", "call" | "return"]:
            return function_names(machine.program)
        case ["break", *rest] if "if" in rest:
            lengths = [f"len({register.name})" for register in machine.registers]
            return [*sorted(machine.program.bound_names)[:500], "step", *lengths, "and", "or", "not"]
        case ["break", "line"]:
            return []
        case ["break", *_]:
            return ["if"]
        case ["goto"]:
            return ["start", "end"]
        case ["machine" | "versus" as command]:
            return session.loaded.catalogue.names() + ["off"] * (command == "versus")
        case ["side"]:
            return list(SIDES)
        case ["print" | "watch", *_]:
            return session.scope.names()
        case ["view"]:
            return [*View, "off"]
        case ["nameless"]:
            return ["on", "off"]
        case ["term"]:
            return ["next", "previous"]
        case ["hunt"]:
            return ["back", "off"]
        case ["origin"]:
            return [register.name for register in machine.registers]
        case ["delete" | "disable" | "enable"]:
            return [str(breakpoint.number) for breakpoint in session.breakpoints]
    return []
