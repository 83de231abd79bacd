"""Running a program to its end, and printing what it gives."""

import sys
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from compiler.data import Symbol
from compiler.limits import MAX_STRING_LENGTH, deep_recursion
from compiler.notations.printing.printers import LambdaPrinter
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Changes, Writer
from compiler.program import Program
from compiler.records import Record
from compiler.terms import Apply, Const, Free, Lambda, Term, Var, subterms
from machines.abilities import Reducer, changes_in, presenter_of, spelling_of
from machines.children import children
from machines.output import final_text
from machines.protocol import Machine, Rule, State
from machines.registers import printed_in
from machines.running.budget import Budget
from machines.running.stepping import UNWATCHED, Moment, Status, Watch, at, begin
from machines.showing.display import UNCUT, Display
from machines.showing.readback import normal_form, read_back
from machines.values import Cell, Closure, Delayed, Env, LimitReached, Promise, Redex, Reference, Stuck, not_a_function

DEFAULT_TAKE = 100
PROMISE = Style.promise
_CHARACTERS_A_CHECK = 500_000
_BYTES_A_CHARACTER = 3  # the pieces, the whole text, and that encoded


class Outcome(NamedTuple):
    status: Status
    steps: int
    result: str | None
    reason: str | None
    last: Moment
    first: Moment | None = None


def run(
    machine: Machine,
    budget: Budget,
    *,
    take: int | None = None,
    normalize: bool = False,
    watch: Watch = UNWATCHED,
    start: Moment | None = None,
    until: Collection[Rule] = (),
    has_result: bool = True,
) -> Outcome:
    """Runs from the start, or from a moment up to where one of the rules `until` is next."""
    moment = first = start or begin(machine)
    try:
        while moment.rule and moment.rule not in until:
            moment = budget.advance(machine, moment, sys.maxsize, Watch(until, lambda *_: True) if until else watch)
        if moment.fault:
            raise moment.fault
        writer = ResultWriter(machine, budget, take=take, normalize=normalize)
        result = writer.text(machine.result(moment.state)) if has_result else ""
        return Outcome(Status.HALTED, moment.step + (writer.steps if normalize else 0), result, None, moment)
    except Stuck as stuck:
        reason = Display(machine, moment._replace(clock=machine.clock)).fault_text(stuck)
        return Outcome(Status.STUCK, moment.step, None, reason, moment, first)
    except LimitReached as limit:
        return Outcome(Status.LIMIT, budget.spent if normalize else moment.step, None, str(limit), moment)


def output_of(machine: Machine, moment: Moment, budget: Budget) -> str | None:
    """Gives all that a run has printed, with what a halted term would have printed last."""
    printed, way = printed_in(machine.registers, moment.state), machine.program.printed_as
    if way is None or moment.status is not Status.HALTED:
        return printed or None
    writer = ResultWriter(at(machine, moment), budget)
    with machine.aside():
        value = machine.result(moment.state)
        return (printed or "") + final_text(
            machine.program.style, way, value, MAX_STRING_LENGTH, writer.evaluated, writer.changes()
        )


class ResultWriter(Writer[Style]):
    """Writes a value as `run` prints it. On a lazy machine that evaluates the value, as far as it is printed."""

    def __init__(
        self,
        machine: Machine,
        budget: Budget,
        width: int | None = None,
        take: int | None = None,
        normalize: bool = False,
    ) -> None:
        super().__init__(machine.program.style.for_results, width)
        self.machine = machine
        self.budget = budget
        self.normalize = normalize
        self.take = DEFAULT_TAKE if take is None and machine.lazy_data else take
        self.steps = 0
        self._presenter = presenter_of(machine)
        self._whole: Any = None
        self._entered: set[int] = set()
        self._unchecked = 0  # characters since memory was last checked
        self._length = 0  # of the whole text, once that has proved long
        self._joined = 0  # how many of the pieces are long ones, made of earlier pieces

    def text(self, value: Any) -> str:
        self._whole = value
        with self.machine.aside():
            return self.text_from(lambda: self.datum(value))

    def changes(self) -> Changes:
        return changes_in(self.machine)

    def evaluated(self, value: Any) -> Any:
        machine = self.machine
        value = self._presenter.meaning(value) if self._presenter else value
        while (state := machine.resume(value)) is not None:
            if type(value) is Promise and machine.is_written(value):
                self.budget.charge(1)  # or printing a circular list would never reach the limit
                value = value.value
                continue
            value = self.run(state)
        return value

    def run(self, state: State) -> Any:
        """Gives the value that the machine comes to from a state."""
        moment = begin(self.machine, state)
        while moment.rule:
            moment = self.budget.advance(self.machine, moment, sys.maxsize)
        self.steps += moment.step
        if moment.fault:
            raise moment.fault
        return self.machine.result(moment.state)

    def other(self, value: Any) -> None:
        value = value.within(int(min(self.room, sys.maxsize)))[0] if isinstance(value, Redex) else value
        if isinstance(value, Term) and self.machine.program.notation.library and not self.normalize:
            # A machine for open terms halts with what it cannot apply. In Scheme and ML that is an error.
            calls = (term.function for term in subterms(value) if isinstance(term, Apply))
            raise not_a_function(next((each.value for each in calls if isinstance(each, Const)), value))
        if isinstance(value, Term) or (isinstance(value, Closure) and (self.machine.program.pure or self.normalize)):
            machine, program = self.machine, self.machine.program
            goes_on = self.normalize and not isinstance(machine, Reducer)
            term = self._whole = self._normal_form(value) if goes_on else read_back(machine, value)
            printer = self.style.result_printer(self, program.source, program.normal_order)
            (
                LambdaPrinter(self, nameless=spelling_of(type(machine)).nameless) if machine.shows_nameless else printer
            ).term(term)
        elif isinstance(value, Closure):
            self.write(self.style.function(value.term.name if isinstance(value.term, Lambda) else None))
        elif isinstance(value, Reference):
            self._reference(value.location)
        elif isinstance(value, Cell | Delayed):
            self.write(self.style.promise if isinstance(value, Promise | Delayed) else "Ω")
        elif self.machine.program.code or self._presenter:  # one of the machine's own values, such as the CAM's pair
            display = Display.of_values(self.machine)
            self.write(display.text(value, UNCUT if self.room > UNCUT else int(self.room) + 1))
        else:
            self.write(f"#<{type(value).__name__.lower()}>")

    def _normal_form(self, value: Any) -> Term:
        if not self._presenter:
            return normal_form(self.machine, value, self._paid)
        return normalized(self.machine.program, read_back(self.machine, value), self.budget)

    def _reference(self, location: Env) -> None:
        if location.label in self._entered:
            return self.write("<cycle>")
        self._entered.add(location.label)
        self.write("{contents = ")
        self.datum(next(self.machine.bindings(location))[1])
        self._entered.remove(location.label)
        return self.write("}")

    def write(self, piece: str) -> None:
        super().write(piece)
        self._unchecked += len(piece)
        if self._unchecked > _CHARACTERS_A_CHECK:
            # Shared parts are printed each time, so a small value can stand for an enormous text.
            if not self._joined:
                self._length = printed_length(self._whole, self.take)
            self.pieces[self._joined :] = ["".join(self.pieces[self._joined :])]
            self._joined, self._unchecked = self._joined + 1, 0
            written = self._joined * _CHARACTERS_A_CHECK
            self.budget.check_memory(_BYTES_A_CHARACTER * max(written, self._length) - written)

    def _paid(self, value: Any) -> Any:
        self.budget.charge(1)
        return self.evaluated(value)


def normalized(program: Program, term: Term, budget: Budget) -> Term:
    """Gives a term's full normal form, by name. No step of this is the run's."""
    from machines.builtin import Krivine  # the built-in machines come in by the front door, which leads here

    reducer = Krivine(replace(program, term=term, arguments=(), normalize=False))
    with deep_recursion():
        return normal_form(reducer, Closure(reducer.program.nameless, None), ResultWriter(reducer, budget)._paid)


def printed_length(whole: Any, take: int | None) -> int:
    """Gives about how many characters a value has when nothing in it is shared. A promise counts as one."""
    lengths: dict[int, int] = {}

    def length(value: Any) -> int:
        if isinstance(value, int):
            return 2 + value.bit_length() * 3 // 10
        if isinstance(value, Symbol | Var | Free):
            return 1 + len(value.text if isinstance(value, Symbol) else value.name)
        if id(value) in lengths:
            return lengths[id(value)]
        if isinstance(value, Term | Record):
            parts = value.items if isinstance(value, Record) else children(value)
            lengths[id(value)] = min(2 + sum([length(part) for part in parts]), sys.maxsize)
            return lengths[id(value)]
        # Each tail's length is kept, unless lists are cut short, when it depends on where the list started.
        pairs: list[Any] = []
        while type(value) is tuple and (len(pairs) < take if take is not None else id(value) not in lengths):
            pairs.append(value)
            value = value[1]
        total = 1 if take is not None or not pairs else length(value)
        for pair in reversed(pairs):
            total = min(total + length(pair[0]), sys.maxsize)
            if take is None or pair is pairs[0]:
                lengths[id(pair)] = total
        return total

    return length(whole)
