"""Scheme's words: its keywords, the procedures that are the machines' own operations, and what is refused."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

from compiler.data import FALSE, NIL, TRUE, Symbol, make_string
from compiler.faults import FaultKind
from compiler.notations.reading.derived import (
    conjunction,
    failure,
    list_of,
    negation,
    newline,
    operation,
    sameness,
)
from compiler.operators import Operator
from compiler.records import Shape
from compiler.terms import Const, Force, Primitive, Spread, Term, Var, let
from compiler.text.source import Span

UNSPECIFIED = Symbol("#<unspecified>")
KEYWORDS = {
    *("define", "lambda", "λ", "if", "cond", "case", "else", "and", "or", "when", "unless", "begin", "do", "delay"),
    *("let", "let*", "letrec", "letrec*", "quote", "quasiquote", "unquote", "unquote-splicing", "set!", "let/cc"),
}
# The forms of the dialects. A file in any dialect may use them.
FURTHER_KEYWORDS = {
    *("struct", "define-struct", "define-record-type", "define-datatype", "cases", "match", "local", "cons-stream"),
    *("guard", "with-handlers", "check-expect", "check-within", "check-error", "check-satisfied"),
    *("define-type", "type-case", "match-define", "match-let", "match-lambda", "let-values", "define-values"),
}
CONSTANTS = {"true": TRUE, "false": FALSE, "nil": NIL, "null": NIL, "empty": NIL}
PASSED_OVER = {"import", "use-modules", "require", "provide", "export", "#%require", "#%provide"}
# `library/standard_names.txt` has all the names of these, so any other name is unbound.
LISTED_LIBRARIES = {"racket", "racket/base", "racket/list", "racket/match", "racket/string", "racket/trace", "rackunit"}
LISTED_LIBRARIES |= {
    "rackunit/text-ui",
    "eopl",
    "sicp",
    "2htdp/image",
    "(srfi srfi-1)",
    "(srfi srfi-9)",
    "(ice-9 match)",
}
LISTED_LIBRARIES |= {"(ice-9 rdelim)", "(ice-9 pretty-print)", "(scheme base)", "(scheme char)", "(scheme write)"}
TEMPLATE_DOTS = {"." * count for count in range(2, 7)}

ERROR = Shape(("exn:fail", "exn"), ("exn-message", "exn-irritants"), is_opaque=True)
BOX = Shape(("box",), ("box-content",))
MUTABLE_PAIR = Shape(("mcons",), ("mcar", "mcdr"))
VALUES = Shape(("values",), ())
TABLE = Shape(("hash",), ("hash-by", "hash-mutable", "hash-trie"))
IN_A_TABLES_ORDER = {
    "hash->list",
    "hash-map",
    "hash-for-each",
    "hash-keys",
    "hash-values",
    "in-hash-keys",
    "in-hash-values",
}
POSN = Shape(("posn",), ("posn-x", "posn-y"))

_REFUSED = {
    "macros are": "define-syntax define-syntax-rule define-macro defmacro let-syntax letrec-syntax syntax-rules",
    "Guile's hash tables are": "make-hash-table hash-ref hash-set! hash-table-set! hash-table-ref",
    "hash tables without `#lang racket` are": "make-hash hash hash-set",
    "such modules are": "module module+ define-module define-library library",
    "input and files are": "read read-line read-char load include open-input-file",
    "sllgen is": "sllgen:make-string-parser sllgen:make-define-datatypes sllgen:make-string-scanner",
    "this form is": "case-lambda eval parameterize fluid-let define* lambda* named-lambda define-structure catch throw"
    " dynamic-wind define/contract define/match match* big-bang",
}
REFUSALS = {word: f"{word}: {kind} not supported" for kind, words in _REFUSED.items() for word in words.split()}
# Guile or Racket takes more arguments for these than we do: a port, a range, an equality, or further lists.
_TAKE_MORE = (
    "append! append* assoc bitwise-and bitwise-ior bitwise-xor char-ci=? count delete delete-duplicates display"
    " displayln eq? equal? eqv? filter-map in-string in-vector index-of list-index logand logior logxor member newline"
    " pretty-print print println remove* remove-duplicates stream-append string->list string->number string-ci<?"
    " string-ci=? string-contains string-copy string-downcase string-for-each string-index string-map string-prefix?"
    " string-reverse string-suffix? string-trim string-trim-both string-trim-right string-upcase symbol<? vector-copy"
    " vector-fill! write write-char write-string writeln"
)
HAVE_FURTHER_ARGUMENTS = set(_TAKE_MORE.split())


Expansion = Callable[[Span, Sequence[Term]], Term]


class Inline(NamedTuple):
    """A procedure whose call is written out on the spot."""

    least: int
    most: int | None
    expand: Expansion


def direct(operator: Operator) -> Inline:
    return Inline(operator.arity, operator.arity, lambda span, operands: Primitive(span, operator, tuple(operands)))


def _with_constant(operator: Operator, constant: object) -> Inline:
    return Inline(1, 1, lambda span, operands: operation(span, operator, operands[0], Const(span, constant)))


def _folded(operator: Operator, unit: object, least: int = 0) -> Inline:
    def expand(span: Span, operands: Sequence[Term]) -> Term:
        term, *rest = operands if len(operands) > 1 else [Const(span, unit), *operands]
        for operand in rest:
            term = Primitive(span, operator, (term, operand))
        return term

    return Inline(least, None, expand)


def _chained(operator: Operator) -> Inline:
    """`(< a b c)` looks at b twice, and works it out once."""

    def expand(span: Span, operands: Sequence[Term]) -> Term:
        if len(operands) == 2:
            return Primitive(span, operator, tuple(operands))
        names = {position: f"‹{position + 1}›" for position, each in enumerate(operands) if each.children()}
        values = [Var(each.span, names[at]) if at in names else each for at, each in enumerate(operands)]
        test = conjunction(span, [Primitive(span, operator, pair) for pair in pairwise(values)])
        return let(span, list(names.values()), [operands[at] for at in names], test) if names else test

    return Inline(1, None, expand)


def _sameness(operator: Operator) -> Inline:
    return Inline(2, 2, lambda span, operands: sameness(span, operator, *operands))


def _path(letters: Sequence[str], span: Span, operands: Sequence[Term]) -> Term:
    term = operands[0]
    for letter in reversed(letters):
        term = Primitive(span, Operator.CAR if letter == "a" else Operator.CDR, (term,))
    return term


def _is_even(span: Span, operands: Sequence[Term]) -> Term:
    rest = operation(span, Operator.REM, operands[0], Const(span, 2))
    return Primitive(span, Operator.EQ, (rest, Const(span, 0)), Operator.NUMBER_EQ)


def _written_line(span: Span, operands: Sequence[Term]) -> Term:
    return let(span, ["_"], [operation(span, Operator.WRITE, *operands)], newline(span))


def _apply(span: Span, operands: Sequence[Term]) -> Term:
    return Spread(span, operands[0], (list_of(span, operands[1:-1], operands[-1]),))


_PATHS = {f"c{''.join(letters)}r": letters for length in range(1, 5) for letters in product("ad", repeat=length)}
_PATHS |= {"first": ("a",), "rest": ("d",), "second": tuple("ad"), "third": tuple("add"), "fourth": tuple("addd")}
INLINE = {name: Inline(1, 1, partial(_path, letters)) for name, letters in _PATHS.items()} | {
    "+": _folded(Operator.ADD, 0),
    "*": _folded(Operator.MUL, 1),
    "-": _folded(Operator.SUB, 0, least=1),
    "/": _folded(Operator.EXACT_DIV, 1, least=1),
    "=": _chained(Operator.NUMBER_EQ),
    "<": _chained(Operator.LT),
    ">": _chained(Operator.GT),
    "<=": _chained(Operator.LEQ),
    ">=": _chained(Operator.GEQ),
    "quotient": direct(Operator.DIV),
    "remainder": direct(Operator.REM),
    "modulo": direct(Operator.MODULO),
    **dict.fromkeys(("add1", "1+"), _with_constant(Operator.ADD, 1)),
    **dict.fromkeys(("sub1", "1-"), _with_constant(Operator.SUB, 1)),
    "zero?": _with_constant(Operator.NUMBER_EQ, 0),
    "positive?": _with_constant(Operator.GT, 0),
    "negative?": _with_constant(Operator.LT, 0),
    "even?": Inline(1, 1, _is_even),
    "odd?": Inline(1, 1, lambda span, operands: negation(span, _is_even(span, operands))),
    "not": _with_constant(Operator.EQ, FALSE),
    **dict.fromkeys(("eq?", "eqv?"), _sameness(Operator.SAME)),
    "equal?": _sameness(Operator.EQUAL),
    **dict.fromkeys(("string=?", "char=?", "symbol=?"), direct(Operator.EQ)),
    **dict.fromkeys(("null?", "empty?"), _with_constant(Operator.EQ, NIL)),
    **dict.fromkeys(("pair?", "cons?"), direct(Operator.IS_PAIR)),
    "number?": direct(Operator.IS_NUMBER),
    "integer?": direct(Operator.IS_INTEGER),
    "symbol?": direct(Operator.IS_SYMBOL),
    "boolean?": direct(Operator.IS_BOOLEAN),
    "string?": direct(Operator.IS_STRING),
    "procedure?": direct(Operator.IS_FUNCTION),
    "cons": direct(Operator.CONS),
    "list": Inline(0, None, list_of),
    "string-append": _folded(Operator.CONCAT, make_string("")),
    "string-length": direct(Operator.LENGTH),
    **dict.fromkeys(("number->string", "symbol->string"), direct(Operator.TEXT)),
    "error": Inline(1, None, lambda span, operands: failure(span, "error:", operands, FaultKind.ERROR)),
    **dict.fromkeys(("call/cc", "call-with-current-continuation"), direct(Operator.CALLCC)),
    **dict.fromkeys(("display", "write-string", "write-char"), direct(Operator.DISPLAY)),
    **dict.fromkeys(("write", "print"), direct(Operator.WRITE)),
    **dict.fromkeys(("displayln", "write-line"), direct(Operator.LINE)),
    **dict.fromkeys(("writeln", "println", "pretty-print"), Inline(1, 1, _written_line)),
    "newline": Inline(0, 0, lambda span, _: newline(span)),
    "exit": Inline(0, 1, lambda span, operands: operation(span, Operator.EXIT, *(operands or [Const(span, 0)]))),
    "apply": Inline(2, None, _apply),
    "force": Inline(1, 1, lambda span, operands: Force(span, operands[0])),
}
