"""The sentence about what happens next, with the very values that it happens to."""

from itertools import islice

from compiler.data import FALSE, TRUE, Symbol
from compiler.operators import Operator
from compiler.passes.nameless import UNUSED
from machines.protocol import Machine
from machines.registers import Register
from machines.running.stepping import Moment, advance, at, failure_text
from machines.showing.display import Display


def explain(machine: Machine, moment: Moment) -> str:
    display = Display(machine, moment)
    if moment.fault:
        if moment.closest and (display.reason() or "").startswith(f"{moment.closest.name} needs `"):
            return f"No rule applies: {display.reason()}."
        closest = f"{moment.closest.name} comes closest, but cannot fire" if moment.closest else "No rule applies"
        return f"{closest}: {display.reason()}."
    if moment.rule is None:
        return "No rule applies, and nothing is left to do: the machine has halted."
    try:
        return sentence(machine, moment)
    except Exception as error:  # a loaded machine's sentence must not stop the debugger
        return f"{moment.rule.summary} (its sentence {failure_text(error)})"


def sentence(machine: Machine, moment: Moment) -> str:
    """Gives the next rule's own sentence, filled in."""
    assert moment.rule is not None
    says = moment.rule.says
    template = says if isinstance(says, str) else says(at(machine, moment), moment.state)
    return template.format_map(_Scene(Display(machine, moment))) or moment.rule.summary


class _Scene:
    """What a sentence's template can name: each register, `term`, `bound`, and all of those `after` the step."""

    def __init__(self, display: Display) -> None:
        self._display = display

    def __getitem__(self, field: str) -> object:
        machine, moment = self._display.machine, self._display.moment
        match field:
            case "after":
                return _Scene(Display(machine, advance(machine, moment, moment.step + 1)))
            case "term":
                span = machine.focus(moment.state)
                return machine.program.sources.excerpt(span, 40) if span and span.end else "the argument"
            case "truth" | "Truth":
                text = machine.program.style.text
                counted = f"only {text(TRUE)}" if machine.program.only_t_is_true else f"all but {text(FALSE)}"
                return (counted if field == "truth" else counted[0].upper() + counted[1:]) + " counts as true"
            case "word":
                return {operator.name: machine.program.style.word(operator) for operator in Operator}
            case "choice":
                test = machine.result(moment.state)
                gave = f"The test gave {self._display.brief(test)}"
                if type(test) is Symbol and test.atom in ("T", "F"):
                    return f"{gave}, so take the `{'then' if test.atom == 'T' else 'else'}` branch"
                return f"{gave}, which is no boolean. {self['Truth']}, so take the `{self['other_branch']}` branch"
            case "other_branch":
                return "else" if machine.program.only_t_is_true else "then"
            case "bound":
                env = machine.environment(moment.state)
                bindings = [each for each in islice(machine.bindings(env), 8) if each[0] != UNUSED] if env else ()
                texts = [(f"{name} = " if name else "") + self._display.brief(value) for name, value in bindings]
                return ", ".join(texts) or "no arguments"
        registers = {register.name: register for register in machine.registers}
        return _Contents(self._display, registers[field])

    __getattr__ = __getitem__


class _Contents:
    """`{S[0]}` is the top of S, and `{S}` the register's only value or its top."""

    def __init__(self, display: Display, register: Register) -> None:
        self._display = display
        self._register = register

    def __getitem__(self, index: int) -> str:
        entry = next(islice(self._display.entries(self._register), index, None), None)
        return "nothing" if entry is None else self._display.brief(entry.value)

    def __str__(self) -> str:
        return self[0]
