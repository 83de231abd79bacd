"""`compile`."""

from collections.abc import Iterator

from compiler.data import NIL
from compiler.limits import deep_recursion
from compiler.notations import NOTATIONS
from compiler.notations.machine_code.listing import numeric_text, rows
from compiler.notations.printing.writer import Writer
from compiler.notations.reading.items import datum_item
from compiler.terms import Term
from compiler.text.diagnostics import InputError
from compiler.text.source import NOWHERE
from machines.abilities import Lister, spelling_of
from machines.protocol import CompiledMachine, Machine
from machines.registers import Environment
from machines.running.stepping import begin
from machines.showing.code import require_listing
from machines.showing.display import Display
from machines.values import Redex
from tui.cli.output import say
from tui.debugger.files.loading import Loaded

_WHOLE = 10**8  # a constant is listed in full
_LONGEST_SOURCE = 100


def list_code(loaded: Loaded) -> None:
    machine = loaded.machine()
    if not isinstance(machine, CompiledMachine):
        return say(
            "\n".join(
                machine.listing() if isinstance(machine, Lister) else _own_code(machine) or [_starting_term(machine)]
            )
        )
    for setting in _settings(machine):
        say(f"; {setting}")
    display = Display(machine, begin(machine))
    for indent, instruction, sign in rows(machine.code):
        heading, about = display.heading(instruction, _WHOLE) if instruction else ("", "")
        line = indent + heading + sign
        say(f"{line:<22}  ; {about}" if about else line)
    return None


def list_by_line(loaded: Loaded) -> None:
    machine = loaded.machine()
    listing, sources, shown = require_listing(machine), machine.program.sources, None
    digits = len(str(len(listing.lines)))
    for line in listing.lines:
        source, span = sources.locate(line.span)
        if line.span != NOWHERE and shown != (shown := (source, number := source.line_of(span.start))):
            where = "" if source is sources.main else f" of {source.title}"
            say(f"; line {number}{where}: {source.excerpt(source.line_span(number), _LONGEST_SOURCE)}")
        text, remark = listing.text(line, _WHOLE)
        text = f"{line.number:<{digits}}  {line.guides + text:<22}"
        say(f"{text}  ; {remark}" if remark else text.rstrip())


def _settings(machine: CompiledMachine) -> Iterator[str]:
    """Gives what the code alone does not say, and is needed for it to run the same when it is read back."""
    program = machine.program
    if machine.lazy_data:
        yield f"machine: {machine.name}"
    if program.arguments and machine.has_object_code:
        yield "args: " + " ".join(program.style.text(argument) for argument in program.arguments)
    if program.only_t_is_true:
        yield "truth: t"
    yield from (
        f"values: {name}" for each in NOTATIONS for name, style in each.styles.items() if style is program.style
    )


def _own_code(machine: Machine) -> list[str]:
    """Gives what the control register starts with, unless that is a term."""
    display = Display(machine, begin(machine))
    entries = [entry for register in machine.registers if register.control for entry in display.entries(register)]
    has_terms = any(isinstance(getattr(entry.value, "term", entry.value), Term | Redex) for entry in entries[:1])
    return [] if has_terms and len(entries) == 1 else [display.line(entry, _WHOLE) for entry in entries]


def _starting_term(machine: Machine) -> str:
    """Gives what stands for code on a machine that runs terms: the term, nameless if its variables are."""
    nameless = machine.shows_nameless or any(
        isinstance(register, Environment) and register.address(0, 0) for register in machine.registers
    )
    out, spelling = Writer(machine.program.style), spelling_of(type(machine))
    return out.text_from(
        lambda: spelling.printer(out, nameless=spelling.nameless if nameless else None).term(machine.program.nameless)
    )


def list_numbers(loaded: Loaded) -> None:
    able = [kind for kind in loaded.catalogue if issubclass(kind, CompiledMachine) and kind.has_object_code]
    machine = loaded.machine()
    if type(machine) not in able and loaded.request.machine:
        hint = f"use -m {' or '.join(kind.name for kind in able)}"
        raise InputError(f"{machine.name} has no numeric object code", hint)
    if machine.program.code and type(machine) in able:  # a .cls file is applied to arguments only if it has some
        loaded.programs.arguments.append(datum_item(NIL))
    machine = loaded.start(type(machine) if type(machine) in able else able[0], loaded.program())
    assert isinstance(machine, CompiledMachine)
    for setting in _settings(machine):
        if setting.startswith("values"):
            say(f"; {setting}")
    with deep_recursion():
        say(numeric_text(machine.object_code()))
