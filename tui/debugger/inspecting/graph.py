"""A picture as Graphviz DOT."""

from collections.abc import Iterator

from tui.debugger.inspecting.picture import MADE, OVERWRITTEN, Box, BoxKind, BoxRow, Picture
from tui.inert import inert

_COLOURS = {
    BoxKind.REGISTER: "#e5e7eb",
    BoxKind.ENVIRONMENT: "#dbeafe",
    BoxKind.VALUE: "#fef3c7",
    BoxKind.PAIR: "#fef3c7",
    BoxKind.PROMISE: "#fce7f3",
    BoxKind.LOCATION: "#dcfce7",
}
_OF_THE_CURRENT, _OF_GARBAGE = "#bbf7d0", "#9ca3af"
_OF_A_MARK = {MADE: "#15803d", OVERWRITTEN: "#c2410c"}


def dot_lines(picture: Picture, caption: str) -> Iterator[str]:
    """In a nested picture the arrows to the parents set the places, and point to the left."""
    boxes = {box.name: box for box in picture.boxes}
    yield "digraph state {"
    yield f"  label=<{_escaped(' · '.join(filter(None, [caption, picture.left_out])))}>; labelloc=t;"
    yield f'  rankdir={"RL" if picture.is_nested else "LR"}; fontname="Helvetica"; ranksep=0.4; nodesep=0.3;'
    yield '  node [shape=plain, fontname="Helvetica"]; edge [fontname="Helvetica", fontsize=10];'
    for box in picture.boxes:
        grey = f', color="{_OF_GARBAGE}", fontcolor="{_OF_GARBAGE}"' if box.is_garbage else ""
        yield f"  {_id(box.name)} [label=<{_table(box)}>{grey}];"
        if box.parent in boxes:
            yield f'  {_id(box.name)}:top -> {_id(box.parent or "")}:top [label="in", penwidth=2{grey}];'
        for at, row in enumerate(box.rows):
            for target in dict.fromkeys(each for each in row.targets if each in boxes):
                yield _edge(box, at, boxes[target], picture.is_nested, grey)
    registers = " ".join(_id(box.name) for box in picture.boxes if box.kind is BoxKind.REGISTER)
    yield from [f"  {{ rank=source; {registers} }}"] if registers else []
    yield "}"


def _edge(box: Box, row: int, target: Box, is_nested: bool, grey: str) -> str:
    """A list should run straight, so its arrows weigh most, and a promise's way back to its environment nothing."""
    is_a_way_back = target.kind is BoxKind.ENVIRONMENT and box.kind is not BoxKind.REGISTER
    side = "" if is_nested or is_a_way_back else ":s" if box.kind is BoxKind.PAIR and row == 0 else ":e"
    entry = "r0:w" if target.kind is BoxKind.PAIR and not target.heading else "top"
    look = "weight=8" if box.kind is BoxKind.PAIR and row == 1 else "weight=1"
    look = "constraint=false" if is_a_way_back and (is_nested or box.kind is BoxKind.PROMISE) else look
    look += ', style=dashed, color="#9a3412"' if is_nested else grey
    return f"  {_id(box.name)}:r{row}{side} -> {_id(target.name)}:{entry} [{look}];"


def _id(name: str) -> str:
    return '"' + "".join(c if c.isalnum() else f"_{ord(c)}" for c in name.strip()) + ("_" * name.startswith(" ")) + '"'


def _escaped(text: str) -> str:
    """Escapes text for an HTML-like label, where Graphviz also reads a backslash."""
    return "".join(c if c.isalnum() or c in " ()=,." else f"&#{ord(c)};" for c in inert(text).replace("\\", "\\\\"))


def _table(box: Box) -> str:
    colour = "#f3f4f6" if box.is_garbage else _OF_THE_CURRENT if box.is_current else _COLOURS[box.kind]
    heading = _marked(box.heading + (" (garbage)" if box.is_garbage else ""), box.mark)
    is_a_pair = box.kind is BoxKind.PAIR
    cells = [_cell(at, row, colour if is_a_pair and not box.heading else "white") for at, row in enumerate(box.rows)]
    rows = ["".join(cells)] if is_a_pair else cells
    if box.heading:
        rows.insert(0, f'<td port="top" colspan="{1 + is_a_pair}" bgcolor="{colour}"><b>{heading}</b></td>')
    frame = f'border="2" color="{_OF_A_MARK[box.mark]}"' if box.mark else 'border="0"'
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<table {frame} cellborder="1" cellspacing="0" cellpadding="4">{body}</table>'


def _cell(at: int, row: BoxRow, colour: str) -> str:
    return f'<td port="r{at}" align="left" width="24" bgcolor="{colour}">{_marked(row.text, row.mark) or " "}</td>'


def _marked(text: str, mark: str) -> str:
    return f'<font color="{_OF_A_MARK[mark]}">{_escaped(f"{mark} {text}")}</font>' if mark else _escaped(text)
