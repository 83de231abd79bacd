"""What a breakpoint waits for, when it is more than a rule: a call, or a line of the source.

Both depend on the step before, so a trigger is made for the moment that a run starts from and then sees every step.
"""

from compiler.program import Program
from compiler.terms import Lambda, subterms
from compiler.text.diagnostics import InputError, did_you_mean
from compiler.text.source import NOWHERE, Span
from machines.protocol import Machine, State
from machines.running.stepping import Moment
from machines.values import Env


def function_names(program: Program) -> list[str]:
    return sorted({term.name for term in subterms(program.term) if isinstance(term, Lambda) and term.name})


class Call:
    """The entry to a named function, with its parameters bound."""

    def __init__(self, machine: Machine, name: str) -> None:
        self._machine = machine
        self._calls = 0
        names = function_names(machine.program)
        matching = [known for known in names if known == name] or [n for n in names if n.lower() == name.lower()]
        if not matching:
            listed = f"it defines {', '.join(names[:20])}" if names else "it names none: try `break line N`"
            raise InputError(f"the program has no function {name}", did_you_mean(name, names) or listed)
        self._name = matching[0]

    def start(self, moment: Moment) -> None:
        self._calls = moment.clock.calls

    def fires(self, state: State) -> bool:
        if self._machine.calls == self._calls:
            return False
        self._calls = self._machine.calls
        env = self._machine.environment(state)
        return env is not None and env.function is not None and env.function.name == self._name


class Line:
    """Work moves into a term that starts on a line, or into a function that does. Returning to it does not count."""

    def __init__(self, machine: Machine, line: int) -> None:
        self._machine = machine
        source = machine.program.source
        if not 1 <= line <= source.line_count:
            raise InputError(f"there is no line {line}", f"{source.name} has lines 1 to {source.line_count}")
        self._line = source.line_span(line)
        region = self._line if machine.program.code else _terms_on(machine.program, self._line)
        if region is None:
            raise InputError(f"no term of this program starts on line {line}", "choose a line with code on it")
        self._region = region
        self._before: tuple[bool, State, int, int] = (False, (), 0, 0)

    def start(self, moment: Moment) -> None:
        inside = self._inside(self._machine.focus(moment.state))
        self._before = inside, moment.state, moment.clock.depth, moment.clock.calls

    def fires(self, state: State) -> bool:
        machine, (was_inside, before, depth, calls) = self._machine, self._before
        focus = machine.focus(state)
        inside = self._inside(focus)
        self._before = inside, state, machine.depth, machine.calls
        if machine.calls != calls and (env := machine.environment(state)) and env.function:
            spans = (focus,) if machine.program.code else (focus, env.function.span, env.function.body.span)
            return any(span and self._line.start <= span.start <= self._line.end for span in spans)
        if was_inside or not inside:
            return False
        return machine.depth >= depth or _label(machine.environment(state)) == _label(machine.environment(before))

    def _inside(self, focus: Span | None) -> bool:
        return focus is not None and self._region.start <= focus.start < focus.end <= self._region.end


def _label(env: Env | None) -> int:
    return env.label if env else 0


def _terms_on(program: Program, line: Span) -> Span | None:
    """From the start of the first term that starts on the line, to the furthest end of one."""
    spans = [term.span for term in subterms(program.term) if line.start <= term.span.start <= line.end]
    spans = [span for span in spans if span != NOWHERE]
    return Span(min(span.start for span in spans), max(span.end for span in spans)) if spans else None
