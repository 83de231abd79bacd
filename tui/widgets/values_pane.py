"""Values, one a row, each of which opens in place into its parts. A long one wraps into rows that would be blank."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, islice, repeat, tee
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text

from compiler.code import Instruction
from compiler.notations.machine_code.listing import ELSE
from compiler.terms import Lambda
from machines.registers import Entry
from machines.showing.display import Display
from machines.values import Cell, Closure, Env, Promise
from tui.debugger.history.timeline import Timeline
from tui.inert import inert
from tui.widgets.rows_pane import RowsPane
from tui.widgets.shown import Shown

_DEEPEST_INDENT, _ROOM_FOR_NOTES = 10, 24
_FEWEST_FOLDED, _MOST_FOLDED, _MOST_KEPT = 3, 2000, 6


class Definitions(NamedTuple):
    """A group of them in an environment, which takes one row."""

    entries: list[Entry]


class ValueRow(NamedTuple):
    entry: Entry
    position: int  # among the pane's entries, of this one or of the one that it is a part of
    key: tuple[Hashable, ...]  # follows the entry from step to step, so that it stays open
    depth: int
    is_open: bool


def name_in(entry: Entry) -> str:
    return entry.label.rpartition(" ")[2]


def _frame_label(entry: Entry) -> str:
    """It stands at the left, since at the right it would seem to be a part of a value that wraps."""
    return entry.note if isinstance(entry.place, Env) and entry.note == f"E{entry.place.label}" else ""


def _is_definition(entry: Entry) -> bool:
    env, value = entry.place, entry.value
    if (
        not isinstance(env, Env)
        or not env.names
        or name_in(entry)[:1] in "(#"
        or (env.function and env.function.role != "let")
    ):
        return False
    value = value.source or value.value if type(value) is Promise else value
    return env.function is None or type(value) is Cell or (type(value) is Closure and type(value.term) is Lambda)


def _folded(entries: Iterator[Entry]) -> Iterator[tuple[int, Entry]]:
    """Gives the entries with the position of each, or of a group's first."""
    group: list[Entry] = []
    for position, entry in enumerate(chain(entries, [None])):
        if entry is not None and _is_definition(entry) and len(group) < _MOST_FOLDED:
            group.append(entry)
            continue
        if len(group) >= _FEWEST_FOLDED:
            yield position - len(group), Entry(Definitions(group), group[0].place, note=group[0].note)
        else:
            yield from enumerate(group, position - len(group))
        group = []
        yield from [] if entry is None else [(position, entry)]


class ValuesPane(RowsPane[ValueRow]):
    def __init__(self, ui: Shown, timeline: Timeline, title: str) -> None:
        super().__init__(ui, timeline, title)
        self._toggled: set[tuple[Hashable, ...]] = set()
        self._kept: dict[object, Iterator[tuple[int, Entry]]] = {}

    def shown(self) -> Display:
        raise NotImplementedError

    def entries(self, display: Display) -> Iterator[Entry]:
        raise NotImplementedError

    def starts_open(self, entry: Entry, depth: int) -> bool:
        """Code reads as an indented listing."""
        return isinstance(entry.value, Instruction) and bool(entry.value.blocks)

    def rows(self) -> Iterator[ValueRow]:
        return self.rows_at(self.shown())

    def rows_at(self, display: Display) -> Iterator[ValueRow]:
        for position, top in self._folded_entries(display):
            yield from self._opened(display, position, (getattr(top.place, "label", id(top.place)), top.label), top)

    def _folded_entries(self, display: Display) -> Iterator[tuple[int, Entry]]:
        """Folding thousands of definitions takes long, so that is kept for the last few environments."""
        first, clock = next(self.entries(display), None), display.moment.clock
        if first is None or not isinstance(first.place, Env) or first.note != f"E{first.place.label}":
            return _folded(self.entries(display))
        key = first.place, clock.writes, id(clock.store)  # the kept entries hold that store
        kept = self._kept.pop(key, None) or _folded(self.entries(display))
        self._kept[key], copy = tee(kept)
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return copy

    def _opened(self, display: Display, position: int, key: tuple[Hashable, ...], top: Entry) -> Iterator[ValueRow]:
        pending: list[tuple[tuple[Hashable, ...], Iterator[tuple[int, Entry]]]] = [(key, iter([(0, top)]))]
        while pending:
            (parent, parts), depth = pending[-1], len(pending) - 1
            place, entry = next(parts, (0, None))
            if entry is None:
                pending.pop()
                continue
            key, is_group = (*parent, place), isinstance(entry.value, Definitions)
            is_open = self.starts_open(entry, depth) != (key in self._toggled)
            yield ValueRow(
                entry,
                position + (place if depth == 1 and isinstance(top.value, Definitions) else 0),
                key,
                depth,
                is_open,
            )
            if is_open:
                pending.append(
                    (key, enumerate(entry.value.entries) if is_group else _folded(display.parts(entry.value)))
                )

    def choose(self, row: ValueRow) -> None:
        if self._opens(self.shown(), row):
            self._toggled ^= {row.key}

    def _opens(self, display: Display, row: ValueRow) -> bool:
        return (
            row.is_open
            or isinstance(row.entry.value, Definitions)
            or next(display.parts(row.entry.value), None) is not None
        )

    def marks(self, display: Display, rows: Sequence[ValueRow]) -> list[str]:
        """Gives two signs for each row: what the last step did to it, and whether the next one uses it."""
        return ["  "] * len(rows)

    def drawn(self, rows: Sequence[ValueRow], width: int, spare: int) -> list[list[Text]]:
        display, drawn = self.shown(), []
        labelled = [len(label) + 1 for row in rows if (label := _frame_label(row.entry))]
        gutter = max(labelled, default=0) if width >= _ROOM_FOR_NOTES else 0
        for row, marks in zip(rows, self.marks(display, rows), strict=True):
            lines = self._lines_of(display, row, marks, width - gutter, 0 if row.is_open else spare)
            labels = chain(
                [self.value_text(_frame_label(row.entry)[:gutter].ljust(gutter))], repeat(Text(" " * gutter))
            )
            drawn.append([label + line for label, line in zip(labels, lines, strict=False)])
            spare -= len(drawn[-1]) - 1
        return drawn

    def text_of(self, display: Display, row: ValueRow, room: int) -> str:
        value = row.entry.value
        if isinstance(value, Definitions):
            return f"{len(value.entries)} definitions: " + " ".join(map(name_in, islice(value.entries, room)))
        if isinstance(value, Instruction):
            heading, about = display.heading(value, room)
            return heading + (f"  ; {about}" if about else "")
        return display.text(value, room)

    def width_of(self, display: Display, row: ValueRow, room: int) -> int:
        label, note = row.entry.label, row.entry.note
        margins = (
            3 + 2 * min(row.depth, _DEEPEST_INDENT) + (len(label) + 3 if label else 0) + (len(note) + 2 if note else 0)
        )
        is_summary = row.is_open or isinstance(row.entry.value, Definitions)
        return margins + min(len(self.text_of(display, row, room)), 32 if is_summary else room)

    def _lines_of(self, display: Display, row: ValueRow, marks: str, width: int, spare: int) -> list[Text]:
        entry, indent = row.entry, "  " * min(row.depth, _DEEPEST_INDENT)
        if entry.value is ELSE:
            return [Text(" " + indent).append(ELSE, self.ink("comment"))]
        line = Text.assemble((marks[0], self.ink("changed")), (marks[1], self.ink("marker")))
        line.append(indent + ("▾" if row.is_open else "▸" if self._opens(display, row) else " "), self.ink("faint"))
        margin = line.cell_len
        if entry.label:
            line.append(inert(entry.label), "bold").append(" = ", self.ink("faint"))
        note = self.value_text(entry.note if width >= _ROOM_FOR_NOTES and not _frame_label(entry) else "")
        room = max(6, width - line.cell_len - (note.cell_len + 2 if note else 0))
        further = max(4, width - margin - 2 - (note.cell_len + 2 if note else 0))
        spare *= not isinstance(entry.value, Definitions | Instruction)
        text = self._painted(entry, self.text_of(display, row, room + spare * (further - further // 6)), marks)
        first, *rest = _wrapped(text, room, further, spare)
        lines = [line.append(first), *(Text(" " * (margin + 2)) + each for each in rest)]
        if note:
            lines[-1].append(" " * max(1, width - lines[-1].cell_len - note.cell_len - 1)).append(note)
        return lines

    def _painted(self, entry: Entry, plain: str, marks: str) -> Text:
        text = self.value_text(plain)
        if isinstance(entry.value, Instruction):
            text.stylize(self.ink("keyword"), 0, len(entry.value.op))
            if entry.value.about is not None and (remark := plain.rfind("  ; ")) > 0:
                text.stylize(self.ink("comment"), remark)
        if marks[0] != " ":
            text.stylize("bold")
        if marks[1] != " " and "⟦" not in plain:
            text.stylize(self.ink("in-work"))
        return text


def _wrapped(text: Text, first: int, further: int, most: int) -> list[Text]:
    """Wraps a text at spaces where that wastes little, into at most `most` further lines."""
    cuts, start, room, plain = list[int](), 0, first, text.plain
    while len(cuts) < most and cell_len(plain[start : start + room + 1]) > room:
        piece = plain[start : start + room]
        while len(piece) > 1 and cell_len(piece) > room:
            piece = piece[:-1]
        space = piece.rfind(" ")
        start, room = start + (space + 1 if space > len(piece) * 2 // 3 else len(piece)), further
        cuts.append(start)
    return list(text.divide(cuts)) if cuts else [text]
