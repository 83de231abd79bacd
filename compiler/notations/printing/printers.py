"""Terms back to text, as S-expressions or in λ notation."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from compiler.data import Symbol, is_nil
from compiler.notations.printing.writer import DataStyle, Writer
from compiler.operators import PRECEDENCE
from compiler.passes.scope import Scope
from compiler.reals import Real
from compiler.terms import (
    Apply,
    Assign,
    Const,
    Declare,
    Delay,
    Force,
    Free,
    If,
    Lambda,
    LetRec,
    Marked,
    Primitive,
    Term,
    Then,
    TopLevel,
    Try,
    Var,
)

MARKS = "⟦", "⟧"
# What a term may be without brackets, from anything down to an atom. Infix signs lie between.
ANYTHING, OPERATOR, OPERAND = 0, 4, 5


class Nameless(NamedTuple):
    """How a binder is written without its name, and the index of the nearest one."""

    binder: str = "Λ"
    first: int = 0


class TermStyle(DataStyle, Protocol):
    """What a printer asks of a notation."""

    def constant(self, out: Writer[Any], value: Any) -> None: ...

    def tightness(self, term: Primitive) -> float: ...

    def operation(self, printer: "LambdaPrinter", term: Primitive) -> None: ...


class Printer:
    def __init__(self, out: Writer[TermStyle]) -> None:
        self.out = out

    def term(self, term: Term) -> None:
        raise NotImplementedError


class SexprPrinter(Printer):
    def __init__(self, out: Writer[TermStyle], mark_normal: bool = True) -> None:
        super().__init__(out)
        self.mark_normal = mark_normal

    def term(self, term: Term) -> None:
        match term:
            case Var() | Free():
                self.out.write(term.name)
            case Const():
                self._constant(term.value)
            case Lambda():
                self.form(f"lambda {term.params[0]} ", [term.body])
            case Apply():
                self.form("normal-apply " if term.normal and self.mark_normal else "", term.children())
            case Primitive():
                self.form(term.operator.name + " ", term.operands)
            case LetRec():
                self.out.write("(LETREC ")
                self.term(term.body)
                for name, value in zip(term.params, term.values, strict=True):
                    self.out.write(" ")
                    self.form(f"{name} . ", [value])
                self.out.write(")")
            case _:
                self.form(type(term).__name__.upper() + " ", term.children())

    def _constant(self, value: object) -> None:
        is_name = isinstance(value, Symbol) and not value.text.startswith('"') and not is_nil(value)
        quoted = is_name or type(value) is tuple
        self.out.write("(QUOTE " if quoted else "")
        self.out.datum(value)
        self.out.write(")" if quoted else "")

    def form(self, head: str, parts: Sequence[Term]) -> None:
        self.out.write("(" + head)
        for position, part in enumerate(parts):
            if position:
                self.out.write(" ")
            self.term(part)
        self.out.write(")")


class LambdaPrinter(Printer):
    """The shape that machines hold terms in. Constants and operations are written in the program's own words."""

    def __init__(
        self, out: Writer[TermStyle], sign: str = "λ", nameless: Nameless | None = None, dot: str = ". "
    ) -> None:
        super().__init__(out)
        self.nameless = nameless
        self.sign = sign
        self.dot = dot
        self._depth = 0
        self._levels: Scope[int] = Scope()
        self._binders = 0

    def term(self, term: Term, context: float = ANYTHING) -> None:
        # `1 + 1 + … + 1` writes nothing until its leftmost leaf, however far down that is.
        if self._depth > self.out.room + 200:
            return self.out.write("…")
        bracketed = self.tightness(term) < context
        self._depth += 1
        self.out.write("(" if bracketed else "")
        self._bare(term)
        self._depth -= 1
        return self.out.write(")" if bracketed else "")

    def tightness(self, term: Term) -> float:
        match term:
            case Const(value=int(number)) if number < 0:
                return PRECEDENCE["-"]
            case Const(value=Real(number=number)) if number < 0:
                return PRECEDENCE["-"]
            case Var() | Free() | Const() | Marked():
                return OPERAND
            case Primitive():
                return self.out.style.tightness(term)
            case Apply() | Delay() | Force():
                return OPERATOR
        return ANYTHING

    def application(self, term: Apply) -> None:
        self.term(term.function, OPERATOR)
        self.operands("", term.arguments)

    def _bare(self, term: Term) -> None:
        write = self.out.write
        match term:
            case Var() if self.nameless:
                index = self._binders - 1 - self._levels[term.name] if term.name in self._levels else term.index
                write(f"#{index + self.nameless.first}" if index >= 0 else term.name)
            case Var() | Free():
                write(term.name)
            case Const():
                self.out.style.constant(self.out, term.value)
            case Lambda():
                write(
                    self.nameless.binder if self.nameless else f"{self.sign}{' '.join(term.params) or '()'}{self.dot}"
                )
                self._enter(term.params)
                self.term(term.body)
                self._leave(term.params)
            case Marked():
                write(MARKS[0])
                self.term(term.body)
                write(MARKS[1])
            case Apply():
                self.application(term)
            case Primitive():
                self.out.style.operation(self, term)
            case If():
                for word, part in zip(("if ", " then ", " else "), term.children(), strict=True):
                    write(word)
                    self.term(part)
            case Assign():
                self.infix(term.variable, " ← ", term.value, ANYTHING)
            case Then():
                self.infix(
                    term.first, " ;; " if type(term) is TopLevel else "; ", term.rest, ANYTHING, leans_right=True
                )
            case Try():
                write("try ")
                self.term(term.body)
                write(f" with {term.handler.params[0]} -> ")
                self._enter(term.handler.params)
                self.term(term.handler.body)
                self._leave(term.handler.params)
            case Declare():
                self._enter(term.params)
                write(f"declare {' '.join(term.params)} in ")
                self.term(term.body)
                self._leave(term.params)
            case LetRec():
                self._enter(term.params)
                for position, (name, value) in enumerate(zip(term.params, term.values, strict=True)):
                    write(f"{' and' if position else 'let rec'} {name} = ")
                    self.term(value)
                write(" in ")
                self.term(term.body)
                self._leave(term.params)
            case _:
                self.operands(type(term).__name__.lower(), term.children())

    def _enter(self, names: Sequence[str]) -> None:
        if self.nameless:
            self._levels.enter((name, level) for level, name in enumerate(names, self._binders))
            self._binders += len(names)

    def _leave(self, names: Sequence[str]) -> None:
        if self.nameless:
            self._levels.leave()
            self._binders -= len(names)

    def infix(self, left: Term, sign: str, right: Term, tightness: float, leans_right: bool = False) -> None:
        self.term(left, tightness + (0.1 if leans_right else 0))
        self.out.write(sign)
        self.term(right, tightness + (0 if leans_right else 0.1))

    def operands(self, head: str, operands: Sequence[Term]) -> None:
        self.out.write(head)
        for operand in operands:
            self.out.write(" ")
            self.term(operand, OPERAND)
