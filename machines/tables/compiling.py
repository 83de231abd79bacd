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

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from compiler.data import FALSE, TRUE
from compiler.operators import Operator
from compiler.terms import Apply, Const, If, Lambda, LetRec, Primitive, Term, Var
from machines.tables import operations
from machines.tables.layout import Layout
from machines.tables.syntax import HOLE, TERMS, Clause, Kind, Line, Node, Table
from machines.tables.terms import Embedded, Let, origin_of
from machines.tables.values import DATA, EMPTY_MAP, FAIL, Map, Word, shape_of

SIGNS = {"+": Operator.ADD, "−": Operator.SUB, "×": Operator.MUL}
_SORTS = {
    "number": "type({0}) is int or isinstance({0}, operations.NUMBERS)",
    "constant": "type({0}) is int or isinstance({0}, DATA)",
    "variable": "isinstance({0}, Var)",
    "free": "operations.is_free({0})",
    "operator": "type({0}) is Operator",
}
# The usual cases of δ and of extending an environment, which need no call.
_SMALL_SUMS = (
    "({1} + {2} if {0} is ADD else {1} - {2} if {0} is SUB else (TRUE if {1} <= {2} else FALSE) if {0} is LEQ"
    " else operations.delta({0}, {1}, {2}))"
    " if type({1}) is int is type({2}) and -2**60 < {1} < 2**60 > {2} > -2**60 else operations.delta({0}, {1}, {2})"
)
_EXTENDED = (
    "(run.made.append(cell := [{0}, {1}, None, {1}[3] + 1]) or cell)"
    " if type({1}) is list and len({1}) == 4 else run.extended({0}, {1})"
)
_FIELDS = {
    Kind.APPLY: ("Apply", "function", "arguments[0]"),
    Kind.IF: ("If", "test", "then", "otherwise"),
    Kind.LET: ("Let", "arguments[0]", "function.body"),
    Kind.LETREC: ("LetRec", "values[0]", "body"),
    Kind.LAMBDA: ("Lambda", "body"),
}
_CLASSES = Apply, Const, Embedded, If, Lambda, Let, LetRec, Map, Operator, Primitive, Term, Var, Word
_NAMES: dict[str, Any] = {each.__name__: each for each in _CLASSES}
_NAMES |= {"DATA": DATA, "EMPTY_MAP": EMPTY_MAP, "FAIL": FAIL, "FALSE": FALSE, "TRUE": TRUE}
_NAMES |= {each.name: each for each in (Operator.ADD, Operator.SUB, Operator.LEQ)}
_NAMES |= {"operations": operations, "origin_of": origin_of}


class Test(NamedTuple):
    """One that a line makes."""

    about: Node | Clause
    register: int | None  # None in a clause, or on the right
    item: int  # how far down that register's list


class Miss(NamedTuple):
    test: Test
    passed: list[Test]
    values: tuple[Any, ...]  # those that the test was about


class Compiler:
    """The functions of one table, which share a namespace."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self._namespace: dict[str, Any] = dict(_NAMES)
        self._count = 0
        equations: dict[tuple[str, int], list[Line]] = {}
        for line in table.all("equation"):
            equations.setdefault(line.signature, []).append(line)
        self.functions = {signature: self.name("f") for signature in equations}
        self.classes = {letter: self.name("c") for letter in table.classes}
        for letter in self.classes:
            self._class(letter)
        for signature, lines in equations.items():
            self._function(signature, lines)

    def name(self, prefix: str = "v") -> str:
        self._count += 1
        return f"{prefix}{self._count}"

    def constant(self, value: object) -> str:
        self._namespace[name := self.name("k")] = value
        return name

    def define(self, name: str, parameters: str, body: list[str]) -> Any:
        exec("\n    ".join([f"def {name}({parameters}):", *body]), self._namespace)
        return self._namespace[name]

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


class LineWriter:
    """The statements for one line. Each method takes and gives the Python names of values."""

    def __init__(self, compiler: Compiler, on_failure: str | None, binds: bool = True) -> None:
        self.lines: list[str] = []
        self.tests: list[Test] = []
        self.bound: dict[str, str] = {}
        self.known: Sequence[Node] = ()  # patterns whose own test is known to hold
        self._compiler, self._table = compiler, compiler.table
        self._on_failure = on_failure
        self._binds = binds
        self._matched: dict[Node, str] = {}  # so that what is only handed on is not built again
        self._place: tuple[int | None, int] = None, 0
        self._finding_origin = ""

    def state(self, line: Line, names: Sequence[str] = ()) -> list[str]:
        if not names:
            names = [self._compiler.name() for _ in line.left]
            self.lines.append(f"{', '.join(names)}, = state")
        focus = (0, False) if line.role == "start" else self._compiler.layout.focus(line)
        content = names[focus[0]]
        top = f"{content}[0]"
        if line.left[focus[0]].kind is not Kind.CONS:
            top += f" if type({content}) is list else {content}"
        is_a_word = line.left[focus[0]].top.kind is Kind.WORD and not focus[1]
        return self.line(line, names, f"at = ({top}).origin" if is_a_word else f"at = origin_of({top}, {focus[1]})")

    def line(self, line: Line, subjects: Sequence[str], finding_origin: str) -> list[str]:
        layout, self._finding_origin = self._compiler.layout, finding_origin
        is_state = line.role in ("rule", "halt")
        for place in sorted(range(len(subjects)), key=lambda place: is_state and place != layout.control):
            self._place = place, 0
            self.match(line.left[place], subjects[place], is_register=True)
        self._place = None, 0
        for clause in line.clauses:
            self._clause(clause)
        environment = layout.environment if line.role in ("rule", "start") else None
        return [self.value(node, place == environment) for place, node in enumerate(line.right)]

    def _set(self, expression: str) -> str:
        self.lines.append(f"{(name := self._compiler.name())} = {expression}")
        return name

    def _require(self, condition: str, about: Node | Clause, *values: str) -> None:
        failure = self._on_failure or f"return {len(self.tests)}, ({''.join(f'{each}, ' for each in values)})"
        if any(about is each for each in self.known):
            return
        self.tests.append(Test(about, *self._place))
        self.lines.append(f"if not ({condition}): {failure}")

    def _clause(self, clause: Clause) -> None:
        if clause.right is None:
            self.bound[clause.left.name] = self._set("run.fresh()")
        elif clause.sign == "where":
            self.match(clause.left, self.value(clause.right, self._is_environment(clause.left)))
        else:
            a, b = self.value(clause.left), self.value(clause.right)
            if order := operations.ORDERS.get(clause.sign):
                self._require(f"operations.holds({self._compiler.constant(order)}, {a}, {b})", clause, a, b)
            else:
                self._require(f"{'not ' if clause.sign == '≠' else ''}run.are_equal({a}, {b})", clause, a, b)

    def match(self, node: Node, subject: str, is_register: bool = False) -> None:
        constant = self._compiler.constant
        match node.kind:
            case Kind.VARIABLE:
                self._variable(node, subject)
            case Kind.SORT:
                self._require(_SORTS[node.name].format(self._datum(subject)), node, subject)
            case Kind.NUMBER:
                self._require(f"{self._datum(subject)} == {constant(int(node.name))}", node, subject)
            case Kind.TRUTH:
                own, other = ("TRUE", "FALSE") if node.name == "true" else ("FALSE", "TRUE")
                slowly = f"{subject} is not {other} and run.truth({subject}) is {node.name == 'true'}"
                self._require(f"{subject} is {own} or {slowly}", node, subject)
            case Kind.OPERATOR:
                self._require(f"{subject} is {constant(SIGNS[node.name])}", node, subject)
            case Kind.NIL:
                self._require(f"{subject} is None", node, subject)
            case Kind.EMPTY_MAP:
                self._require(f"type({subject}) is Map and not {subject}.keys", node, subject)
            case Kind.CONS:
                self._require(f"type({subject}) is list", node, subject)
                self.match(node.parts[0], self._part(node.parts[0], f"{subject}[0]"))
                self._place = self._place[0], self._place[1] + is_register
                self.match(node.parts[1], self._part(node.parts[1], f"{subject}[1]"), is_register)
            case Kind.WORD:
                shape = constant(shape_of(*node.signature))
                self._require(f"type({subject}) is Word and {subject}.shape is {shape}", node, subject)
                names = [self._compiler.name() for _ in node.parts]
                if names:
                    self.lines.append(f"{', '.join(names)}, = {subject}.parts")
                for part, name in zip(node.parts, names, strict=True):
                    self.match(part, name)
            case Kind.ANYTHING:
                return
            case _:
                self._term(node, subject)
        if not any(part.kind in (Kind.ANYTHING, Kind.TRUTH, Kind.ARITHMETIC) for part in node.walk()):
            self._matched.setdefault(node, subject)

    def _part(self, pattern: Node, expression: str) -> str:
        return "" if pattern.kind is Kind.ANYTHING else self._set(expression)

    def _datum(self, subject: str) -> str:
        """A constant is its own value."""
        return self._set(f"{subject}.value if type({subject}) is Const else {subject}")

    def _variable(self, node: Node, subject: str) -> None:
        if node.name in self.bound:
            return self._require(
                f"run.are_equal({self.bound[node.name]}, {subject})", node, subject, self.bound[node.name]
            )
        if choices := self._table.choices(node.letter):
            sorts = [choice.name for choice in choices if choice.kind is Kind.SORT]
            subject = subject if sorts in (["variable"], ["operator"]) and len(choices) == 1 else self._datum(subject)
            tests = [_SORTS[sort].format(subject) for sort in sorts]
            if len(sorts) < len(choices):
                tests.append(f"{self._compiler.classes[node.letter]}(run, {subject})")
            self._require(" or ".join(tests), node, subject)
        if self._binds:
            self.bound[node.name] = subject
        return None

    def _term(self, node: Node, subject: str) -> None:
        parts = list(node.parts)
        if node.kind is Kind.INDEX:
            (index,), first = parts, self._table.first_index
            is_successor = index.kind is Kind.ARITHMETIC
            least = self._compiler.constant(max(0, int(index.parts[1].name)) if is_successor else 0)
            self._require(f"isinstance({subject}, Var) and {subject}.index >= {least}", node, subject)
            return self.match(
                index.parts[0] if is_successor else index, self._set(f"{subject}.index + {first:d} - {least}")
            )
        if node.kind in (Kind.ARITHMETIC, Kind.APPLIED):
            head = parts.pop(0) if node.kind is Kind.APPLIED else Node(Kind.OPERATOR, node.name, span=node.span)
            self._require(f"type({subject}) is Primitive and len({subject}.operands) == {len(parts)}", node, subject)
            self.match(head, self._set(f"{subject}.general or {subject}.operator"))
            fields = [f"operands[{place}]" for place in range(len(parts))]
        else:
            kind, *fields = _FIELDS[node.kind]
            negation = "not " if node.name == "@′" else ""
            order = f" and {negation}{subject}.normal" if node.kind is Kind.APPLY and node.name else ""
            self._require(f"type({subject}) is {kind}{order}", node, subject)
            if len(parts) > len(fields):
                binder, name = subject + (".function" if node.kind is Kind.LET else ""), parts.pop(0)
                if self._binds:
                    self.match(name, self._part(name, f"operations.bound_by({binder})"))
        for part, field in zip(parts, fields, strict=True):
            if child := self._part(part, f"{subject}.{field}"):
                self.lines.append(f"if type({child}) is Embedded: {child} = {child}.value")
                self.match(part, child)
        return None

    def _origin(self) -> str:
        if self._finding_origin:
            self.lines.append(self._finding_origin)
        self._finding_origin = ""
        return "at"

    def _is_environment(self, node: Node) -> bool:
        rest = node.parts[1] if node.kind is Kind.CONCAT else node.items()[1]
        return rest.kind is Kind.VARIABLE and rest.letter in self._compiler.layout.environment_letters

    def value(self, node: Node, is_environment: bool = False) -> str:
        if node.kind is Kind.VARIABLE:
            return self.bound[node.name]
        if node in self._matched:
            return self._matched[node]
        if node.kind in (Kind.CONS, Kind.CONCAT):
            is_environment |= self._is_environment(node)
            top, rest = self.value(node.parts[0]), self.value(node.parts[1], is_environment)
            if node.kind is Kind.CONS:
                return self._set((_EXTENDED if is_environment else "[{0}, {1}]").format(top, rest))
            joined = f"run.{'joined_environments' if is_environment else 'joined'}({top}, {rest})"
            alone = "" if is_environment else f"{top} if {rest} is None and type({top}) is list else "
            return self._partial(alone + joined, node, top, rest)
        parts = [self.value(part) for part in node.parts]
        listed, constant = "".join(f"{part}, " for part in parts), self._compiler.constant
        match node.kind:
            case Kind.NUMBER | Kind.OPERATOR:
                return constant(SIGNS.get(node.name) or int(node.name))
            case Kind.TRUTH | Kind.NIL | Kind.EMPTY_MAP:
                return {"true": "TRUE", "false": "FALSE"}.get(
                    node.name, "None" if node.kind is Kind.NIL else "EMPTY_MAP"
                )
            case Kind.WORD:
                return self._word(node, listed)
            case Kind.DELTA if len(parts) == 3:
                return self._set(_SMALL_SUMS.format(*parts))
            case Kind.DELTA:
                return self._set(f"operations.delta({listed})")
            case Kind.ARITHMETIC if Node(Kind.WORD, HOLE) not in node.parts:
                return self._set(f"operations.delta({constant(SIGNS[node.name])}, {listed})")
            case Kind.UPDATE:
                return self._partial(f"run.updated({listed})", node, *parts)
            case Kind.SUBSTITUTE:
                return self._partial(f"run.substitute({listed})", node, *parts)
            case Kind.CALL:
                return self._partial(
                    f"{self._compiler.functions[node.signature]}(run, {self._origin()}, {listed})", node, *parts
                )
            case Kind.APPLIED if len(parts) == 2 and self._is_environment(node.parts[0]):
                base, key = parts
                first, second = (constant(self._table.first_index + place) for place in (0, 1))
                nearest = f"{base}[0] if {key} is {first} and type({base}) is list else "
                nearest += f"{base}[1][0] if {key} is {second} and type({base}) is list is type({base}[1]) else "
                return self._partial(f"{nearest}run.looked_up({listed})", node, *parts)
        return self._partial(self._new_term(node, parts).format(listed, self._origin()), node, *parts)

    def _new_term(self, node: Node, parts: list[str]) -> str:
        """Gives a template for the call, with its parts and its origin."""
        match node.kind:
            case Kind.ARITHMETIC:
                return f"operations.primitive({self._compiler.constant(SIGNS[node.name])}, ({{}}), {{}})"
            case Kind.APPLIED if len(parts) == 3:
                return f"operations.primitive({parts[0]}, ({parts[1]}, {parts[2]}), {{1}})"
            case Kind.APPLY:
                return f"operations.application({{}}{node.name == '@'}, {{}})"
            case Kind.LET | Kind.LETREC:
                return f"operations.definition({{}}{node.kind is Kind.LETREC}, {{}})"
            case Kind.LAMBDA:
                return "operations.function({}{})" if len(parts) == 2 else "operations.nameless_function({}{})"
        return {Kind.APPLIED: "run.applied", Kind.INDEX: "run.index", Kind.IF: "operations.conditional"}[
            node.kind
        ] + "({}{})"

    def _partial(self, expression: str, node: Node, *operands: str) -> str:
        result = self._set(expression)
        self._require(f"{result} is not FAIL", node, *operands)
        return result

    def _word(self, node: Node, parts: str) -> str:
        """One that takes the place of its like, as a counter that counts down does, stands for the same term."""
        words = ((each, name) for each, name in self._matched.items() if each.kind is Kind.WORD and each.name)
        like = (name for each, name in words if each.signature == node.signature)
        origin = f"{name}.origin" if (name := next(like, None)) else self._origin()
        word, shape = self._set("Word()"), self._compiler.constant(shape_of(*node.signature))
        self.lines.append(f"{word}.shape = {shape}; {word}.parts = ({parts}); {word}.origin = {origin}")
        return word
