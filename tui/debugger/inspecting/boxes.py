"""A diagram drawn in characters. On the left each frame hangs from its parent; on the right run the values' arrows."""

from textwrap import wrap

from rich.cells import cell_len, set_cell_size

from tui.debugger.inspecting.diagram import Box, Diagram
from tui.debugger.inspecting.variables import GLOBAL
from tui.inert import inert

_INDENT, _DEEPEST, _LEAST_WIDTH = 3, 6, 16


def drawn(diagram: Diagram, width: int) -> list[str]:
    ordered = _in_order(diagram.boxes)
    names = {box.name for box in diagram.boxes}
    targets = list(
        dict.fromkeys(
            t for box, _ in ordered for row in box.rows for t in row.targets if t in names - {box.name, GLOBAL}
        )
    )
    # Where there is no room for an arrow, the name in the row must do.
    lanes = targets[: max(0, min(8, (width - 30) // 2))]
    needed = max(
        _INDENT * len(stem) + 4 + max(cell_len(text) for text in [_title(box) + " ", *(row.text for row in box.rows)])
        for box, stem in ordered
    )
    right = max(_LEAST_WIDTH, min(needed, width - 2 * len(lanes) - bool(lanes)))
    lines: list[str] = []
    sources: dict[int, set[str]] = {}
    tops: dict[str, int] = {}
    for position, (box, stem) in enumerate(ordered):
        room = max(4, right - _INDENT * len(stem) - 4)
        trunk = "".join("│  " if goes_on else "   " for goes_on in stem)
        branch = trunk[:-_INDENT] + ("├──" if stem[-1] else "└──") if stem else ""
        tops[box.name] = len(lines)
        lines.append(f"{branch}{'┬' if stem else '┌'}{set_cell_size(inert(_title(box)) + '─' * room, room + 2)}┐")
        for row in box.rows:
            sources[len(lines)] = {*row.targets} - {box.name}
            pieces = wrap(inert(row.text), room, subsequent_indent="  ", break_on_hyphens=False) or [""]
            lines += [f"{trunk}│ {set_cell_size(piece, room)} │" for piece in pieces]
        has_children = (
            any(other.parent == box.name for other, _ in ordered[position + 1 : position + 2]) and len(stem) < _DEEPEST
        )
        lines.append(f"{trunk}{'▲' if has_children else '└'}{'─' * (room + 2)}┘")
    return [*_with_arrows(lines, lanes, tops, sources), *filter(None, [diagram.left_out])]


def _title(box: Box) -> str:
    return (
        " "
        + " ".join(
            filter(None, ["▶" if box.is_current else "", box.name, box.title, box.parent and f"in {box.parent}"])
        )
        + " "
    )


def _in_order(boxes: list[Box]) -> list[tuple[Box, tuple[bool, ...]]]:
    """Lists each box under its parent, with whether a line goes on downward at each level."""
    pending: list[tuple[Box, tuple[bool, ...]]] = [(box, ()) for box in reversed(boxes) if box.parent is None]
    ordered = []
    while pending:
        box, stem = pending.pop()
        ordered.append((box, stem))
        children = [each for each in boxes if each.parent == box.name]
        for child in reversed(children):
            pending.append((child, (*stem, child is not children[-1]) if len(stem) < _DEEPEST else ()))
    return ordered


def _with_arrows(lines: list[str], lanes: list[str], tops: dict[str, int], sources: dict[int, set[str]]) -> list[str]:
    """Each target has a lane. Lines that cross do not meet."""
    ends = [{tops[name], *(at for at, targets in sources.items() if name in targets)} for name in lanes]
    for at, line in enumerate(lines):
        furthest = max((lane for lane, own in enumerate(ends) if at in own), default=-1)
        line += "◀" if any(tops[name] == at for name in lanes) else "─" if furthest >= 0 else " "
        for lane, own in enumerate(ends):
            first, last, across = min(own), max(own), "─" if lane < furthest else " "
            joint = "┐" if at == first else "┘" if at == last else "┤"
            line += "─" + joint if at in own else across + ("│" if first < at < last else across)
        lines[at] = line.rstrip()
    return lines
