"""Values and operations as Guile writes them."""

import re
from collections.abc import Sequence
from typing import Any

from compiler.data import FALSE, NIL, Symbol, character_of, make_list, scheme_symbol, symbol_name
from compiler.faults import FaultKind
from compiler.notations.printing.printers import OPERATOR, LambdaPrinter, Printer
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Writer
from compiler.notations.scheme.printer import SchemePrinter
from compiler.notations.scheme.vocabulary import ERROR, UNSPECIFIED, VALUES
from compiler.operators import Operator
from compiler.reals import Real, float_text, is_float, parse_number
from compiler.records import Record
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
    **dict.fromkeys((Operator.POWER, Operator.RACKET_POWER), "expt"),
    Operator.MAGNITUDE: "abs",
    Operator.RACKET_MUL: "*",
    Operator.RACKET_DIV: "/",
    Operator.RACKET_ROUND: "round",
    Operator.RACKET_TEXT: "->string",
    Operator.GET: "vector-ref",
    Operator.SIZE: "vector-length",
    Operator.ITEMS: "vector->list",
}


class SchemeStyle(Style):
    doubts_other_truths = False
    nothing = UNSPECIFIED
    own_printer = SchemePrinter
    other_printers = (SchemePrinter,)
    shows_nothing = False
    infix = Style.infix | {"=": Style.infix["=="]}
    characters = {
        "\a": "alarm",
        "\v": "vtab",
        "\f": "page",
        "\0": "nul",
        "\b": "backspace",
        "\r": "return",
        "\x1b": "esc",
        "\x7f": "delete",
    }

    def symbol(self, symbol: Symbol) -> str:
        if isinstance(symbol, Real):
            return self.real(symbol)
        if symbol.text[0] == "|":
            return self.odd_symbol(symbol_name(symbol))
        if symbol.text.startswith("#\\") and symbol.text[2:] in self.characters:
            return "#\\" + self.characters[symbol.text[2:]]
        return _ATOMS.get(symbol.atom, symbol.text)

    def real(self, real: Real) -> str:
        return float_text(float(real.number), range(-3, 7), "e{}", has_a_point=True) if is_float(real) else real.text

    def odd_symbol(self, name: str) -> str:
        return name if re.fullmatch(r"[^\s()]*\|[^\s()]*", name) else f"#{{{name}}}#"

    def displayed(self, symbol: Symbol) -> str:
        return character_of(symbol) or super().displayed(symbol)

    def record(self, out: Writer[Style], record: Record, depth: int) -> None:
        if record.is_vector:
            return super().record(out, record, depth)
        if record.shape == VALUES:
            return self.several_values(out, record, depth)
        name, labels = record.shape.name, record.shape.labels
        was_plain, out.is_plain = out.is_plain, False
        out.write(f"#<{name}")
        out.each(record.values(), depth, "", (f" {label.removeprefix(name + '-')}: " for label in labels))
        out.is_plain = was_plain
        return out.write(">")

    def several_values(self, out: Writer[Style], record: Record, depth: int) -> None:
        """A toplevel shows each on a line. Only a register holds them inside something else."""
        if out.pieces or out.is_plain:
            out.write("#<values ")
            out.each(record.values(), depth, " ")
            return out.write(">")
        return out.each(record.values(), depth, "\n")

    def cycle(self, levels: int) -> str:
        return f"#{-levels}#"

    def exception(self, kind: FaultKind, operator: Operator | None, values: Sequence[Any]) -> Any:
        """Only the program's own `error` has a message that is the same as in Guile."""
        return Record(ERROR.symbol, (values[0], make_list(values[1:])) if kind is FaultKind.ERROR else (FALSE, NIL))

    def function(self, name: str | None) -> str:
        return f"#<procedure {name}>" if name else "#<procedure>"

    def result_printer(self, out: Writer[Style], source: Source, normal_order: bool) -> Printer:
        return SchemePrinter(out)

    def from_code(self, atom: int | Symbol) -> Any:
        if isinstance(atom, int):
            return atom
        is_marked = scheme_symbol(atom.text[:-1]).atom == atom.text
        return scheme_symbol(atom.text[:-1]) if is_marked else parse_number(atom.text) or atom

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
        """Gives what the source has called an EQ with a constant."""
        if term.operator is not Operator.EQ or not isinstance(constant := term.operands[1], Const):
            return None
        value = constant.value
        return "null?" if value is NIL else "not" if value is FALSE else "=" if isinstance(value, int) else None


SCHEME_STYLE = SchemeStyle()
