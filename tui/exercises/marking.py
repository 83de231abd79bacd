"""Marking an answer, cell by cell, against the run."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from compiler.notations.printing.writer import cut
from compiler.text.diagnostics import InputError, count_of
from machines.protocol import Machine
from machines.registers import Register
from machines.running.budget import Budget
from machines.running.stepping import Moment, advance, begin
from machines.showing.display import UNCUT, WIDTH, Display
from machines.showing.explain import explain
from machines.showing.labels import LABEL, Reach, definition
from machines.values import LimitReached
from tui.debugger.report import MOST_ENTRIES, rule_cell
from tui.exercises.answers import Answer
from tui.exercises.matching import (
    UNANSWERED,
    Renaming,
    agrees,
    any_of,
    best_renaming,
    names_like_labels,
    plain,
    register_pattern,
    spellings,
)
from tui.export.trace import FEW_ENTRIES, NARROW, RULE, STEP, WHERE, cell_width

_STEPS_PAST_AN_ANSWER = 100_000  # that are run, to learn whether it stops early


class Mistake(NamedTuple):
    step: int
    column: str
    expected: str
    found: str
    why: str


@dataclass
class Marks:
    right: int = 0
    wrong: int = 0
    unanswered: int = 0
    first: Mistake | None = None
    notes: list[str] = field(default_factory=list)


class _Cell(NamedTuple):
    step: int
    column: str
    found: str
    moment: Moment | None  # None is past the end of the run
    before: Moment | None
    renaming: Renaming | None  # None if it is wrong under any


def mark(machine: Machine, answer: Answer, budget: Budget, last: int | None = None) -> Marks:
    """`last` is the step where the exercise ends, if that is before the run does."""
    return _Marker(machine, answer, budget).marks(last)


class _Marker:
    def __init__(self, machine: Machine, answer: Answer, budget: Budget) -> None:
        machine.keep_past()
        self._machine = machine
        self._answer = answer
        self._budget = budget
        self._registers = {register.name: register for register in machine.registers}
        self._moment = self._before = begin(machine)

    def marks(self, last: int | None) -> Marks:
        steps, marks = _steps(self._answer), Marks(notes=list(self._answer.notes))
        rows = sorted(zip(steps, self._answer.rows, strict=True), key=lambda each: each[0])
        cells = [cell for step, row in rows for cell in self._cells(step, row.cells)]
        seen = [pair for cell in cells for pair in cell.renaming or ()]
        renaming = best_renaming(seen, names_like_labels(self._machine.program))
        for cell in cells:
            if cell.found == UNANSWERED or (cell.column == RULE and not cell.found and cell.renaming is None):
                marks.unanswered += 1
            elif self._is_right(cell, renaming):
                marks.right += 1
            else:
                marks.wrong += 1
                marks.first = marks.first or self._mistake(cell, renaming)
        self._check_length(sorted(set(steps)), last, marks)
        return marks

    def _go_to(self, step: int) -> None:
        while self._moment.rule and self._moment.step < step - 1:
            self._moment = self._budget.advance(self._machine, self._moment, step - 1)
        if self._moment.rule and self._moment.step < step:
            self._before, self._moment = self._moment, advance(self._machine, self._moment, step)

    def _cells(self, step: int, written: dict[str, str]) -> Iterator[_Cell]:
        """In the order that they are worked out: the state, and then the rule that it calls for."""
        self._go_to(step)
        moment = self._moment if self._moment.step == step else None
        if (number := _number(written.get(STEP, str(step)))) != step and written[STEP] not in ("", UNANSWERED):
            yield _Cell(step, STEP, written[STEP] if number is None else str(number), moment, None, None)
        for column in (*self._registers, RULE, WHERE):
            found = written.get(column)
            if found is not None and (found or column != WHERE):
                renaming = self._compared(Display(self._machine, moment), column, found) if moment else None
                yield _Cell(step, column, found, moment, self._before if step else None, renaming)

    def _compared(self, display: Display, column: str, found: str) -> Renaming | None:
        if column == RULE:
            endings = {"halted": ("", "halt", "-", "—", "none"), "stuck": ("",)}.get(rule_cell(display.moment), ())
            return [] if plain(found).lower() in (plain(rule_cell(display.moment)).lower(), *endings) else None
        if column == WHERE:  # it is judged once the renaming is known; if there is none, it speaks for that
            return self._true_definitions(display, found, None) or []
        register = self._registers[column]
        expected = " : ".join(display.shortened(register, sys.maxsize - 1, UNCUT))
        # A spreadsheet may have kept the apostrophe that guards a formula.
        readings = [found, found[1:]] if re.match(r"['’]\s*[-=+@＝＋－＠]", found) else [found]
        if any(" ".join(each.split()) == expected for each in readings):
            return [(label, label) for label in LABEL.findall(expected)]
        patterns = [register_pattern(display, register, self._answer.is_legacy)]
        patterns += [any_of(self._as_cut(display, register), self._answer.is_legacy)] if "…" in found else []
        matches = (pattern.renaming(each) for pattern in patterns for each in readings)
        return next((match for match in matches if match is not None), None)

    def _as_cut(self, display: Display, register: Register) -> list[str]:
        """As `trace` writes it without --full."""
        sizes = (FEW_ENTRIES, NARROW), (MOST_ENTRIES, WIDTH)
        return [
            " : ".join(display.shortened(register, most, cell_width(self._machine, width))) for most, width in sizes
        ]

    def _true_definitions(self, display: Display, found: str, renaming: dict[str, str] | None) -> Renaming | None:
        """Each that is given must hold at its step. None need be given."""
        reach, pairs = Reach(display), []
        for piece in re.split(r";\s*(?=[^\W\d]\w*\s*=)(?![^{}\[\]]*[}\]])", found):
            name = plain(piece).partition("=")[0]
            labels = [label for label, theirs in (renaming or {}).items() if theirs == name]
            if not labels:  # it may be one that only definitions use
                others = [] if renaming is None else [*reach.search(1000).found, "E0"][:100]
                labels = [label for label in (name, *others) if label not in (renaming or {})]
            for label in labels:
                held = None if label == "E0" else reach.search(label=label).found.get(label)
                truths = spellings(display, partial(definition, display, held.value)) if held else ["E0 = {}"]
                match = any_of(truths, self._answer.is_legacy).renaming(piece)
                if match and match[0][0] == label and all((renaming or {}).get(a, b) == b for a, b in match):
                    pairs += match
                    break
            else:
                return None
        return pairs

    def _is_right(self, cell: _Cell, renaming: dict[str, str]) -> bool:
        if cell.column == WHERE and cell.moment:
            return self._true_definitions(Display(self._machine, cell.moment), cell.found, renaming) is not None
        return cell.renaming is not None and agrees(cell.renaming, renaming)

    def _mistake(self, cell: _Cell, renaming: dict[str, str]) -> Mistake:
        step, column, found, moment, before, _ = cell
        if moment is None:
            why = f"The trace runs on: the machine is {self._moment.status} at step {self._moment.step}."
            return Mistake(step, column, "", found, why)
        display = Display(self._machine, moment)
        if column == STEP:
            return Mistake(step, column, str(step), found, "The steps are counted from 0, one at a time.")
        if column == RULE:
            return Mistake(step, column, rule_cell(moment), found, explain(self._machine, moment))
        if column == WHERE:
            reach = Reach(display).search(1000).found
            expected = "; ".join(
                definition(display, reach[label].value)
                for label in dict.fromkeys(LABEL.findall(found))
                if label in reach
            )
        else:
            expected = " : ".join(display.shortened(self._registers[column], sys.maxsize - 1, UNCUT)) or "[]"
        is_renamed = any(label != theirs for label, theirs in renaming.items())
        expected = LABEL.sub(lambda label: renaming.get(label[0], label[0]), expected) if is_renamed else expected
        return Mistake(
            step, column, expected, found, explain(self._machine, before) if before else "This is the initial state."
        )

    def _check_length(self, steps: list[int], last: int | None, marks: Marks) -> None:
        """Rows may be left out. But an answer that has every row up to some step is taken to end there."""
        if steps[-1] > self._moment.step:
            marks.notes.append(f"it runs on to step {steps[-1]}, but the run ends at step {self._moment.step}")
            return
        if len(steps) <= steps[-1]:
            return
        with suppress(LimitReached):
            self._go_to(steps[-1] + _STEPS_PAST_AN_ANSWER if last is None else last)
        columns = self._answer.rows[-1].cells.keys() - {STEP, WHERE}
        end = self._moment.step - (columns == {RULE} and self._moment.rule is None)  # the last state has no rule
        if steps[-1] < end and (self._moment.rule is None or last is not None):
            marks.unanswered += (end - steps[-1]) * len(columns)
            marks.notes.append(f"it stops early, at step {steps[-1]}, with {count_of(end - steps[-1], 'step')} to go")


def _number(text: str) -> int | None:
    found = re.fullmatch(r"\s*([0-9]{1,15})(?:[.,]0*)?\s*", text)
    return int(found[1]) if found else None


def _steps(answer: Answer) -> list[int]:
    """Each row's step. One with no number follows the last, and so does one that alone breaks the count."""
    numbers = [_number(row.cells.get(STEP, "")) for row in answer.rows]
    steps: list[int] = []
    for position, (row, number) in enumerate(zip(answer.rows, numbers, strict=True)):
        following = steps[-1] + 1 if steps else 0
        is_slip = numbers[position + 1 : position + 2] == [following + 1] and (
            number is None or following not in numbers[position:][:3]
        )
        if number is None and not is_slip and row.cells.get(STEP, "") not in ("", UNANSWERED) and not steps:
            raise InputError(f"line {row.line}: `{cut(row.cells[STEP], 20)}` is no step", "number the states from 0")
        steps.append(following if number is None or is_slip else number)
    return steps
