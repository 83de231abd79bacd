"""The operations that are slow on large integers. Python's own division takes quadratic time before 3.12."""

import operator

from machines.meter import costly

_SMALL = 4096  # bits


def multiply(a: int, b: int) -> int:
    return +a * +b if a.bit_length() <= _SMALL else int(_large_product(a, +b))


_large_product = costly(operator.mul)


def floor_divmod(a: int, b: int) -> tuple[int, int]:
    if a.bit_length() <= _SMALL:
        return a // b, a % b
    quotient, rest = _of_large(a, b)
    return quotient, rest


@costly
def _of_large(a: int, b: int) -> tuple[int, int]:
    if b < 0:
        quotient, rest = _of_large(-a, -b)
        return quotient, -rest
    if a < 0:
        quotient, rest = _by_halves(~a, b)
        return ~quotient, b + ~rest
    return _by_halves(a, b)


def _by_halves(a: int, b: int) -> tuple[int, int]:
    """Does long division in which each digit is half of the quotient, and is guessed from the leading bits."""
    length = a.bit_length() - b.bit_length()  # of the quotient
    if min(length, b.bit_length()) <= _SMALL:
        return divmod(a, b)
    if (spare := b.bit_length() - length - 8) > _SMALL:
        guess = _by_halves(a >> spare, b >> spare)[0]
        correction, rest = divmod(a - guess * b, b)
        return guess + correction, rest
    half = length // 2
    high, rest = _by_halves(a >> half, b)
    low, rest = _by_halves(rest << half | a & (1 << half) - 1, b)
    return high << half | low, rest
