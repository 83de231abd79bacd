"""Values and operations as Scheme writes them."""

from typing import Any

from compiler.data import FALSE, NIL, Symbol
from compiler.notations.printing.printers import OPERATOR, LambdaPrinter, Printer
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Writer
from compiler.notations.scheme.nodes import scheme_symbol
from compiler.notations.scheme.printer import SchemePrinter
from compiler.notations.scheme.vocabulary import UNSPECIFIED
from compiler.operators import Operator
from compiler.terms import Const, Primitive
from compiler.text.source import Source

_ATOMS = {"T": "#t", "F": "#f", "NIL": "()"}
_WORDS = {
    Operator.CAR: "car",
    Operator.CDR: "cdr",
    Operator.DIV: "quotient",
    Operator.REM: "remainder",
    Operator.EXACT_DIV: "/",
    Operator.EQ: "eq?",
    Operator.CONCAT: "string-append",
    Operator.TEXT: "->string",
    Operator.FAIL: "error",
}


class SchemeStyle(Style):
    doubts_other_truths = False
    nothing = UNSPECIFIED
    own_printer = SchemePrinter
    other_printers = (SchemePrinter,)
    shows_nothing = False
    infix = Style.infix | {"=": Style.infix["=="]}

    def symbol(self, symbol: Symbol) -> str:
        return _ATOMS.get(symbol.atom, symbol.text)

    def displayed(self, symbol: Symbol) -> str:
        if not symbol.text.startswith("#\\"):
            return super().displayed(symbol)
        return {"space": " ", "newline": "\n", "tab": "\t"}.get(symbol.text[2:], symbol.text[2:])

    def function(self, name: str | None) -> str:
        return f"#<procedure {name}>" if name else "#<procedure>"

    def result_printer(self, out: Writer[Style], source: Source, normal_order: bool) -> Printer:
        return SchemePrinter(out)

    def from_code(self, atom: int | Symbol) -> Any:
        is_marked = isinstance(atom, Symbol) and scheme_symbol(atom.text[:-1]).atom == atom.text
        return scheme_symbol(atom.text[:-1]) if is_marked and isinstance(atom, Symbol) else atom

    def word(self, operator: Operator) -> str:
        return _WORDS.get(operator, operator.sign)

    name = word

    def constant_word(self, symbol: Symbol) -> str | None:
        return self.symbol(symbol) if self.symbol(symbol).startswith("#") else None

    def tightness(self, term: Primitive) -> float:
        word = self._test_for_a_constant(term)
        return self.infix.get(word, OPERATOR) if word else super().tightness(term)

    def operation(self, printer: LambdaPrinter, term: Primitive) -> None:
        word = self._test_for_a_constant(term)
        if word == "=":
            return printer.infix(term.operands[0], " = ", term.operands[1], self.infix[word])
        return printer.operands(word, term.operands[:1]) if word else super().operation(printer, term)

    def _test_for_a_constant(self, term: Primitive) -> str | None:
        """What the source has called an EQ with a constant."""
        if term.operator is not Operator.EQ or not isinstance(constant := term.operands[1], Const):
            return None
        value = constant.value
        return "null?" if value is NIL else "not" if value is FALSE else "=" if isinstance(value, int) else None
