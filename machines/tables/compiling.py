"""Each line of a table as a Python function, which tests its patterns and then builds its result.

    def line(run, state):                      ACCESS   ACCESS(n):C, E, S → C, E, E(n):S
        v1, v2, v3 = state
        if not (type(v1) is list): return None
        v4 = v1[0]
        if not (type(v4) is Word and v4.shape is k5): return None
        …

All names in that source are made here. Whatever the table has written reaches it as an object, such as `k5`.
The same line is compiled again, when it is asked why it fails: each test then gives its own number.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from machines.tables.layout import Layout
from machines.tables.namespace import Namespace
from machines.tables.statements import LineWriter, Test
from machines.tables.syntax import FROM_THE_PROGRAM, TERMS, Kind, Line, Table


class Miss(NamedTuple):
    test: Test
    passed: list[Test]
    values: tuple[Any, ...]  # those that the test was about


class Compiler(Namespace):
    """The functions of one table, which share a namespace."""

    def __init__(self, table: Table, layout: Layout) -> None:
        super().__init__(table, layout)
        equations: dict[tuple[str, int], list[Line]] = {}
        for line in table.all("equation"):
            equations.setdefault(line.signature, []).append(line)
        self.functions = {signature: self.name("f") for signature in equations}
        self.functions = {each: f"operations.{each[0]}" for each in FROM_THE_PROGRAM} | self.functions
        self.classes = {letter: self.name("c") for letter in table.classes}
        for letter in self.classes:
            self._class(letter)
        for signature, lines in equations.items():
            self._function(signature, lines)

    def _class(self, letter: str) -> None:
        body = ["run.spend(1)"]
        for choice in self.table.choices(letter):
            code = LineWriter(self, "break", binds=False)
            code.match(choice, "value")
            body += ["while True:", *(f"    {line}" for line in code.lines), "    return True"]
        self.define(self.classes[letter], "run, value", body)

    def _function(self, signature: tuple[str, int], lines: list[Line]) -> None:
        name, arguments = self.constant(signature[0]), [self.name() for _ in range(signature[1])]
        body = ["run.fuel -= 1", f"if run.fuel < 0: return run.run_dry({name})"]
        if any(node.kind in (Kind.WORD, Kind.CALL, *TERMS) for line in lines for node in line.computed()):
            body += [
                f"if isinstance({each}, Term) and {each}.span.end: at = {each}"
                for place, each in reversed(list(enumerate(arguments)))
                if not all(line.left[place].kind in (Kind.WORD, Kind.CONS, Kind.NIL) for line in lines)
            ]
        for line in lines:
            code = LineWriter(self, "break")
            (result,) = code.line(line, arguments, "")
            body += ["while True:", *(f"    {each}" for each in code.lines), f"    return {result}"]
        body.append(f"return run.no_equation({name}, ({''.join(f'{each}, ' for each in arguments)}))")
        self.define(self.functions[signature], ", ".join(["run", "at", *arguments]), body)

    def line(self, line: Line) -> Callable[[Any, tuple[Any, ...]], tuple[Any, ...] | None]:
        """Compiles a function from a `Scratch` and a state to the values on the right, or to None."""
        code = LineWriter(self, "return None")
        results = code.state(line)
        function: Callable[..., Any] = self.define(
            self.name("line"), "run, state", [*code.lines, f"return {', '.join(results)},"]
        )
        return function

    def explaining(self, line: Line) -> Callable[[Any, tuple[Any, ...]], Miss | dict[str, Any]]:
        """Compiles a function to the first test that fails, or to the value of each variable."""
        code = LineWriter(self, None)
        code.state(line)
        values = "".join(f"{name}, " for name in code.bound.values())
        function = self.define(self.name("line"), "run, state", [*code.lines, f"return None, ({values})"])

        def explain(run: Any, state: tuple[Any, ...]) -> Miss | dict[str, Any]:
            failed, values = function(run, state)
            if failed is None:
                return dict(zip(code.bound, values, strict=True))
            return Miss(code.tests[failed], code.tests[:failed], values)

        return explain
