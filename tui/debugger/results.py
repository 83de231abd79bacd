"""A run's result: what has been printed of it so far, and all of it at the end."""

from contextlib import suppress
from typing import Any, NamedTuple

from compiler.notations.printing.writer import cut
from machines.protocol import Machine, State
from machines.running.budget import Budget, Limits
from machines.running.printing import has_suspended_parts, print_in_steps, whole_result
from machines.running.stepping import Moment, Status, at
from machines.showing.church import church_meaning
from machines.showing.display import Display
from machines.showing.results import DEFAULT_TAKE, ResultWriter, output_of
from machines.values import LimitReached, Promise, Stuck
from tui.debugger.aside import WIDTH, UnforcingWriter, unforced_text, written

TAKE_GOES_ON = "note: printing the result takes further steps, and --take N (or `take N`) goes on through them"


class Result(NamedTuple):
    text: str
    meaning: str | None = None  # what it encodes


def take_items(machine: Machine, take: int) -> None:
    """Has a run print so many items of each list. A machine that can leave parts suspended does that in steps."""
    machine.items_to_print = take
    if type(machine).resume is not Machine.resume:
        print_in_steps(machine, take, _print_sentence)


def _print_sentence(machine: Machine, state: State) -> str:
    now = Moment(0, state, machine.clock, (), machine.printing_rule)
    assert machine.printing_rule is not None
    machine.printing_rule.fire(machine, state)
    part = Display(machine, now).brief(machine.demanded_part.part)
    sentence = f"The result so far is {result_so_far(machine, now, 200)}. Printing needs {part} now: start on that."
    return sentence.replace("{", "{{").replace("}", "}}")


def result_so_far(machine: Machine, moment: Moment, width: int = WIDTH) -> str | None:
    """Gives the result while it is being printed, with labels for the parts that are still to come."""
    value = _value_so_far(machine, moment)
    return None if value is None else unforced_text(Display(machine, moment), value, width)


def _value_so_far(machine: Machine, moment: Moment) -> Any:
    demand = at(machine, moment).demanded_part
    if moment.rule is not None and moment.rule is machine.printing_rule:
        return whole_result(machine, moment.state)
    return demand.filled(demand.part) if demand and moment.status is not Status.HALTED else None


class _WithTerms(UnforcingWriter):
    def other(self, value: Any) -> None:
        if type(value) is not Promise or value.source is None:
            return super().other(value)
        term = Display.of_values(self.machine).code_text(value.source, WIDTH)
        is_in_work = self.machine.is_open(value)
        return self.write(
            f"⟦{term}⟧" if is_in_work else term if term.startswith("(") or " " not in term else f"({term})"
        )


def result_with_its_terms(machine: Machine, moment: Moment) -> str | None:
    """Gives the result so far, with each promise as the term that it stands for. The one in work is marked."""
    value = _value_so_far(machine, moment)
    value = whole_result(machine, moment.state) if moment.status is Status.HALTED else value
    return None if value is None else written(_WithTerms(machine, Budget(Limits()), WIDTH), value)


def is_unprinted(machine: Machine, moment: Moment) -> bool:
    """Says whether a run has halted with work left that `--take` would show."""
    return (
        moment.status is Status.HALTED
        and machine.items_to_print is None
        and has_suspended_parts(at(machine, moment), moment.state, DEFAULT_TAKE)
    )


def as_printed(machine: Machine, moment: Moment, budget: Budget) -> Moment:
    """Gives a halted moment as a stuck one, if its result gets stuck while it is printed."""
    if moment.status is not Status.HALTED or type(machine).resume is Machine.resume:
        return moment
    value = whole_result(at(machine, moment), moment.state)
    if not (machine.items_to_print is not None or is_unprinted(machine, moment)):
        return moment
    writer = ResultWriter(machine, budget, take=machine.items_to_print)
    with machine.aside(), suppress(LimitReached):
        try:
            writer.text(value)
        except Stuck as stuck:
            reason = Display(machine, moment._replace(clock=machine.clock)).fault_text(stuck)
            return moment._replace(fault=Stuck(f"while the result is printed, {reason}", kind=stuck.kind))
    return moment


def result_at(machine: Machine, moment: Moment, limits: Limits, take: int | None) -> Result:
    """Gives a halted moment's result, as far as a little work on the side gets."""
    value, budget = whole_result(at(machine, moment), moment.state), Budget(limits)
    with budget.share() as share:
        try:
            text = written(ResultWriter(machine, share, WIDTH, take), value)
        except (Stuck, LimitReached):
            text = Display(machine, moment).text(value)
    if machine.program.printed_as and take is None:
        with suppress(Stuck, LimitReached), budget.share() as share:
            printed = (output_of(at(machine, moment), moment, share) or "").strip()
            return Result(text, f"printed as {cut(printed, WIDTH)}" if printed not in (text, "") else None)
    return Result(text, church_meaning(at(machine, moment), value, budget))
