"""Arithmetic on floats and fractions, and on bits. A float among the operands makes the result one."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from operator import add, and_, mul, or_, sub, truediv, xor
from typing import Any

from compiler.data import FALSE, TRUE
from compiler.faults import FaultKind
from compiler.limits import MAX_FRACTION_BITS, MAX_INTEGER_BITS
from compiler.operators import Operator
from compiler.reals import Number, Real, as_float, is_float, number_of, value_of
from machines.meter import METER
from machines.values import LimitReached, Stuck, unsupported

_CHEAP_BITS = 2048


def operands(which: Operator, *values: Any) -> list[Any]:
    numbers = [number_of(value) for value in values]
    for value, number in zip(values, numbers, strict=True):
        if number is None:
            needs = "two numbers, but {1} is not a number" if values[1:] else "a number, but {1} is not one"
            raise Stuck("{0} needs " + needs, which, value)
    return numbers


def _bits(number: Any) -> int:
    return 0 if type(number) is float else int(max(abs(number.numerator), number.denominator).bit_length())


def _within_limits(bits: float, is_integer: bool) -> None:
    if bits > (most := MAX_INTEGER_BITS if is_integer else MAX_FRACTION_BITS):
        raise LimitReached(f"{'an integer' if is_integer else 'a fraction'} has grown past the limit of {most:,} bits")
    if bits > _CHEAP_BITS:
        METER.pay(int(bits) // 4)


def by_zero(a: Any) -> Stuck:
    return Stuck("division by zero: {0} is divided by 0", a, kind=FaultKind.DIVISION_BY_ZERO)


def _quotient_of_floats(a: float, b: float) -> float:
    if b or math.isnan(b):
        return a / b
    return math.copysign(math.inf, a) * math.copysign(1, b) if a and not math.isnan(a) else math.nan


_FOUR: dict[Operator, Any] = {Operator.ADD: add, Operator.SUB: sub, Operator.MUL: mul, Operator.EXACT_DIV: truediv}


def arithmetic(which: Operator, left: Any, right: Any) -> Any:
    """Computes with operands that are not both integers, or whose quotient is none."""
    a, b = operands(which, left, right)
    if which not in _FOUR:
        return _whole_division(which, a, b)
    if which is Operator.EXACT_DIV and type(b) is not float and not b:
        raise by_zero(left)
    if type(a) is not float and type(b) is not float:
        _within_limits(max(_bits(a), _bits(b)), is_integer=False)
        return value_of(_FOUR[which](Fraction(a), b))
    if which is Operator.SUB and type(a) is int and not a:
        return Real(-b)  # which gives zero a sign too
    return Real((_quotient_of_floats if which is Operator.EXACT_DIV else _FOUR[which])(as_float(a), as_float(b)))


def _whole_division(which: Operator, a: Any, b: Any) -> Real:
    for number in (a, b):
        if not _is_integer(number):
            raise Stuck("{0} needs integers, but {1} is not one", which, value_of(number))
    if not b:
        raise by_zero(value_of(a))
    rest = int(a) % int(b)
    rest -= int(b) if rest and (a < 0) != (b < 0) and which is not Operator.MODULO else 0
    if which is Operator.DIV:
        return Real(math.copysign(as_float((int(a) - rest) // int(b)), _sign(a) * _sign(b)))
    return Real(as_float(rest))


def _sign(number: Any) -> float:
    """Zero has a sign too."""
    return math.copysign(1, as_float(number))


def comparison(which: Operator, holds: Callable[[Any, Any], bool], left: Any, right: Any) -> bool:
    a, b = operands(which, left, right)
    if which is not Operator.NUMBER_EQ and (a != a or b != b):  # `secd` takes a < b to be the opposite of b <= a
        raise unsupported("ordering {0} and {1} is not supported", left, right)
    if max(_bits(a), _bits(b)) > _CHEAP_BITS:
        METER.pay()
    return holds(a, b)


def _is_integer(number: Any) -> bool:
    return isinstance(number, int) or (type(number) is float and number.is_integer())


def _on_floats(which: Operator, compute: Callable[[float, float], float], a: Any, b: Any) -> Real:
    if not (is_float(a) and is_float(b)):
        raise Stuck("{0} needs two floats, but {1} is not a float", which, b if is_float(a) else a)
    return Real(compute(a.number, b.number))


def _complex(which: Operator, value: Any) -> Stuck:
    return unsupported("{0} of {1} is a complex number, and those are not supported", which, value)


def _function(which: Operator, compute: Callable[[Any], float], exact: tuple[int, int] | None, value: Any) -> Any:
    """`exact` is the one argument that has an exact result, with that."""
    (number,) = operands(which, value)
    if exact and type(number) is int and number == exact[0]:
        return exact[1]
    is_a_log = which in (Operator.LOG, Operator.LOG10)
    if which is Operator.LOG and type(number) is Fraction and number > 0:  # as Guile does it
        above, below = number.as_integer_ratio()
        is_near_one = abs(above.bit_length() - below.bit_length()) <= 1
        return Real(math.log1p(number - 1) if is_near_one else math.log(above) - math.log(below))
    try:
        return Real(compute(number if is_a_log and isinstance(number, int) else as_float(number)))
    except OverflowError:
        return Real(-math.inf if number < 0 and which is Operator.SINH else math.inf)
    except ValueError:
        if is_a_log and not number:
            return Real(-math.inf)
        if which in (Operator.SIN, Operator.COS, Operator.TAN):
            return Real(math.nan)
        raise _complex(which, value) from None


def _square_root(value: Any) -> Any:
    (number,) = operands(Operator.SQRT, value)
    if number < 0:
        raise _complex(Operator.SQRT, value)
    if type(number) is float:
        return Real(math.sqrt(number))
    _within_limits(_bits(number), is_integer=False)
    above, below = math.isqrt(number.numerator), math.isqrt(number.denominator)
    if above * above == number.numerator and below * below == number.denominator:
        return value_of(Fraction(above, below))
    return Real(math.sqrt(number) if as_float(number) < math.inf else as_float(Fraction(above, below)))


def _power(base: Any, power: Any) -> Any:
    a, b = operands(Operator.POWER, base, power)
    if type(b) is int and type(a) is not float:
        if not a and b < 0:
            raise by_zero(1)
        size = max(abs(a.numerator), a.denominator)
        _within_limits(math.log2(size) * min(abs(b), 2**40), type(a) is int and b >= 0)
        return value_of(Fraction(a) ** b)
    if type(b) is int:
        return Real(_by_squaring(a, b)) if b else 1
    a, b = as_float(a), as_float(b)
    try:
        return Real(math.pow(a, b))
    except (OverflowError, ValueError):
        if a < 0 and not b.is_integer():
            raise _complex(Operator.POWER, base) from None
        return Real(-math.inf if a < 0 and b % 2 == 1 else math.inf)


def _by_squaring(base: float, power: int) -> float:
    """Raises to a power in Guile's way, which rounds otherwise than C's `pow`."""
    base, power, product = base if power > 0 else _quotient_of_floats(1.0, base), abs(power), 1.0
    for bit in bin(min(power, 2**80 + power % 2))[:1:-1]:
        product, base = product * base if bit == "1" else product, base * base
    return product


def _racket_power(base: Any, power: Any) -> Any:
    a, b = operands(Operator.POWER, base, power)
    if (type(b) is int and not b) or (type(a) is int and (a == 1 or (not a and b > 0))):
        return a if b else 1
    if type(b) is Fraction and b == Fraction(1, 2):
        return _square_root(base)
    return _power(base, Real(as_float(b)) if type(a) is float else power)


def _racket_product(a: Any, b: Any) -> Any:
    x, y = operands(Operator.MUL, a, b)
    if type(x) is int is type(y):
        _within_limits(x.bit_length() + y.bit_length() - 1, is_integer=True)
        return x * y
    return 0 if 0 in (a, b) else arithmetic(Operator.MUL, a, b)


def _racket_quotient(a: Any, b: Any) -> Any:
    return 0 if a == 0 and is_float(b) else arithmetic(Operator.EXACT_DIV, a, b)


def _extreme(which: Operator, choose: Callable[..., Any], left: Any, right: Any) -> Any:
    a, b = operands(which, left, right)
    if type(a) is not float and type(b) is not float:
        return value_of(choose(a, b))
    return Real(math.nan if a != a or b != b else as_float(choose(a, b, key=lambda each: (each, _sign(each)))))


def _rounded(which: Operator, compute: Callable[[Any], int], value: Any) -> Any:
    (number,) = operands(which, value)
    if type(number) is not float:
        return compute(number)
    return Real(math.copysign(compute(number), number)) if math.isfinite(number) else value


def _round(value: Any) -> Any:
    """Rounds as Guile does, where only zero itself keeps its sign."""
    rounded = _rounded(Operator.ROUND, round, value)
    return Real(rounded.number + 0.0) if is_float(value) and value.number else rounded


def _exact(value: Any, which: Operator = Operator.EXACT) -> Fraction:
    (number,) = operands(which, value)
    if type(number) is float and not math.isfinite(number):
        raise Stuck("{0} has no exact value", value)
    return Fraction(number)


def _side(which: Operator, value: Any) -> Any:
    side: Number = getattr(_exact(value, which), which.sign)
    return Real(as_float(side)) if is_float(value) else side


def _on_bits(which: Operator, compute: Callable[[int, int], int], a: Any, b: Any) -> int:
    if not (isinstance(a, int) and isinstance(b, int)):
        raise Stuck("{0} needs integers, but {1} is not one", which, b if isinstance(a, int) else a)
    _within_limits(a.bit_length() + (int(b) if which is Operator.SHIFT and a else 0), is_integer=True)
    return compute(int(a), int(b))


_EXACT_AT = dict.fromkeys(("SIN", "TAN", "ASIN", "ATAN", "SINH", "TANH"), (0, 0))
_EXACT_AT |= {"COS": (0, 1), "COSH": (0, 1), "ACOS": (1, 0)}
_FAMILIES: dict[Callable[..., Any], dict[Operator, Any]] = {
    _on_floats: {
        Operator.FLOAT_ADD: add,
        Operator.FLOAT_SUB: sub,
        Operator.FLOAT_MUL: mul,
        Operator.FLOAT_DIV: _quotient_of_floats,
    },
    _extreme: {Operator.MIN: min, Operator.MAX: max},
    _rounded: {
        Operator.FLOOR: math.floor,
        Operator.CEILING: math.ceil,
        Operator.RACKET_ROUND: round,
        Operator.TRUNCATE: math.trunc,
    },
    _on_bits: {
        Operator.BIT_AND: and_,
        Operator.BIT_OR: or_,
        Operator.BIT_XOR: xor,
        Operator.SHIFT: lambda a, b: a << b if b >= 0 and a else a >> min(abs(b), MAX_INTEGER_BITS),
    },
}
OPERATIONS: dict[Operator, Callable[..., Any]] = {
    **{which: partial(way, which, each) for way, family in _FAMILIES.items() for which, each in family.items()},
    **{
        Operator[name]: partial(_function, Operator[name], getattr(math, name.lower()), _EXACT_AT.get(name))
        for name in (*_EXACT_AT, "EXP", "LOG", "LOG10")
    },
    Operator.ATAN2: lambda a, b: Real(math.atan2(*map(as_float, operands(Operator.ATAN2, a, b)))),
    Operator.MAGNITUDE: lambda a: value_of(abs(operands(Operator.MAGNITUDE, a)[0])),
    Operator.ROUND: _round,
    Operator.SQRT: _square_root,
    Operator.POWER: _power,
    Operator.RACKET_POWER: _racket_power,
    Operator.RACKET_MUL: _racket_product,
    Operator.RACKET_DIV: _racket_quotient,
    Operator.INEXACT: lambda a: Real(as_float(operands(Operator.INEXACT, a)[0])),
    Operator.EXACT: lambda a: value_of(_exact(a)),
    Operator.NUMERATOR: partial(_side, Operator.NUMERATOR),
    Operator.DENOMINATOR: partial(_side, Operator.DENOMINATOR),
    Operator.IS_INTEGER: lambda a: TRUE if _is_integer(number_of(a)) else FALSE,
    Operator.IS_EXACT: lambda a: FALSE if type(operands(Operator.IS_EXACT, a)[0]) is float else TRUE,
}
