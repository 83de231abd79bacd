"""The built-in operations, which mean the same on every machine."""

import operator
from collections.abc import Callable
from sys import getsizeof
from typing import Any

from compiler import data
from compiler.data import CONSTRUCTED, FALSE, NIL, TRUE, TUPLE, Int63, Symbol, is_string, list_items
from compiler.limits import MAX_INTEGER_BITS, MAX_STRING_LENGTH
from compiler.operators import Operator
from compiler.terms import Primitive, Term
from machines.comparing import are_equal, are_equal_atoms, are_same, order
from machines.integers import floor_divmod, multiply
from machines.meter import METER, costly
from machines.values import Cell, LimitReached, Stuck, irreducible

_MOST_VALUES_SHOWN = 8
_CHEAP_BITS, _CHEAP_CHARACTERS = 4096, 512


def _not_numbers(which: Operator, a: Any, b: Any) -> Stuck:
    return Stuck("{0} needs two numbers, but {1} is not a number", which, b if isinstance(a, int) else a)


# These run at every few steps, so they try first and ask why afterwards. Only an integer has a `bit_length`.
def _arithmetic(which: Operator, compute: Callable[[Any, Any], int]) -> Callable[[Any, Any], int]:
    def checked(a: Any, b: Any) -> int:
        try:
            number = compute(a, b)
            if number.bit_length() <= _CHEAP_BITS:
                return number
        except (TypeError, AttributeError):
            raise _not_numbers(which, a, b) from None
        except ZeroDivisionError:
            raise Stuck("division by zero: {0} is divided by 0", a) from None
        if number.bit_length() > MAX_INTEGER_BITS:
            raise LimitReached(f"an integer has grown past the limit of {MAX_INTEGER_BITS:,} bits")
        METER.pay(number.bit_length() // 8)
        return number

    return checked


def _comparison(which: Operator, holds: Callable[[int, int], bool]) -> Callable[[Any, Any], Symbol]:
    def checked(a: Any, b: Any) -> Symbol:
        try:
            return TRUE if holds(+a, +b) else FALSE  # only a number has a sign
        except TypeError:
            raise _not_numbers(which, a, b) from None

    return checked


def _divide(a: int, b: int) -> int:
    """Toward zero, where Python's // rounds down."""
    quotient, rest = floor_divmod(a, +b)
    return quotient + 1 if rest and (a < 0) != (b < 0) else quotient


def _remainder(a: int, b: int) -> int:
    """With the dividend's sign."""
    rest = floor_divmod(a, +b)[1]
    return rest - b if rest and (a < 0) != (b < 0) else rest


def _divide_exactly(a: int, b: int) -> int:
    quotient, rest = floor_divmod(a, +b)
    if rest:
        raise Stuck("{0} / {1} would be a fraction, and numbers are integers: use quotient", a, b)
    return quotient


def _half(which: Operator, index: int) -> Callable[[Any], Any]:
    def checked(pair: Any) -> Any:
        if type(pair) is not tuple:
            kind = "an atom" if isinstance(pair, int | Symbol) else "not one"
            raise Stuck("{0} needs a pair, but {1} is " + kind, which, pair)
        return pair[index]

    return checked


def _test(holds: Callable[..., object]) -> Callable[..., Symbol]:
    return lambda *operands: TRUE if holds(*operands) else FALSE


def _character(code: Any) -> Symbol:
    if not (isinstance(code, int) and 0 <= code <= 0x10FFFF and not 0xD800 <= code < 0xE000):
        raise Stuck("CHR needs a character code, but {0} is not one", code)
    return Symbol(chr(code), chr(code))


def _is_plain_symbol(value: Any) -> bool:
    return type(value) is Symbol and value.atom not in ("T", "F", "NIL") and value.text[0] not in '"#'


def _string(which: Operator, value: Any) -> Symbol:
    if not is_string(value):
        raise Stuck("{0} needs a string, but {1} is not one", which, value)
    string: Symbol = value
    if len(string.text) > _CHEAP_CHARACTERS:
        METER.pay(getsizeof(string.text))
    return string


def _concatenate(a: Any, b: Any) -> Symbol:
    left, right = _string(Operator.CONCAT, a).text, _string(Operator.CONCAT, b).text
    if len(left) + len(right) > MAX_STRING_LENGTH:
        raise LimitReached(f"a string has grown past the limit of {MAX_STRING_LENGTH:,} characters")
    return Symbol(left[:-1] + right[1:])


def _text(value: Any) -> Symbol:
    if not (isinstance(value, int) or _is_plain_symbol(value)):
        raise Stuck("{0} is neither a number nor a symbol, so it cannot be made a string", value)
    return _string(Operator.TEXT, _digits(value, None) if isinstance(value, int) else data.make_string(value.text))


@costly
def _digits(number: int, _: None) -> Symbol:
    return data.make_string(data.integer_text(number))


def _field(whole: Any, position: int) -> Any:
    items = data.components(whole) if type(whole) is tuple and whole[0] is TUPLE else None
    if items is None or not 0 < position <= len(items):
        raise Stuck("{0} is not a tuple with an item {1}", whole, position)
    return items[position - 1]


def _is_made_by(value: Any, constructor: Any) -> bool:
    return type(value) is tuple and value[0] is CONSTRUCTED and are_equal_atoms(value[1][0], constructor)


def _part(value: Any, position: int) -> Any:
    return _field(value[1][1], position) if position else value[1][1]


def _fail(words: Symbol, values: Any) -> Any:
    shown = list(list_items(values))[:_MOST_VALUES_SHOWN]
    template = data.string_content(words).replace("{", "{{").replace("}", "}}") if shown else data.string_content(words)
    raise Stuck(template + "".join(f" {{{position}}}" for position in range(len(shown))), *shown)


_ARITHMETIC: dict[Operator, Callable[[Any, Any], int]] = {
    Operator.ADD: operator.add,
    Operator.SUB: operator.sub,
    Operator.MUL: multiply,
    Operator.DIV: _divide,
    Operator.REM: _remainder,
    Operator.MODULO: lambda a, b: floor_divmod(a, +b)[1],
    Operator.EXACT_DIV: _divide_exactly,
}
_COMPARISONS = {
    Operator.LEQ: operator.le,
    Operator.LT: operator.lt,
    Operator.GEQ: operator.ge,
    Operator.GT: operator.gt,
    Operator.NUMBER_EQ: operator.eq,
}
OPERATIONS: dict[Operator, Callable[..., Any]] = {
    **{which: _arithmetic(which, compute) for which, compute in _ARITHMETIC.items()},
    **{which: _comparison(which, holds) for which, holds in _COMPARISONS.items()},
    Operator.EQ: lambda a, b: TRUE if (a == b if isinstance(a, int) else are_equal_atoms(a, b)) else FALSE,
    Operator.CONS: lambda a, b: (a, b),
    Operator.CAR: _half(Operator.CAR, 0),
    Operator.CDR: _half(Operator.CDR, 1),
    Operator.ATOM: lambda a: TRUE if isinstance(a, int | Symbol) else FALSE,
    Operator.CHR: _character,
    Operator.SAME: _test(are_same),
    Operator.EQUAL: _test(are_equal),
    Operator.IS_NULL: _test(data.is_nil),
    Operator.IS_PAIR: lambda a: TRUE if type(a) is tuple else FALSE,
    Operator.IS_NUMBER: _test(lambda a: isinstance(a, int)),
    Operator.IS_SYMBOL: _test(_is_plain_symbol),
    Operator.IS_BOOLEAN: _test(lambda a: type(a) is Symbol and a.atom in ("T", "F")),
    Operator.IS_STRING: _test(is_string),
    Operator.IS_FUNCTION: _test(lambda a: type(a) is not tuple and not isinstance(a, int | Symbol | Cell)),
    Operator.LENGTH: lambda a: len(data.string_content(_string(Operator.LENGTH, a))),
    Operator.BYTES: lambda a: Int63(len(data.string_content(_string(Operator.BYTES, a)).encode(errors="replace"))),
    Operator.COMPARE: lambda a, b: Int63(order(a, b)),
    Operator.ALIKE: _test(lambda a, b: order(a, b) == 0),
    Operator.BELOW: _test(lambda a, b: order(a, b) < 0),
    Operator.AT_MOST: _test(lambda a, b: order(a, b) <= 0),
    Operator.ABOVE: _test(lambda a, b: order(a, b) > 0),
    Operator.AT_LEAST: _test(lambda a, b: order(a, b) >= 0),
    Operator.TUPLE: lambda a, b: (TUPLE, (a, (b, NIL))),
    Operator.WIDEN: lambda a, rest: (TUPLE, (a, rest[1])),
    Operator.FIELD: _field,
    Operator.CONSTRUCT: lambda constructor, argument: (CONSTRUCTED, (constructor, argument)),
    Operator.IS: _test(_is_made_by),
    Operator.PART: _part,
    Operator.CONCAT: _concatenate,
    Operator.TEXT: _text,
    Operator.FAIL: _fail,
}


def operate(term: Primitive, a: Any, b: Any = None) -> Any:
    """The value of a primitive, from its operands' values. It is irreducible if it needs a free variable."""
    is_plain = type(a) is int is type(b)  # the usual case, and much quicker to tell
    if not is_plain and (isinstance(a, Term) or isinstance(b, Term)) and term.operator is not Operator.CONS:
        return irreducible(term, (a, b)[: term.operator.arity])
    operator = term.operator if is_plain else term.general or term.operator
    return OPERATIONS[operator](a) if b is None else OPERATIONS[operator](a, b)


def not_a_function(value: Any) -> Stuck:
    return Stuck("{0} is applied to an argument, but it is not a function", value)
