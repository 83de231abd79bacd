"""The built-in operations, which mean the same on every machine."""

import operator
from collections.abc import Callable
from typing import Any

from compiler.data import FALSE, TRUE, Symbol, is_false
from compiler.limits import MAX_INTEGER_BITS
from compiler.terms import Operator, Primitive, Term
from machines.values import LimitReached, Stuck, irreducible


def _not_numbers(name: str, a: Any, b: Any) -> Stuck:
    return Stuck(name + " needs two numbers, but {0} is not a number", b if isinstance(a, int) else a)


# These run at every few steps, so they try first and ask why afterwards. Only two integers have a difference,
# and only an integer has a `bit_length`.
def _arithmetic(name: str, compute: Callable[[Any, Any], int]) -> Callable[[Any, Any], int]:
    def checked(a: Any, b: Any) -> int:
        try:
            number = compute(a, b)
            if number.bit_length() <= MAX_INTEGER_BITS:
                return number
        except (TypeError, AttributeError):
            raise _not_numbers(name, a, b) from None
        raise LimitReached(f"an integer has grown past the limit of {MAX_INTEGER_BITS:,} bits")

    return checked


def _comparison(name: str, holds: Callable[[int, int], bool]) -> Callable[[Any, Any], Symbol]:
    def checked(a: Any, b: Any) -> Symbol:
        try:
            return TRUE if holds(a - b, 0) else FALSE
        except TypeError:
            raise _not_numbers(name, a, b) from None

    return checked


def _divide(a: int, b: int) -> int:
    """Toward zero, where Python's // rounds down."""
    if abs(b) == 0 and isinstance(a, int):
        raise Stuck("division by zero: {0} is divided by 0", a)
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _equal(a: Any, b: Any) -> Symbol:
    if isinstance(a, int):
        return TRUE if a == b else FALSE
    return TRUE if type(a) is Symbol and type(b) is Symbol and a.atom == b.atom else FALSE


def _half(name: str, index: int) -> Callable[[Any], Any]:
    def checked(pair: Any) -> Any:
        if type(pair) is not tuple:
            kind = "an atom" if isinstance(pair, int | Symbol) else "not one"
            raise Stuck(name + " needs a pair, but {0} is " + kind, pair)
        return pair[index]

    return checked


OPERATIONS: dict[Operator, Callable[..., Any]] = {
    Operator.ADD: _arithmetic("ADD", operator.add),
    Operator.SUB: _arithmetic("SUB", operator.sub),
    Operator.MUL: _arithmetic("MUL", int.__mul__),
    Operator.DIV: _arithmetic("DIV", _divide),
    Operator.REM: _arithmetic("REM", lambda a, b: a - b * _divide(a, b)),
    Operator.EQ: _equal,
    Operator.LEQ: _comparison("LEQ", operator.le),
    Operator.LT: _comparison("<", operator.lt),
    Operator.GEQ: _comparison(">=", operator.ge),
    Operator.GT: _comparison(">", operator.gt),
    Operator.CONS: lambda a, b: (a, b),
    Operator.CAR: _half("CAR", 0),
    Operator.CDR: _half("CDR", 1),
    Operator.ATOM: lambda a: TRUE if isinstance(a, int | Symbol) else FALSE,
}


def operate(term: Primitive, a: Any, b: Any = None) -> Any:
    """The value of a primitive, from its operands' values. It is irreducible if it needs a free variable."""
    is_plain = type(a) is int is type(b)  # the usual case, and much quicker to tell
    if not is_plain and (isinstance(a, Term) or isinstance(b, Term)) and term.operator is not Operator.CONS:
        return irreducible(term, (a, b)[: term.operator.arity])
    return OPERATIONS[term.operator](a) if b is None else OPERATIONS[term.operator](a, b)


def not_a_function(value: Any) -> Stuck:
    return Stuck("{0} is applied to an argument, but it is not a function", value)


def choice_sentence(test: Any, shown: str) -> str:
    """What a conditional's rule says, where `shown` is the template field that holds the test."""
    if is_false(test):
        return f"The test gave {shown}, so take the `else` branch"
    if type(test) is Symbol and test.atom == "T":
        return f"The test gave {shown}, so take the `then` branch"
    return f"The test gave {shown}, which is no boolean. All but F counts as true, so take the `then` branch"
