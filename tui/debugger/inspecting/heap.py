"""The heap in words: each object once. Whatever is shared, can change or is suspended has a label and a line."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from math import inf
from typing import Any, NamedTuple

from compiler.notations.printing.writer import cut
from compiler.program import Feature
from compiler.records import Record
from compiler.terms import Delay, Term
from compiler.text.diagnostics import InputError, count_of
from machines.abilities import Allocator
from machines.registers import is_hidden
from machines.showing.display import Display, LineWriter, Saved
from machines.showing.objects import Key, Location, Objects, Root, Walk
from machines.values import Closure, Delayed, Env, Promise, Reference, is_suspension
from tui.debugger.history.call_tree import Lookup
from tui.debugger.history.space import Count, counted

NEAREST, _MOST_GARBAGE, _WIDTH, _LONGEST_CHAIN = 1000, 40, 600, 24
_GARBAGE = "garbage"


class Name(NamedTuple):
    key: Key  # None for an atom
    label: str | None


class LabelledHeap(Display):
    """Shows the objects that are nearest to the registers. In its texts a labelled object stands as its label."""

    def __init__(self, display: Display, first_labels: Mapping[Key, str]) -> None:
        """Another view may have given some of the labels."""
        super().__init__(display.machine, display.moment)
        self.objects = Objects(display)
        self.roots = list(self.objects.roots())
        self.walk = Walk(self.objects, self.roots).go(NEAREST)
        self.alive = len(self.walk.found) if self.walk.is_whole else self.walk.opened
        self.count: Count | None = None  # of all that is alive, once that is known
        self._is_whole = self.walk.is_whole
        self._add_garbage()
        self.shown = dict(islice(self.walk.found.items(), self.walk.opened))
        self.garbage = set(islice(self.shown, self.alive, None))
        self.aliases = {label: key for key, label in first_labels.items()}
        self.labels = self._labelled(first_labels)
        self.mentioned: set[Key] = set()  # by the texts since this was last cleared, by label or in full
        self.inline: Callable[[Key, int], str | None] = lambda key, width: None  # what a picture writes for a label

    def _add_garbage(self) -> None:
        machine, found = self.machine, self.walk.found
        if self._is_whole and isinstance(machine, Allocator) and machine.stores():
            alive = sum(type(each) is Location for each in found.values())
            self.count = Count(self.alive, machine.count_locations() - alive)
            dead = (Location(name, contents, None) for name, contents in machine.locations() if name not in found)
            self.walk.add([Root(_GARBAGE, location) for location in islice(dead, _MOST_GARBAGE)])
            self.walk.go(NEAREST)
        elif self._is_whole:
            self.count = Count(self.alive, None)

    def count_all(self) -> Lookup[None]:
        if self.count is None:
            self.count = yield from counted(self.objects)

    def _labelled(self, first_labels: Mapping[Key, str]) -> dict[Key, str]:
        """Numbers go to the oldest environment's values first, so that they hold still while newer ones come and go."""
        ages: dict[Key, float] = {}
        for key, value in self.shown.items():
            ages[key] = value.label if isinstance(value, Env) else ages.get(self.walk.holder[key], inf)
        labels: dict[Key, str] = {key: key for key in self.shown if type(key) is str}
        labels |= {key: label for key, label in first_labels.items() if key in self.shown and key not in labels}
        unnamed = [key for key in self.shown if key not in labels and self._needs_a_label(key)]
        ordered = sorted(unnamed, key=lambda key: (key in self.garbage, ages[key]))
        return labels | {key: f"V{number}" for number, key in enumerate(ordered, len(first_labels) + 1)}

    def _needs_a_label(self, key: Key) -> bool:
        value, program = self.shown[key], self.machine.program
        holders = self.walk.holders(key)
        holder = self.shown.get(holders[0])
        if isinstance(value, Term) or (type(holder) is Location and len(holders) == 1 and is_suspension(value)):
            return False
        if len(holders) > 1:
            return self.is_a_cell(value) or type(value) in (tuple, Record, Closure) or self._holds_objects(value)
        if type(value) is tuple and Feature.CHANGES in program.features and not program.curried:
            return not (type(holder) is tuple and [*self.objects.parts(holder)][-1] is value)
        return is_suspension(value) or (type(value) is Record and Feature.CHANGES in program.features)

    def _holds_objects(self, value: Any) -> bool:
        return bool(self.presenter) or any(map(self.objects.identify, islice(self.objects.parts(value), 8)))

    def is_a_cell(self, value: Any) -> bool:
        """Says whether an object is a cell of a register's list. A table's is a Python list."""
        return type(value) is Saved or (type(value) is list and len(value) == 2 and self.presenter is not None)

    def label_of(self, value: Any) -> Name:
        if (identified := self.objects.identify(value)) is None:
            return Name(None, None)
        key, _ = identified
        self.mentioned.add(key)
        return Name(key, key if type(key) is str else self.labels.get(key))

    def env_label(self, env: Any) -> str:
        return self.text(env, 12)

    def writer(self, width: int) -> LineWriter:
        return _LabelWriter(self, width)

    def stand_in(self, value: Any, width: int) -> Any:
        """Gives a text to write in place of a value, or else the value itself."""
        key, label = self.label_of(value)
        if label:
            if text := self.inline(key, width):
                return text
            return self.other_text(value, width) if type(value) in (Reference, Delayed) else label
        return self._list_text(value, width) if self.is_a_cell(value) and key is not None else value

    def in_full(self, value: Any, width: int) -> str:
        """Writes an object itself, and not its label."""
        if type(value) is Location:
            contents = value.contents
            is_unforced = is_suspension(contents) and self.label_of(contents) == (id(contents), None)
            return self._unforced("unforced", contents, width) if is_unforced else self.text(contents, width)
        if type(value) is Promise:
            if self.machine.is_written(value):
                return self.text(value.value, width)
            assert value.source is not None
            return self._unforced("forcing" if self.machine.is_open(value) else "unforced", value.source, width)
        if isinstance(value, Env):
            bindings = ", ".join(name + self.text(bound, width // 2) for name, bound in self.bindings_of(value))
            return f"{{{cut(bindings, width)}}} : {self.outer_text(value)}"
        return self._list_text(value, width) if self.is_a_cell(value) else _LabelWriter(self, width).whole(value)

    def bindings_of(self, env: Env) -> Iterator[tuple[str, Any]]:
        for name, value in islice(self.machine.stored_bindings(env), 100):
            if not is_hidden(self.machine, name):
                yield f"{name} = " if name else "", value
            elif self.objects.identify(value):
                yield "", value

    def outer_text(self, env: Env) -> str:
        return self.spelling.empty_environment if env.outer is None else self.text(env.outer)

    def _unforced(self, stage: str, promised: Closure, width: int) -> str:
        if type(promised.term) is Delay:
            promised = Closure(promised.term.body, promised.env)
        program = self.machine.program
        as_written = not (program.code or self.machine.shows_nameless or self.presenter) and promised.term.span.end
        room = max(20, min(width, 80))
        term = program.sources.excerpt(promised.term.span, room) if as_written else self.code_text(promised, room)
        return (
            f"{stage} {term} in {self.spelling.empty_environment if promised.env is None else self.text(promised.env)}"
        )

    def items_of(self, cell: Any) -> Iterator[tuple[bool, Any]]:
        """Gives the items of a register's list. A rest that has a label comes last, and is marked as a rest."""
        while True:
            top, cell = self.objects.parts(cell)
            yield False, top
            key, label = self.label_of(cell)
            if key is None or label or not self.is_a_cell(cell):
                yield from [(True, cell)] if cell is not None else []
                return

    def _list_text(self, cell: Any, width: int) -> str:
        if type(cell) is Saved and not cell.register.shows_its_cells:
            return self.other_text(cell, width)
        line = ""
        for is_the_rest, item in self.items_of(cell):
            line += (" : " if is_the_rest else ", " if line else "") + self.text(
                item, max(8, min(80, width - len(line)))
            )
            if len(line) > width:
                break
        return f"[{cut(line, max(1, width - 2))}]"

    def line_of(self, key: Key) -> str:
        value = self.walk.found[key]
        return f"{self.labels.get(key, key)} = {self.in_full(value, _WIDTH)}"

    def lines(self) -> list[str]:
        roots = [f"{name} = {self.text(value, _WIDTH)}" for name, value in self.roots if self.objects.identify(value)]
        keys = [key for key in self.shown if key in self.labels]
        lines = [self.line_of(key) + (f"  ({_GARBAGE})" if key in self.garbage else "") for key in keys]
        return [*roots, *lines, *filter(None, [self.left_out(len(self.shown))])] or ["the state holds no object"]

    def left_out(self, shown: int) -> str:
        """Says what there is besides so many of the first objects."""
        alive, garbage = self.count or (len(self.walk.found), None)
        more = alive - min(shown, self.alive)
        listed = sum(type(value) is Location for value in islice(self.shown.values(), self.alive, shown))
        parts = [f"… and {'' if self.count else 'at least '}{count_of(more, 'more object')}"] if more else []
        if garbage:
            rest = (
                f", {garbage - listed:,} of them not shown" if garbage > listed > 0 else "" if listed else ", not shown"
            )
            parts.append(f"{_GARBAGE}: {count_of(garbage, 'location')}{rest}")
        return " · ".join(parts)

    def why(self, label: str) -> Lookup[list[str]]:
        """Gives a shortest chain from a register, and then the line of each of its links."""
        if not re.fullmatch(r"[EPLV][0-9]+′*", label := label.upper()):
            raise InputError(f"`{label}` is no label" if label else "why what?", "`heap` lists them, such as E3 or V1")
        key = self.aliases.get(label) or next((key for key, each in self.labels.items() if each == label), label)
        while key not in self.walk.found and not self.walk.is_whole and label[0] != "V":
            self.walk.go(NEAREST)
            yield
        if key in self.garbage or key not in self.walk.found:
            if self._has_been_made(label):
                return [f"nothing reaches {label} at this step: it is garbage"]
            raise InputError(f"there is no {label} at this step", "`heap` lists the labels")
        chain = []
        while key in self.walk.found:
            chain.append(key)
            key = self.walk.holder[key]
        chain.reverse()
        cells = next(at for at, each in enumerate([*chain[:-1], None]) if not self.is_a_cell(self.walk.found.get(each)))
        links = [each for each in chain if type(each) is str or each in self.labels]
        names = [str(self.labels.get(each, each)) for each in links]
        if len(links) > _LONGEST_CHAIN:
            half, passed = _LONGEST_CHAIN // 2, len(links) - _LONGEST_CHAIN
            names[half:-half], links[half:-half] = [f"… {passed:,} more …"], []
        assert isinstance(key, tuple)
        root = f"{key[0]}[{cells - 1}]" if cells else key[0]
        return [" → ".join([root, *names]), *(f"  {self.line_of(each)}" for each in links)]

    def _has_been_made(self, label: str) -> bool:
        clock, number = self.moment.clock, int(label[1:20].rstrip("′"))
        is_an_environment = label[0] == "E" or (label[0] == "L" and not self.presenter)
        made = clock.environments if is_an_environment else clock.cells
        return label in self.labels.values() if label[0] == "V" else 0 < number <= made


class _LabelWriter(LineWriter):
    def __init__(self, heap: LabelledHeap, width: int) -> None:
        super().__init__(heap, width)
        self._heap = heap
        self._whole: Any = None

    def whole(self, value: Any) -> str:
        self._whole = value
        return self.text_from(lambda: self.datum(value))

    def evaluated(self, value: Any) -> Any:
        if value is self._whole and not self.pieces:
            return value
        return self._heap.stand_in(value, int(self.room))
