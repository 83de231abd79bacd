"""ML's words: the functions and operators that are the machines' own operations, and what is refused."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial

from compiler.data import FALSE, TRUE, Int63, constructor
from compiler.faults import FaultKind
from compiler.notations.reading.derived import failure, negation, newline, operation, sameness, unsupported
from compiler.operators import Operator
from compiler.records import VECTOR
from compiler.terms import Const, Force, If, Primitive, Term, Var, let
from compiler.text.source import Span

UNIT = constructor("unit", 0)
PRINTF = {"Printf.printf", "printf", "Format.printf", "Printf.sprintf", "Format.sprintf"}

# How tightly operators bind, by their first characters, and whether they lean to the right.
ASSIGNMENT, COMMA, UNARY = 1, 2, 11
_LEVELS = (
    (r"\*\*|lsl|lsr|asr", 10, True),
    (r"[*/%]|mod|land|lor|lxor", 9, False),
    (r"[-+]", 8, False),
    (r"::", 7, True),
    (r"[@^]", 6, True),
    (r"&&?$", 4, True),
    (r"\|\|$|or", 3, True),
    (r":=|<-$", ASSIGNMENT, True),
    (r"[=<>|&$]|!=", 5, False),
)


@cache
def level_of(operator: str) -> tuple[int, bool]:
    return next(((level, right) for start, level, right in _LEVELS if re.match(start, operator)), (0, False))


_REFUSED = {
    "this use of modules is": "module struct sig include external val",
    "objects are": "object class",
    "polymorphic variants are": "`",
    "labelled arguments are": "~ ?",
    "directives are": "#",
    "input and files are": "read_line read_int read_float open_in open_out input_line",
}
_REFUSALS = {
    word: f"{kind} not supported" + (f": {word}" if word.isidentifier() else "")
    for kind, words in _REFUSED.items()
    for word in words.split()
}
_REFUSALS |= {word: f"{word} is supported only where its format follows it, as a constant" for word in PRINTF}
_HINTS = {"directives": 'there is only #use "FILE";;'}


def refusal(word: str) -> tuple[str, str | None] | None:
    """Gives what to say of a word that OCaml has, and this does not: a message and a hint."""
    message = _REFUSALS.get(word)
    return (message, _HINTS.get(message.partition(" ")[0])) if message else None


def tuple_of(span: Span, items: Sequence[Term]) -> Term:
    term = operation(span, Operator.TUPLE, items[-2], items[-1])
    for item in reversed(items[:-2]):
        term = operation(span, Operator.WIDEN, item, term)
    return term


Binary = Callable[[Span, Term, Term], Term]


def _direct(operator: Operator) -> Binary:
    return lambda span, a, b: Primitive(span, operator, (a, b))


def _unary(operator: Operator) -> Callable[[Span, Term], Term]:
    return lambda span, operand: Primitive(span, operator, (operand,))


def _ordering(general: Operator, on_numbers: Operator) -> Binary:
    def expand(span: Span, a: Term, b: Term) -> Term:
        has_number = (type(a) is Const and isinstance(a.value, int)) or (type(b) is Const and isinstance(b.value, int))
        return Primitive(span, on_numbers if has_number else general, (a, b))

    return expand


def _counted(operator: Operator, span: Span, reference: Term) -> Term:
    name = "‹r›" if reference.children() else None
    place = Var(span, name) if name else reference
    value = operation(span, operator, operation(span, Operator.DEREF, place), Const(span, Int63(1)))
    update = operation(span, Operator.UPDATE, place, value)
    return let(span, [name], [reference], update) if name else update


BINARY: dict[str, Binary] = {
    "+": _direct(Operator.ADD),
    "-": _direct(Operator.SUB),
    "*": _direct(Operator.MUL),
    "/": _direct(Operator.DIV),
    "mod": _direct(Operator.REM),
    "+.": _direct(Operator.FLOAT_ADD),
    "-.": _direct(Operator.FLOAT_SUB),
    "*.": _direct(Operator.FLOAT_MUL),
    "/.": _direct(Operator.FLOAT_DIV),
    "**": _direct(Operator.POWER),
    "::": _direct(Operator.CONS),
    "^": _direct(Operator.CONCAT),
    ":=": _direct(Operator.UPDATE),
    "compare": _direct(Operator.COMPARE),
    "=": lambda span, a, b: sameness(span, Operator.ALIKE, a, b),
    "<>": lambda span, a, b: negation(span, sameness(span, Operator.ALIKE, a, b)),
    "==": lambda span, a, b: sameness(span, Operator.SAME, a, b),
    "!=": lambda span, a, b: negation(span, sameness(span, Operator.SAME, a, b)),
    "<": _ordering(Operator.BELOW, Operator.LT),
    "<=": _ordering(Operator.AT_MOST, Operator.LEQ),
    ">": _ordering(Operator.ABOVE, Operator.GT),
    ">=": _ordering(Operator.AT_LEAST, Operator.GEQ),
    **dict.fromkeys(("&&", "&"), lambda span, a, b: If(span, a, b, Const(span, FALSE))),
    **dict.fromkeys(("||", "or"), lambda span, a, b: If(span, a, Const(span, TRUE), b)),
}
UNARY_FUNCTIONS: dict[str, Callable[[Span, Term], Term]] = {
    "not": negation,
    "fst": lambda span, pair: operation(span, Operator.FIELD, pair, Const(span, 1)),
    "snd": lambda span, pair: operation(span, Operator.FIELD, pair, Const(span, 2)),
    "succ": lambda span, n: operation(span, Operator.ADD, n, Const(span, Int63(1))),
    "pred": lambda span, n: operation(span, Operator.SUB, n, Const(span, Int63(1))),
    "failwith": lambda span, message: failure(span, "Failure", [message], FaultKind.FAILURE),
    "invalid_arg": lambda span, message: failure(span, "Invalid_argument", [message], FaultKind.INVALID_ARGUMENT),
    "string_of_int": lambda span, n: operation(span, Operator.TEXT, n),
    "String.length": lambda span, string: operation(span, Operator.BYTES, string),
    "exit": lambda span, status: operation(span, Operator.EXIT, status),
    "ref": lambda span, value: operation(span, Operator.REF, value),
    "incr": partial(_counted, Operator.ADD),
    "decr": partial(_counted, Operator.SUB),
    **{
        f"print_{kind}": lambda span, value: operation(span, Operator.DISPLAY, value)
        for kind in ("int", "string", "char", "float")
    },
    "print_endline": lambda span, string: operation(span, Operator.LINE, string),
    "print_newline": lambda span, unit: let(span, ["_"], [unit], newline(span)) if unit.children() else newline(span),
}


FURTHER_FUNCTIONS: dict[str, Callable[[Span, Term], Term]] = {
    **dict.fromkeys(("raise", "raise_notrace"), _unary(Operator.RAISE)),
    **dict.fromkeys(("float", "float_of_int"), _unary(Operator.INEXACT)),
    **{name: _unary(Operator[name.upper()]) for name in ("exp", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")},
    "floor": _unary(Operator.FLOOR),
    "ceil": _unary(Operator.CEILING),
    "Lazy.force": Force,
    **{f"Format.{name}": UNARY_FUNCTIONS[name] for name in UNARY_FUNCTIONS if re.match("print_(?!endline)", name)},
}
UNARY_FUNCTIONS |= FURTHER_FUNCTIONS
# For the library alone.
PRIMITIVES: dict[str, tuple[int, Callable[..., Term] | None]] = {
    f"Operation.{each.name.lower()}": (each.arity, (_unary if each.arity == 1 else _direct)(each)) for each in Operator
}
PRIMITIVES["Operation.unsupported"] = 1, unsupported
PRIMITIVES["Operation.vector"] = 1, lambda span, items: operation(span, Operator.RECORD, Const(span, VECTOR), items)
