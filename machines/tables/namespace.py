"""The names that the generated Python of one table can use."""

from typing import Any

from compiler.data import FALSE, TRUE
from compiler.operators import Operator
from compiler.terms import Apply, Const, If, Lambda, LetRec, Primitive, Term, Var
from machines.tables import operations
from machines.tables.layout import Layout
from machines.tables.syntax import Table
from machines.tables.terms import Embedded, Let, origin_of
from machines.tables.values import DATA, EMPTY_MAP, FAIL, Map, Word

_CLASSES = Apply, Const, Embedded, If, Lambda, Let, LetRec, Map, Operator, Primitive, Term, Var, Word
_NAMES: dict[str, Any] = {each.__name__: each for each in _CLASSES}
_NAMES |= {"DATA": DATA, "EMPTY_MAP": EMPTY_MAP, "FAIL": FAIL, "FALSE": FALSE, "TRUE": TRUE}
_NAMES |= {each.name: each for each in (Operator.ADD, Operator.SUB, Operator.LEQ)}
_NAMES |= {"operations": operations, "origin_of": origin_of}


class Namespace:
    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self._namespace: dict[str, Any] = dict(_NAMES)
        self._count = 0
        self.functions: dict[tuple[str, int], str] = {}  # the Python name for each signature of the table's
        self.classes: dict[str, str] = {}  # and for the test of each class

    def name(self, prefix: str = "v") -> str:
        self._count += 1
        return f"{prefix}{self._count}"

    def constant(self, value: object) -> str:
        self._namespace[name := self.name("k")] = value
        return name

    def define(self, name: str, parameters: str, body: list[str]) -> Any:
        exec("\n    ".join([f"def {name}({parameters}):", *body]), self._namespace)
        return self._namespace[name]
