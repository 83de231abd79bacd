"""A table as it was read. Patterns and values are the same kind of tree."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal, NamedTuple

from compiler.operators import Operator
from compiler.text.source import NOWHERE, Source, Span
from machines.tables.grammar.productions import Grammar

SORTS = ("number", "constant", "variable", "free", "operator")
SIGNS = {"+": Operator.ADD, "−": Operator.SUB, "×": Operator.MUL}
SIGNS |= {"=": Operator.EQ, "<": Operator.LT, "≤": Operator.LEQ, ">": Operator.GT, "≥": Operator.GEQ}
FROM_THE_PROGRAM = (("arguments", 0), ("code", 1), ("position", 1))


def stem_of(variable: str) -> str:
    """Gives a variable without its digits, primes and accents."""
    return re.sub("[0-9′\u0300-\u036f]+$", "", variable) or variable


class Kind(Enum):
    VARIABLE = auto()
    ANYTHING = auto()  # _
    SORT = auto()  # one of `SORTS`, after ::=
    NUMBER = auto()
    TRUTH = auto()
    OPERATOR = auto()  # + alone
    WORD = auto()  # with any parts; a tuple has no name
    NIL = auto()
    CONS = auto()
    EMPTY_MAP = auto()
    UPDATE = auto()  # in a pattern, a map with that entry
    RUN = auto()  # a1:…:an:s, with its two ends and its rest
    ITEM = auto()  # of a run
    SPINE = auto()  # (f a1 … an)
    # The program's terms
    LAMBDA = auto()  # λx.b, or Λb with one part
    INDEX = auto()
    APPLY = auto()  # its name is @, @′ or nothing
    IF = auto()
    LET = auto()
    LETREC = auto()
    ARITHMETIC = auto()
    APPLIED = auto()  # o(a, b), or the lookup E(x)
    # What can only be computed
    CONCAT = auto()
    SUBSTITUTE = auto()
    CALL = auto()
    DELTA = auto()


TERMS = frozenset(Kind[name] for name in ("LAMBDA", "INDEX", "APPLY", "IF", "LET", "LETREC", "ARITHMETIC", "APPLIED"))


@dataclass(frozen=True)
class Node:
    kind: Kind
    name: str = ""
    parts: tuple["Node", ...] = ()
    span: Span = field(default=NOWHERE, compare=False)
    height: int = field(default=1, compare=False)

    @property
    def letter(self) -> str:
        """A variable's, without its digits and primes."""
        return stem_of(self.name)

    @property
    def signature(self) -> tuple[str, int]:
        return self.name, len(self.parts)

    @property
    def top(self) -> "Node":
        return self.parts[0] if self.kind is Kind.CONS else self

    def items(self) -> tuple[list["Node"], "Node"]:
        """Gives the items that a list names, and its rest."""
        items, node = [], self
        while node.kind is Kind.CONS:
            items.append(node.parts[0])
            node = node.parts[1]
        return items, node

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += node.parts[::-1]

    def variables(self) -> list["Node"]:
        return [node for node in self.walk() if node.kind is Kind.VARIABLE]


class Clause(NamedTuple):
    sign: str  # a comparison, `where` for a match, or `new`
    left: Node
    right: Node | None
    span: Span


@dataclass(eq=False)
class Line:
    """A start, a halt, one line of a rule, or one equation."""

    role: Literal["start", "halt", "rule", "equation"]
    name: str
    left: tuple[Node, ...]
    right: tuple[Node, ...]
    clauses: tuple[Clause, ...]
    span: Span
    text: str  # as it was written, without its name
    summary: str = ""

    @property
    def signature(self) -> tuple[str, int]:
        return self.name, len(self.left)

    def patterns(self) -> list[Node]:
        return [*self.left, *(clause.left for clause in self.clauses if clause.sign == "where")]

    def values(self) -> list[Node]:
        compared = [clause.left for clause in self.clauses if clause.sign not in ("where", "new")]
        return [*self.right, *compared, *(clause.right for clause in self.clauses if clause.right)]

    def matched(self) -> Iterator[Node]:
        return (node for pattern in self.patterns() for node in pattern.walk())

    def computed(self) -> Iterator[Node]:
        return (node for value in self.values() for node in value.walk())


class Declared(NamedTuple):
    """A register."""

    name: str
    title: str


@dataclass(eq=False)
class Table:
    source: Source
    about: str = ""
    registers: list[Declared] = field(default_factory=list)
    first_index: int = 0
    classes: dict[str, list[Node]] = field(default_factory=dict)  # by letter
    lines: list[Line] = field(default_factory=list)
    roles: dict[str, dict[str, Span]] = field(
        default_factory=dict
    )  # the rules after `calls`, `tail calls` or `returns`
    angled: set[int] = field(default_factory=set)  # the sizes of tuple that it writes in ⟨ ⟩
    grammar: Grammar = field(default_factory=Grammar)
    statements: list[tuple[Span, str]] = field(default_factory=list)

    def all(self, role: str) -> list[Line]:
        return [line for line in self.lines if line.role == role]

    def titled(self, *titles: str) -> int | None:
        """Gives the place of the first register with the first of these titles that any has."""
        return next(
            (at for title in titles for at, each in enumerate(self.registers) if each.title.lower() == title), None
        )

    @property
    def control(self) -> int | None:
        return self.titled("control", "code", "term")

    @property
    def environment(self) -> int | None:
        return self.titled("environment", "env")

    @property
    def has_a_list_program(self) -> bool:
        return self.grammar.program is not None and self.grammar.program.is_many

    @property
    def given_functions(self) -> Sequence[tuple[str, int]]:
        """Those that a program in its own language brings."""
        return FROM_THE_PROGRAM[: 3 if self.has_a_list_program else bool(self.grammar.program)]

    def matched(self) -> list[Node]:
        """Gives every part of every pattern."""
        in_classes = [node for choices in self.classes.values() for choice in choices for node in choice.walk()]
        return [*in_classes, *(node for line in self.lines for node in line.matched())]

    def choices(self, letter: str) -> list[Node]:
        """Gives what a letter may stand for, with the letters among its choices replaced by their own."""
        found, pending, seen = [], [*self.classes.get(letter, ())], {letter}
        while pending:
            choice = pending.pop(0)
            if choice.kind is not Kind.VARIABLE or choice.letter not in self.classes:
                found.append(choice)
            elif choice.letter not in seen:
                seen.add(choice.letter)
                pending += self.classes[choice.letter]
        return found

    def is_operator(self, node: Node) -> bool:
        choices = self.choices(node.letter) if node.kind is Kind.VARIABLE else [node]
        return bool(choices) and all(
            each.kind is Kind.OPERATOR or each == Node(Kind.SORT, "operator") for each in choices
        )

    def definitions(self) -> list[str]:
        """Gives what a reader needs besides the rules: the grammar, the equations, `start` and `halt`."""
        rules = {line.span for line in self.all("rule")}
        for_the_debugger = ("registers", "calls", "tail", "returns")
        return [text for span, text in self.statements if span not in rules and text.split()[0] not in for_the_debugger]

    def excerpt(self, node: Node | Clause) -> str:
        return self.source.excerpt(node.span, 60)
