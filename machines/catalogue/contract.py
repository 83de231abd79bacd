"""Checking a machine against the protocol, by running it."""

import inspect
from collections.abc import Iterable, Iterator

from compiler.program import read_programs
from compiler.text.source import Source
from machines.protocol import Machine
from machines.registers import Register
from machines.running.budget import Budget, Limits
from machines.running.stepping import Moment, advance, begin, failure_text
from machines.showing.display import Display
from machines.showing.explain import sentence
from machines.showing.results import run

# Each has the same value in every order of evaluation.
_TERMS = {
    "((lambda x x) (lambda y y))": "(lambda y y)",
    "((lambda x (lambda y x)) (lambda z z))": "(lambda y (lambda z z))",
    "(((lambda f (lambda x (f (f x)))) (lambda y y)) (lambda z z))": "(lambda z z)",
}
_MOST_STEPS = 2000
_OWN_CLOSURE = (
    "\n  hint: a function must reach `result` as a `Closure(term, env)`, so that it can be read back."
    " Compiled code goes in its third field"
)


def check_machine(machine: type[Machine], programs: Iterable[tuple[str, str]] = ()) -> list[str]:
    """Gives what is wrong with a machine; the list is empty if nothing is.

    It runs a few closed λ-terms, and also each given `(source text, expected result)`.
    """
    if faults := declaration_faults(machine):
        return faults
    for text, expected in [*_TERMS.items(), *programs]:
        try:
            faults += [f"on {text}: {fault}" for fault in _run_faults(machine, text, expected)]
        except Exception as error:
            faults.append(f"on {text}: the machine {failure_text(error)}")
    return faults


def declaration_faults(machine: type[Machine]) -> list[str]:
    name, registers = getattr(machine, "name", None), getattr(machine, "registers", ())
    rule_names = [rule.name.lower() for rule in machine.rules]
    are_registers = bool(registers) and all(isinstance(register, Register) for register in registers)
    names_differ = len(set(rule_names)) == len(rule_names) and all(len(name.split()) == 1 for name in rule_names)
    are_registers = are_registers and len({register.name for register in registers}) == len(registers)
    demands = {
        "it needs a `name`, of one word": isinstance(name, str) and len(name.split()) == 1,
        "it needs `registers`: Stack, Environment or Single, each with its own name": are_registers,
        "it needs at least one @rule": bool(rule_names),
        "each rule needs its own name, of one word (an override keeps its method's name too)": names_differ,
    }
    for method in ("start", "select", "result"):
        demands[f"it needs a method `{method}`"] = getattr(machine, method) is not getattr(Machine, method)
    return [demand for demand, is_met in demands.items() if not is_met]


def _run_faults(kind: type[Machine], text: str, expected: str) -> Iterator[str]:
    program = read_programs(Source("contract", text)).program()
    outcome = run(kind(program), Budget(Limits(steps=_MOST_STEPS)))
    if outcome.result != expected:
        hint = _OWN_CLOSURE if (outcome.result or "").startswith("#<") else ""
        yield f"it gives {outcome.result or outcome.reason}, not {expected}{hint}"
        return
    machine = kind(program)
    machine.keep_past()
    moments = [begin(machine)]
    pictures = [_picture(machine, moments[0])]
    while moments[-1].rule and len(moments) <= _MOST_STEPS:
        sentence(machine, moments[-1])
        moments.append(advance(machine, moments[-1], len(moments)))
        pictures.append(_picture(machine, moments[-1]))
    for moment, picture in zip(moments, pictures, strict=True):
        if _picture(machine, moment) != picture:
            yield f"a later rule changed the state of step {moment.step}; states must be immutable"
            return
        if moment.rule and _picture(machine, advance(machine, moment, moment.step + 1)) != pictures[moment.step + 1]:
            yield f"{moment.rule.name} gives another state when step {moment.step} is replayed"
            return
    if min(moment.clock.level for moment in moments) < 0:
        yield "`depth` falls below 0"


def _picture(machine: Machine, moment: Moment) -> object:
    display = Display(machine, moment)
    for register, content in zip(machine.registers, moment.state, strict=True):
        next(register.entries(machine, content), None)  # raises if it holds something else than it declares
    for method in (type(machine).focus, type(machine).environment):
        inspect.unwrap(method)(machine, moment.state)
    return moment.rule, moment.clock.numbers, [display.shortened(register, 20) for register in machine.registers]
