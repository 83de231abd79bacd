"""Running a file's items, each once and in order.

One that stands alone runs on its own machine. Those that can affect each other take turns on one machine with a store.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from compiler.data import EXITED
from compiler.notations.reading.items import Item
from compiler.notations.reading.reach import Entry
from compiler.program import Feature, Program
from compiler.text.diagnostics import InputError, SourceError
from machines.abilities import Refusal, Toplevel
from machines.catalogue.advice import advice
from machines.protocol import Machine
from machines.running.budget import Budget, release_memory
from machines.running.stepping import Moment, Status, at, begin
from machines.showing.results import Outcome, output_of, run
from machines.values import LimitReached, Stuck
from tui.cli.output import progress
from tui.debugger.files.loading import Loaded
from tui.debugger.report import ending_lines


class Ran(NamedTuple):
    """How an item has ended. It holds nothing of the run, which may be large."""

    number: int | None  # None for a definition, or a new line alone
    status: Status
    machine: str | None = None
    steps: int = 0
    result: str | None = None
    reason: str | None = None
    output: str | None = None
    shows_result: bool = False
    notes: tuple[str, ...] = ()
    refusal: SourceError | None = None
    has_exited: bool = False
    is_definition: bool = False
    can_print: bool = False  # its machine has a register for output


class Items:
    def __init__(self, loaded: Loaded, take: int | None) -> None:
        self._loaded = loaded
        self._take = take

    def one_term(self, number: int) -> Ran:
        """Raises what keeps the term from running."""
        return self._alone(self._machine_for(self._loaded.program(number)), None, number)

    def __iter__(self) -> Iterator[Ran]:
        """After a definition that has failed, only the terms that neither print nor share anything go on."""
        reading = self._loaded.programs.reading
        numbers = {item: number for number, item in enumerate(reading.terms, 1)}
        machine, has_failed = self._shared_machine(), False
        spans, moment = (set(machine.program.items), begin(machine)) if machine else (set(), None)
        for item in reading.items():
            number, is_shared = numbers.get(item), isinstance(item, Entry) and item.span in spans
            if has_failed and number is None:
                continue
            if is_shared and (has_failed or moment is None):
                ran = Ran(number, Status.REFUSED, reason="an item above it has failed")
            elif is_shared and machine and moment:
                outcome, output = self._in_turn(machine, moment, item)
                ran, moment = self._ran(machine, outcome, item, number, output), None
                if isinstance(machine, Toplevel) and outcome.status is not Status.LIMIT and not ran.has_exited:
                    moment = begin(at(machine, outcome.last), machine.after_the_item(outcome.last.state))
            else:
                ran = self._apart(item, number, has_failed)
            has_failed |= bool(item.names) and ran.status in (Status.STUCK, Status.LIMIT)
            yield ran._replace(is_definition=bool(item.names))
            if ran.has_exited:
                return
            if ran.status is Status.LIMIT:
                release_memory()

    def _shared_machine(self) -> Machine | None:
        """Gives None too if the machine that was asked for has no store.

        Then each item is run, or refused, by itself.
        """
        loaded = self._loaded
        if loaded.request.normalize or (program := loaded.programs.shared()) is None:
            return None
        try:
            kinds = [type(loaded.machine_for(program))] if loaded.names_a_machine else loaded.catalogue
        except Refusal:
            return None
        return next((loaded.start(kind, program) for kind in kinds if issubclass(kind, Toplevel)), None)

    def _in_turn(self, machine: Machine, moment: Moment, item: Item) -> tuple[Outcome, str | None]:
        """The items before it, which only define procedures or are loaded, count for nothing."""
        assert isinstance(machine, Toplevel) and isinstance(item, Entry)
        with progress() as report:
            budget = Budget(self._loaded.request.limits, report)
            while True:
                outcome = run(machine, budget, start=moment, until={machine.ending_an_item()}, has_result=False)
                state = outcome.last.state
                if outcome.status is not Status.HALTED or machine.item_in_work(state) in (item.span, None):
                    break
                moment = begin(at(machine, outcome.last), machine.after_the_item(state))
        if outcome.status is Status.HALTED and not item.names:
            outcome = run(at(machine, outcome.last), budget, take=self._take, start=outcome.last._replace(rule=None))
        return outcome, output_of(machine, outcome.last, budget)

    def _apart(self, item: Item, number: int | None, only_if_pure: bool) -> Ran:
        loaded = self._loaded
        try:
            program = loaded.made(lambda: loaded.programs.alone(item))
            if only_if_pure and (program.printed_as or Feature.OUTPUT in program.features):
                return Ran(number, Status.REFUSED, reason="an item above it has failed")
            machine = self._machine_for(program) if number else self._any_machine_for(program)
        except SourceError as error:
            return Ran(number, Status.REFUSED, reason=error.diagnostics[0].message, refusal=error)
        is_unneeded = bool(item.names) and not machine.by_value  # by name or by need, it waits until a term uses it
        return Ran(None, Status.HALTED) if is_unneeded else self._alone(machine, item, number)

    def _any_machine_for(self, program: Program) -> Machine:
        """A definition must run, even if the machine that was asked for can run only the terms."""
        try:
            return self._loaded.machine_for(replace(program, normalize=False))
        except Refusal:
            return self._loaded.start(self._loaded.catalogue.choose(program, None, ()), program)

    def _machine_for(self, program: Program) -> Machine:
        """Going under a λ makes its parameter free, so it takes a machine for open terms."""
        loaded = self._loaded
        machine = loaded.machine_for(program)
        if not program.normalize or Feature.FREE_VARIABLES in machine.accepts:
            return machine
        able = [kind for kind in loaded.catalogue if Feature.FREE_VARIABLES in kind.accepts]
        if loaded.request.machine:
            names = " or ".join(kind.name for kind in able)
            raise InputError(f"{machine.name} cannot normalize: it has no rules for open terms", f"use -m {names}")
        return loaded.start(able[0], program)

    def _alone(self, machine: Machine, item: Item | None, number: int | None) -> Ran:
        program = machine.program
        with progress() as report:
            budget = Budget(self._loaded.request.limits, report)
            has_result = number is not None and not program.printed_as
            outcome = run(
                machine, budget, take=self._take, normalize=program.normalize and has_result, has_result=has_result
            )
        try:
            output = output_of(machine, outcome.last, budget)
        except (Stuck, LimitReached):  # a lazy machine works the value out only now, and this says why it cannot
            outcome, output = run(machine, Budget(budget.limits), take=self._take, start=outcome.last), None
        if program.printed_as and outcome.result == "":
            outcome = outcome._replace(result=program.style.text(program.style.nothing))
        return self._ran(machine, outcome, item or program.item, number, output)

    def _ran(
        self, machine: Machine, outcome: Outcome, item: Item | None, number: int | None, output: str | None
    ) -> Ran:
        program, (status, steps, result, reason, last, _) = machine.program, outcome
        style = program.style
        has_exited = status is Status.HALTED and at(machine, last).result(last.state) is EXITED
        is_for_its_effect = (
            output is not None or program.has_state or not style.shows_nothing or not item or item.is_quiet
        )
        is_nothing = result == style.text(style.nothing) and is_for_its_effect and bool(program.notation.library)
        shows_result = number is not None and result is not None and not (has_exited or is_nothing or result == "")
        notes = ending_lines(machine, outcome) if result is None else []
        notes += advice(machine, status, result, self._loaded.request.limits) if number is not None else []
        ran = Ran(number, status, machine.name, steps, result, reason, output, shows_result, tuple(notes))
        return ran._replace(has_exited=has_exited, can_print=Feature.OUTPUT in machine.accepts)
