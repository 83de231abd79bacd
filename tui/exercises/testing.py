"""Testing a machine: generated programs, the smallest first, whose results are held to those of β-reduction."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from compiler.notations import notation_named
from compiler.program import Program, read_programs
from compiler.terms import Apply, Const, Free, Lambda, Term, Var
from compiler.text.diagnostics import InputError, Problem
from compiler.text.source import Source
from machines.abilities import Grammarian, Reducer, Refusal
from machines.catalogue.registry import Catalogue
from machines.heap import Heap
from machines.protocol import Machine
from machines.running.budget import Budget, Limits
from machines.running.stepping import Moment, Status, at
from machines.showing.results import Outcome, ResultWriter, normalized, run
from machines.values import LimitReached, Stuck
from tui.exercises.examples import SMALLEST, examples
from tui.exercises.sketching import forms_in
from tui.exercises.spelling import HENDERSONS, SPELLINGS, Sketch

_PROGRAMS = 1000
_MOST_REDUCTIONS, _STEPS_A_REDUCTION = 150, 200


class Finding(NamedTuple):
    kind: str  # stuck, wrong or unused
    program: str | None
    rule: str | None
    reason: str
    step: int | None = None


class Example(NamedTuple):
    text: str
    program: Program
    result: str
    reductions: int

    def has_a_normal_form(self) -> bool:
        with suppress(LimitReached):
            return not self.program.pure or bool(_normal_shape(self.program))
        return False

    def is_result(self, text: str) -> bool:
        """A function may be evaluated more or less far inside, and may have other names."""
        if text.split() == self.result.split():
            return True
        with suppress(InputError, Stuck, LimitReached, RecursionError):
            expected, found = (
                read_programs(Source("result", each), self.program.notation).program() for each in (self.result, text)
            )
            head = found.term
            while isinstance(head, Apply):
                head = head.function
            is_done = head is found.term or not isinstance(head, Lambda)
            return expected.pure and is_done and _normal_shape(expected) == _normal_shape(found)
        return False


def _normal_shape(program: Program) -> object:
    def shape(term: Term, bound: tuple[str, ...]) -> object:
        if isinstance(term, Var | Free):
            return bound.index(term.name) if term.name in bound else term.name
        inner = (*term.params, *bound) if isinstance(term, Lambda) else bound
        return [repr(term.value)] if isinstance(term, Const) else tuple(shape(each, inner) for each in term.children())

    return shape(normalized(program, program.term, Budget(Limits(20_000, 0))), ())


def example(sketch: Sketch, notation: str | None, catalogue: Catalogue) -> Example | None:
    """Gives the example in that notation, or in the plainest that can say it.

    None if it cannot, or if the run is long.
    """
    spellings = SPELLINGS | {"lispkit": HENDERSONS}
    able = [
        name for name in ([notation] if notation else SPELLINGS) if forms_in(sketch) <= spellings[name].forms.keys()
    ]
    return (
        example_from(spellings[able[0]].text(sketch), able[0].replace("lispkit", "sexpr"), catalogue) if able else None
    )


def example_from(text: str, notation: str, catalogue: Catalogue) -> Example | None:
    reducer = next(kind for kind in catalogue if issubclass(kind, Reducer))
    with suppress(InputError):
        program = read_programs(Source("-e", text), notation_named(notation)).program()
        outcome = run(catalogue.start(reducer, program), Budget(Limits(_MOST_REDUCTIONS, 0)))
        if outcome.result is not None:
            return Example(text, program, outcome.result, outcome.steps)
    return None


def examples_of(sketches: Iterable[Sketch], notation: str | None, catalogue: Catalogue) -> Iterator[Example]:
    return filter(None, (example(sketch, notation, catalogue) for sketch in sketches))


class Trial:
    def __init__(self, kind: type[Machine], catalogue: Catalogue, says_what_it_takes: bool) -> None:
        """A machine that does not refuse the forms that it lacks takes those whose smallest program halts."""
        self._kind = kind
        self._catalogue = catalogue
        self._fired = [0] * len(kind.rules)
        self.count = 0
        self.unread: str | None = None  # the first result that could not be read
        self._latest: Machine | None = None
        outcomes = {
            form: (each := example(sketch, None, catalogue)) and self._run(each) for form, sketch in SMALLEST.items()
        }
        self.forms = [
            form
            for form, outcome in outcomes.items()
            if outcome and (says_what_it_takes or outcome.status is Status.HALTED or form == "functions")
        ]

    def _run(self, example: Example) -> Outcome | None:
        try:
            machine = self._latest = self._catalogue.start(self._kind, example.program)
        except Refusal as refusal:
            if (first := refusal.diagnostics[0]).problem is Problem.LACKING:
                return None
            return Outcome(Status.STUCK, 0, None, first.message, Moment(0, (), Heap().clock, (), None))
        outcome = run(machine, Budget(Limits(_STEPS_A_REDUCTION * (10 + example.reductions), 0)))
        self._fired = [a + b for a, b in zip(self._fired, outcome.last.counts, strict=True)]
        return outcome

    def _is_right_inside(self, example: Example, outcome: Outcome) -> bool:
        """A table may wrap its result in a word. One that cannot be read is not called wrong."""
        if not isinstance(machine := self._latest, Grammarian):
            return False
        assert isinstance(machine, Machine)
        if (value := machine.seen_through(at(machine, outcome.last).result(outcome.last.state))) is None:
            self.unread = self.unread or outcome.result
            return True
        return example.is_result(ResultWriter(machine, Budget(Limits(20_000, 0))).text(value))

    def findings(self, seed: int) -> list[Finding]:
        """Gives the first program that goes wrong, or else the rules that never fired."""
        for each in examples_of(examples({*self.forms}, _PROGRAMS, seed), None, self._catalogue):
            if (outcome := self._run(each)) is None:
                continue
            self.count += 1
            if outcome.status is Status.STUCK:
                closest = outcome.last.closest
                return [
                    Finding(
                        "stuck",
                        each.text,
                        closest.name if closest else None,
                        f"is stuck at step {outcome.steps}: {outcome.reason}",
                    )
                ]
            if outcome.result is None and not each.has_a_normal_form():
                continue
            if outcome.result is None:
                return [
                    Finding(
                        "wrong",
                        each.text,
                        None,
                        f"has not halted after {outcome.steps:,} steps, but should give {each.result}",
                    )
                ]
            if not (each.is_result(outcome.result) or self._is_right_inside(each, outcome)):
                return [Finding("wrong", each.text, None, f"gives {outcome.result}, but should give {each.result}")]
        rules = zip(self._kind.rules, self._fired, strict=True)
        return [Finding("unused", None, rule.name, "never fired") for rule, count in rules if not count]
