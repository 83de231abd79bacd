"""`compile` and `rules`."""

from compiler.code import outline
from compiler.diagnostics import InputError
from compiler.limits import deep_recursion
from compiler.object_code import numeric
from compiler.writer import datum_text
from machines.display import Display
from machines.protocol import CompiledMachine
from machines.registry import Catalogue
from machines.stepping import begin
from tui.cli.output import say, say_json, say_table
from tui.debugger.loading import Loaded
from tui.debugger.report import rule_summary

_DEEPEST_INDENT = 40
_WHOLE = 10**8  # a constant is listed in full


def list_code(loaded: Loaded, as_numbers: bool) -> None:
    machine = _compiled_machine(loaded, as_numbers)
    if as_numbers:
        with deep_recursion():
            return say(datum_text(numeric(machine.object_code())))
    display = Display(machine, begin(machine))
    for depth, instruction in outline(machine.compile()):
        indent = "  " * min(depth, _DEEPEST_INDENT)
        heading, about = display.heading(instruction, _WHOLE) if instruction else ("", "")
        line = indent + heading if instruction else indent[2:] + "; else"
        say(f"{line:<23} ; {about}" if about else line)
    return None


def _compiled_machine(loaded: Loaded, as_numbers: bool) -> CompiledMachine:
    """The machine for the program, or the first that compiles if none was named and that one does not."""
    able = [
        kind
        for kind in loaded.catalogue
        if issubclass(kind, CompiledMachine) and (kind.has_object_code or not as_numbers)
    ]
    machine = loaded.machine()
    if type(machine) not in able and not loaded.request.machine:
        machine = loaded.start(able[0], loaded.program())
    if isinstance(machine, CompiledMachine) and (machine.has_object_code or not as_numbers):
        return machine
    lacks = "has no numeric object code" if isinstance(machine, CompiledMachine) else "runs terms, and has no code"
    raise InputError(f"{machine.name} {lacks}", f"use -m with one of {', '.join(kind.name for kind in able)}")


def list_rules(name: str | None, as_json: bool) -> None:
    catalogue = Catalogue()
    for position, machine in enumerate([catalogue.named_on_command_line(name)] if name else catalogue):
        if as_json:
            for rule in machine.rules:
                fields = {key: getattr(rule, key) for key in ("name", "schema", "summary", "extension")}
                say_json({"machine": machine.name, **fields})
        else:
            say("\n" * bool(position) + f"{machine.name}: {machine.about()}\n")
            say_table(["rule", "does", "schema"], [[r.name, rule_summary(r), r.schema] for r in machine.rules])
