"""Values and operations as OCaml's toplevel writes them."""

import math
import re
from collections.abc import Sequence
from typing import Any

from compiler.data import (
    CONSTRUCTED,
    FALSE,
    TUPLE,
    Int63,
    Symbol,
    constructor,
    is_nil,
    is_string,
    make_list,
    make_string,
    ranks_of,
)
from compiler.faults import FaultKind
from compiler.notations.ml.modules import BUILT_IN_CONSTRUCTORS
from compiler.notations.ml.patterns import is_tuple
from compiler.notations.ml.printer import MlPrinter
from compiler.notations.ml.vocabulary import UNIT
from compiler.notations.printing.printers import OPERAND, OPERATOR, LambdaPrinter, Printer
from compiler.notations.printing.style import Style
from compiler.notations.printing.uncurrying import label_of, listed_terms
from compiler.notations.printing.writer import Writer
from compiler.operators import ON_NUMBERS, Operator
from compiler.passes.flow import tuple_items
from compiler.reals import Real, parse_number
from compiler.records import UNSTAMPED, Record, shape_of
from compiler.terms import Const, Primitive, Term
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
    Operator.INEXACT: "float_of_int",
    Operator.CEILING: "ceil",
    Operator.CODE: "Char.code",
    Operator.SIZE: "Array.length",
}
_ON_RECORDS = {Operator.RECORD, Operator.GET, Operator.WITH, Operator.CHANGE, Operator.BYTE_AT}
_TIGHT = {Operator.FIELD, Operator.PART, Operator.DEREF, *_ON_RECORDS} - {Operator.CHANGE}
_CONTROLS = re.compile(r"[\x00-\x1f\x7f]")
_NOWHERE = (TUPLE, make_list([make_string(""), Int63(0), Int63(0)]))
# What OCaml raises, by how our reason starts: its constructor, and its argument unless that is the first value.
_RAISED: dict[FaultKind, tuple[str, Any]] = {
    FaultKind.FAILURE: ("Failure", None),
    FaultKind.INVALID_ARGUMENT: ("Invalid_argument", None),
    FaultKind.FAILED_ASSERTION: ("Assert_failure", _NOWHERE),
    FaultKind.NO_MATCH: ("Match_failure", _NOWHERE),
    FaultKind.DIVISION_BY_ZERO: ("Division_by_zero", None),
    FaultKind.BAD_INDEX: ("Invalid_argument", make_string("index out of bounds")),
    FaultKind.COMPARED_FUNCTION: ("Invalid_argument", make_string("compare: functional value")),
}


def _with_a_point(digits: str) -> str:
    return digits + ("." if digits.lstrip("-").isdecimal() else "")


class MlStyle(Style):
    doubts_other_truths = False
    nothing = UNIT
    own_printer = MlPrinter
    other_printers = (MlPrinter,)
    infix = Style.infix | {"=": 1, "is": 1, "^": 1.3, "::": 1.6, "mod": 3, ":=": 0.5}
    infix |= {"+.": 2, "-.": 2, "*.": 3, "/.": 3, "**": 3.5}
    promise = "<lazy>"

    def symbol(self, symbol: Symbol) -> str:
        if isinstance(symbol, Real):
            if not math.isfinite(number := float(symbol.number)):
                return "nan" if math.isnan(number) else ("neg_" if number < 0 else "") + "infinity"
            return _with_a_point(
                next(text for digits in (12, 15, 18) if float(text := f"{number:.{digits}g}") == number)
            )
        if symbol.text[0] in "\"'":
            text = _CONTROLS.sub(lambda found: "\\b" if found[0] == "\b" else f"\\{ord(found[0]):03}", symbol.text)
            return f"'\\{ord(text[1]) - 0xDC00}'" if text[0] == "'" and text[1] >= "\udc80" else text
        is_a_constructor = symbol.atom.endswith("#")
        name = symbol.text.rpartition("#")[0].partition(UNSTAMPED)[0].replace("/", ".")
        return _ATOMS.get(symbol.atom) or (name if is_a_constructor else symbol.text)

    def displayed(self, symbol: Symbol) -> str:
        return _with_a_point(f"{symbol.number:.12g}") if isinstance(symbol, Real) else super().displayed(symbol)

    def record(self, out: Writer[Style], record: Record, depth: int) -> None:
        names, labels, _ = record.shape
        out.write("[|" if record.is_vector else "{" + "".join(names))
        out.each(record.values(), depth, "; ", (f"{label} = " for label in labels))
        out.write("|]" if record.is_vector else "}")

    def exception(self, kind: FaultKind, operator: Operator | None, values: Sequence[Any]) -> Any:
        if kind not in _RAISED:
            return None
        name, argument = _RAISED[kind]
        symbol, has_argument, _ = BUILT_IN_CONSTRUCTORS[name]
        return (CONSTRUCTED, (symbol, argument or values[0])) if has_argument else symbol

    def pair(self, out: Writer[Style], pair: Any, depth: int) -> None:
        if pair[0] is CONSTRUCTED:
            tag, argument = pair[1][0], out.evaluated(pair[1][1])
            is_applied = type(argument) is tuple and argument[0] is CONSTRUCTED
            bracketed = is_applied or (isinstance(argument, int | Real) and self.text(argument, 30)[0] == "-")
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
        if (real := parse_number(atom.text)) is not None:
            return real
        is_a_constructor = "#" in atom.text and not is_string(atom) and ranks_of(atom)
        return constructor(atom.text.partition("#")[0], *ranks_of(atom)) if is_a_constructor else atom

    def word(self, operator: Operator) -> str:
        return _WORDS.get(operator, operator.sign)

    name = word

    def constant(self, out: Writer[Style], value: Any) -> None:
        return super().constant(out, value) if isinstance(value, Operator) else out.datum(value)

    def tightness(self, term: Primitive) -> float:
        if is_tuple(term) or term.operator in _TIGHT:
            return OPERAND
        if term.operator is Operator.CHANGE:
            return self.infix[":="]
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
        elif operator in _ON_RECORDS and (pieces := _pieces(term)):
            for piece in pieces:
                printer.out.write(piece) if isinstance(piece, str) else printer.term(*piece)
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


_Piece = str | tuple[Term, float]


def _pieces(term: Primitive) -> list[_Piece]:
    """Gives an operation on a record or an array as the source has it, if it has the usual operands."""
    operator, (first, last) = term.operator, term.operands
    if operator is Operator.BYTE_AT:
        return [(first, OPERAND), ".[", (last, 0), "]"]
    if operator is Operator.GET:
        return [(first, OPERAND), *_place(last)]
    if operator is Operator.RECORD:
        if type(first) is not Const or (items := listed_terms(last)) is None:
            return []
        labels = shape_of(first.value).labels
        pieces: list[_Piece] = ["{" if labels else "[|"]
        for at, item in enumerate(items):
            pieces += ("; " if at else "") + (f"{labels[at]} = " if labels else ""), (item, 1)
        return [*pieces, "}" if labels else "|]"]
    if len(last.children()) != 2:
        return []
    place, value = last.children()
    if operator is Operator.WITH:
        return ["{", (first, OPERAND), f" with {label_of(place)} = ", (value, 1), "}"]
    return [(first, OPERAND), *_place(place), " <- ", (value, 1)]


def _place(place: Term) -> list[_Piece]:
    return [f".{label}"] if (label := label_of(place)) else [".(", (place, 0), ")"]


ML_STYLE = MlStyle()
