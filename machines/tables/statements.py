"""The Python statements for one line of a table: its tests in order, and then the values that it builds."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from machines.tables import operations
from machines.tables.grammar.spelling import HOLE
from machines.tables.namespace import Namespace
from machines.tables.syntax import SIGNS, Clause, Kind, Line, Node
from machines.tables.values import shape_of

_SORTS = {
    "number": "type({0}) is int or isinstance({0}, operations.NUMBERS)",
    "constant": "type({0}) is int or isinstance({0}, DATA)",
    "variable": "isinstance({0}, Var)",
    "free": "operations.is_free({0})",
    "operator": "type({0}) is Operator",
    "name": "run.is_name({0})",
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
_NEEDY = (Kind.UPDATE, Kind.ITEM)


class Unbound(Exception):
    """No order of matching binds this in time."""

    def __init__(self, node: Node) -> None:
        self.node = node


def _given_by(pattern: Node) -> Iterator[str]:
    """Gives the variables that a pattern binds, other than by counting a run."""
    yield from [pattern.name] if pattern.kind is Kind.VARIABLE else []
    parts = pattern.parts[::2] if pattern.kind is Kind.UPDATE else () if pattern.kind is Kind.ITEM else pattern.parts
    yield from (name for part in parts for name in _given_by(part))


def _is_a_whole_list(run: Node) -> bool:
    return run.parts[2].items()[1].kind is Kind.NIL


def _lengths_in(line: Line) -> set[str]:
    """Gives the variables that count a whole list, as n does in `[x1, …, xn]`."""
    runs = (node for pattern in line.patterns() for node in pattern.walk() if node.kind is Kind.RUN)
    numbers = (end.parts[0] for run in runs if _is_a_whole_list(run) for end in run.parts[:2])
    return {number.name for number in numbers if number.kind is Kind.VARIABLE}


def _ascending(run: Node) -> tuple[Node, Node]:
    """Gives a run's ends, the lower first. A numeral is taken to be below a variable."""
    first, last = sorted(run.parts[:2], key=lambda end: (end.parts[0].kind is Kind.VARIABLE, int(end.parts[1].name)))
    is_comparable = first.parts[0] == last.parts[0] or first.parts[0].kind is Kind.NUMBER
    return (first, last) if is_comparable else (run.parts[0], run.parts[1])


class Test(NamedTuple):
    """One that a line makes."""

    about: Node | Clause
    register: int | None  # None in a clause, or on the right
    item: int  # how far down that register's list


class LineWriter:
    """The statements for one line. Each method takes and gives the Python names of values."""

    def __init__(self, namespace: Namespace, on_failure: str | None, binds: bool = True) -> None:
        self.lines: list[str] = []
        self.tests: list[Test] = []
        self.bound: dict[str, str] = {}
        self.known: Sequence[Node] = ()  # patterns whose own test is known to hold
        self._namespace, self._table = namespace, namespace.table
        self._on_failure = on_failure
        self._binds = binds
        self._matched: dict[Node, str] = {}  # so that what is only handed on is not built again
        self._place: tuple[int | None, int] = None, 0
        self._finding_origin = ""
        self._runs: dict[str, str] = {}  # by their letters: the items, by their numbers
        self._firsts: dict[Node, str] = {}  # the lists that start with an item whose run is not yet matched
        self._waiting: list[tuple[Node, str, tuple[int | None, int]]] = []  # patterns that need what is not yet bound
        self._to_be_bound: set[str] = set()  # by some pattern that is no run's end
        self._lengths: set[str] = set()  # a run at the top of a list waits for these, and does not take all

    def state(self, line: Line, names: Sequence[str] = ()) -> list[str]:
        if not names:
            names = [self._namespace.name() for _ in line.left]
            self.lines.append(f"{', '.join(names)}, = state")
        focus = (0, False) if line.role == "start" else self._namespace.layout.focus(line)
        content = names[focus[0]]
        top = f"{content}[0]"
        if line.left[focus[0]].kind is not Kind.CONS:
            top += f" if type({content}) is list else {content}"
        is_a_word = line.left[focus[0]].top.kind is Kind.WORD and not focus[1]
        return self.line(line, names, f"at = ({top}).origin" if is_a_word else f"at = origin_of({top}, {focus[1]})")

    def line(self, line: Line, subjects: Sequence[str], finding_origin: str) -> list[str]:
        self._finding_origin = finding_origin
        if lengths := _lengths_in(line):
            with suppress(Unbound):  # the list that is counted can be reached only through the other run
                LineWriter(self._namespace, self._on_failure)._write(line, subjects, lengths)
                return self._write(line, subjects, lengths)
        return self._write(line, subjects, set())

    def _write(self, line: Line, subjects: Sequence[str], lengths: set[str]) -> list[str]:
        layout, self._lengths = self._namespace.layout, lengths
        is_state = line.role in ("rule", "halt")
        self._to_be_bound = {name for pattern in line.patterns() for name in _given_by(pattern)}
        for place in sorted(range(len(subjects)), key=lambda place: is_state and place != layout.control):
            self._place = place, 0
            self.match(line.left[place], subjects[place], is_register=True)
        self._place = None, 0
        for clause in line.clauses:
            self._match_what_has_waited()
            self._clause(clause)
        self._match_what_has_waited()
        for pattern, _, _ in self._waiting:
            raise Unbound(next(self._lacking(pattern)))
        environment = layout.environment if line.role in ("rule", "start") else None
        return [self.value(node, place == environment) for place, node in enumerate(line.right)]

    def _lacking(self, pattern: Node) -> Iterator[Node]:
        """Gives what must be bound before this pattern can be matched, and is not."""
        if pattern.kind is Kind.RUN:
            numbers = (end.parts[0] for end in pattern.parts[:2])
            awaited = self._to_be_bound if _is_a_whole_list(pattern) else self._to_be_bound | self._lengths
            yield from (each for each in numbers if each.name in awaited - self.bound.keys())
        for node in (
            (pattern.parts[1] if pattern.kind is Kind.UPDATE else pattern).walk() if pattern.kind in _NEEDY else ()
        ):
            is_known = (
                node.name in self._runs or node in self._firsts if node.kind is Kind.ITEM else node.name in self.bound
            )
            yield from [node] if node.kind in (Kind.ITEM, Kind.VARIABLE) and not is_known else []

    def _match_what_has_waited(self) -> None:
        while ready := [each for each in self._waiting if not any(self._lacking(each[0]))]:
            self._waiting = [each for each in self._waiting if each is not ready[0]]
            pattern, subject, self._place = ready[0]
            self.match(pattern, subject)
        self._place = None, 0

    def _number_of(self, item: Node) -> str:
        return f"{self.value(item.parts[0])}, {self._namespace.constant(int(item.parts[1].name))}"

    def _run(self, node: Node, subject: str) -> None:
        """A run whose length nothing else gives takes all the items, but for those that are named after it."""
        low, high = _ascending(node)
        for end in (high, low):
            if (number := end.parts[0]).kind is Kind.VARIABLE and number.name not in self.bound:
                other, sign = (low, 1) if end is high else (high, -1)
                spare, offset = len(node.parts[2].items()[0]), int(end.parts[1].name)
                count = f"(run.length({subject}) - {spare:d} - 1)"
                self.bound[number.name] = self._set(
                    f"operations.plus({self._number_of(other)}) + {sign} * {count} - {offset:d}"
                )
        numbers = f"{self._number_of(low)}, {self._number_of(high)}, {low is node.parts[0]}"
        taken = self._partial(f"run.taken({subject}, {numbers})", node, subject)
        items = self._set(f"{taken}[0]")
        if node.name in self._table.classes:
            self._require(f"run.are_all({self._namespace.classes[node.name]}, {items})", node, subject)
        if node.name in self._runs:
            self._require(f"run.agree({self._runs[node.name]}, {items})", node, subject)
        self._runs.setdefault(node.name, items)
        self.match(node.parts[2], self._set(f"{taken}[1]"))

    def _of_a_run(self, node: Node) -> str:
        if node.name not in self._runs:
            if node not in self._firsts:
                raise Unbound(node)
            self._require(f"type({self._firsts[node]}) is list", node, self._firsts[node])
            return self._set(f"{self._firsts[node]}[0]")
        items = self._runs[node.name]
        if node.kind is Kind.ITEM:
            return self._partial(f"{items}.get(operations.plus({self._number_of(node)}), FAIL)", node, "None")
        low, high = _ascending(node)
        numbers = f"{self._number_of(low)}, {self._number_of(high)}, {low is node.parts[0]}"
        rest = self.value(node.parts[2], is_environment := self._is_environment(node.parts[2]))
        return self._partial(f"run.put({items}, {numbers}, {rest}, {is_environment})", node, rest)

    def _set(self, expression: str) -> str:
        self.lines.append(f"{(name := self._namespace.name())} = {expression}")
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
                self._require(f"operations.holds({self._namespace.constant(order)}, {a}, {b})", clause, a, b)
            else:
                self._require(f"{'not ' if clause.sign == '≠' else ''}run.are_equal({a}, {b})", clause, a, b)

    def match(self, node: Node, subject: str, is_register: bool = False) -> None:
        constant = self._namespace.constant
        if node.kind in (Kind.RUN, *_NEEDY) and any(self._lacking(node)):
            self._firsts |= {node.parts[0]: subject} if node.kind is Kind.RUN else {}
            self._waiting.append((node, subject, self._place))
            return
        match node.kind:
            case Kind.VARIABLE:
                self._variable(node, subject)
            case Kind.RUN:
                self._run(node, subject)
            case Kind.ITEM:
                self._require(f"run.are_equal({self.value(node)}, {subject})", node, subject)
            case Kind.SPINE:
                self._require(f"type({subject}) is Apply", node, subject)
                spine = self._set(f"run.unwound({subject})")
                self.match(node.parts[0], self._set(f"{spine}[0]"))
                self.match(node.parts[1], self._set(f"{spine}[1]"))
            case Kind.UPDATE:
                held = f"run.looked_up({subject}, {self.value(node.parts[1])}) if type({subject}) is Map else FAIL"
                self.match(node.parts[2], self._partial(held, node, subject))
                self.match(node.parts[0], subject)
            case Kind.TRUTH if self._table.grammar.program:
                self._require(f"{self._datum(subject)} is {node.name.upper()}", node, subject)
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
                names = [self._namespace.name() for _ in node.parts]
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
            words = [
                each for each in choices if each.kind is Kind.WORD and {p.kind for p in each.parts} <= {Kind.ANYTHING}
            ]
            if words:
                shapes = self._namespace.constant(frozenset(shape_of(*each.signature) for each in words))
                tests.insert(0, f"type({subject}) is Word and {subject}.shape in {shapes}")
            if len(sorts) + len(words) < len(choices):
                tests.append(f"{self._namespace.classes[node.letter]}(run, {subject})")
            self._require(" or ".join(tests), node, subject)
        if self._binds:
            self.bound[node.name] = subject
        return None

    def _term(self, node: Node, subject: str) -> None:
        parts = list(node.parts)
        if node.kind is Kind.INDEX:
            (index,), first = parts, self._table.first_index
            is_successor = index.kind is Kind.ARITHMETIC
            least = self._namespace.constant(max(0, int(index.parts[1].name)) if is_successor else 0)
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
        return rest.kind is Kind.VARIABLE and rest.letter in self._namespace.layout.environment_letters

    def value(self, node: Node, is_environment: bool = False) -> str:
        if node.kind is Kind.VARIABLE:
            if node.name not in self.bound:
                raise Unbound(node)
            return self.bound[node.name]
        if node in self._matched:
            return self._matched[node]
        if node.kind in (Kind.RUN, Kind.ITEM):
            return self._of_a_run(node)
        if node.kind in (Kind.CONS, Kind.CONCAT):
            is_environment |= self._is_environment(node)
            top, rest = self.value(node.parts[0]), self.value(node.parts[1], is_environment)
            if node.kind is Kind.CONS:
                return self._set((_EXTENDED if is_environment else "[{0}, {1}]").format(top, rest))
            joined = f"run.{'joined_environments' if is_environment else 'joined'}({top}, {rest})"
            alone = "" if is_environment else f"{top} if {rest} is None and type({top}) is list else "
            return self._partial(alone + joined, node, top, rest)
        parts = [self.value(part) for part in node.parts]
        listed, constant = "".join(f"{part}, " for part in parts), self._namespace.constant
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
            case Kind.SPINE:
                return self._set(f"operations.rewound({listed}{self._origin()})")
            case Kind.ARITHMETIC if node.name == "≠":
                return self._set(f"FALSE if run.are_equal({listed}) else TRUE")
            case Kind.ARITHMETIC if node.name == "−" and Node(Kind.WORD, HOLE) not in node.parts:
                return self._set(
                    f"run.without({listed}) if type({parts[0]}) is Map else operations.delta(SUB, {listed})"
                )
            case Kind.ARITHMETIC if Node(Kind.WORD, HOLE) not in node.parts:
                return self._set(f"operations.delta({constant(SIGNS[node.name])}, {listed})")
            case Kind.UPDATE:
                return self._partial(f"run.updated({listed})", node, *parts)
            case Kind.SUBSTITUTE:
                return self._partial(f"run.substitute({listed})", node, *parts)
            case Kind.CALL:
                return self._partial(
                    f"{self._namespace.functions[node.signature]}(run, {self._origin()}, {listed})", node, *parts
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
                return f"operations.primitive({self._namespace.constant(SIGNS[node.name])}, ({{}}), {{}})"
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
        word, shape = self._set("Word()"), self._namespace.constant(shape_of(*node.signature))
        self.lines.append(f"{word}.shape = {shape}; {word}.parts = ({parts}); {word}.origin = {origin}")
        return word
