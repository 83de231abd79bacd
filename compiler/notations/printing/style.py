"""How a notation writes values and operations. This one is Lispkit's, and the others change what differs."""

from collections.abc import Sequence
from typing import Any

from compiler.data import NIL, Symbol, is_nil, is_string, string_content
from compiler.faults import FaultKind
from compiler.notations.printing.printers import OPERATOR, LambdaPrinter, Printer, SexprPrinter
from compiler.notations.printing.writer import Writer
from compiler.operators import PRECEDENCE, Operator
from compiler.reals import Real
from compiler.records import Record
from compiler.terms import Primitive
from compiler.text.source import Source

_IN_TERMS = {"T": "true", "F": "false", "NIL": "nil"}


class Style:
    doubts_other_truths = True  # a test that is neither true nor false deserves a word
    nothing: Any = NIL  # the value of a term that is there only for its effect
    promise = "#<promise>"
    shows_nothing = True  # a toplevel shows that value too
    own_printer: type[Printer] | None = None  # for a language that is not written as the calculus is
    other_printers: tuple[type[Printer], ...] = (SexprPrinter,)  # further ways that an answer may write a term
    infix: dict[str, float] = dict(PRECEDENCE)

    @property
    def for_results(self) -> "Style":
        """A toplevel may have a way of its own."""
        return self

    def text(self, value: Any, width: int | None = None) -> str:
        out = Writer(self, width)
        return out.text_from(lambda: out.datum(value))

    def symbol(self, symbol: Symbol) -> str:
        return symbol.text

    def pair(self, out: Writer["Style"], pair: Any, depth: int) -> None:
        out.write("(")
        end = out.items(pair, depth, " ")
        if end is not None and not is_nil(end):
            out.write(" . ")
            out.datum(end, depth + 1)
        out.write(")")

    def record(self, out: Writer["Style"], record: Record, depth: int) -> None:
        out.write("#(")
        out.each(record.values(), depth, " ")
        out.write(")")

    def cycle(self, levels: int) -> str:
        """Writes data that stands inside itself, so many pairs further out."""
        return "<cycle>"

    def exception(self, kind: FaultKind, operator: Operator | None, values: Sequence[Any]) -> Any:
        """Gives what a handler is given for a step that would be stuck. None if it is stuck all the same."""
        return None

    def displayed(self, symbol: Symbol) -> str:
        """Gives a symbol as output has it: a string loses its quotation marks."""
        return string_content(symbol) if symbol.text[0] in "\"'" else self.symbol(symbol)

    def function(self, name: str | None) -> str:
        """Gives the text of a closure that is a result."""
        return f"#<closure {name}>" if name else "#<closure>"

    def result_printer(self, out: Writer["Style"], source: Source, normal_order: bool) -> Printer:
        """Gives the printer for a result that is a term."""
        return SexprPrinter(out, mark_normal=not normal_order)

    def from_code(self, atom: int | Symbol) -> Any:
        """Gives the value that an atom in compiled code stands for."""
        return atom

    def word(self, operator: Operator) -> str:
        """Spells an operation, as a term has it."""
        return operator.sign

    def name(self, operator: Operator) -> str:
        """Spells an operation, as a message names it."""
        return operator.sign if operator in (Operator.LT, Operator.GEQ, Operator.GT) else operator.name

    def constant(self, out: Writer["Style"], value: Any) -> None:
        """Writes a value that stands in a term."""
        if isinstance(value, Operator) and self.word(value) in self.infix:
            return out.write(f"({self.word(value)})")
        if type(value) is Real:
            return out.datum(value)
        if isinstance(value, Symbol) and (word := self.constant_word(value)):
            return out.write(word)
        out.write("'" if type(value) is tuple or (isinstance(value, Symbol) and not is_string(value)) else "")
        return out.datum(value)

    def constant_word(self, symbol: Symbol) -> str | None:
        """Gives the word for a symbol that needs no quote mark."""
        return _IN_TERMS.get(symbol.atom)

    def tightness(self, term: Primitive) -> float:
        return self.infix.get(self.word(term.operator), OPERATOR)

    def operation(self, printer: LambdaPrinter, term: Primitive) -> None:
        word = self.word(term.operator)
        if word in self.infix:
            printer.infix(term.operands[0], f" {word} ", term.operands[1], self.infix[word])
        else:
            printer.operands(word, term.operands)


LISPKIT_STYLE = Style()
