"""A picture drawn in characters. The boxes stand under each other, and the arrows run on their right.

A box that is pointed to has a lane there, and each pointer has its own line to it. Lines that cross do not meet.
"""

import re
from collections.abc import Collection, Iterator
from textwrap import wrap
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

from tui.debugger.inspecting.picture import Box, BoxRow, Picture
from tui.inert import inert

_INDENT, _DEEPEST, _LEAST_WIDTH, _MOST_LANES = 3, 6, 16, 8
_LONGEST_ARROW = 7  # boxes; a longer one could not be followed on a screen
_Stem = tuple[bool, ...]  # whether a line goes on downward, at each level of nesting


class _Line(NamedTuple):
    text: str
    points_to: str | None = None
    is_top_of: str | None = None


def drawn(picture: Picture, width: int) -> list[str]:
    ordered = _nested(picture.boxes) if picture.is_nested else [(box, ()) for box in picture.boxes]
    near = _near([box for box, _ in ordered])
    # Where there is no room for an arrow, the name in the row must do.
    lanes = _lanes([box for box, _ in ordered], near, picture.is_nested, max(0, min(_MOST_LANES, (width - 26) // 2)))
    needed = max(
        (
            _INDENT * len(stem) + 4 + cell_len(text)
            for box, stem in ordered
            for text in [_title(box, picture.is_nested) + " ", *(row.text for row in box.rows)]
        ),
        default=0,
    )
    right = max(_LEAST_WIDTH, min(needed, width - 2 * len(set(lanes.values())) - bool(lanes)))
    lines: list[_Line] = []
    for position, (box, stem) in enumerate(ordered):
        is_a_parent = any(each.parent == box.name for each, _ in ordered[position + 1 : position + 2])
        has_children = picture.is_nested and is_a_parent and len(stem) < _DEEPEST
        lines += _box_lines(
            box,
            stem,
            max(4, right - _INDENT * len(stem) - 4),
            near[position] & {*lanes},
            picture.is_nested,
            has_children,
        )
    return [*_with_arrows(lines, lanes), *wrap(picture.left_out, max(_LEAST_WIDTH, width))]


def _title(box: Box, is_nested: bool) -> str:
    parent = f" in {box.parent}" if is_nested and box.parent else ""
    return (
        f"{box.mark or ' '}{'▶ ' if box.is_current else ''}{box.heading}{parent}{' garbage' if box.is_garbage else ''} "
    )


def _nested(boxes: list[Box]) -> list[tuple[Box, _Stem]]:
    """Lists each box under its parent."""
    pending: list[tuple[Box, _Stem]] = [(box, ()) for box in reversed(boxes) if box.parent is None]
    ordered = []
    while pending:
        box, stem = pending.pop()
        ordered.append((box, stem))
        children = [each for each in boxes if each.parent == box.name]
        for child in reversed(children):
            pending.append((child, (*stem, child is not children[-1]) if len(stem) < _DEEPEST else ()))
    return ordered


def _near(boxes: list[Box]) -> list[set[str]]:
    """Gives, for each box, those that it may have an arrow to."""
    names = [box.name for box in boxes]
    return [{*names[max(0, at - _LONGEST_ARROW) : at + _LONGEST_ARROW + 1]} for at in range(len(names))]


def _lanes(boxes: list[Box], near: list[set[str]], is_nested: bool, most: int) -> dict[str, int]:
    """Two boxes share a lane if their arrows are nowhere side by side. Short arrows get the inner ones."""
    places = {box.name: [place] for place, box in enumerate(boxes)}
    for place, box in enumerate(boxes):
        for target in [*(each for row in box.rows for each in row.targets), None if is_nested else box.parent]:
            if target in near[place]:
                places[target].append(place)
    taken, lanes = [set[int]() for _ in range(most)], {}
    for name, ends in sorted(places.items(), key=lambda each: max(each[1]) - min(each[1])):
        passed = range(min(ends), max(ends) + 1)
        if (
            len(ends) > 1
            and (lane := next((at for at in range(most) if taken[at].isdisjoint(passed)), None)) is not None
        ):
            taken[lane].update(passed)
            lanes[name] = lane
    return lanes


def _box_lines(
    box: Box, stem: _Stem, room: int, lanes: Collection[str], is_nested: bool, has_children: bool
) -> Iterator[_Line]:
    top_left, top_right, side, across, bottom_left, bottom_right = "╭╮┆╌╰╯" if box.is_garbage else "┌┐│─└┘"
    trunk = "".join("│  " if goes_on else "   " for goes_on in stem)
    corner = trunk[:-_INDENT] + ("├──┬" if stem[-1] else "└──┬") if stem else top_left
    title = set_cell_size(inert(_title(box, is_nested)) + across * room, room + 2)
    yield _Line(corner + title + top_right, None, box.name)
    for row in box.rows:
        for position, (text, target) in enumerate(_row_lines(row, room, lanes)):
            start = trunk + side + (row.mark if row.mark and not position else " ")
            text = text + "─" * (room + 1 - cell_len(text)) + "┼" if target else f"{set_cell_size(text, room)} {side}"
            yield _Line(start + text, target)
    parent = None if is_nested else box.parent
    bottom = (f" in {parent} " if parent else "").rjust(room + 1, across) + across
    is_linked = parent is not None and parent in lanes
    corner = "▲" if has_children else bottom_left
    yield _Line(trunk + corner + bottom + ("┴" if is_linked else bottom_right), parent if is_linked else None)


def _row_lines(row: BoxRow, room: int, lanes: Collection[str]) -> Iterator[tuple[str, str | None]]:
    """A line's last pointer leaves from its end. Each one before that leaves from under its name."""
    left = [each for each in row.targets if each in lanes]
    for piece in wrap(inert(row.text), room, subsequent_indent="  ", break_on_hyphens=False) or [""]:
        piece = piece.replace("─▶ [", "─▶[")
        found = {name: place for name in left if (place := re.search(rf"(?<![\w'-]){re.escape(name)}(?![\w′])", piece))}
        pointers = sorted((cell_len(piece[: place.start()]), name) for name, place in found.items())
        left = [each for each in left if each not in found]
        yield (piece + " ", pointers.pop()[1]) if pointers else (piece, None)
        while pointers:
            column, name = pointers.pop()
            stems = {each for each, _ in pointers}
            yield "".join("│" if at in stems else " " for at in range(column)) + "└", name


def _with_arrows(lines: list[_Line], lanes: dict[str, int]) -> Iterator[str]:
    ends: dict[str, list[int]] = {name: [] for name in lanes}
    for at, line in enumerate(lines):
        ends.get(line.points_to or line.is_top_of or "", []).append(at)
    drawn_ends = {name: (own[0], own[-1]) for name, own in ends.items() if len(own) > 1}
    for at, (text, points_to, is_top_of) in enumerate(lines):
        joined = name if (name := points_to or is_top_of) in drawn_ends else None
        reach = -1 if joined is None else lanes[joined]
        cells = ["──" if lane < reach else "  " for lane in range(max(lanes.values(), default=-1) + 1)]
        for name, (first, last) in drawn_ends.items():
            if name == joined:
                cells[reach] = "─" + ("┐" if at == first else "┘" if at == last else "┤")
            elif first < at < last:
                cells[lanes[name]] = cells[lanes[name]][0] + "│"
        yield (text + (" " if joined is None else "─" if points_to else "◀") + "".join(cells)).rstrip()
