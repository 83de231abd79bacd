"""`compile --against`."""

from collections.abc import Iterator

from compiler.notations.machine_code import MACHINE_CODE
from compiler.program import read_programs
from compiler.text.diagnostics import count_of
from compiler.text.files import read_source
from compiler.text.source import NOWHERE, Source
from machines.abilities import presenter_of
from machines.protocol import CompiledMachine, Machine
from machines.showing.code import CodeLine, Listing, require_listing
from tui.cli.output import Exit, say
from tui.debugger.files.loading import Loaded
from tui.exercises.own_code import Difference, first_difference, require_a_reader, running_code

_BEFORE, _AFTER, _WIDTH = 3, 3, 30


def compare_code(loaded: Loaded, path: str) -> Exit:
    source = read_source(path)
    machine = _machine_for(loaded, source)
    require_a_reader(machine)
    theirs = require_listing(running_code(machine, source, loaded.catalogue))
    compared = [(ours, first_difference(ours, theirs)) for ours in _our_listings(machine)]
    ours, difference = max(compared, key=lambda each: each[1].number if each[1] else len(theirs.lines) + 2)
    if difference is None:
        say(f"no difference: {source.name} has the same {count_of(len(ours.lines), 'instruction')} on {machine.name}")
        return Exit.HALTED
    say("\n".join(_report(ours, theirs, difference, source)))
    return Exit.STUCK


def _machine_for(loaded: Loaded, source: Source) -> Machine:
    """Unless a machine is named, the code says which it is for."""
    if loaded.names_a_machine and (presenter_of(named := loaded.machine()) or not isinstance(named, CompiledMachine)):
        return named
    programs = read_programs(source, MACHINE_CODE)
    code = programs.program().code
    assert code is not None
    name = programs.settings.machine or code.machine
    return loaded.machine() if loaded.names_a_machine else loaded.start(loaded.catalogue.find(name), loaded.program())


def _our_listings(machine: Machine) -> Iterator[Listing]:
    """Henderson's compiler ends every program in AP STOP. Ours does so only for one that has arguments."""
    yield require_listing(machine)
    if isinstance(machine, CompiledMachine) and machine.has_object_code and not machine.program.arguments:
        yield Listing(machine, machine.object_code())


def _report(ours: Listing, theirs: Listing, difference: Difference, their_source: Source) -> Iterator[str]:
    number, our, their = difference
    our_text, their_text = (
        listing.text(line, 60)[0] if line else "the end of the code" for listing, line in ((ours, our), (theirs, their))
    )
    yield f"first difference at instruction {number}: we have {our_text}, and {their_source.name} has {their_text}"
    nearest = our or ours.lines[number - 2]
    source, span = ours.machine.program.sources.locate(nearest.span)
    if nearest.span != NOWHERE:
        line = source.line_of(span.start)
        yield f"  it comes from {source.excerpt(span, 50)}, on line {line} of {source.name}:"
        yield f"    {source.excerpt(source.line_span(line), 100)}"
    if (their or theirs.lines[number - 2 :]) and (place := (their or theirs.lines[number - 2]).span) != NOWHERE:
        yield f"  theirs is {'at' if their else 'after'} {their_source.place(place.start)}"
    yield f"\n  {'':<7}{'ours':<{_WIDTH + 2}}theirs"
    for at in range(max(1, number - _BEFORE), min(max(len(ours.lines), len(theirs.lines)), number + _AFTER) + 1):
        left, right = (_cell(listing, listing.lines[at - 1 : at]) for listing in (ours, theirs))
        yield f"{'▶' if at == number else ' '} {at:<7}{left:<{_WIDTH}}  {right}".rstrip()


def _cell(listing: Listing, lines: list[CodeLine]) -> str:
    return "".join(line.guides[-12:] + listing.text(line, _WIDTH - 16)[0] for line in lines)
