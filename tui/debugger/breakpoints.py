"""Breakpoints as the user wrote them, and what they mean on a machine."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from compiler.text.diagnostics import InputError
from machines.catalogue.registry import Catalogue, rules_named
from machines.protocol import Machine, Rule, State
from machines.running.budget import Budget, Limits
from machines.running.stepping import Moment, Watch
from tui.debugger.aside import Aside
from tui.debugger.conditions import Condition, parse_condition
from tui.debugger.triggers import Call, Line

USAGE = "write a rule (5a), a family (5), `line 7` or `call FIB`, and if you like `if N == 3`"
_SIDE_STEPS_A_SLICE = 2000
_SPEC = re.compile(
    r"(?:line\s+(?P<line>\d{1,9})|call\s+(?P<call>\S+)|(?P<rule>\S+))??(?:(?:\s+|^)if\s+(?P<condition>.+))?",
    re.I | re.S,
)


class Spec(NamedTuple):
    rule: str | None = None
    line: int | None = None
    call: str | None = None
    condition: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Spec":
        text = text.replace("\n", " ")  # a script has a command a line
        if on_if := re.fullmatch(
            r"\s*(if)\s+if\s+(\S.*)", text, re.IGNORECASE
        ):  # some machines have a rule of that name
            return cls(on_if[1], condition=on_if[2].strip())
        found = _SPEC.fullmatch(text.strip())
        if found is None or not text.strip():
            raise InputError(f"`{text}` is no breakpoint" if text.strip() else "break on what?", USAGE)
        return cls(found["rule"], int(found["line"]) if found["line"] else None, found["call"], found["condition"])

    def __str__(self) -> str:
        parts = (("", self.rule), ("line ", self.line), ("call ", self.call), ("if ", self.condition))
        return " ".join(f"{word}{part}" for word, part in parts if part is not None)


class Armed(NamedTuple):
    """A breakpoint on one machine."""

    rules: Collection[Rule]
    trigger: Call | Line | None
    condition: Condition | None


def arm(spec: Spec, machine: Machine, catalogue: Catalogue, aside: Aside | None = None) -> Armed:
    rules = machine.rules if spec.rule is None else find_rules(type(machine), spec.rule, catalogue)
    trigger = Call(machine, spec.call) if spec.call else None if spec.line is None else Line(machine, spec.line)
    aside = aside or Aside(machine, Budget(Limits()))  # which only a search ever uses
    return Armed(frozenset(rules), trigger, parse_condition(spec.condition, machine, aside) if spec.condition else None)


def find_rules(machine: type[Machine], name: str, catalogue: Catalogue) -> list[Rule]:
    if rules := rules_named(machine, name):
        return rules
    owners = [other.name for other in catalogue if rules_named(other, name)]
    hint = f"{name} is a rule of {' and '.join(owners)}: try `machine {owners[0]}`, or -m" if owners else USAGE
    raise InputError(f"{machine.name} has no rule {name}; it has {' '.join(r.name for r in machine.rules)}", hint)


@dataclass
class Breakpoint:
    number: int
    spec: Spec
    set_on: str  # a machine where it has meaning
    enabled: bool = True


class Breakpoints:
    """They outlive a change of machine or of source. One that means nothing there just waits."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._all: dict[int, Breakpoint] = {}
        self._numbered = 0

    def __iter__(self) -> Iterator[Breakpoint]:
        return iter(list(self._all.values()))

    def add(self, spec: Spec, machine: Machine) -> Breakpoint:
        arm(spec, machine, self.catalogue)
        self._numbered += 1
        self._all[self._numbered] = Breakpoint(self._numbered, spec, machine.name)
        return self._all[self._numbered]

    def get(self, word: str) -> Breakpoint:
        """By number, or `last`."""
        numbered = {str(number): breakpoint for number, breakpoint in self._all.items()}
        if word == "last" and self._all:
            return self._all[max(self._all)]
        if word not in numbered:
            problem = f"there is no breakpoint {word}" if word else "which breakpoint?"
            raise InputError(problem, "`breakpoints` lists them, with their numbers")
        return numbered[word]

    def remove(self, breakpoint: Breakpoint) -> None:
        del self._all[breakpoint.number]

    def armed(self, breakpoint: Breakpoint, machine: Machine, aside: Aside | None = None) -> Armed | None:
        try:
            return arm(breakpoint.spec, machine, self.catalogue, aside)
        except InputError:
            return None

    def describe(self, breakpoint: Breakpoint, machine: Machine) -> str:
        waits = "" if self.armed(breakpoint, machine) else f"  (means nothing here, on {machine.name})"
        return f"{breakpoint.number}  {'on ' if breakpoint.enabled else 'off'}  {breakpoint.spec}{waits}"

    def on_rules(self, machine: Machine) -> set[Rule]:
        names = [each.spec.rule for each in self if each.enabled and each.spec.rule]
        return {rule for name in names for rule in rules_named(type(machine), name)}

    def stops(self, machine: Machine, budget: Budget, depth: int | None = None, backward: bool = False) -> "Stops":
        aside = Aside(machine, budget)
        armed = {each.number: self.armed(each, machine, aside) for each in self if each.enabled}
        return Stops(machine, {number: one for number, one in armed.items() if one}, aside, depth, backward)


class Stops:
    """A search for the steps where a breakpoint holds, or where at most `depth` calls are in progress."""

    def __init__(
        self, machine: Machine, armed: dict[int, Armed], aside: Aside, depth: int | None, backward: bool
    ) -> None:
        self.hit: int | None = None
        self.breakpoint: int | None = None  # the number of the one that was hit
        self._machine = machine
        self._armed = list(armed.items())[::-1]
        self._depth = -1 if depth is None else depth
        self._backward = backward
        self._aside = aside
        self._side_steps = 0  # that conditions have taken since the run last paused

    def watch(self, moment: Moment) -> Watch:
        for _, armed in self._armed:
            if armed.trigger:
                armed.trigger.start(moment)
        rules = {rule for _, armed in self._armed for rule in armed.rules}
        return Watch(frozenset(self._machine.rules) if self._depth >= 0 else rules, self._test)

    def _test(self, step: int, state: State, rule: Rule) -> bool:
        found = None
        # No early exit: each trigger has to see each step.
        for number, (rules, trigger, condition) in self._armed:
            is_due = trigger.fires(state) if trigger else rule in rules
            if is_due and (condition is None or condition(step, state)):
                found = number
            if is_due and condition:
                self._side_steps += self._aside.end_test()
        if found is not None or self._machine.depth <= self._depth:
            self.hit, self.breakpoint = step, found
            if not self._backward:  # going back, it is the last hit of an interval that counts
                return True
        if self._side_steps < _SIDE_STEPS_A_SLICE:
            return False
        self._side_steps = 0
        return True  # with no hit: this only ends the slice, so that keys are read and the budget is checked
