"""Terms in Scheme's own syntax."""

from collections.abc import Sequence

from compiler.data import FALSE, NIL
from compiler.notations.printing.printers import MARKS, SexprPrinter
from compiler.notations.printing.uncurrying import call_parts, function_parts, let_parts
from compiler.operators import Operator
from compiler.terms import Apply, Assign, Const, Declare, If, Lambda, LetRec, Marked, Primitive, Term, Then, TopLevel


class SchemePrinter(SexprPrinter):
    def term(self, term: Term) -> None:
        match term:
            case Const(value=Operator() as operator):
                self.out.write(self.out.style.word(operator))
            case Const():
                self.out.write("'" * (term.value is NIL))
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
        return self.form(word + " ", term.operands)

    def _binding(self, word: str, bindings: Sequence[tuple[str, Term]], body: Term) -> None:
        self.out.write(f"({word} (")
        for position, (name, value) in enumerate(bindings):
            self.out.write(" " * bool(position))
            self.form(f"{name} ", [value])
        self.out.write(")")
        self._body(body)

    def _with_body(self, head: str, body: Term) -> None:
        self.out.write(f"({head}")
        self._body(body)

    def _body(self, body: Term) -> None:
        while type(body) is Then:
            self.out.write(" ")
            self._item(body.first)
            body = body.rest
        self.out.write(" ")
        self.term(body)
        self.out.write(")")
