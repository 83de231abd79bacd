"""Breakpoints as the user wrote them, and what they mean on a machine."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from compiler.text.diagnostics import InputError
from compiler.text.source import Source, Sources
from machines.abilities import Assigner, Ledger, require
from machines.catalogue.registry import Catalogue, lacking, rules_named
from machines.protocol import Machine, Rule
from machines.running.budget import Budget, Limits
from machines.showing.code import listing_of
from tui.debugger.aside import Aside
from tui.debugger.stopping.conditions import Condition, parse_condition
from tui.debugger.stopping.edits import moved_lines
from tui.debugger.stopping.triggers import AtInstruction, Call, Line, Return, Trigger
from tui.debugger.stopping.watches import watch_for

USAGE = "write a rule (5a), a family (5), `line 7`, `code 12`, `call FIB` or `return FIB`, and if you like `if N == 3`"
_SPEC = re.compile(
    r"(?:line\s+(?P<line>\d{1,9})(?:\s+of\s+(?P<file>\S.*?))?|code\s+(?P<code>\d{1,9})"
    r"|call\s+(?P<call>\S+)|return\s+(?P<returning>\S+)|watch\s+(?P<watched>\S.*?)|(?P<rule>\S+))??"
    r"(?:(?:\s+|^)if\s+(?P<condition>.+))?",
    re.I | re.S,
)


class Spec(NamedTuple):
    rule: str | None = None
    line: int | None = None
    call: str | None = None
    condition: str | None = None
    returning: str | None = None
    watched: str | None = None
    code: int | None = None
    file: str | None = None  # of the line, if that is not the program's own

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
        line, code = (int(digits) if digits else None for digits in found.group("line", "code"))
        call, condition, returning, watched = found.group("call", "condition", "returning", "watched")
        return cls(found["rule"], line, call, condition, returning, watched, code, found["file"])

    def __str__(self) -> str:
        parts = {
            "": self.rule,
            "line ": self.line,
            "of ": self.file,
            "code ": self.code,
            "call ": self.call,
            "return ": self.returning,
            "watch ": self.watched,
            "if ": self.condition,
        }
        return " ".join(f"{word}{part}" for word, part in parts.items() if part is not None)


class Armed(NamedTuple):
    """A breakpoint on one machine."""

    rules: Collection[Rule]
    trigger: Trigger | None
    condition: Condition | None


def arm(spec: Spec, machine: Machine, catalogue: Catalogue, aside: Aside | None = None) -> Armed:
    rules: Collection[Rule] = machine.rules if spec.rule is None else find_rules(machine, spec.rule, catalogue)
    rules = machine.assigning() if spec.watched and isinstance(machine, Assigner) else rules
    aside = aside or Aside(machine, Budget(Limits()))  # which only a search ever uses
    trigger, text = _trigger(spec, machine, catalogue), spec.condition
    condition = parse_condition(text, machine, catalogue, aside, bool(spec.returning or spec.watched)) if text else None
    return Armed(frozenset(rules), trigger, condition)


def _trigger(spec: Spec, machine: Machine, catalogue: Catalogue) -> Trigger | None:
    if spec.watched:
        return watch_for(machine, spec.watched)
    if spec.code is not None:
        return AtInstruction(machine, spec.code)
    if spec.returning or spec.call:
        require(type(machine), Ledger.RETURNS if spec.returning else Ledger.CALLS)
    if spec.returning:
        if not machine.calls_return:
            hint = f"try `machine {next(kind.name for kind in catalogue if kind.calls_return)}`"
            raise InputError(f"on {machine.name} a call does not return: its body replaces it", hint)
        return Return(machine, spec.returning)
    return Call(machine, spec.call) if spec.call else None if spec.line is None else Line(machine, spec.line, spec.file)


class NoSuchRule(InputError):
    def __init__(self, message: str, hint: str, name: str, owner: str | None) -> None:
        super().__init__(message, hint)
        self.name = name
        self.owner = owner  # a machine that has the rule, and can run the program


def find_rules(machine: Machine | type[Machine], name: str, catalogue: Catalogue) -> list[Rule]:
    if rules := rules_named(machine, name):
        return rules
    owners = [other.name for other in catalogue if rules_named(other, name)]
    able = [
        each for each in owners if isinstance(machine, Machine) and not lacking(catalogue.find(each), machine.program)
    ]
    owners = able or owners
    hint = f"{name} is a rule of {' and '.join(owners)}: try `machine {owners[0]}`, or -m" if owners else USAGE
    hint = "`take N`, or --take N, makes printing a part of a lazy run" if name.lower() == "print" else hint
    message = f"{machine.name} has no rule {name}; it has {' '.join(rule.name for rule in machine.rules)}"
    raise NoSuchRule(message, hint, name, next(iter(able), None))


@dataclass
class Breakpoint:
    number: int
    spec: Spec
    set_on: str  # a machine where it has meaning
    enabled: bool = True


def _code_up_to(machine: Machine, number: int | None) -> list[str]:
    listing = listing_of(machine)
    return [listing.text(line, 20)[0].partition(" ")[0] for line in listing.lines[:number]] if listing else []


class Breakpoints:
    """Breakpoints outlive a change of machine or of source. One that means nothing there just waits."""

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
        """Finds a breakpoint by number, or `last`."""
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
        if breakpoint.spec.code and breakpoint.set_on != machine.name:  # each machine numbers its own code
            return None
        try:
            return arm(breakpoint.spec, machine, self.catalogue, aside)
        except InputError:
            return None

    def describe(self, breakpoint: Breakpoint, machine: Machine) -> str:
        waits = "" if self.armed(breakpoint, machine) else f"  (means nothing here, on {machine.name})"
        return f"{breakpoint.number}  {'on ' if breakpoint.enabled else 'off'}  {breakpoint.spec}{waits}"

    def in_source(self, sources: Sources, source: Source) -> list[Breakpoint]:
        return [each for each in self if each.spec.line and source in sources.named(each.spec.file)]

    def follow(self, old: Sources, new: Sources) -> Iterator[str]:
        """Moves those on lines to where their code is now. It gives a note for each that has changed."""
        for file in dict.fromkeys(each.spec.file for each in self if each.spec.line):
            chosen = {each.number: each.spec.line for each in self if each.spec.line and each.spec.file == file}
            for before, after in zip(old.named(file)[:1], new.named(file), strict=False):
                yield from self._moved(chosen, moved_lines(before.text, after.text, [*chosen.values()]))

    def _moved(self, chosen: Mapping[int, int], lines: Mapping[int, int]) -> Iterator[str]:
        for number, line in chosen.items():
            each = self._all[number]
            if line not in lines and each.enabled:
                each.enabled = False
                yield f"breakpoint {each.number} is off: the code of line {line} is gone"
            elif lines.get(line, line) != line:
                each.spec = each.spec._replace(line=lines[line])
                yield f"breakpoint {each.number} has moved to line {lines[line]}"

    def check_code(self, old: Machine, new: Machine) -> Iterator[str]:
        """Switches off those on an instruction whose number may now be another's. It gives a note for each."""
        for each in self.on_code(old):
            if each.enabled and _code_up_to(old, each.spec.code) != _code_up_to(new, each.spec.code):
                each.enabled = False
                yield f"breakpoint {each.number} is off: the code up to instruction {each.spec.code} has changed"

    def on_code(self, machine: Machine) -> list[Breakpoint]:
        return [each for each in self if each.spec.code and each.set_on == machine.name]

    def on_rules(self, machine: Machine) -> set[Rule]:
        names = [each.spec.rule for each in self if each.enabled and each.spec.rule]
        return {rule for name in names for rule in rules_named(machine, name)}
