"""A state's closures, environments, promises and locations as Graphviz DOT, with their sharing and cycles."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from machines.registers import Entry, Environment
from machines.showing.display import Display
from machines.values import Closure, Env, Promise
from tui.debugger.inspecting.diagram import Diagram
from tui.inert import inert

MOST_NODES = 300
_MOST_ROWS, _MOST_VISITS = 12, 100
_WIDTH = 36
_COLOURS = {Env: "#dbeafe", Closure: "#fef3c7", Promise: "#fce7f3"}
_OF_A_LOCATION = "#dcfce7"


def graph_lines(display: Display) -> Iterator[str]:
    return _Graph(display).lines()


def _escaped(text: str) -> str:
    """Escapes text for an HTML-like label, where Graphviz also reads a backslash."""
    return "".join(c if c.isalnum() or c in " ()=,." else f"&#{ord(c)};" for c in inert(text).replace("\\", "\\\\"))


def _table(cells: list[str]) -> str:
    return f'<table border="0" cellborder="1" cellspacing="0" cellpadding="4">{"".join(cells)}</table>'


class _Graph:
    def __init__(self, display: Display) -> None:
        self._display = display
        self._names: dict[object, str] = {}
        self._pending: deque[Any] = deque()

    def lines(self) -> Iterator[str]:
        machine, moment = self._display.machine, self._display.moment
        yield "digraph state {"
        yield f"  label=<{_escaped(f'{machine.program.source.title} on {machine.name}, step {moment.step}')}>;"
        yield '  labelloc=t; rankdir=LR; fontname="Helvetica"; node [shape=plain, fontname="Helvetica"];'
        for position, (register, content) in enumerate(zip(machine.registers, moment.state, strict=True)):
            rows = (
                [Entry(register.env_in(content))]
                if isinstance(register, Environment)
                else self._display.entries(register)
            )
            yield from self._node(f"register{position}", f"{register.name} {register.title}", rows, "#e5e7eb")
        while self._pending:
            value = self._pending.popleft()
            yield from self._node(
                self._name(value) or "", *self._contents(value), _COLOURS.get(type(value), _OF_A_LOCATION)
            )
        if len(self._names) >= MOST_NODES:
            yield f'  cut [label="only the nearest {MOST_NODES} nodes are drawn"];'
        yield "}"

    def _contents(self, value: Any) -> tuple[str, Iterable[Entry]]:
        display = self._display
        if location := display.machine.pointed_to(value):
            name, contents = location
            return name, [Entry(contents)]
        if isinstance(value, Env):
            bindings = islice(display.machine.stored_bindings(value), _MOST_ROWS + 1)
            rows = [Entry(bound, label=name) for name, bound in bindings]
            return f"E{value.label}", [*rows, Entry(value.outer, label="outer")]
        if isinstance(value, Closure):
            return "closure", [Entry(display.brief(value, _WIDTH)), Entry(value.env, label="env")]
        return display.text(value, _WIDTH).partition("=")[0], display.parts(value)

    def _node(self, name: str, title: str, entries: Iterable[Entry], colour: str) -> Iterator[str]:
        rows = list(islice(entries, _MOST_ROWS + 1))
        texts = [self._display.line(row, _WIDTH) for row in rows[:_MOST_ROWS]] + (
            ["…"] if len(rows) > _MOST_ROWS else []
        )
        cells = [f'<tr><td bgcolor="{colour}"><b>{_escaped(title)}</b></td></tr>']
        cells += [f'<tr><td port="r{row}" align="left">{_escaped(text)}</td></tr>' for row, text in enumerate(texts)]
        yield f"  {name} [label=<{_table(cells)}>];"
        for row, entry in enumerate(rows[:_MOST_ROWS]):
            for target in dict.fromkeys(map(self._name, self._nodes_in(entry.value))):
                if target:
                    yield f"  {name}:r{row}:e -> {target};"

    def _nodes_in(self, value: Any) -> Iterator[Any]:
        """Gives the nodes that a row mentions, through the first few parts of its lists and frames."""
        machine, pending = self._display.machine, deque([value])
        for _ in range(_MOST_VISITS):
            if not pending:
                return
            value = pending.popleft()
            if type(value) in _COLOURS or machine.pointed_to(value):
                yield value
            else:
                pending += machine.children(value)[:_MOST_ROWS]

    def _name(self, value: Any) -> str | None:
        # A replay makes copies of closures and environments, which are still one node.
        key: object
        if location := self._display.machine.pointed_to(value):
            key, _ = location
        elif isinstance(value, Closure):
            key = id(value.term), getattr(value.env, "label", None)
        else:
            key = type(value), value.label
        if key not in self._names and len(self._names) < MOST_NODES:
            self._names[key] = f"node{len(self._names)}"
            self._pending.append(value)
        return self._names.get(key)


def diagram_lines(diagram: Diagram) -> Iterator[str]:
    names = {box.name for box in diagram.boxes}
    yield "digraph environments {"
    yield '  rankdir=RL; node [shape=plain, fontname="Helvetica"]; edge [fontname="Helvetica", fontsize=10];'
    for box in diagram.boxes:
        colour = "#fef3c7" if box.name[0] == "V" else "#bbf7d0" if box.is_current else "#dbeafe"
        cells = [f'<tr><td bgcolor="{colour}" port="top"><b>{_escaped(f"{box.name} {box.title}")}</b></td></tr>']
        cells += [
            f'<tr><td port="r{at}" align="left">{_escaped(row.text)}</td></tr>' for at, row in enumerate(box.rows)
        ]
        yield f'  "{box.name}" [label=<{_table(cells)}>];'
        if box.parent:
            yield f'  "{box.name}":top -> "{box.parent}":top [label="in", penwidth=2];'
        for at, row in enumerate(box.rows):
            for target in dict.fromkeys(each for each in row.targets if each in names - {box.name}):
                yield f'  "{box.name}":r{at} -> "{target}":top [style=dashed, color="#9a3412"];'
    if diagram.left_out:
        yield f"  label=<{_escaped(diagram.left_out)}>;"
    yield "}"
