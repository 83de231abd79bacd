"""The built-in operations, which mean the same on every machine."""

from collections.abc import Callable
from itertools import islice
from operator import add, eq, ge, gt, le, lt, sub
from typing import Any

from compiler import data
from compiler.data import CONSTRUCTED, FALSE, NIL, TRUE, TUPLE, Int63, Symbol, is_string, list_items
from compiler.faults import FaultKind
from compiler.limits import MAX_INTEGER_BITS
from compiler.operators import Operator
from compiler.reals import Real
from compiler.records import Record
from compiler.terms import Primitive, Term
from machines.comparing import are_alike, are_equal, are_equal_atoms, are_same, order, partial_order
from machines.meter import METER
from machines.operations import numbers, structures, text
from machines.operations.integers import floor_divmod, multiply
from machines.values import Cell, Delayed, LimitReached, Stuck, irreducible

_MOST_VALUES_SHOWN, _MOST_VALUES = 8, 100
_CHEAP_BITS = 4096


# These run at every few steps, so they try first and ask why afterwards. Only an integer has a `bit_length`.
def _arithmetic(which: Operator, compute: Callable[[Any, Any], int]) -> Callable[[Any, Any], Any]:
    def checked(a: Any, b: Any) -> Any:
        try:
            number = compute(a, b)
            if number.bit_length() <= _CHEAP_BITS:
                return number
        except (TypeError, AttributeError):
            return numbers.arithmetic(which, a, b)
        except ZeroDivisionError:
            raise numbers.by_zero(a) from None
        if number.bit_length() > MAX_INTEGER_BITS:
            raise LimitReached(f"an integer has grown past the limit of {MAX_INTEGER_BITS:,} bits")
        METER.pay(number.bit_length() // 8)
        return number

    return checked


def _comparison(which: Operator, holds: Callable[[int, int], bool]) -> Callable[[Any, Any], Symbol]:
    def checked(a: Any, b: Any) -> Symbol:
        try:
            return TRUE if holds(+a, +b) else FALSE  # only an integer has a sign
        except TypeError:
            return TRUE if numbers.comparison(which, holds, a, b) else FALSE

    return checked


def _divide(a: int, b: int) -> int:
    """Divides toward zero, where Python's // rounds down."""
    quotient, rest = floor_divmod(a, +b)
    return quotient + 1 if rest and (a < 0) != (b < 0) else quotient


def _remainder(a: int, b: int) -> int:
    """Gives the remainder with the dividend's sign."""
    rest = floor_divmod(a, +b)[1]
    return rest - b if rest and (a < 0) != (b < 0) else rest


def _divide_exactly(a: int, b: int) -> int:
    quotient, rest = floor_divmod(a, +b)
    if rest:
        raise TypeError  # so it is worked out as a fraction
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
    given, template = list(islice(list_items(values), _MOST_VALUES)), data.string_content(words)
    template = template.replace("{", "{{").replace("}", "}}") if given else template
    template += "".join(f" {{{at}}}" for at in range(min(len(given), _MOST_VALUES_SHOWN)))
    raise Stuck(template, *given, kind=FaultKind.of(words))


def uncaught(exception: Any) -> Stuck:
    return Stuck("uncaught exception: {0}", exception)


def _raise(exception: Any) -> Any:
    raise uncaught(exception)


def _ordered(holds: Callable[[Any, Any], bool]) -> Callable[[Any, Any], Symbol]:
    """Makes one of ML's comparisons. They differ from `compare` on a float that is no number."""
    return lambda a, b: (
        TRUE if (holds(a.number, b.number) if type(a) is Real is type(b) else holds(partial_order(a, b), 0)) else FALSE
    )


_ARITHMETIC: dict[Operator, Callable[[Any, Any], int]] = {Operator.ADD: add, Operator.SUB: sub, Operator.MUL: multiply}
_ARITHMETIC |= {Operator.DIV: _divide, Operator.EXACT_DIV: _divide_exactly}
_ARITHMETIC |= {Operator.REM: _remainder, Operator.MODULO: lambda a, b: floor_divmod(a, +b)[1]}
_COMPARISONS = {Operator.LEQ: le, Operator.LT: lt, Operator.GEQ: ge, Operator.GT: gt, Operator.NUMBER_EQ: eq}
OPERATIONS: dict[Operator, Callable[..., Any]] = {
    **{which: _arithmetic(which, compute) for which, compute in _ARITHMETIC.items()},
    **{which: _comparison(which, holds) for which, holds in _COMPARISONS.items()},
    Operator.EQ: lambda a, b: TRUE if (a == b if isinstance(a, int) else are_equal_atoms(a, b)) else FALSE,
    Operator.CONS: lambda a, b: (a, b),
    Operator.CAR: _half(Operator.CAR, 0),
    Operator.CDR: _half(Operator.CDR, 1),
    Operator.ATOM: lambda a: TRUE if isinstance(a, int | Symbol) else FALSE,
    Operator.CHR: lambda code: Symbol(*[text.code_point(Operator.CHR, code)] * 2),
    Operator.SAME: _test(are_same),
    Operator.EQUAL: _test(are_equal),
    Operator.IS_NULL: _test(data.is_nil),
    Operator.IS_PAIR: lambda a: TRUE if type(a) is tuple else FALSE,
    Operator.IS_NUMBER: _test(lambda a: isinstance(a, int | Real)),
    Operator.IS_SYMBOL: _test(text.is_plain_symbol),
    Operator.IS_BOOLEAN: _test(lambda a: type(a) is Symbol and a.atom in ("T", "F")),
    Operator.IS_STRING: _test(is_string),
    Operator.IS_FUNCTION: _test(
        lambda a: type(a) is not tuple and not isinstance(a, int | Symbol | Record | Cell | Delayed)
    ),
    Operator.COMPARE: lambda a, b: Int63(order(a, b)),
    Operator.ALIKE: _test(are_alike),
    Operator.BELOW: _ordered(lt),
    Operator.AT_MOST: _ordered(le),
    Operator.ABOVE: _ordered(gt),
    Operator.AT_LEAST: _ordered(ge),
    Operator.TUPLE: lambda a, b: (TUPLE, (a, (b, NIL))),
    Operator.WIDEN: lambda a, rest: (TUPLE, (a, rest[1])),
    Operator.FIELD: _field,
    Operator.CONSTRUCT: lambda constructor, argument: (CONSTRUCTED, (constructor, argument)),
    Operator.IS: _test(_is_made_by),
    Operator.PART: _part,
    Operator.FAIL: _fail,
    Operator.RAISE: _raise,
    **numbers.OPERATIONS,
    **structures.OPERATIONS,
    **text.OPERATIONS,
}


def operate(term: Primitive, a: Any, b: Any = None) -> Any:
    """Gives the value of a primitive, from its operands' values. It is irreducible if it needs a free variable."""
    if type(a) is int and type(b) is int:  # the usual case, and much quicker to tell
        return OPERATIONS[term.operator](a, b)
    if (isinstance(a, Term) or isinstance(b, Term)) and term.operator is not Operator.CONS:
        return irreducible(term, (a, b)[: term.operator.arity])
    operator = term.general or term.operator
    return OPERATIONS[operator](a) if b is None else OPERATIONS[operator](a, b)
