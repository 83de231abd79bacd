"""Running a program to its end, and printing what it gives."""

import sys
from typing import Any, NamedTuple

from compiler.notations.writer import Writer
from compiler.terms import Apply, Const, Lambda, Term, subterms
from machines.budget import Budget
from machines.display import Display
from machines.primitives import not_a_function
from machines.protocol import Machine
from machines.readback import normal_form, read_back
from machines.stepping import UNWATCHED, Moment, Status, Watch, begin
from machines.values import Cell, Closure, LimitReached, Promise, Stuck

DEFAULT_TAKE = 100
PROMISE = "#<promise>"
_PIECES_BEFORE_MEASURING = 200_000
_BYTES_A_NODE = 24


class Outcome(NamedTuple):
    status: Status
    steps: int
    result: str | None
    reason: str | None
    last: Moment


def run(
    machine: Machine,
    budget: Budget,
    *,
    take: int | None = None,
    normalize: bool = False,
    watch: Watch = UNWATCHED,
) -> Outcome:
    moment = begin(machine)
    try:
        while moment.rule:
            moment = budget.advance(machine, moment, sys.maxsize, watch)
        if moment.fault:
            raise moment.fault
        writer = ResultWriter(machine, budget, take=take, normalize=normalize)
        result = writer.text(machine.result(moment.state))
        return Outcome("halted", moment.step + (writer.steps if normalize else 0), result, None, moment)
    except Stuck as stuck:
        reason = Display(machine, moment._replace(clock=machine.clock)).fault_text(stuck)
        return Outcome("stuck", moment.step, None, reason, moment)
    except LimitReached as limit:
        return Outcome("limit", budget.spent if normalize else moment.step, None, str(limit), moment)


class ResultWriter(Writer):
    """Writes a value as `run` prints it. On a lazy machine that evaluates the value, as far as it is printed."""

    def __init__(
        self,
        machine: Machine,
        budget: Budget,
        width: int | None = None,
        take: int | None = None,
        normalize: bool = False,
    ) -> None:
        super().__init__(machine.program.style, width)
        self.machine = machine
        self.budget = budget
        self.normalize = normalize
        self.take = DEFAULT_TAKE if take is None and machine.lazy_data else take
        self.steps = 0
        self._whole: Any = None
        self._next_check = _PIECES_BEFORE_MEASURING

    def text(self, value: Any) -> str:
        self._whole = value
        with self.machine.aside():
            return self.text_from(lambda: self.datum(value))

    def evaluated(self, value: Any) -> Any:
        machine = self.machine
        while (state := machine.resume(value)) is not None:
            if type(value) is Promise and machine.is_written(value):
                self.budget.charge(1)  # or printing a circular list would never reach the limit
                value = value.value
                continue
            moment = begin(machine, state)
            while moment.rule:
                moment = self.budget.advance(machine, moment, sys.maxsize)
            self.steps += moment.step
            if moment.fault:
                raise moment.fault
            value = machine.result(moment.state)
        return value

    def other(self, value: Any) -> None:
        if isinstance(value, Term) and self.machine.program.notation.library and not self.normalize:
            # A machine for open terms halts with what it cannot apply. In Scheme and ML that is an error.
            calls = (term.function for term in subterms(value) if isinstance(term, Apply))
            raise not_a_function(next((each.value for each in calls if isinstance(each, Const)), value))
        if isinstance(value, Term) or (isinstance(value, Closure) and (self.machine.program.pure or self.normalize)):
            term = normal_form(self.machine, value, self._paid) if self.normalize else read_back(self.machine, value)
            self._whole = term
            program = self.machine.program
            self.style.result_printer(self, program.source, program.normal_order).term(term)
        elif isinstance(value, Closure):
            self.write(self.style.function(value.term.name if isinstance(value.term, Lambda) else None))
        elif isinstance(value, Cell):
            self.write(PROMISE if isinstance(value, Promise) else "Ω")
        elif self.machine.program.code:  # one of the machine's own values, such as the CAM's pair
            self.write(Display(self.machine, begin(self.machine)._replace(clock=self.machine.clock)).text(value, 4000))
        else:
            self.write(f"#<{type(value).__name__.lower()}>")

    def write(self, piece: str) -> None:
        super().write(piece)
        if len(self.pieces) >= self._next_check:
            # Shared parts are printed each time, so a small value can stand for an enormous text.
            if self._next_check == _PIECES_BEFORE_MEASURING and self.take is None:
                self.budget.check_memory(_BYTES_A_NODE * _printed_size(self._whole, {}))
            self.budget.check_memory()
            self._next_check += _PIECES_BEFORE_MEASURING

    def _paid(self, value: Any) -> Any:
        self.budget.charge(1)
        return self.evaluated(value)


def _printed_size(value: Any, sizes: dict[int, int]) -> int:
    """How many nodes a value has when nothing in it is shared."""
    if isinstance(value, int):
        return 1 + value.bit_length() // (3 * _BYTES_A_NODE)
    if id(value) not in sizes:
        size = 1
        if isinstance(value, Term):
            parts = (value.value,) if isinstance(value, Const) else value.children()
            size += sum([_printed_size(part, sizes) for part in parts])
        rest = value
        while type(rest) is tuple:
            size += _printed_size(rest[0], sizes)
            rest = rest[1]
        sizes[id(value)] = min(size, sys.maxsize)
    return sizes[id(value)]
