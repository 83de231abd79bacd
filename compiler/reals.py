"""The numbers that are not integers: floats, and Scheme's exact fractions."""

import math
import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

from compiler.data import Symbol, integer_text, parse_integer
from compiler.limits import MAX_FRACTION_BITS

Number = int | float | Fraction
_ODD = {"inf": "+inf.0", "-inf": "-inf.0", "nan": "+nan.0"}
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"([+-]?[0-9]+)(?:/([0-9]+))?")
_RADIXES = {"#x": 16, "#b": 2, "#o": 8, "#d": 10}
_PART = r"(?:(?:[0-9]+#*(?:/[0-9]+#*|\.[0-9#]*)?|\.[0-9]+#*)(?:[edfslt][+-]?[0-9]+)?|(?<=[+-])(?:inf|nan)\.[0ft])"
OTHER_NUMBERS = re.compile(rf"(?:[+-]?{_PART})?[+-]{_PART}?i|[+-]?{_PART}(?:@[+-]?{_PART})?", re.IGNORECASE)


class Real(Symbol):
    """An atom with no arithmetic of its own, so that code which is written for integers fails, and asks why."""

    __slots__ = ("number",)

    def __init__(self, number: float | Fraction) -> None:
        self.number = number

    def __getattr__(self, name: str) -> str:
        """Works out its digits when they are first needed."""
        if name not in ("text", "atom"):
            raise AttributeError(name)
        if isinstance(number := self.number, float):
            self.text = self.atom = _ODD.get(repr(number), repr(number))
        else:
            self.text = self.atom = f"{integer_text(number.numerator)}/{integer_text(number.denominator)}"
        return self.text


def number_of(value: Any) -> Number | None:
    return value.number if type(value) is Real else value if isinstance(value, int) else None


def value_of(number: Number) -> int | Real:
    if isinstance(number, int):
        return number
    return number.numerator if isinstance(number, Fraction) and number.denominator == 1 else Real(number)


def is_float(value: Any) -> bool:
    return type(value) is Real and type(value.number) is float


def as_float(number: Number) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def parse_number(text: str, is_exact: bool = False) -> int | Real | None:
    """Reads a number as Scheme writes one. None if it is no number, or is over the limits."""
    if found := _FRACTION.fullmatch(text):
        above, below = parse_integer(found[1]), parse_integer(found[2] or "1")
        if above is None or not below or (found[2] and max(abs(above), below).bit_length() > MAX_FRACTION_BITS):
            return None
        return value_of(Fraction(above, below))
    if found := _DECIMAL.fullmatch(text):
        if not is_exact:
            return Real(float(text))
        return value_of(Fraction(Decimal(text))) if len(text) < 4000 and len(found[1] or "") < 5 else None
    return Real(float(text[:-2])) if text in (*_ODD.values(), "-nan.0") else None


def parse_with_radix(text: str) -> int | None:
    """Reads an integer such as `#xFF`."""
    radix = _RADIXES.get(text[:2].lower())
    with suppress(ValueError):
        return (
            int(text[2:], radix)
            if radix and re.fullmatch(r"[+-]?(?!0[box])[0-9a-f]+", text[2:], re.IGNORECASE)
            else None
        )
    return None


def float_text(number: float, plain: range, exponent: str, has_a_point: bool) -> str:
    """Gives the shortest digits that read back.

    An exponent is written if it is outside `plain`, and saves some zeros.
    """
    if not math.isfinite(number) or not number:
        return Real(number).text
    shortest = Decimal(repr(number)).normalize()
    sign, digits, power = "-" if number < 0 else "", "".join(map(str, shortest.as_tuple().digits)), shortest.adjusted()
    if power in plain or 0 < power <= len(digits) + 2:
        text = f"{shortest:f}"
        return text if "." in text else text + ".0"
    return sign + f"{digits[0]}.{digits[1:] or ('0' if has_a_point else '')}".rstrip(".") + exponent.format(power)
