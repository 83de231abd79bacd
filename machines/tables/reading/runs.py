"""Runs of items, such as `a1:…:an:s`, and arithmetic that is written like a form. Both show only in a whole line."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

from machines.tables.grammar.spelling import ELLIPSIS
from machines.tables.reading.parser import Misread
from machines.tables.syntax import SIGNS, Kind, Line, Node, Table

_HINT = "write `a1:…:an:s`, `[a1, …, an]` or `a0:…:a(n+1):s`"
_ZERO = Node(Kind.NUMBER, "0")


def _rewritten(line: Line, pattern: Callable[[Node], Node], value: Callable[[Node], Node]) -> Line:
    clauses = [
        each._replace(
            left=(pattern if each.sign in ("where", "new") else value)(each.left),
            right=each.right and value(each.right),
        )
        for each in line.clauses
    ]
    return replace(
        line, left=tuple(map(pattern, line.left)), right=tuple(map(value, line.right)), clauses=tuple(clauses)
    )


def with_runs(line: Line) -> Line:
    """Each variable that is spelt like the items of one of the line's runs becomes such an item."""
    nodes = [*line.matched(), *line.computed()]
    ends = [ends for node in nodes if (ends := _ends(node))]
    if not any(node.name == ELLIPSIS for node in nodes):
        return line
    stems = {_stem(first, last) for first, last, _ in ends}
    letters = {node.name for node in nodes if node.kind is Kind.VARIABLE} | {
        _spelt(end)[-1:] for each in ends for end in each[:2]
    }

    def converted(node: Node) -> Node:
        if found := _ends(node):
            first, last = (_item(end, stems, letters) for end in found[:2])
            if first is None or last is None or first.name != last.name:
                raise Misread(node.span, "the two ends of a run have one letter, and each a number", _HINT)
            rest = converted(found[2]) if node.kind is Kind.CONS else Node(Kind.NIL, span=node.span)
            while rest.kind is Kind.CONS and _is_next_to(rest.parts[0], last):
                last, rest = rest.parts
            run = replace(node, kind=Kind.RUN, name=first.name, parts=(first, last, rest))
            return run if node.kind is Kind.CONS else replace(node, kind=Kind.SPINE, parts=(converted(found[2]), run))
        if node.name == ELLIPSIS:
            raise Misread(node.span, "… stands between the first and the last item of a run", _HINT)
        node = _item(node, stems, letters) or replace(node, parts=tuple([converted(part) for part in node.parts]))
        if (
            node.kind is Kind.CONS
            and (run := node.parts[1]).kind is Kind.RUN
            and _is_next_to(node.parts[0], run.parts[0])
        ):
            return replace(run, parts=(node.parts[0], *run.parts[1:]), span=node.span)
        return node

    line = _rewritten(line, converted, converted)
    for run in (node for node in line.matched() if node.kind is Kind.RUN):
        if run.parts[2].items()[1].kind is Kind.RUN:
            raise Misread(run.span, "one list has at most one run", "match its rest in a clause")
    return line


def _is_next_to(item: Node, end: Node) -> bool:
    """A run takes in an item that is written out beside it, as in `a0:a1:…:an`."""
    is_its_own = item.kind is Kind.ITEM and (item.name, item.parts[0]) == (end.name, end.parts[0])
    return is_its_own and abs(int(item.parts[1].name) - int(end.parts[1].name)) == 1


def _ends(node: Node) -> tuple[Node, Node, Node] | None:
    """Gives a run's first and last item, and the list's rest or the function that is applied to it."""
    if node.kind is Kind.CONS and node.parts[1].top.name == ELLIPSIS and node.parts[1].kind is Kind.CONS:
        last = node.parts[1].parts[1]
        return (node.parts[0], *last.parts) if last.kind is Kind.CONS else None  # type: ignore[return-value]
    if node.kind is Kind.APPLY and (dots := node.parts[0]).kind is Kind.APPLY and dots.parts[1].name == ELLIPSIS:
        first = dots.parts[0]
        return (first.parts[1], node.parts[1], first.parts[0]) if first.kind is Kind.APPLY else None
    return None


def _spelt(end: Node) -> str:
    return end.parts[0].name if end.kind is Kind.APPLIED else end.name


def _stem(first: Node, last: Node) -> str:
    numbered = (found[1] for end in (first, last) if (found := re.fullmatch(r"(\D+)[0-9]+", _spelt(end))))
    return next(numbered, _spelt(first)[:1])


def _item(node: Node, stems: Collection[str], letters: Collection[str]) -> Node | None:
    """An item has its run's name, and for its number a variable or 0, and what is added to that."""
    index: tuple[Node, int] | None = None
    name = _spelt(node)
    if node.kind is Kind.APPLIED and name in stems and len(node.parts) == 2:
        number = node.parts[1]
        sign = number.parts[1].name if len(number.parts) == 3 else number.name.strip("_ ")
        if sign in ("+", "−") and number.parts[0].kind is Kind.VARIABLE and number.parts[-1].kind is Kind.NUMBER:
            index = number.parts[0], int(number.parts[-1].name) * (1 if sign == "+" else -1)
        elif number.kind in (Kind.VARIABLE, Kind.NUMBER):
            index = (number, 0) if number.kind is Kind.VARIABLE else (_ZERO, int(number.name))
    elif node.kind in (Kind.VARIABLE, Kind.WORD) and not node.parts:
        if (found := re.fullmatch(r"(\D+)([0-9]{1,6})", name)) and found[1] in stems:
            name, index = found[1], (_ZERO, int(found[2]))
        elif node.kind is Kind.WORD and name[:-1] in stems and name[-1] in letters:
            name, index = name[:-1], (Node(Kind.VARIABLE, name[-1], span=node.span), 0)
    return index and Node(Kind.ITEM, name, (index[0], Node(Kind.NUMBER, str(index[1]))), node.span)


def with_arithmetic(line: Line, table: Table) -> Line:
    """Where `+` is a form's sign, `n1 + n2` is still computed if both can only be numbers."""
    maps = {register.name for register in table.registers}

    def is_a_number(node: Node) -> bool:
        choices = table.choices(node.letter) if node.kind is Kind.VARIABLE else []
        is_declared = bool(choices) and all(each == Node(Kind.SORT, "number") for each in choices)
        return is_declared or node.kind in (Kind.NUMBER, Kind.ARITHMETIC)

    def computed(node: Node) -> Node:
        node = replace(node, parts=tuple([computed(part) for part in node.parts]))
        if node.kind is not Kind.WORD or len(node.parts) < 2:
            return node
        sign = node.parts[1].name if node.name in table.grammar.with_a_sign_part else node.name[2:-2]
        operands = node.parts[0], node.parts[-1]
        is_of_a_map = sign == "−" and operands[0].name in maps and operands[0].letter not in table.classes
        is_computed = sign in SIGNS and node.name[0] == "_" and (is_of_a_map or all(map(is_a_number, operands)))
        return replace(node, kind=Kind.ARITHMETIC, name=sign, parts=operands) if is_computed else node

    return _rewritten(line, lambda node: node, computed)
