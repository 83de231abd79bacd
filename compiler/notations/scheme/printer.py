"""Terms in Scheme's own syntax."""

from collections.abc import Sequence

from compiler.data import FALSE, NIL
from compiler.faults import FaultKind
from compiler.notations.printing.printers import MARKS, SexprPrinter
from compiler.notations.printing.uncurrying import call_parts, function_parts, label_of, let_parts, listed_terms
from compiler.operators import Operator
from compiler.records import shape_of
from compiler.terms import (
    Apply,
    Assign,
    Const,
    Declare,
    If,
    Lambda,
    LetRec,
    Marked,
    Primitive,
    Term,
    Then,
    TopLevel,
    Try,
)


class SchemePrinter(SexprPrinter):
    def term(self, term: Term) -> None:
        match term:
            case Const(value=Operator() as operator):
                self.out.write(self.out.style.word(operator))
            case Const():
                self.out.write("'" if term.value is NIL else "")
                self.out.datum(NIL) if term.value is NIL else self.out.style.constant(self.out, term.value)
            case Lambda():
                names, body = function_parts(term)
                self._with_body(f"lambda ({' '.join(names)})", body)
            case Apply() if parts := let_parts(term):
                self._binding("let", *parts)
            case Apply():
                head, operands = call_parts(term)
                self.form("", [head, *operands])
            case Primitive():
                self._primitive(term)
            case TopLevel():
                self._item(term.first)
                self.out.write(" ")
                self.term(term.rest)
            case Declare():
                self._with_body(f"declare ({' '.join(term.params)})", term.body)
            case LetRec():
                self._binding("letrec", list(zip(term.params, term.values, strict=True)), term.body)
            case Then():
                self._with_body("begin", term)
            case Try():
                self.out.write("(try ")
                self.term(term.body)
                self._with_body(f"catch ({term.handler.params[0]})", term.handler.body, " ")
                self.out.write(")")
            case Marked():
                self.out.write(MARKS[0])
                self.term(term.body)
                self.out.write(MARKS[1])
            case _ if term.children():
                self.form(
                    {If: "if", Assign: "set!"}.get(type(term), type(term).__name__.lower()) + " ", term.children()
                )
            case _:
                super().term(term)

    def _item(self, term: Term) -> None:
        is_a_definition = type(term) is Assign and term.variable.span == term.span
        self.form("define ", term.children()) if is_a_definition else self.term(term)

    def _primitive(self, term: Primitive) -> None:
        first, last = term.operands[0], term.operands[-1]
        word = self.out.style.word(term.general or term.operator)
        if term.operator is Operator.EQ and type(last) is Const:
            if last.span == term.span and (last.value is NIL or last.value is FALSE):
                return self.form("null? " if last.value is NIL else "not ", [first])
            word = "=" if isinstance(last.value, int) else word
        if term.operator is Operator.LINE and type(first) is Const and first.span == term.span:
            return self.form("newline", [])
        word, operands = _as_written(term) or (word, term.operands)
        return self.form(word + (" " if operands else ""), operands)

    def _binding(self, word: str, bindings: Sequence[tuple[str, Term]], body: Term) -> None:
        self.out.write(f"({word} (")
        for position, (name, value) in enumerate(bindings):
            self.out.write(" " if position else "")
            self.form(f"{name} ", [value])
        self.out.write(")")
        self._body(body)

    def _with_body(self, head: str, body: Term, before: str = "") -> None:
        self.out.write(f"{before}({head}")
        self._body(body)

    def _body(self, body: Term) -> None:
        while type(body) is Then:
            self.out.write(" ")
            self._item(body.first)
            body = body.rest
        self.out.write(" ")
        self.term(body)
        self.out.write(")")


def _as_written(term: Primitive) -> tuple[str, Sequence[Term]] | None:
    """Gives the procedure that the source has called, and its operands."""
    operator, first, last = term.operator, term.operands[0], term.operands[-1]
    if operator is Operator.RECORD and type(first) is Const:
        name, items = shape_of(first.value).names[0], listed_terms(last)
        return (f"list->{name}", [last]) if items is None else (name, items)
    if operator in (Operator.GET, Operator.IS_A) and (label := label_of(last)):
        return label + ("?" if operator is Operator.IS_A else ""), [first]
    if operator is Operator.FAIL and type(first) is Const and FaultKind.of(first.value) is FaultKind.ERROR:
        return "error", listed_terms(last) or [last]
    if operator is Operator.CHANGE and last.children():
        place, value = last.children()
        return (
            (f"set-{label}!", [first, value]) if (label := label_of(place)) else ("vector-set!", [first, place, value])
        )
    return ("format", listed_terms(last) or [last]) if operator is Operator.FORMAT else None
