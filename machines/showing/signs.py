"""Which of a machine's signs can turn up in the run of one program."""

from compiler.program import Feature
from compiler.terms import Delay, Primitive, subterms
from machines.protocol import Machine


def parts_of_program(machine: Machine) -> set[object]:
    """Gives the kinds of term, the operators and the features that a run has."""
    program = machine.program
    parts: set[object] = {*program.features}
    parts.update([Delay] if machine.lazy_data else [], [Feature.NORMAL_APPLY] if program.normal_order else [])
    for term in subterms(program.term):
        parts.update([Primitive, term.operator] if isinstance(term, Primitive) else [type(term)])
    return parts


def signs_shown_by(machine: Machine) -> dict[str, str]:
    """Code that was typed in may show any of them."""
    parts, needs = parts_of_program(machine), {} if machine.program.code else machine.signs_need
    return {sign: text for sign, text in machine.signs.items() if sign not in needs or parts & set(needs[sign])}
