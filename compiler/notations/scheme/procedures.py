"""The procedures beyond the core that are written out on the spot: those of floats, text, vectors and structures."""

from collections.abc import Sequence

from compiler.data import Symbol, make_string, string_content
from compiler.faults import FaultKind
from compiler.notations.reading.derived import failure, field_of, list_of, operation, record_of, setting, unsupported
from compiler.notations.scheme.vocabulary import BOX, ERROR, MUTABLE_PAIR, POSN, UNSPECIFIED, Inline, direct
from compiler.operators import Operator
from compiler.records import VECTOR, Shape
from compiler.terms import Const, Term
from compiler.text.source import Span


def _text_of(constant: Term) -> str:
    assert type(constant) is Const
    return string_content(constant.value)


def maker(shape: Shape) -> Inline:
    return Inline(len(shape.labels), len(shape.labels), lambda span, items: record_of(span, shape.symbol, items))


def is_a(span: Span, value: Term, name: str) -> Term:
    return operation(span, Operator.IS_A, value, Const(span, Symbol(name)))


def recognizer(name: str) -> Inline:
    return Inline(1, 1, lambda span, operands: is_a(span, operands[0], name))


def selector(label: str) -> Inline:
    return Inline(1, 1, lambda span, operands: field_of(span, operands[0], label))


def mutator(label: str) -> Inline:
    return Inline(2, 2, lambda span, operands: setting(span, Operator.CHANGE, operands[0], label, operands[1]))


def formatted(dialect: str, span: Span, operands: Sequence[Term]) -> Term:
    return operation(span, Operator.FORMAT, Const(span, Symbol(dialect)), list_of(span, operands))


def formatting(dialect: str) -> dict[str, Inline]:
    """Gives the procedures that write values in a dialect's own way."""

    def printed(span: Span, operands: Sequence[Term]) -> Term:
        return operation(span, Operator.DISPLAY, formatted(dialect, span, operands))

    def format_to(span: Span, operands: Sequence[Term]) -> Term:
        """Guile's `format` takes a destination first."""
        destination = getattr(getattr(operands[0], "value", None), "atom", None) if operands[1:] else None
        if destination == "T":
            return printed(span, operands[1:])
        return formatted(dialect, span, operands[destination == "F" :])

    return {
        **dict.fromkeys(("format", "simple-format"), Inline(1, None, format_to)),
        **dict.fromkeys(("printf", "eopl:printf"), Inline(1, None, printed)),
        "%format": Inline(
            1, 1, lambda span, parts: operation(span, Operator.FORMAT, Const(span, Symbol(dialect)), *parts)
        ),
        "eopl:pretty-print": Inline(
            1, 1, lambda span, values: printed(span, [Const(span, make_string("~s~%")), *values])
        ),
    }


_BY_THEIR_SIGNS = (
    "SQRT EXP LOG LOG10 SIN COS TAN ASIN ACOS ATAN SINH COSH TANH FLOOR CEILING ROUND TRUNCATE INEXACT EXACT NUMERATOR"
    " DENOMINATOR IS_EXACT IS_CHAR IS_LETTER CODE CHARACTER STRING_REF CHARACTERS STRING SYMBOL NUMBER RAISE FILLED"
)
_BY_OTHER_NAMES = {
    Operator.INEXACT: "exact->inexact",
    Operator.EXACT: "inexact->exact",
    Operator.IS_NUMBER: "real? complex?",
    Operator.UPCASE: "string-upcase char-upcase",
    Operator.DOWNCASE: "string-downcase char-downcase",
    Operator.BIT_AND: "bitwise-and logand",
    Operator.BIT_OR: "bitwise-ior bitwise-or logior",
    Operator.BIT_XOR: "bitwise-xor logxor",
    Operator.SHIFT: "arithmetic-shift ash",
    Operator.GET: "vector-ref",
    Operator.SIZE: "vector-length",
    Operator.ITEMS: "vector->list",
}
FURTHER = {
    **{Operator[name].sign: direct(Operator[name]) for name in _BY_THEIR_SIGNS.split()},
    **{name: direct(operator) for operator, names in _BY_OTHER_NAMES.items() for name in names.split()},
    **dict.fromkeys(
        ("runtime", "real-time", "real-time-clock", "current-milliseconds"),
        Inline(0, 0, lambda span, _: operation(span, Operator.CLOCK, Const(span, 0))),
    ),
    "void": Inline(0, 0, lambda span, _: Const(span, UNSPECIFIED)),
    "vector": Inline(0, None, lambda span, items: record_of(span, VECTOR, items)),
    "list->vector": Inline(1, 1, lambda span, items: operation(span, Operator.RECORD, Const(span, VECTOR), *items)),
    "vector-set!": Inline(3, 3, lambda span, operands: setting(span, Operator.CHANGE, *operands)),
    "set-car!": mutator("car"),
    "set-cdr!": mutator("cdr"),
    **{f"{name}?": recognizer(name) for name in ("vector", "box", "posn", *ERROR.names)},
    **{f"{name}?": recognizer(name) for name in ("exn:fail:contract", "exn:fail:contract:divide-by-zero")},
    **dict.fromkeys(("error?", "error-object?"), recognizer("exn:fail")),
    "mpair?": recognizer("mcons"),
    "mcons": maker(MUTABLE_PAIR),
    "box": maker(BOX),
    "make-posn": maker(POSN),
    **{label: selector(label) for label in (*MUTABLE_PAIR.labels, *POSN.labels)},
    **{f"set-{label}!": mutator(label) for label in (*MUTABLE_PAIR.labels, *POSN.labels)},
    "unbox": selector(BOX.labels[0]),
    "set-box!": mutator(BOX.labels[0]),
}
# For the library alone.
PRIMITIVES = {"%" + operator.name.lower(): direct(operator) for operator in Operator}
PRIMITIVES["%unsupported"] = Inline(1, 1, lambda span, words: unsupported(span, *words))
PRIMITIVES["%error"] = Inline(
    1, 1, lambda span, values: operation(span, Operator.FAIL, Const(span, FaultKind.ERROR.message("error:")), *values)
)
PRIMITIVES["%broken-contract"] = Inline(
    2, 2, lambda span, parts: failure(span, _text_of(parts[0]), parts[1:], FaultKind.BROKEN_CONTRACT)
)
PRIMITIVES["%symbol-as-it-is"] = Inline(1, 1, lambda span, parts: Const(span, Symbol(_text_of(parts[0]))))
