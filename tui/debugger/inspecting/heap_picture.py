"""The heap as boxes and arrows. A list is a row of pairs, as in `[1│●]─▶[2│/]`, and Graphviz gets a box for each."""

import re
from collections import deque
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

from compiler.data import CONSTRUCTED, TUPLE, is_nil
from machines.registers import Environment
from machines.showing.display import Display
from machines.showing.objects import Key, Location, Objects, Walk
from machines.values import Closure, Delayed, Env, Promise, Reference, is_suspension
from tui.debugger.inspecting.heap import NEAREST, LabelledHeap
from tui.debugger.inspecting.picture import MADE, OVERWRITTEN, Box, BoxKind, BoxRow, Picture
from tui.debugger.inspecting.variables import is_a_procedure

POINTER = "●"
_LABEL = re.compile(r"[EPLV][0-9]+′*")
_MOST_PAIRS, _MOST_ROWS, _MOST_ENTRIES = 24, 12, 3


def _is_a_pair(value: Any) -> bool:
    return type(value) is tuple and len(value) == 2 and value[0] is not TUPLE and value[0] is not CONSTRUCTED


class Changes:
    """What the last step has done to the objects."""

    def __init__(self, heap: LabelledHeap, before: Display | None) -> None:
        self._heap = heap
        self._before = Walk(Objects(before)).go(NEAREST) if before else None

    def mark(self, key: Key) -> str:
        value, before = self._heap.walk.found.get(key), self._before
        if before is None or value is None or key in self._heap.garbage:
            return ""
        then, now = before.objects.display.moment.clock, self._heap.moment.clock
        if key not in before.found:
            made = then.environments if isinstance(value, Env) else then.cells if type(value) is Promise else None
            return MADE if (before.is_whole if made is None else value.label > made) else ""
        if then.writes == now.writes and then.store is now.store:
            return ""
        is_same = self._held(before.objects, before.found[key]) == self._held(self._heap.objects, value)
        return "" if is_same else OVERWRITTEN

    def _held(self, objects: Objects, value: Any) -> list[object]:
        machine = objects.display.machine
        is_written = type(value) is Promise and machine.is_written(value)
        parts = islice(objects.parts(value), NEAREST)
        return [is_written, *((objects.identify(part) or [part])[0] for part in parts)]


class HeapDrawer:
    def __init__(self, heap: LabelledHeap, changes: Changes, width: int, apart: Collection[type] = ()) -> None:
        """A value of a type that is `apart` gets a box even if it has no label, and so does each register."""
        self._heap, self._changes, self._width, self._apart = heap, changes, width, apart
        self._unlabelled: deque[tuple[str, Key]] = deque()
        self._keys = {label: key for key, label in heap.labels.items()}
        self._inline = {key for key in heap.labels if self._is_written_where_it_is_held(key)}
        heap.inline = self._inline_text

    def _is_written_where_it_is_held(self, key: Key) -> bool:
        """A variable's location, and a forced promise, would only stand between a name and its value."""
        heap, value = self._heap, self._heap.shown[key]
        if type(value) is Location:
            if type(value.pointer) is not Delayed:
                return not (heap.presenter or value.pointer is None or type(value.pointer) is Reference)
            if is_suspension(value.contents):
                return False
        elif type(value) is not Promise or not heap.machine.is_written(value):
            return False
        (contents,) = heap.objects.parts(value)
        inner, label = heap.label_of(contents)
        if type(heap.shown.get(inner)) in (Promise, Location) and type(getattr(value, "pointer", None)) is not Delayed:
            return False
        return inner is None or label is not None or len(heap.walk.holders(key)) == 1

    def _inline_text(self, key: Key, width: int) -> str | None:
        if key not in self._inline or width < 4:
            return None
        return f"{self._sign(key)}{self._heap.text(self._contents(key), width - 6)}"

    def _sign(self, key: Key) -> str:
        is_a_variable = type(value := self._heap.shown[key]) is Location and type(value.pointer) is not Delayed
        return f"{key} ↦ " if is_a_variable else f"{key}="

    def _contents(self, key: Key) -> Any:
        return next(iter(self._heap.objects.parts(self._heap.shown[key])))

    def picture(self, most_boxes: int, is_whole_state: bool = False) -> Picture:
        """The state's own picture has no garbage, and folds nothing."""
        heap, folded = self._heap, [] if is_whole_state else self._links_with_only_procedures()
        registers, boxes, shown = (
            [*self._register_boxes(is_whole_state)],
            list[Box](),
            heap.alive if is_whole_state else len(heap.shown),
        )
        for position, key in enumerate(islice(heap.shown, shown)):
            if key in heap.labels and key not in self._inline and key not in folded:
                if len(boxes) >= most_boxes:
                    shown = position
                    break
                boxes.append(self._box(heap.labels[key], key))
        while self._unlabelled and len(boxes) < 2 * most_boxes:
            boxes.append(self._box(*self._unlabelled.popleft()))
        boxes = [*registers, *self._with_data_first(boxes), *([self._folded_box(folded)] if folded else [])]
        return Picture(boxes, heap.left_out(shown) or ("… and more pairs" if self._unlabelled else ""))

    def _with_data_first(self, boxes: list[Box]) -> list[Box]:
        """Puts the present environment first, and then the data, the oldest first, with each list's boxes together."""
        here = self._heap.machine.environment(self._heap.moment.state)
        left = {box.name: box for box in boxes if box.kind is not BoxKind.ENVIRONMENT and not box.is_garbage}
        ordered = [box for box in boxes if here and box.name == f"E{here.label}"]
        pointed_to = {target for box in left.values() for row in box.rows for target in row.targets}
        pending = sorted(left, key=lambda name: (name not in pointed_to, -int(name.strip("EPLV′ "))))
        while pending:
            if box := left.pop(pending.pop(), None):
                ordered.append(box)
                pending += [target for row in box.rows for target in row.targets][::-1]
        others = [box for box in boxes if not any(box is each for each in ordered)]
        return ordered + sorted(others, key=lambda box: box.is_garbage)

    def _links_with_only_procedures(self) -> list[Key]:
        """Gives those of the file's definitions, if there are several."""
        machine, links = self._heap.machine, []
        for key, link in islice(self._heap.shown.items(), self._heap.alive):
            if isinstance(link, Env) and link.names and not (link.function and link.function.role != "let"):
                is_folded = all(is_a_procedure(machine, *binding) for binding in machine.bindings(link))
                links += [key] if is_folded and not self._changes.mark(key) else []
        return links if len(links) > 1 else []

    def _folded_box(self, links: list[Key]) -> Box:
        envs = sorted((self._heap.shown[key] for key in links), key=lambda env: env.label)
        rows = [BoxRow(f"E{env.label}: {' '.join(env.names)}") for env in envs[:_MOST_ROWS]]
        more = [BoxRow("…")] if len(envs) > _MOST_ROWS else []
        return Box(" procedures", BoxKind.ENVIRONMENT, "procedures", rows=rows + more)

    def _register_boxes(self, is_whole_state: bool) -> Iterator[Box]:
        registers = {register.name: register for register in self._heap.machine.registers}
        if not self._apart:
            rows = [row for name, value in self._heap.roots for row in self._telling_rows(name, value, _MOST_ENTRIES)]
            yield from [Box(" registers", BoxKind.REGISTER, "registers", None, rows)] if rows else []
            return
        for name, value in self._heap.roots:
            register = registers.get(name)
            if is_whole_state and (value is not None or isinstance(register, Environment)):
                rows = [row for _, row in self._rows("", value, _MOST_ROWS)]
            else:
                rows = [*self._telling_rows(name, value, _MOST_ROWS // 2)]
            if rows or is_whole_state:
                yield Box(f" {name}", BoxKind.REGISTER, f"{name} {register.title}" if register else name, None, rows)

    def _telling_rows(self, name: str, value: Any, most: int) -> Iterator[BoxRow]:
        """Leaves out the entries that are atoms, and those that only point where an earlier one does."""
        pointed_to = set[str]()
        for is_data, row in self._rows(name, value, 4 * _MOST_ROWS):
            if is_data or not pointed_to.issuperset(row.targets):
                pointed_to.update(row.targets)
                yield row
                if (most := most - 1) == 0:
                    return

    def _rows(self, name: str, value: Any, most: int, is_its_own: bool = False) -> Iterator[tuple[bool, BoxRow]]:
        """Gives a row for each item of a register's list, each with whether that is a pair."""
        heap = self._heap
        key, label = heap.label_of(value)
        is_listed = heap.is_a_cell(value) and key is not None and (is_its_own or not label)
        if is_listed and getattr(getattr(value, "register", None), "shows_its_cells", True):
            items = enumerate(heap.items_of(value))
            named = ((f"{name}[{at}{'…' if is_the_rest else ''}]", item) for at, (is_the_rest, item) in items)
        else:
            named = (each for each in [(name, value)])
        for position, (place, item) in enumerate(islice(named, most + 1)):
            row = self._row(f"{place} = " if name else "", item) if position < most else BoxRow("…")
            yield _is_a_pair(item), row

    def _box(self, name: str, key: Key) -> Box:
        heap, value = self._heap, self._heap.shown[key]
        box = Box(name, BoxKind.VALUE, mark=self._changes.mark(key), is_garbage=key in heap.garbage)
        if isinstance(value, Env):
            box.kind, box.parent = BoxKind.ENVIRONMENT, f"E{value.outer.label}" if type(value.outer) is Env else None
            box.title = (value.function.name or "") if value.function and value.function.role == "function" else ""
            box.rows = [self._row(label, bound) for label, bound in islice(heap.bindings_of(value), 3 * _MOST_ROWS)]
            box.rows += [] if box.parent or value.outer is None else [self._row("in ", value.outer)]
        elif type(value) is Promise or type(value) is Location:
            box.kind = (
                BoxKind.PROMISE if type(getattr(value, "pointer", value)) in (Promise, Delayed) else BoxKind.LOCATION
            )
            contents = self._contents(key)
            is_suspended = is_suspension(contents) or (type(value) is Promise and not heap.machine.is_written(value))
            box.rows = [self._row("", value if is_suspended else contents, is_suspended)]
        elif _is_a_pair(value) and tuple in self._apart:
            box.kind, box.rows = BoxKind.PAIR, [self._row("", half, nil="/") for half in heap.objects.parts(value)]
        elif heap.is_a_cell(value):
            box.rows = [row for _, row in self._rows("", value, _MOST_ROWS, is_its_own=True)]
        else:
            box.title = "closure" if type(value) is Closure and name.startswith(" ") else ""
            box.rows = [self._row("", value, is_its_own=True)]
        return box

    def _row(self, start: str, value: Any, is_its_own: bool = False, nil: str | None = None) -> BoxRow:
        heap, targets = self._heap, list[str]()
        heap.mentioned = set()
        while not is_its_own and (key := heap.label_of(value).key) in self._inline:
            start, value = start + self._sign(key), self._contents(key)
        key, label = heap.label_of(value)
        if not is_its_own and key in heap.shown and not label and self._is_apart(value):
            targets.append(f" {len(self._keys)}")
            self._keys[targets[-1]] = key
            self._unlabelled.append((targets[-1], key))
            text = POINTER
            heap.mentioned.discard(key)
        elif _is_a_pair(value) and (is_its_own or not label) and not self._apart:
            text = self._pairs(value)
        else:
            text = nil if nil and is_nil(value) else (heap.in_full if is_its_own else heap.text)(value, self._width)
        boxed = {each for each in heap.mentioned if type(each) is str or each in heap.labels} - self._inline
        targets += dict.fromkeys(each for each in _LABEL.findall(text) if self._keys.get(each) in boxed)
        inside = heap.mentioned - boxed - {key if is_its_own else None}
        marks = {self._changes.mark(each) for each in inside if not heap.is_a_cell(heap.shown.get(each))}
        return BoxRow(start + text, targets, OVERWRITTEN if OVERWRITTEN in marks else MADE if MADE in marks else "")

    def _is_apart(self, value: Any) -> bool:
        return type(value) in self._apart and (type(value) is not tuple or _is_a_pair(value))

    def _pairs(self, pair: Any) -> str:
        heap, text = self._heap, ""
        for _ in range(_MOST_PAIRS):
            first, rest = heap.objects.parts(pair)
            link, text = POINTER, f"{text}[{heap.text(first, self._width)}│"
            key, label = heap.label_of(rest)
            if key in self._inline and _is_a_pair(forced := self._contents(key)) and not heap.label_of(forced).label:
                link, rest, label = str(label), forced, None
            if label or not _is_a_pair(rest):
                return f"{text}{'/' if is_nil(rest) else heap.text(rest, self._width)}]"
            text, pair = f"{text}{link}]─▶ ", rest
        return text + "…"
