"""Terms back to text, in either notation."""

from collections.abc import Sequence

from compiler.data import Symbol, is_nil
from compiler.notations.writer import Writer
from compiler.terms import (
    PRECEDENCE,
    Apply,
    Const,
    Delay,
    Force,
    Free,
    If,
    Lambda,
    LetRec,
    Operator,
    Primitive,
    Term,
    Var,
    children,
)

# What a term may be without brackets, from anything down to an atom. Infix signs lie between.
ANYTHING, OPERATOR, OPERAND = 0, 4, 5
_WORDS = {"T": "true", "F": "false", "NIL": "nil"}


class Printer:
    def __init__(self, out: Writer) -> None:
        self.out = out

    def term(self, term: Term) -> None:
        raise NotImplementedError


class SexprPrinter(Printer):
    def __init__(self, out: Writer, mark_normal: bool = True) -> None:
        super().__init__(out)
        self.mark_normal = mark_normal

    def term(self, term: Term) -> None:
        match term:
            case Var() | Free():
                self.out.write(term.name)
            case Const():
                self._constant(term.value)
            case Lambda():
                self._form(f"lambda {term.params[0]} ", [term.body])
            case Apply():
                self._form("normal-apply " if term.normal and self.mark_normal else "", children(term))
            case Primitive():
                self._form(term.operator.name + " ", term.operands)
            case LetRec():
                self.out.write("(LETREC ")
                self.term(term.body)
                for name, value in zip(term.params, term.values, strict=True):
                    self.out.write(" ")
                    self._form(f"{name} . ", [value])
                self.out.write(")")
            case _:
                self._form(type(term).__name__.upper() + " ", children(term))

    def _constant(self, value: object) -> None:
        is_name = isinstance(value, Symbol) and not value.text.startswith('"') and not is_nil(value)
        quoted = is_name or type(value) is tuple
        self.out.write("(QUOTE " if quoted else "")
        self.out.datum(value)
        self.out.write(")" if quoted else "")

    def _form(self, head: str, parts: Sequence[Term]) -> None:
        self.out.write("(" + head)
        for position, part in enumerate(parts):
            if position:
                self.out.write(" ")
            self.term(part)
        self.out.write(")")


class LambdaPrinter(Printer):
    def __init__(self, out: Writer, sign: str = "λ", nameless: bool = False) -> None:
        super().__init__(out)
        self.nameless = nameless
        self.sign = sign
        self._depth = 0

    def term(self, term: Term, context: int = ANYTHING) -> None:
        # `1 + 1 + … + 1` writes nothing until its leftmost leaf, however far down that is.
        if self._depth > self.out.room + 200:
            return self.out.write("…")
        bracketed = self.tightness(term) < context
        self._depth += 1
        self.out.write("(" if bracketed else "")
        self._bare(term)
        self._depth -= 1
        return self.out.write(")" if bracketed else "")

    def tightness(self, term: Term) -> int:
        match term:
            case Const(value=int(number)) if number < 0:
                return PRECEDENCE["-"]
            case Var() | Free() | Const():
                return OPERAND
            case Primitive():
                return PRECEDENCE.get(term.operator.sign, OPERATOR)
            case Apply() | Delay() | Force():
                return OPERATOR
        return ANYTHING

    def application(self, term: Apply) -> None:
        self.term(term.function, OPERATOR)
        self._operands("", term.arguments)

    def _bare(self, term: Term) -> None:
        write = self.out.write
        match term:
            case Var() if self.nameless:
                write(f"#{term.index}")
            case Var() | Free():
                write(term.name)
            case Const(value=Symbol(atom=atom)) if atom in _WORDS:
                write(_WORDS[atom])
            case Const(value=Operator(sign=sign)) if sign in PRECEDENCE:
                write(f"({sign})")
            case Const():
                is_name = isinstance(term.value, Symbol) and not term.value.text.startswith('"')
                write("'" if is_name or type(term.value) is tuple else "")
                self.out.datum(term.value)
            case Lambda():
                write("Λ" if self.nameless else f"{self.sign}{' '.join(term.params) or '()'}. ")
                self.term(term.body)
            case Apply():
                self.application(term)
            case Primitive(operands=(left, right)) if term.operator.sign in PRECEDENCE:
                self.term(left, PRECEDENCE[term.operator.sign])
                write(f" {term.operator.sign} ")
                self.term(right, PRECEDENCE[term.operator.sign] + 1)
            case Primitive():
                self._operands(term.operator.sign, term.operands)
            case If():
                for word, part in zip(("if ", " then ", " else "), children(term), strict=True):
                    write(word)
                    self.term(part)
            case LetRec():
                for position, (name, value) in enumerate(zip(term.params, term.values, strict=True)):
                    write(f"{' and' if position else 'let rec'} {name} = ")
                    self.term(value)
                write(" in ")
                self.term(term.body)
            case _:
                self._operands(type(term).__name__.lower(), children(term))

    def _operands(self, head: str, operands: Sequence[Term]) -> None:
        self.out.write(head)
        for operand in operands:
            self.out.write(" ")
            self.term(operand, OPERAND)
