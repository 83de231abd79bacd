"""The run that answers are held to. It is made once for all, and so is the verdict on a cell that they share."""

import re
import sys
from bisect import bisect_right, insort
from collections.abc import Callable, Iterator, Mapping
from itertools import islice, product
from typing import NamedTuple

from compiler.data import make_string
from compiler.limits import deep_recursion
from machines.protocol import Machine
from machines.registers import Output, Register, printed_in
from machines.running.budget import Budget
from machines.running.stepping import Moment, begin
from machines.showing.display import UNCUT, WIDTH, Display
from machines.showing.labels import LABEL, Reach, definition, label_of
from tui.debugger.report import MOST_ENTRIES, rule_cell
from tui.exercises.marking.cells import Items, Unreadable, word_of
from tui.exercises.marking.environments import StateComparison
from tui.exercises.marking.spreadsheets import readings
from tui.exercises.marking.vocabulary import EMPTY, Pairs, Vocabulary
from tui.export.trace import FEW_ENTRIES, NARROW, RULE, WHERE, cell_width

ENDINGS = {"halted": ("", "halt", "done", "stop", "-", "—", "none"), "stuck": ("",)}
_MOST_COMPARISONS, _NEAREST, _LONG = 300, 1000, 200


class Verdict(NamedTuple):
    pairs: Pairs | None  # None if it is wrong, whatever its labels mean
    differs: tuple[int, int] | None = None
    unreadable: str | None = None


class Key:
    def __init__(self, machine: Machine, budget: Budget) -> None:
        machine.keep_past()
        self.machine = machine
        self.budget = budget
        self.words = Vocabulary(machine)
        self.end = begin(machine)  # as far as the run has been taken
        self._registers = {register.name: register for register in machine.registers}
        self._moments, self._steps = {0: self.end}, [0]
        self._comparisons: dict[int, StateComparison] = {}
        self._verdicts: dict[tuple[int, str, str, bool], Verdict] = {}
        self._displays: dict[tuple[bool, ...], Display] = {}

    def moment(self, step: int) -> Moment | None:
        """Gives None past the end of the run."""
        moment = self._moments[self._steps[bisect_right(self._steps, step) - 1]]
        while moment.rule and moment.step < step:
            moment = self.budget.advance(self.machine, moment, step)
            self.end = moment if moment.step > self.end.step else self.end
        if moment.step not in self._moments:
            self._moments[moment.step] = moment
            insort(self._steps, moment.step)
        return moment if moment.step == step else None

    def text(self, step: int, column: str, width: int = UNCUT) -> str:
        most = sys.maxsize - 1 if width == UNCUT else 4
        register = self._registers[column]
        return register.joined(Display(self.machine, self._moments[step]).shortened(register, most, width))

    def definitions(self, step: int, labels: list[str]) -> str:
        display = Display(self.machine, self._moments[step])
        found = filter(None, map(Reach(display).find, dict.fromkeys(labels)))
        return "; ".join(definition(display, value) for value in found)

    def verdict(
        self, step: int, column: str, found: str, is_legacy: bool, renaming: Mapping[str, str] | None = None
    ) -> Verdict:
        """Without a renaming, any label may stand for any other, and the verdict says which did."""
        if renaming is not None:
            return self._verdict(step, column, found, is_legacy, renaming)
        if (key := (step, column, found, is_legacy)) not in self._verdicts:
            self._verdicts[key] = self._verdict(*key, None)
        return self._verdicts[key]

    def _verdict(
        self, step: int, column: str, found: str, is_legacy: bool, renaming: Mapping[str, str] | None
    ) -> Verdict:
        if (moment := self.moment(step)) is None:
            return Verdict(None)
        if column == RULE:
            is_right = any(rule_name(text) in rule_spellings(moment) for text in readings(found, False))
            return Verdict([] if is_right else None)
        if isinstance(self._registers.get(column), Output) and self._is_printed(moment, found):
            return Verdict([])
        if len(found) > _LONG and column != WHERE and "…" not in found:  # which is far quicker, and is so in any key
            pairs = self._as_written(moment, column, found, False, renaming, ways=1)
            if pairs is not None:
                return Verdict(pairs)
        verdicts = []
        for text in readings(found, is_legacy):
            if "…" in text and (pairs := self._as_cut(moment, self._registers.get(column), text, renaming)) is not None:
                return Verdict(pairs)
            verdicts.append(self._compared(moment, column, text, renaming))
            if verdicts[-1].pairs is not None:
                return verdicts[-1]
        # What the reader cannot follow, such as a symbol that is a bracket, is still right as the debugger writes it.
        pairs = self._as_written(moment, column, found, is_legacy, renaming)
        return verdicts[0] if pairs is None else Verdict(pairs)

    def _compared(self, moment: Moment, column: str, text: str, renaming: Mapping[str, str] | None) -> Verdict:
        if moment.step not in self._comparisons:
            if len(self._comparisons) > _MOST_COMPARISONS:
                self._comparisons.clear()
            self._comparisons[moment.step] = StateComparison(Display(self.machine, moment), self.words)
        comparison = self._comparisons[moment.step]
        comparison.pairs, comparison.renaming, comparison.difference = [], renaming, (0, 0)
        try:
            items = self.words.reader.read(text)
        except Unreadable as error:
            return Verdict(
                None,
                (error.position, error.position + 1),
                f"cannot be read: at character {error.position + 1}, {error}",
            )
        with deep_recursion():
            is_right = (
                _are_true(comparison, items) if column == WHERE else comparison.register(self._registers[column], items)
            )
        return (
            Verdict(comparison.pairs)
            if is_right
            else Verdict(None, comparison.difference if comparison.difference[1] else (0, len(text)))
        )

    def _is_printed(self, moment: Moment, found: str) -> bool:
        printed = printed_in(self.machine.registers, moment.state) or ""
        return found in (make_string(printed).text, f'"{printed}"', printed.strip(), printed.replace("\n", "\\n"))

    def _own_texts(self, moment: Moment, write: Callable[[Display], str]) -> Iterator[str]:
        """Gives our texts with and without names, and in each way that a release has written."""
        machine, was = self.machine, (self.machine.shows_nameless, self.machine.shows_own_syntax)
        for ways in dict.fromkeys([was, *product((False, True), repeat=2)]):
            machine.shows_nameless, machine.shows_own_syntax = ways
            try:
                self._displays[ways] = self._displays.get(ways, Display(machine, moment)).at(moment)
                text = write(self._displays[ways])
            finally:
                machine.shows_nameless, machine.shows_own_syntax = was
            yield text

    def _as_cut(
        self, moment: Moment, register: Register | None, found: str, renaming: Mapping[str, str] | None
    ) -> Pairs | None:
        """Gives the cell as `trace` shortens it without --full."""
        sizes = [(MOST_ENTRIES, WIDTH), (FEW_ENTRIES, NARROW)] if register else []
        texts = (
            self._own_texts(moment, _writing(register, most, cell_width(self.machine, width)))
            for most, width in sizes
            if register
        )
        return next(
            (
                self._pairs(found)
                for each in zip(*texts, strict=True)
                if found in each and self._agrees(found, renaming)
            ),
            None,
        )

    def _as_written(
        self,
        moment: Moment,
        column: str,
        found: str,
        is_legacy: bool,
        renaming: Mapping[str, str] | None,
        ways: int = 4,
    ) -> Pairs | None:
        if column == WHERE:
            labels = re.findall(rf"(?:^|; )({LABEL.pattern}) = ", found)
            texts = self._own_texts(moment, lambda _: self.definitions(moment.step, labels))
            found = re.sub(rf"(^|; ){EMPTY} = {{}}", "", found).removeprefix("; ")
        else:
            width = UNCUT if len(found) > _LONG else 4 * len(found) + 99
            texts = self._own_texts(moment, _writing(self._registers[column], len(found) // 3 + 1, width))
        for text in islice(texts, ways):
            plain = text.encode("cp1252", "replace").decode("cp1252") if is_legacy else text
            if _words(plain) in (_words(found), _words(found.removeprefix("'"))) and self._agrees(text, renaming):
                return self._pairs(text)
        return None

    def _pairs(self, text: str) -> Pairs:
        return [(label, label) for label in LABEL.findall(text) if label != EMPTY and self.words.is_a_label(label)]

    def _agrees(self, text: str, renaming: Mapping[str, str] | None) -> bool:
        return renaming is None or all(renaming.get(label, label) == label for label, _ in self._pairs(text))


def _words(text: str) -> list[str]:
    """A space inside a string counts."""
    return re.findall(r'(?:"(?:[^"\\]|\\.)*"|\S)+', text)


def rule_name(text: str) -> str:
    return "".join(text.lower().replace("′", "'").replace("’", "'").replace("–", "-").split())


def rule_spellings(moment: Moment) -> list[str]:
    name = rule_name(rule_cell(moment))
    return [name, *(() if moment.rule else ENDINGS.get(name, ())), f"({name})", f"[{name}]", f"rule{name}"]


def _are_true(comparison: StateComparison, items: Items) -> bool:
    """Each definition that is given must hold at its step. None need be given."""
    starts = [
        0,
        *(
            at + 1
            for at, item in enumerate(items[:-2])
            if item.text in (";", ",")
            and items[at + 2].text == "="
            and comparison.words.may_be_a_label(items[at + 1].text)
        ),
    ]
    reach = Reach(comparison.display)
    for start, end in zip(starts, [*starts[1:], len(items) + 1], strict=True):
        piece = items[start : end - 1]
        name, renaming = word_of(piece[:1]), comparison.renaming or {}
        known = [label for label, theirs in renaming.items() if theirs == name]

        def holds(label: str, piece: Items = piece) -> bool:
            held = None if label == EMPTY else reach.find(label)
            return len(piece) > 2 and (label == EMPTY or bool(held)) and comparison.tried(comparison.value, held, piece)

        if any(map(holds, known or ([name] if comparison.words.is_a_label(name) else []))):
            continue
        others = (
            []
            if known
            else [
                label
                for label in [*map(label_of, reach.search(_NEAREST).found()), EMPTY][:100]
                if label not in renaming
            ]
        )
        if not any(map(holds, others)):
            return False
    return True


def _writing(register: Register, most: int, width: int) -> Callable[[Display], str]:
    return lambda display: register.joined(display.shortened(register, most, width))
