"""Runs of random programs in a table's own forms, for `invent`, worksheets and `check-machine`."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from random import Random
from typing import NamedTuple

from compiler.data import Symbol
from compiler.notations.lambda_ import LAMBDA
from compiler.program import read_programs
from compiler.text.diagnostics import InputError
from compiler.text.source import Source
from machines.abilities import Grammarian, own_notation, own_words
from machines.catalogue.registry import Catalogue
from machines.protocol import Machine, Rule
from machines.registers import Stack
from machines.running.budget import Budget, Limits
from machines.running.stepping import Status, at
from machines.showing.results import Outcome, ResultWriter, run
from tui.exercises.examples import SMALLEST, examples
from tui.exercises.testing import Finding, examples_of
from tui.export.trace import Trace

_LARGEST, _LONGEST_TEXT, _FRESH = 8, 200, 200
_TESTS, _MOST_STEPS, _MOST_SHOWN = 1000, 300, 40
_MEMORY = re.compile(r"\{(?:(?!L\d)\w+ ↦ (?:-?\d+|true|false)(?:, )?)*\}")


class OwnRun(NamedTuple):
    text: str
    machine: Machine
    outcome: Outcome

    @property
    def steps(self) -> int:
        return self.outcome.steps

    @property
    def has_halted(self) -> bool:
        return self.outcome.status is Status.HALTED

    @property
    def fired(self) -> set[Rule]:
        return {rule for rule, count in zip(self.machine.rules, self.outcome.last.counts, strict=True) if count}


def own_run(kind: type[Machine], catalogue: Catalogue, text: str, most_steps: int) -> OwnRun:
    """It raises `InputError` if the machine cannot read the text, or start on it."""
    program = read_programs(Source("-e", text), own_notation(kind) or (LAMBDA if "λ" in text else None)).program()
    machine = catalogue.start(kind, program)
    return OwnRun(text, machine, run(machine, Budget(Limits(most_steps, 0)), take=3))


def own_runs(
    kind: type[Machine], catalogue: Catalogue, seed: int, count: int, most_steps: int, wanted: Collection[Rule] = ()
) -> Iterator[OwnRun]:
    """Chance alone seldom writes a loop that ends. So a program that has fired a new set of rules is varied further."""
    assert isinstance(kind, Grammarian)
    random, seen, kept = Random(seed), set[str](), dict[object, tuple[float, OwnRun]]()
    for attempt in range(count):
        like = None
        if kept and attempt > _FRESH and random.random() < 0.85:
            like = max(random.choices(list(kept.values()), k=4), key=lambda each: each[0])[1].machine.program
        text = kind.random_program(random, random.randint(1, _LARGEST), like)
        if len(text) > _LONGEST_TEXT or text in seen:
            continue
        seen.add(text)
        with suppress(InputError):
            ran = own_run(kind, catalogue, text, most_steps)
            fired, status = frozenset(ran.fired), ran.outcome.status
            promise = len(fired) + 5 * len(fired.intersection(wanted)) - len(text) / 8
            if status is not Status.STUCK and promise >= kept.get((fired, status), (promise,))[0]:
                kept[fired, status] = promise, ran
            yield ran


def sample_programs(kind: type[Machine], catalogue: Catalogue) -> list[str]:
    """Gives a few short ones that halt, and between them fire as many rules as were seen to."""
    halted = [each for each in own_runs(kind, catalogue, 0, 600, 60) if each.has_halted]
    samples, fired = [], set[Rule]()
    for each in sorted(halted, key=lambda each: len(each.text)):
        samples += [each.text] if each.fired - fired else []
        fired |= each.fired
    return samples


class OwnTrial:
    """Tests a table that nothing of ours can judge: by another table, or else only for what it cannot show."""

    def __init__(self, kind: type[Machine], other: type[Machine] | None, catalogue: Catalogue) -> None:
        self._kind, self._other, self._catalogue = kind, other, catalogue
        self.count = 0
        self.unread: str | None = None

    def _texts(self, seed: int) -> list[str]:
        texts = []
        if not own_notation(self._kind):
            texts += [
                each.text for each in examples_of(examples({*SMALLEST}, _TESTS // 3, seed), None, self._catalogue)
            ]
        if isinstance(self._kind, Grammarian) and (own_notation(self._kind) or own_words(self._kind)):
            texts += [each.text for each in own_runs(self._kind, self._catalogue, seed, _TESTS, _MOST_SHOWN)]
        return sorted(texts, key=len)

    def findings(self, seed: int) -> list[Finding]:
        """Gives the smallest program that goes wrong, or else the rules that never fired."""
        fired = set[Rule]()
        for text in self._texts(seed):
            try:
                theirs = own_run(self._other, self._catalogue, text, _MOST_STEPS) if self._other else None
                ours = own_run(self._kind, self._catalogue, text, 50 * (theirs.steps + 10) if theirs else _MOST_STEPS)
            except InputError:
                continue
            self.count, fired = self.count + 1, fired | ours.fired
            if finding := self._difference(ours, theirs) if theirs else _unshown(ours):
                return [finding]
        return [Finding("unused", None, rule.name, "never fired") for rule in self._kind.rules if rule not in fired]

    def _difference(self, ours: OwnRun, theirs: OwnRun) -> Finding | None:
        outcome, wanted = ours.outcome, f"{theirs.machine.name} gives {theirs.outcome.result}"
        if not theirs.has_halted:
            is_stuck = theirs.outcome.status is Status.STUCK and ours.has_halted
            reason = f"gives {outcome.result}, but {theirs.machine.name} is stuck: {theirs.outcome.reason}"
            return Finding("wrong", ours.text, None, reason) if is_stuck else None
        if outcome.status is Status.STUCK:
            rule = outcome.last.closest.name if outcome.last.closest else None
            return Finding("stuck", ours.text, rule, f"is stuck at step {ours.steps}: {outcome.reason}; {wanted}")
        if not ours.has_halted:
            return Finding("wrong", ours.text, None, f"has not halted after {ours.steps:,} steps, but {wanted}")
        (text, is_plain), (other, is_other_plain) = _plain(ours), _plain(theirs)
        if text != other and not (is_plain and is_other_plain):
            self.unread = self.unread or (theirs if is_plain else ours).outcome.result
        elif text != other:
            return Finding("wrong", ours.text, None, f"gives {outcome.result}, but {wanted}")
        return None


def _plain(ran: OwnRun) -> tuple[object, bool]:
    """Gives a result for comparing, and whether it is data or a map of data, which every table must write alike."""
    machine, last = ran.machine, ran.outcome.last
    value = at(machine, last).result(last.state)
    inside = machine.seen_through(value) if isinstance(machine, Grammarian) else value
    if isinstance(inside, int | Symbol | tuple):
        return ResultWriter(machine, Budget(Limits(_MOST_STEPS, 0))).text(inside), True
    if _MEMORY.fullmatch(text := ran.outcome.result or ""):
        return sorted(text[1:-1].split(", ")), True
    return text, False


def _unshown(ran: OwnRun) -> Finding | None:
    """A state that cannot be shown has a register which should hold a list, and holds something else as its rest."""
    machine = type(ran.machine)(ran.machine.program)
    for display in Trace(machine, Budget(Limits(_MOST_STEPS, 0)), last=_MOST_SHOWN):
        for register, content in zip(machine.registers, display.moment.state, strict=True):
            while type(content) is list:
                content = content[1]
            if isinstance(register, Stack) and content is not None:
                reason = (
                    f"has at step {display.moment.step} no list in {register.name}, where {display.text(content)} is"
                )
                return Finding("wrong", ran.text, None, reason, display.moment.step)
    return None
