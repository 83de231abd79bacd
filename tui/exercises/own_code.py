"""Code from someone's own compiler: a machine that runs it, and where it first differs from ours."""

from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from compiler.code import Instruction
from compiler.notations.machine_code import MACHINE_CODE
from compiler.program import read_programs
from compiler.text.diagnostics import InputError
from compiler.text.source import Source
from machines.abilities import CodeReader
from machines.catalogue.registry import Catalogue, lacking
from machines.comparing import are_equal
from machines.protocol import CompiledMachine, Machine
from machines.showing.code import CodeLine, Listing, require_listing

_WHOLE = 10**8


def require_a_reader(machine: Machine) -> None:
    require_listing(machine)
    if not isinstance(machine, CompiledMachine | CodeReader):
        raise InputError(f"{machine.name} has no notation for its code", "a built-in machine or a rule table has one")


def running_code(ours: Machine, source: Source, catalogue: Catalogue) -> Machine:
    """Gives a machine like ours, with the same arguments, that runs the code in this text."""
    if isinstance(ours, CodeReader):
        machine = catalogue.start(type(ours), ours.program)
        assert isinstance(machine, CodeReader)
        machine.load_code(source)
        return machine
    programs = read_programs(source, MACHINE_CODE)
    program = replace(programs.program(), arguments=ours.program.arguments, only_t_is_true=ours.program.only_t_is_true)
    if program.code and lacking(type(ours), program):
        hint = f"use -m {program.code.machine}"
        raise InputError(f"{source.name} is code for {program.code.machine}, and not for {ours.name}", hint)
    return catalogue.start(type(ours), program)


class Difference(NamedTuple):
    """A line is None where that side's block has ended."""

    number: int
    ours: CodeLine | None
    theirs: CodeLine | None


def first_difference(ours: Listing, theirs: Listing) -> Difference | None:
    for number, (our, their) in enumerate(zip_longest(ours.lines, theirs.lines), 1):
        # Both agree so far, so the one that is further in has a block that goes on.
        our_place, their_place = ((line.holder, -line.block) if line else (-1, 0) for line in (our, their))
        if our_place != their_place:
            return Difference(number, our, None) if our_place > their_place else Difference(number, None, their)
        if ours.text(our, _WHOLE)[0] != theirs.text(their, _WHOLE)[0] and not _are_same(our, their):
            return Difference(number, our, their)
    return None


def _are_same(ours: CodeLine, theirs: CodeLine) -> bool:
    """A constant may be spelt in two ways, as `nil` and `NIL` are."""
    a, b = ours.instruction, theirs.instruction
    return type(a) is Instruction and a.op == b.op and a.operand is not None and are_equal(a.operand, b.operand)
