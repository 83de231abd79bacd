"""Marking an answer, cell by cell, against the run."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from compiler.notations.printing.writer import cut
from compiler.text.diagnostics import InputError, count_of
from machines.protocol import Rule
from machines.showing.explain import explain
from machines.showing.labels import LABEL
from machines.values import LimitReached
from tui.debugger.report import rule_cell
from tui.exercises.marking.answers import UNANSWERED, Answer, AnswerRow
from tui.exercises.marking.key import Key, Verdict
from tui.exercises.marking.slips import Mistake
from tui.exercises.marking.spreadsheets import likely_cause
from tui.exercises.marking.vocabulary import best_renaming
from tui.export.trace import RULE, STEP, WHERE

_STEPS_PAST_AN_ANSWER = 100_000  # that are run, to learn whether it stops early
_MOST_NOTES, _MOST_MISTAKES = 20, 5000


class Task(NamedTuple):
    """What an answer must fill in. Without blanks, it may have any of the columns and rows."""

    first: int = 0  # this row is given
    last: int | None = None
    blanks: Collection[str] = ()
    rules: Collection[Rule] = ()  # if there are any, only the steps where they fire are asked for
    is_assigned: bool = False


@dataclass
class Marks:
    right: int = 0
    wrong: int = 0
    unanswered: int = 0
    mistakes: list[Mistake] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)  # those that were marked
    steps: list[tuple[int, int]] = field(default_factory=list)  # the first and last of each run of rows

    @property
    def first(self) -> Mistake | None:
        return self.mistakes[0] if self.mistakes else None

    @property
    def score(self) -> int:
        """Gives the percentage that is right. It is 100 only if all is."""
        missed = self.wrong + self.unanswered
        return min(99, int(100 * self.right / (self.right + missed) + 0.5)) if missed else 100


class _Cell(NamedTuple):
    line: int
    step: int
    column: str
    found: str
    verdict: Verdict


def mark(key: Key, answer: Answer, task: Task) -> Marks:
    return _Marker(key, answer, task).marks


class _Marker:
    def __init__(self, key: Key, answer: Answer, task: Task) -> None:
        self._key, self._answer, self._task = key, answer, task
        self._columns = [*(register.name for register in key.machine.registers), RULE]
        # Where the worksheet is known, nothing but its blanks can gain or lose a mark.
        self._is_exact = bool(task.blanks) and (task.is_assigned or bool(answer.stamp.program))
        self.marks = marks = Marks(notes=list(answer.notes))
        steps = _steps(answer, task.first)
        rows = sorted(_once_each(steps, answer.rows).items())
        cells = [cell for step, row in rows for cell in self._cells(step, row.line, row.cells)]
        self._renaming = best_renaming(pair for cell in cells for pair in cell.verdict.pairs or ())
        self._rules_named = sum(
            cell.column == RULE and cell.found not in ("", UNANSWERED) for cell in cells if cell.step > task.first
        )
        for cell in cells:
            self._count(cell)
        marks.columns = [each for each in (*self._columns, WHERE) if any(cell.column == each for cell in cells)]
        marks.steps = _runs(sorted(set(steps)))
        if task.blanks:
            self._check_blanks({(cell.step, cell.column) for cell in cells})
        else:
            marks.unanswered += answer.unanswered_elsewhere
            self._check_length(sorted(set(steps)))

    def _cells(self, step: int, line: int, written: dict[str, str]) -> Iterator[_Cell]:
        """Yields the cells in the order that they are worked out: the state, and then the rule that it calls for."""
        if (number := _number(written.get(STEP, str(step)))) != step and written[STEP] not in ("", UNANSWERED):
            yield _Cell(line, step, STEP, written[STEP] if number is None else str(number), Verdict(None))
        for column in (*self._columns, WHERE):
            found = written.get(column)
            if found is not None and (found or column != WHERE):
                yield _Cell(line, step, column, found, self._key.verdict(step, column, found, self._answer.is_legacy))

    def _is_blank(self, step: int, column: str) -> bool:
        """Says whether the worksheet has a blank there. Rows past the end of the run count as blanks, and are wrong."""
        task = self._task
        if column not in task.blanks or step <= task.first or (task.last is not None and step > task.last):
            return False
        if (moment := self._key.moment(step)) is None:
            return True
        return moment.rule in task.rules if task.rules else bool(moment.rule) or column != RULE

    def _is_asked(self, cell: _Cell) -> bool:
        task = self._task
        if self._is_exact or task.rules:
            return self._is_blank(cell.step, cell.column)
        # Earlier releases had a blank for `halted`, and answers keep that mark. But it is none for an unfilled sheet.
        is_only_the_end = cell.column == RULE and self._rules_named < 2 and not self._is_blank(cell.step, RULE)
        return not task.blanks or (cell.column in task.blanks and cell.step > task.first and not is_only_the_end)

    def _count(self, cell: _Cell) -> None:
        marks, verdict, is_asked = self.marks, cell.verdict, self._is_asked(cell)
        if (verdict.pairs and any(self._renaming.get(ours) != theirs for ours, theirs in verdict.pairs)) or (
            cell.column == WHERE and verdict.pairs is None
        ):
            verdict = self._key.verdict(cell.step, cell.column, cell.found, self._answer.is_legacy, self._renaming)
        is_left_open = (
            not cell.found and verdict.pairs is None and (cell.column == RULE or cell.column in self._task.blanks)
        )
        if cell.found == UNANSWERED or is_left_open:
            marks.unanswered += is_asked
        elif verdict.pairs is not None:
            marks.right += is_asked
        elif self._is_exact and not is_asked:
            self._note(cell, "this differs from the run, but is no blank of the worksheet, so it does not count")
        else:
            marks.wrong += 1
            if marks.wrong <= _MOST_MISTAKES:
                marks.mistakes.append(self._mistake(cell, verdict))
                self._note(cell, self._cause(cell, verdict))

    def _note(self, cell: _Cell, text: str | None) -> None:
        if text and len(self.marks.notes) < _MOST_NOTES:
            self.marks.notes.append(f"line {cell.line}, step {cell.step}, in {cell.column}: {text}")

    def _cause(self, cell: _Cell, verdict: Verdict) -> str | None:
        is_a_register = cell.column not in (STEP, RULE, WHERE) and self._key.moment(cell.step)
        expected = self._key.text(cell.step, cell.column, 40) if is_a_register else ""
        cause = likely_cause(expected, cell.found, self._answer.is_legacy, self._answer.encoding)
        return "; ".join(filter(None, [verdict.unreadable, cause])) or None

    def _mistake(self, cell: _Cell, verdict: Verdict) -> Mistake:
        key, (_, step, column, found, _) = self._key, cell
        if (moment := key.moment(step)) is None:
            return Mistake(
                step, column, "", found, f"The trace runs on: the machine is {key.end.status} at step {key.end.step}."
            )
        if column == STEP:
            return Mistake(step, column, str(step), found, "The steps are counted from 0, one at a time.")
        if column == RULE:
            return Mistake(step, column, rule_cell(moment), found, explain(key.machine, moment))
        ours = {theirs: label for label, theirs in self._renaming.items()}
        labels = [ours.get(word, word) for word in re.findall(r"([^\W\d][\w′']*)\s*=", found)]
        expected = key.definitions(step, labels) if column == WHERE else key.text(step, column) or "[]"
        expected = LABEL.sub(
            lambda label: self._renaming.get(label[0], label[0]) if key.words.is_a_label(label[0]) else label[0],
            expected,
        )
        before = key.moment(step - 1) if step else None
        why = explain(key.machine, before) if before else "This is the initial state."
        why = f"This cell {verdict.unreadable}." if verdict.unreadable else why
        return Mistake(
            step, column, expected, found, why, before.rule.name if before and before.rule else None, verdict.differs
        )

    def _end(self, seen: int) -> int | None:
        """Gives the exercise's last step, if that is known."""
        last = self._task.last
        with suppress(LimitReached):
            self._key.moment(seen + _STEPS_PAST_AN_ANSWER if last is None else last)
        end = self._key.end
        return min(end.step, last) if last is not None else end.step if end.rule is None else None

    def _check_blanks(self, answered: set[tuple[int, str]]) -> None:
        seen = max((step for step, _ in answered), default=0)
        end = self._end(seen)
        for column in (each for each in self._columns if each in self._task.blanks):
            is_over = column == RULE and end == self._key.end.step and self._key.end.rule is None  # so it has no rule
            steps: Collection[int] = range(self._task.first + 1, (seen if end is None else end) + 1 - is_over)
            steps = {step for step in steps if self._is_blank(step, column)} if self._task.rules else steps
            if lacking := len(steps) - sum(each == column and step in steps for step, each in answered):
                self.marks.unanswered += lacking
                what = (
                    f"has no column {column}"
                    if lacking == len(steps)
                    else f"lacks {count_of(lacking, 'row')} of {column}"
                )
                self.marks.notes.append(f"it {what}")

    def _check_length(self, steps: list[int]) -> None:
        """Rows may be left out. But an answer that has every row up to some step is taken to end there."""
        marks, key = self.marks, self._key
        if key.moment(steps[-1]) is None:
            marks.notes.append(f"it runs on to step {steps[-1]}, but the run ends at step {key.end.step}")
        elif len(steps) > steps[-1] - self._task.first and (end := self._end(steps[-1])) is not None:
            columns = self._answer.rows[-1].cells.keys() - {STEP, WHERE}
            end -= columns == {RULE} and end == key.end.step and key.end.rule is None  # the last state has no rule
            if steps[-1] < end:
                marks.unanswered += (end - steps[-1]) * len(columns)
                marks.notes.append(
                    f"it stops early, at step {steps[-1]}, with {count_of(end - steps[-1], 'step')} to go"
                )


def _once_each(steps: list[int], rows: list[AnswerRow]) -> dict[int, AnswerRow]:
    once: dict[int, AnswerRow] = {}
    for step, row in zip(steps, rows, strict=True):
        if (first := once.setdefault(step, row)).cells != row.cells:
            raise InputError(
                f"lines {first.line} and {row.line} are both for step {step}, and differ", "keep one of them"
            )
    return once


def _runs(steps: list[int]) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for step in steps:
        runs.append((runs.pop()[0] if runs and runs[-1][1] == step - 1 else step, step))
    return runs


def _number(text: str) -> int | None:
    found = re.fullmatch(r"\s*([0-9]{1,15})(?:[.,]0*)?\s*", text)
    return int(found[1]) if found else None


def _steps(answer: Answer, first: int) -> list[int]:
    """Gives each row's step. One with no number follows the last, and so does one that alone breaks the count."""
    numbers = [_number(row.cells.get(STEP, "")) for row in answer.rows]
    steps: list[int] = []
    for position, (row, number) in enumerate(zip(answer.rows, numbers, strict=True)):
        following = steps[-1] + 1 if steps else first
        is_slip = numbers[position + 1 : position + 2] == [following + 1] and (
            number is None or following not in numbers[position:][:3]
        )
        if number is None and not is_slip and row.cells.get(STEP, "") not in ("", UNANSWERED) and not steps:
            raise InputError(f"line {row.line}: `{cut(row.cells[STEP], 20)}` is no step", "number the states from 0")
        steps.append(following if number is None or is_slip else number)
    return steps
