"""The data that programs compute with: integers, symbols and pairs. `reals` and `records` have the rest.

A pair is a plain 2-tuple. A string is a symbol whose text has its quotation marks, and so is a character.
ML's tuples and constructed values are pairs too, which start with a mark that no program can spell.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import MAX_EMAX, MAX_PREC, Decimal, localcontext
from typing import Any

from compiler.limits import MAX_INTEGER_BITS

_MAX_DIGITS = MAX_INTEGER_BITS * 30103 // 100000 + 1
_FEW_BITS = 2000


class Symbol:
    """Prints as its `text` and compares by its `atom`, so that `nil` is `NIL` yet prints as typed."""

    __slots__ = ("atom", "text")

    def __init__(self, text: str, atom: str | None = None) -> None:
        self.text = text
        self.atom = atom or (text.upper() if text in ("nil", "t", "f") else text)

    def __repr__(self) -> str:
        return self.text


NIL, TRUE, FALSE = Symbol("NIL"), Symbol("T"), Symbol("F")
UNDEFINED = Symbol("Ω", "(undefined)")  # in a location that its definition has not filled yet
EXITED = Symbol("#<exit>", "(exited)")  # the result of a run that `exit` has ended
TUPLE = Symbol("(tuple)")  # (TUPLE a b …)
CONSTRUCTED = Symbol("(constructed)")  # (CONSTRUCTED constructor . argument)


def _wrapping(operation: Callable[[int, int], int]) -> Callable[[int, int], Any]:
    def wrapped(a: int, b: int) -> Any:
        number = operation(a, b)
        if number is NotImplemented:
            return number
        return Int63(number if -(2**62) <= number < 2**62 else (number + 2**62) % 2**63 - 2**62)

    return wrapped


class Int63(int):
    """OCaml's integer. It wraps round by itself, so every machine's own addition serves for it."""

    __slots__ = ()
    __add__ = __radd__ = _wrapping(int.__add__)
    __mul__ = __rmul__ = _wrapping(int.__mul__)
    __sub__ = _wrapping(int.__sub__)
    __rsub__ = _wrapping(int.__rsub__)
    __floordiv__ = _wrapping(int.__floordiv__)
    __rfloordiv__ = _wrapping(int.__rfloordiv__)
    __mod__ = _wrapping(int.__mod__)

    def __pos__(self) -> "Int63":
        return self


class Stride(Int63):
    """The 1 by which a `for` loop counts. It does not wrap round, so that the loop ends after `max_int` too."""

    __slots__ = ()

    def __radd__(self, counter: int) -> Int63:
        return Int63(int(counter) + int(self))

    def __rsub__(self, counter: int) -> Int63:
        return Int63(int(counter) - int(self))


def constructor(name: str, *ranks: int) -> Symbol:
    """Gives an ML constructor. Its name tells it from the others, and its place in its type orders it among them.

    It has several places if several types have the name. A module's name before a dot is only for printing, since a
    type may say which module is meant.
    """
    return Symbol(f"{name}#{'or'.join(map(str, ranks))}", name.rpartition(".")[2] + "#")


def ranks_of(symbol: Symbol) -> list[int]:
    """Gives a constructor's places. Any other symbol has none."""
    ranks = symbol.text.rpartition("#")[2].split("or")
    return [int(rank) for rank in ranks] if all(rank.isdecimal() and len(rank) < 9 for rank in ranks) else []


def exception(name: str) -> Symbol:
    """Two modules may each have an exception of one name."""
    return constructor(name.replace(".", "/"), 0)


_ESCAPES = {"\\": "\\", '"': '"', "n": "\n", "t": "\t", "r": "\r"}
_ESCAPED = str.maketrans({character: "\\" + letter for letter, character in _ESCAPES.items()})


def make_string(content: str) -> Symbol:
    return Symbol(f'"{content.translate(_ESCAPED)}"')


def is_string(value: object) -> bool:
    return type(value) is Symbol and value.text.startswith('"')


def string_content(string: Symbol) -> str:
    content = string.text[1:-1]
    if "\\" not in content:
        return content
    # No text has a surrogate, so one can stand for the backslashes meanwhile. A regular expression is far slower.
    content = content.replace("\\\\", "\ud800")
    for letter, character in _ESCAPES.items():
        content = content.replace("\\" + letter, character)
    return content.replace("\\", "").replace("\ud800", "\\")


_CHARACTER_NAMES = {" ": "space", "\n": "newline", "\t": "tab"}
_NAMED_CHARACTERS = {name: character for character, name in _CHARACTER_NAMES.items()}
_NEEDS_BARS = re.compile(
    r"""[\s()\[\]";|]|^['`,#]|^\.?$|^[+-]?(?:[0-9]+/[0-9]+|(?:[0-9]+\.?|\.[0-9])[0-9]*(?:e[+-]?[0-9]+)?)$"""
)


def scheme_character(character: str) -> Symbol:
    return Symbol("#\\" + _CHARACTER_NAMES.get(character, character))


def ml_character(character: str) -> Symbol:
    return Symbol("'" + {"'": "\\'", '"': '"'}.get(character, make_string(character).text[1:-1]) + "'")


def character_of(value: Any) -> str | None:
    if type(value) is not Symbol or not value.text.startswith(("#\\", "'")):
        return None
    return string_content(value) if value.text[0] == "'" else _NAMED_CHARACTERS.get(value.text[2:], value.text[2:])


def scheme_symbol(name: str) -> Symbol:
    """The machines' truth values and empty list are symbols too, so a symbol with one of their names is marked."""
    if _NEEDS_BARS.search(name):
        return Symbol(f"|{name}|")
    return Symbol(name, name + "#" if name in ("t", "f", "nil", "T", "F", "NIL") else None)


def symbol_name(symbol: Symbol) -> str:
    return symbol.text[1:-1] if symbol.text[0] == "|" else symbol.text


def components(pair: tuple[Any, Any]) -> list[Any] | None:
    """Gives the items of a tuple, or a constructor's arguments. Any other pair has none."""
    if pair[0] is CONSTRUCTED:
        argument = pair[1][1]
        pair = argument if type(argument) is tuple and argument[0] is TUPLE else (TUPLE, (argument, NIL))
    return list(list_items(pair[1])) if pair[0] is TUPLE else None


def is_nil(value: object) -> bool:
    return type(value) is Symbol and value.atom == "NIL"


def is_false(value: object) -> bool:
    return type(value) is Symbol and value.atom == "F"


def make_list(items: Sequence[Any], tail: Any = NIL) -> Any:
    for item in reversed(items):
        tail = (item, tail)
    return tail


def list_items(value: Any) -> Iterator[Any]:
    while type(value) is tuple:
        item, value = value
        yield item


def parse_integer(digits: str) -> int | None:
    """Gives the integer, or None if it is over the limit. `Decimal` has no 4,300-digit limit, as `int` has."""
    if len(digits) < 100:
        return int(digits)
    if len(digits.lstrip("+-0")) > _MAX_DIGITS:
        return None
    number = int(Decimal(digits))
    return number if number.bit_length() <= MAX_INTEGER_BITS else None


def integer_text(number: int) -> str:
    if number.bit_length() < _FEW_BITS:
        return str(number)
    with localcontext(prec=MAX_PREC, Emax=MAX_EMAX):
        return str(_as_decimal(number))


def _as_decimal(number: int) -> Decimal:
    """Converts by halves, since `Decimal(number)` takes quadratic time."""
    if (half := number.bit_length() // 2) < _FEW_BITS:
        return Decimal(number)
    return _as_decimal(number >> half) * Decimal(2) ** half + _as_decimal(number & (1 << half) - 1)
