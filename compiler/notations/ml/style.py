"""Values and operations as OCaml's toplevel writes them."""

from typing import Any

from compiler.data import CONSTRUCTED, FALSE, TUPLE, Int63, Symbol, constructor, is_nil, is_string
from compiler.notations.ml.patterns import is_tuple
from compiler.notations.ml.printer import MlPrinter
from compiler.notations.ml.vocabulary import UNIT
from compiler.notations.printing.printers import OPERAND, OPERATOR, LambdaPrinter, Printer
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Writer
from compiler.operators import ON_NUMBERS, Operator
from compiler.passes.flow import tuple_items
from compiler.terms import Const, Primitive
from compiler.text.source import Source

_ATOMS = {"T": "true", "F": "false", "NIL": "[]", UNIT.atom: "()"}
_WORDS = {general: core.sign for general, core in ON_NUMBERS.items()} | {
    **dict.fromkeys((Operator.EQ, Operator.ALIKE), "="),
    Operator.REM: "mod",
    Operator.CONS: "::",
    Operator.CAR: "List.hd",
    Operator.CDR: "List.tl",
    Operator.TEXT: "string_of_int",
    Operator.DISPLAY: "print",
    Operator.LINE: "print_endline",
    Operator.BYTES: "String.length",
}


class MlStyle(Style):
    doubts_other_truths = False
    nothing = UNIT
    own_printer = MlPrinter
    other_printers = (MlPrinter,)
    infix = Style.infix | {"=": 1, "is": 1, "^": 1.3, "::": 1.6, "mod": 3, ":=": 0.5}

    def symbol(self, symbol: Symbol) -> str:
        return _ATOMS.get(symbol.atom) or (symbol.atom[:-1] if symbol.atom.endswith("#") else symbol.text)

    def pair(self, out: Writer[Style], pair: Any, depth: int) -> None:
        if pair[0] is CONSTRUCTED:
            tag, argument = pair[1][0], out.evaluated(pair[1][1])
            is_applied = type(argument) is tuple and argument[0] is CONSTRUCTED
            bracketed = is_applied or (isinstance(argument, int) and argument < 0)
            out.datum(tag)
            out.write(" (" if bracketed else " ")
            out.datum(argument, depth + 1)
            return out.write(")" if bracketed else "")
        if pair[0] is TUPLE:
            out.write("(")
            out.items(pair[1], depth, ", ")
            return out.write(")")
        out.write("[")
        end = out.items(pair, depth, "; ")
        out.write("]")
        if end is not None and not is_nil(end):  # a list's tail that is still a promise, or is no list
            out.write(" @ ")
            out.datum(end, depth + 1)
        return None

    def function(self, name: str | None) -> str:
        return "<fun>"

    def result_printer(self, out: Writer[Style], source: Source, normal_order: bool) -> Printer:
        return LambdaPrinter(out, "fun ", dot=" -> ")

    def from_code(self, atom: int | Symbol) -> Any:
        if isinstance(atom, int):
            return Int63(atom)
        name, _, rank = atom.text.partition("#")
        return constructor(name, int(rank)) if rank.isdecimal() and len(rank) < 9 and not is_string(atom) else atom

    def word(self, operator: Operator) -> str:
        return _WORDS.get(operator, operator.sign)

    name = word

    def constant(self, out: Writer[Style], value: Any) -> None:
        return super().constant(out, value) if isinstance(value, Operator) else out.datum(value)

    def tightness(self, term: Primitive) -> float:
        if is_tuple(term) or term.operator in (Operator.FIELD, Operator.PART, Operator.DEREF):
            return OPERAND
        return 1 if term.operator is Operator.IS_PAIR else super().tightness(term)

    def operation(self, printer: LambdaPrinter, term: Primitive) -> None:
        operator, first, last = term.operator, term.operands[0], term.operands[-1]
        if is_tuple(term):
            for position, item in enumerate(tuple_items(term)):
                printer.out.write(", " if position else "(")
                printer.term(item, 1)
            printer.out.write(")")
        elif operator in (Operator.FIELD, Operator.PART) and isinstance(last, Const):
            printer.term(first, OPERAND)
            printer.out.write(f".{last.value or 1}")
        elif operator is Operator.DEREF:
            printer.out.write("!")
            printer.term(first, OPERAND)
        elif operator is Operator.CONSTRUCT:
            printer.infix(first, " ", last, OPERATOR)
        elif operator is Operator.CONS:
            printer.infix(first, " :: ", last, self.infix["::"], leans_right=True)
        elif operator is Operator.IS_PAIR:
            printer.term(first, 1.1)
            printer.out.write(" <> []")
        elif operator is Operator.EQ and isinstance(last, Const) and last.value is FALSE:
            printer.operands("not", [first])
        else:
            super().operation(printer, term)
