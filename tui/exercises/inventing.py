"""Finding a small program that fires some rules.

Nothing here knows what a rule is for. Trial runs show the plainest palette with which each one fires, and random
programs are then made with those until one fits. The budget counts runs, so that a seed always gives the same.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from random import Random
from typing import NamedTuple

from compiler.notations import notation_named
from compiler.program import Feature, read_programs
from compiler.text.diagnostics import InputError
from compiler.text.source import Source
from machines.abilities import own_notation, own_words
from machines.catalogue.registry import Catalogue
from machines.protocol import CompiledMachine, Machine, Rule
from machines.running.budget import Budget, Limits
from machines.running.stepping import Status
from machines.showing.results import Outcome, run
from machines.values import LimitReached
from tui.exercises.own_programs import own_runs
from tui.exercises.sketching import ARITHMETIC, Palette, Sketcher, count_identities, forms_in
from tui.exercises.spelling import SPELLINGS

# The plainest first. A free variable comes last, so that there is one only where a rule needs it.
_PALETTES = [
    frozenset(words.split())
    for words in (
        *("", "normal", "constants", "constants discard", "numbers +"),
        *(f"numbers {more}" for more in ("*", "-", "/", "%", "if +", "lists +", "rec", "promises", "chr", "modulo")),
        *("numbers + normal", "free", "free normal", "numbers + free"),
    )
]
_NEEDS = {"normal": Feature.NORMAL_APPLY, "free": Feature.FREE_VARIABLES, "promises": Feature.PROMISES}
_TRIALS, _ATTEMPTS = 60, 1500
_OWN_ATTEMPTS, _CANDIDATES = 12_000, 5
_RELEASED_WITHOUT_ARITHMETIC = ("landin-j",)  # a seed must give what it gave
_USUAL_STEPS, _MORE_STEPS, _MOST_STEPS = range(2, 81), range(2, 401), 2000
_LARGEST, _LONGEST_TEXT, _LONGEST_RESULT = 14, 200, 48
# For a machine, a notation and a palette. The trials are the same whichever rule is looked for.
_all_that_fires: dict[tuple[type[Machine], str | None, Palette], set[Rule]] = {}


class Wish(NamedTuple):
    machine: type[Machine]
    rules: Sequence[frozenset[Rule]]  # one of each set must fire
    steps: range | None
    notation: str | None
    has_numbers: bool = False


class _Try(NamedTuple):
    text: str
    outcome: Outcome
    fired: set[Rule]


def invent(wish: Wish, seed: int, catalogue: Catalogue) -> str:
    if wish.steps and wish.steps.start > _MOST_STEPS:
        raise LimitReached(f"an invented program takes at most {_MOST_STEPS:,} steps")
    if own_notation(wish.machine):
        return _with_its_own_forms(wish, seed, catalogue)
    try:
        return _with_our_forms(wish, seed, catalogue)
    except LimitReached:
        if not own_words(wish.machine) or wish.notation not in (None, "lambda"):
            raise
    return _with_its_own_forms(wish, seed, catalogue)


def _with_its_own_forms(wish: Wish, seed: int, catalogue: Catalogue) -> str:
    if wish.notation and own_notation(wish.machine):
        raise InputError(f"{wish.machine.name} has a language of its own", "leave out --notation")
    steps = wish.steps or range(6, _USUAL_STEPS.stop)
    tries = own_runs(
        wish.machine,
        catalogue,
        seed,
        _OWN_ATTEMPTS,
        min(_MOST_STEPS, steps[-1]) + 1,
        frozenset[Rule]().union(*wish.rules),
    )
    fitting = (
        each
        for each in tries
        if each.has_halted and each.steps in steps and all(rules & each.fired for rules in wish.rules)
    )
    # Of the first few, the one that shows the most in the fewest words is the best exercise.
    most_fired = max(
        islice(fitting, _CANDIDATES),
        key=lambda each: len(each.fired) - (len(each.text) + each.steps) / 15,
        default=None,
    )
    if most_fired is None:
        names = " and ".join(min(rule.name for rule in rules) for rules in wish.rules)
        raise LimitReached(
            f"no small program was found that halts in {steps[0]} to {steps[-1]} steps"
            + f" and fires {names}" * bool(names)
        )
    return f"-- machine: {wish.machine.name}\n{most_fired.text}"


def _with_our_forms(wish: Wish, seed: int, catalogue: Catalogue) -> str:
    inventor, random = _Inventor(wish, catalogue), Random(seed)
    palette = frozenset[str]().union(*map(inventor.palette_for, wish.rules))
    palette |= inventor.numbers() if wish.has_numbers else set()
    # Only a loop makes a small program take many steps.
    steps = wish.steps or _MORE_STEPS
    for each, within in dict.fromkeys(
        [(palette, wish.steps or _USUAL_STEPS), (palette, steps), (palette | {"numbers", "rec"}, steps)]
    ):
        if text := inventor.search(each, within, random):
            return text
    raise LimitReached(
        f"no small program with those rules was found that takes {steps[0]} to {steps[-1]} steps: widen --steps"
    )


class _Inventor:
    def __init__(self, wish: Wish, catalogue: Catalogue) -> None:
        self._wish = wish
        self._catalogue = catalogue
        is_lispkits = issubclass(wish.machine, CompiledMachine) and wish.machine.has_object_code
        self._notations = [wish.notation] if wish.notation else (["sexpr"] if is_lispkits else []) + list(SPELLINGS)

    def palette_for(self, rules: frozenset[Rule]) -> Palette:
        for palette in _PALETTES:
            is_accepted = all(_NEEDS[word] in self._wish.machine.accepts for word in palette & _NEEDS.keys())
            if is_accepted and self._can_fire(palette, rules):
                return palette
        within = f" in {self._wish.notation}" if self._wish.notation else ""
        raise LimitReached(
            f"no small program{within} was found that halts and fires {' or '.join(sorted(r.name for r in rules))}"
        )

    def numbers(self) -> Palette:
        """Gives as much of arithmetic as the machine takes."""
        if not self._run("(λx. x) 1", "lambda", 200):
            raise InputError(f"{self._wish.machine.name} has no rules for numbers", "leave out --numbers")
        signs = [sign for sign in "+*" if self._run(f"2 {sign} 3", "lambda", 200)]
        signs = [] if self._wish.machine.name in _RELEASED_WITHOUT_ARITHMETIC else signs
        return frozenset(["numbers", *signs] if signs else ["constants"])

    def _can_fire(self, palette: Palette, rules: frozenset[Rule]) -> bool:
        if (key := (self._wish.machine, self._wish.notation, palette)) in _all_that_fires:
            return bool(_all_that_fires[key] & rules)
        random, fired = Random(0), set[Rule]()
        for trial in range(_TRIALS * (1 if "numbers" in palette else 4)):
            if tried := self._try(palette, random, 1 + trial % 4, 200):
                fired |= tried.fired
            if fired & rules:
                return True
        _all_that_fires[key] = fired
        return False

    def search(self, palette: Palette, steps: range, random: Random) -> str | None:
        size = random.randint(1, 3) + (2 if "numbers" not in palette else 0)
        for _ in range(_ATTEMPTS // (1 + steps.start // 50)):
            tried = self._try(palette, random, size, min(_MOST_STEPS, steps[-1]) + 1)
            if tried is None:
                continue
            taken = tried.outcome.steps
            if taken in steps and self._is_good(tried):
                return tried.text
            change = 1 if taken < steps.start else -1 if taken > steps[-1] else random.choice((-1, 0, 1))
            size = max(1, min(_LARGEST, size + (change if random.random() < 0.3 else 0)))
        return None

    def _is_good(self, tried: _Try) -> bool:
        """A good program must also be the same when it is read with no word on its notation."""
        result = tried.outcome.result
        if (
            (self._wish.has_numbers and not re.search(r"\n.*\b\d", tried.text))
            or result is None
            or len(result) > _LONGEST_RESULT
            or not all(rules & tried.fired for rules in self._wish.rules)
        ):
            return False
        again = self._run(tried.text, None, tried.outcome.steps + 1)
        return again is not None and (again.fired, again.outcome.steps) == (tried.fired, tried.outcome.steps)

    def _try(self, palette: Palette, random: Random, size: int, most_steps: int) -> _Try | None:
        # ML must be well typed, which a term of functions alone need not be.
        sketch = Sketcher(random, palette | {"numbers"} if self._wish.notation == "ml" else palette).program(size)
        if count_identities(sketch) > (not forms_in(sketch) & {*ARITHMETIC}):  # nobody would set a row of those
            return None
        for notation in self._able(palette, forms_in(sketch)):
            spelling = SPELLINGS[notation]
            text = spelling.comment.format(f"machine: {self._wish.machine.name}") + "\n" + spelling.text(sketch)
            tried = self._run(text, notation, most_steps) if len(text) <= _LONGEST_TEXT else None
            applies_a_number = (
                tried and "constants" in palette and re.search(r"(?<!\w)\d+ ", tried.outcome.result or "")
            )
            return None if applies_a_number and "free" not in palette else tried
        return None

    def _able(self, palette: Palette, forms: set[str]) -> Iterator[str]:
        for notation in self._notations:
            spelling = SPELLINGS[notation]
            if forms <= spelling.forms.keys() and (spelling.has_free_variables or "free" not in palette):
                yield notation

    def _run(self, text: str, notation: str | None, most_steps: int) -> _Try | None:
        with suppress(InputError):
            programs = read_programs(Source("invented", text), notation_named(notation))
            machine = self._catalogue.start(self._wish.machine, programs.program())
            outcome = run(machine, Budget(Limits(most_steps, 0)), take=3)
            fired = {rule for rule, count in zip(machine.rules, outcome.last.counts, strict=True) if count}
            if outcome.status is not Status.STUCK and not programs.remarks:
                return _Try(text, outcome, fired if outcome.result else set())
        return None
