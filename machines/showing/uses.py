"""Which entries the next rule will use, as the left side of its schema says."""

from functools import cache

from compiler.code import Instruction
from compiler.terms import Var
from machines.abilities import Matcher
from machines.protocol import Machine
from machines.registers import Code, Environment, Register, Single
from machines.running.stepping import Moment, at


def schema_at(machine: Machine, moment: Moment) -> str:
    """Gives the schema of the rule at hand. Of a rule with several lines, the one that matches."""
    rule = moment.rule_at_hand
    machine = at(machine, moment)
    line = machine.schema_at(moment.state) if rule and isinstance(machine, Matcher) else None
    return line or (rule.schema if rule else "")


def entries_used(machine: Machine, moment: Moment, register: Register) -> int:
    """Gives how many of a register's top entries."""
    if (rule := moment.rule_at_hand) is None or isinstance(register, Environment):
        return 0
    if isinstance(machine, Matcher):
        return machine.entries_used(moment.state, machine.registers.index(register))
    if isinstance(register, Code | Single):
        return 1
    parts = _outer_parts(rule.schema.partition("→")[0], ",")
    if len(parts) == len(machine.registers):
        part = parts[machine.registers.index(register)]
    else:
        part = next((each for each in parts if _outer_parts(each, ":")[-1] == register.name), register.name)
    *named, rest = _outer_parts(part, ":")
    return len(named) + (rest[0] in "[(" and rest != "[]")


def variable_used(machine: Machine, moment: Moment) -> str | None:
    """Gives the name that the next rule looks up in E."""
    if moment.rule is None or "E(" not in moment.rule.schema:
        return None
    for register, content in zip(machine.registers, moment.state, strict=True):
        if register.control:
            top = register.top(content)
            top = getattr(top, "origin", top)
            name = top.name if isinstance(top, Var) else top.about if isinstance(top, Instruction) else None
            return name if isinstance(name, str) else None
    return None


@cache
def _outer_parts(text: str, sign: str) -> tuple[str, ...]:
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([⟨") - (character in ")]⟩")
        if character == sign and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return tuple(part.strip() or "_" for part in parts)
