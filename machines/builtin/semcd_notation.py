"""How the SEMCD machine's applications, counters and dump are written."""

from typing import Any, NamedTuple

from compiler.notations.printing.printers import OPERAND, LambdaPrinter
from compiler.terms import Apply, If, Primitive, Term


class Dump(NamedTuple):
    e: Any
    m: Any
    c: Any
    frame: Any  # the debugger's


def _apply_sign(term: Apply) -> str:
    return "@" if term.normal else "@′"


def counter_text(counter: tuple[Term, int]) -> str:
    term, left = counter
    if isinstance(term, Apply):
        return f"{_apply_sign(term)}({left})"
    kind = term.operator.name if isinstance(term, Primitive) else "if" if isinstance(term, If) else "rec"
    return f"{kind}({left})"


class KlugePrinter(LambdaPrinter):
    def tightness(self, term: Term) -> float:
        return OPERAND if isinstance(term, Apply) else super().tightness(term)

    def application(self, term: Apply) -> None:
        self.out.write(_apply_sign(term) + "(")
        self.term(term.function)
        self.out.write(", ")
        self.term(term.arguments[0])
        self.out.write(")")
