"""Work on the side of a run: it leaves no trace, is short, and is paid for from the command's budget."""

from contextlib import ExitStack
from itertools import islice
from typing import Any

from compiler.data import Symbol, is_nil, make_list
from compiler.passes.nameless import UNUSED
from compiler.records import Record
from compiler.terms import Const, Free, Term
from machines.abilities import as_it_is_now
from machines.frames import parameters
from machines.protocol import Machine
from machines.running.budget import Budget, Limits
from machines.running.stepping import Moment, at, briefly_evaluated
from machines.showing.display import Display
from machines.showing.results import ResultWriter
from machines.values import Cell, Closure, Delayed, Env, LimitReached, Promise, Stuck, is_suspension

WIDTH = 4000
_MOST_ARGUMENTS, _MOST_PEEKED = 100, 2000
UNSURE = object()
STEPS_TO_START = 30  # starting the machine on a suspended value takes the time of about so many


class Aside:
    """Looks into values for a breakpoint's condition. What one test of it forces stays forced until `end_test`."""

    def __init__(self, machine: Machine, budget: Budget) -> None:
        self._machine = machine
        self._budget = budget
        self._test = ExitStack()
        self._writer: ResultWriter | None = None
        self._peeked: dict[Closure, Closure] = {}  # suspended operands, and the numbers that they give

    def end_test(self) -> int:
        """Gives the steps that the test has taken."""
        if self._writer is None:
            return 0
        writer, self._writer = self._writer, None
        self._test.close()
        return writer.budget.spent

    def writer(self) -> ResultWriter:
        if self._writer is None:
            self._test.enter_context(self._machine.aside())
            self._writer = ResultWriter(self._machine, self._test.enter_context(self._budget.share()))
        return self._writer

    def evaluated(self, value: Any) -> Any:
        """Gives a suspended value worked out, or None if that does not end soon."""
        if self._machine.resume(value) is None:
            return value
        try:
            self.writer().budget.charge(STEPS_TO_START)
            return self.writer().evaluated(value)
        except (Stuck, LimitReached):
            return None

    def peek(self, name: str, env: Env | None) -> Any:
        """Gives a variable's value, None if there is no such variable, or UNSURE if that is not told in a few steps."""
        machine = self._machine
        value = machine.find(env, name)
        while type(value) is Promise and machine.is_written(value):
            value = value.value
        if value is None or type(value) is int:
            return value
        if type(value) is Cell:
            return UNSURE
        if machine.by_value:
            return value
        found, steps = briefly_evaluated(machine, self._shortened(value), _MOST_PEEKED)
        self._budget.spent += steps
        if type(found) is int and type(value) is Closure and isinstance(value.term, Term) and value.code is None:
            if len(self._peeked) > _MOST_PEEKED:
                self._peeked.clear()
            self._peeked[value] = Closure(Const(value.term.span, found), None)
        return UNSURE if found is None else found

    def _shortened(self, value: Any) -> Any:
        """By name, `n - 1` works out its n again, and so back to the first call. But that n has just been peeked at."""
        if type(value) is Closure and (env := value.env) and type(env.value) is Closure and env.value in self._peeked:
            shorter = Env(self._peeked[env.value], env.outer, env.names, env.function, env.label)
            return Closure(value.term, shorter, value.code)
        return value

    def are_equal(self, a: Any, b: Any) -> bool | None:
        """Gives None where the answer cannot be told soon, as for two endless lists."""
        pending = [(a, b)]
        while pending:
            a, b = map(self.evaluated, pending.pop())
            if a is None or b is None:
                return None
            a, b = _as_pairs(as_it_is_now(self._machine, a)), _as_pairs(as_it_is_now(self._machine, b))
            if type(a) is not tuple or type(b) is not tuple:
                if type(a) is tuple or type(b) is tuple or _atom(a) != _atom(b):
                    return False
            elif a is not b:
                try:
                    self.writer().budget.charge(2)
                except LimitReached:
                    return None
                pending += (a[1], b[1]), (a[0], b[0])
        return True


def _as_pairs(value: Any) -> Any:
    return (value.kind, make_list([*value.values()])) if type(value) is Record and not value.shape.is_opaque else value


def _atom(value: Any) -> Any:
    return value.atom if isinstance(value, Symbol) else value.name if isinstance(value, Free) else value


class UnforcingWriter(ResultWriter):
    """Writes a value as it stands. A list goes on through its forced promises, and any other promise has its label."""

    def __init__(self, machine: Machine, budget: Budget, width: int) -> None:
        super().__init__(machine, budget, width, machine.items_to_print if machine.lazy_data else None)
        self._turning_back: Any = None  # the promise by which a stream comes round to one of its own pairs

    def text(self, value: Any) -> str:
        passed, pair = set[int](), self._kept_in(value) or value
        while type(pair) is tuple and len(pair) == 2 and len(passed) < self.room and not self.machine.lazy_data:
            passed.add(id(pair))
            tail, pair = pair[1], self._kept_in(pair[1])
            if id(pair) in passed:
                self._turning_back, pair = tail, None
        return super().text(value)

    def _kept_in(self, value: Any) -> Any:
        """Gives the value of a forced promise, and None for anything else."""
        if type(value) is Delayed:
            _, held = next(self.machine.bindings(value.location))
            return None if is_suspension(held) else held
        return value.value if type(value) is Promise and self.machine.is_written(value) else None

    def evaluated(self, value: Any) -> Any:
        if (kept := self._kept_in(value)) is None:
            return self._presenter.meaning(value) if self._presenter else value
        is_a_tail = (type(kept) is tuple or is_nil(kept)) and value not in (self._whole, self._turning_back)
        return kept if is_a_tail or self.machine.lazy_data else value

    def other(self, value: Any) -> None:
        if not (isinstance(value, Cell | Delayed) or is_suspension(value)):
            return super().other(value)
        kept, display = self._kept_in(value), Display.of_values(self.machine)
        self.write(f"P{value.label}" if kept is not None and type(value) is Promise else display.text(value))
        if kept is not None and (value is not self._turning_back or len(self.pieces) == 1):
            self.write("=")
            self.datum(kept)
        return None


class ValueWriter(UnforcingWriter):
    """Also works out what the machine itself would, if it had to print the value."""

    def evaluated(self, value: Any) -> Any:
        is_in_work = type(value) is Promise and self.machine.is_open(value) and not self.machine.is_written(value)
        return value if is_in_work else super().evaluated(ResultWriter.evaluated(self, value))


def value_text(machine: Machine, moment: Moment, value: Any, budget: Budget, width: int = WIDTH) -> str:
    with budget.share() as share:
        try:
            return written(ValueWriter(at(machine, moment), share, width), value)
        except (Stuck, LimitReached):
            return Display(machine, moment).text(value)


def unforced_text(display: Display, value: Any, width: int = WIDTH) -> str:
    try:
        return written(UnforcingWriter(display.machine, Budget(Limits()), width), value)
    except (Stuck, LimitReached):
        return display.text(value)


def written(writer: ResultWriter, value: Any) -> str:
    """Gives as much of a value as can be worked out, if any."""
    try:
        return writer.text(value)
    except (Stuck, LimitReached):
        if not writer.pieces:
            raise
        return "".join(writer.pieces) + "…"


def arguments_of(machine: Machine, env: Env) -> list[tuple[str, Any]]:
    bindings = (binding for link in parameters(env) for binding in islice(machine.bindings(link), _MOST_ARGUMENTS))
    return [(name, value) for name, value in bindings if name != UNUSED]


def argument_text(display: Display, value: Any, budget: Budget, width: int) -> str:
    """An argument that is suspended stays so."""
    if display.machine.by_value and not display.machine.program.code:
        return value_text(display.machine, display.moment, value, budget, width)
    return display.brief(value, min(width, 60))


def call_text(display: Display, env: Env, budget: Budget, width: int = WIDTH, result: Any = None) -> str:
    """Gives `INSERT(X = 1, L = (3 9)) → (1 9)`, with `width` for each value."""
    arguments = arguments_of(display.machine, env)
    texts = [(f"{name} = " if name else "") + argument_text(display, value, budget, width) for name, value in arguments]
    ending = "" if result is None else f" → {argument_text(display, result, budget, width)}"
    return f"{(env.function and env.function.name) or 'λ'}({', '.join(texts)}){ending}"
