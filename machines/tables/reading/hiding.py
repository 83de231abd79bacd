"""Lines that can never be used, because an earlier one matches all that they do. In doubt it says nothing."""

from collections.abc import Iterator

from machines.tables.syntax import Kind, Line, Node, Table

_MAY_FAIL = (Kind.CALL, Kind.APPLIED, Kind.CONCAT, Kind.UPDATE, Kind.SUBSTITUTE, Kind.RUN, Kind.ITEM)
_SORTS_OF = {Kind.NUMBER: ("number", "constant"), Kind.TRUTH: ("constant",), Kind.INDEX: ("variable",)}
_MOST_LOOKS = 200  # for one pair of lines


def hidden_lines(table: Table) -> Iterator[tuple[Line, Line]]:
    """Yields each hidden line, with the one that hides it."""
    groups: dict[object, list[Line]] = {}
    for line in sorted(table.lines, key=lambda line: line.role != "halt"):
        key = line.signature if line.role == "equation" else (line.role == "start", len(line.left))
        sure = groups.setdefault(key, [])
        if hider := next((earlier for earlier in sure if _Cover(table).all(earlier.left, line.left)), None):
            yield line, hider
        elif not line.clauses and not any(_may_fail(table, node) for node in (*line.computed(), *line.matched())):
            sure.append(line)


def _may_fail(table: Table, node: Node) -> bool:
    return node.kind in _MAY_FAIL and not (node.kind is Kind.APPLIED and table.is_operator(node.parts[0]))


class _Cover:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._bound: set[str] = set()
        self._looks = 0

    def all(self, wide: tuple[Node, ...], narrow: tuple[Node, ...], binds: bool = True) -> bool:
        return len(wide) == len(narrow) and all(self._covers(a, b, binds) for a, b in zip(wide, narrow, strict=True))

    def _covers(self, wide: Node, narrow: Node, binds: bool) -> bool:
        self._looks += 1
        table = self._table
        if self._looks > _MOST_LOOKS:
            return False
        if wide.kind is Kind.VARIABLE and binds:
            if wide.name in self._bound:
                return False
            self._bound.add(wide.name)
        if wide.kind is Kind.ANYTHING or (wide.kind is Kind.VARIABLE and wide.letter not in table.classes):
            return True
        if narrow.kind is Kind.VARIABLE and narrow.letter in table.classes:
            is_same = wide.kind is Kind.VARIABLE and table.classes[wide.letter] == table.classes[narrow.letter]
            return is_same or all(self._covers(wide, choice, False) for choice in table.choices(narrow.letter))
        if wide.kind is Kind.VARIABLE:
            return any(self._covers(choice, narrow, False) for choice in table.choices(wide.letter))
        if wide.kind is Kind.SORT and narrow.kind is not Kind.SORT:
            return wide.name in _SORTS_OF.get(narrow.kind, ())
        if wide.kind is not narrow.kind:
            return False
        if wide.kind is Kind.LAMBDA:
            return self._covers(wide.parts[-1], narrow.parts[-1], binds) and self._is_any_name(wide.parts[:-1], binds)
        is_wider = wide.kind is Kind.APPLY and not wide.name
        is_wider |= (wide.kind, wide.name, narrow.name) == (Kind.SORT, "constant", "number")
        return (is_wider or wide.name == narrow.name) and self.all(wide.parts, narrow.parts, binds)

    def _is_any_name(self, binder: tuple[Node, ...], binds: bool) -> bool:
        return not binder or self._covers(binder[0], Node(Kind.SORT, "variable"), binds)
