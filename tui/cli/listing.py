"""`compile` and `rules`."""

from compiler.code import outline
from compiler.data import NIL
from compiler.limits import deep_recursion
from compiler.notations.machine_code.secd import numeric
from compiler.notations.writer import Writer, datum_text
from compiler.program import read_programs
from compiler.text.diagnostics import InputError
from machines.display import ELSE, Display
from machines.protocol import CompiledMachine, Machine
from machines.registers import Environment
from machines.registry import Catalogue
from machines.stepping import begin
from tui.cli.output import say, say_json, say_table
from tui.debugger.loading import Loaded
from tui.debugger.report import rule_summary

_DEEPEST_INDENT = 40
_WHOLE = 10**8  # a constant is listed in full


def list_code(loaded: Loaded) -> None:
    machine = loaded.machine()
    if not isinstance(machine, CompiledMachine):
        return say(_starting_term(machine))
    display = Display(machine, begin(machine))
    code = next(r.top(content) for r, content in zip(machine.registers, display.moment.state, strict=True) if r.control)
    for depth, instruction in outline(code):
        indent = "  " * min(depth, _DEEPEST_INDENT)
        heading, about = display.heading(instruction, _WHOLE) if instruction else ("", "")
        line = indent + heading if instruction else indent[2:] + ELSE
        say(f"{line:<23} ; {about}" if about else line)
    return None


def _starting_term(machine: Machine) -> str:
    """What stands for code on a machine that runs terms: the term, nameless if its variables are."""
    nameless = any(isinstance(register, Environment) and register.address(0, 0) for register in machine.registers)
    out = Writer()
    return out.text_from(lambda: machine.printer(out, nameless=nameless).term(machine.program.nameless))


def list_numbers(loaded: Loaded) -> None:
    able = [kind for kind in loaded.catalogue if issubclass(kind, CompiledMachine) and kind.has_object_code]
    machine = loaded.machine()
    if type(machine) not in able and loaded.request.machine:
        hint = f"use -m {' or '.join(kind.name for kind in able)}"
        raise InputError(f"{machine.name} has no numeric object code", hint)
    program = loaded.program()
    if program.object_code:  # a .cls file is applied to arguments only if it is read with some
        program = read_programs(loaded.source, [NIL], program.notation).program()
    machine = loaded.start(type(machine) if type(machine) in able else able[0], program)
    assert isinstance(machine, CompiledMachine)
    with deep_recursion():
        say(datum_text(numeric(machine.object_code())))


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
