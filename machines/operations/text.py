"""Strings, characters and symbols. Scheme's strings are of characters, and ML's of bytes."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from sys import getsizeof
from typing import Any

from compiler import data
from compiler.data import FALSE, NIL, TRUE, Int63, Symbol, is_string, list_items, make_string
from compiler.limits import MAX_STRING_LENGTH
from compiler.notations.ml.style import ML_STYLE
from compiler.notations.scheme.dialects import DIALECTS
from compiler.operators import Operator
from compiler.reals import OTHER_NUMBERS, Real, parse_number, parse_with_radix
from machines.meter import METER, costly
from machines.output import by_percent_signs, by_tildes
from machines.values import LimitReached, Stuck, bad_index, unsupported

_CHEAP_CHARACTERS, _BYTES_A_PAIR = 512, 56
_ML_INTEGER = re.compile(r"[-+]?(?:[0-9][0-9_]*|0[xX][0-9a-fA-F][0-9a-fA-F_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*)")
_scheme_character = lru_cache(1024)(data.scheme_character)


def is_plain_symbol(value: Any) -> bool:
    return type(value) is Symbol and value.atom not in ("T", "F", "NIL") and value.text[0] not in '"#'


def _string(which: Operator, value: Any) -> Symbol:
    if not is_string(value):
        raise Stuck("{0} needs a string, but {1} is not one", which, value)
    string: Symbol = value
    if len(string.text) > _CHEAP_CHARACTERS:
        METER.pay(getsizeof(string.text))
    return string


def _content(which: Operator, value: Any) -> str:
    return data.string_content(_string(which, value))


def _bytes(which: Operator, value: Any) -> bytes:
    return _content(which, value).encode(errors="surrogateescape")


def _check_length(length: int) -> None:
    if length > MAX_STRING_LENGTH:
        raise LimitReached(f"a string has grown past the limit of {MAX_STRING_LENGTH:,} characters")


def _made(text: str) -> Symbol:
    """ML's bytes may have come together as characters again."""
    _check_length(len(text))
    text = text if text.isascii() else text.encode(errors="surrogateescape").decode(errors="surrogateescape")
    return _string(Operator.STRING, make_string(text))


def _concatenate(a: Any, b: Any) -> Symbol:
    left, right = _string(Operator.CONCAT, a).text, _string(Operator.CONCAT, b).text
    _check_length(len(left) + len(right))
    joined = Symbol(left[:-1] + right[1:])
    return _made(data.string_content(joined)) if "\udc80" <= right[1] <= "\udcff" else joined


def _text(dialect: str, value: Any) -> Symbol:
    if not (isinstance(value, int | Real) or is_plain_symbol(value)):
        raise Stuck("{0} is neither a number nor a symbol, so it cannot be made a string", value)
    if isinstance(value, int):
        return _string(Operator.TEXT, make_string(_digits(value, None)))
    return make_string(DIALECTS[dialect].style.symbol(value) if type(value) is Real else data.symbol_name(value))


@costly
def _digits(number: int, _: None) -> str:
    return data.integer_text(number)


def _character(which: Operator, value: Any) -> str:
    if (character := data.character_of(value)) is None:
        raise Stuck("{0} needs a character, but {1} is not one", which, value)
    return character


def _code(value: Any) -> int:
    code = ord(_character(Operator.CODE, value))
    return code - 0xDC00 if 0xDC80 <= code <= 0xDCFF else code


def code_point(which: Operator, code: Any) -> str:
    if not (isinstance(code, int) and 0 <= code <= 0x10FFFF and not 0xD800 <= code < 0xE000):
        raise Stuck(
            f"{which.name if which is Operator.CHR else which.sign} needs a character code, but {{0}} is not one", code
        )
    return chr(code)


def _byte(code: Any) -> Symbol:
    if not (isinstance(code, int) and 0 <= code < 256):
        raise Stuck("{0} is no character code", code)
    return data.ml_character(bytes([code]).decode(errors="surrogateescape"))


def _range(string: Any, length: int, start: Any, end: Any) -> slice:
    if not (isinstance(start, int) and isinstance(end, int) and 0 <= start <= end <= length):
        raise bad_index(f"{{0}} has {length:,} characters, and no part from {{1}} to {{2}}", string, start, end)
    return slice(start, end)


def _one(string: Any, length: int, index: Any) -> int:
    if not (isinstance(index, int) and 0 <= index < length):
        raise bad_index(f"{{0}} is no index of {{1}}, which has {length:,} characters", index, string)
    return index


def _string_ref(string: Any, index: Any) -> Symbol:
    content = _content(Operator.STRING_REF, string)
    return _scheme_character(content[_one(string, len(content), index)])


def _substring(string: Any, ends: tuple[Any, Any]) -> Symbol:
    content = _content(Operator.SUBSTRING, string)
    return make_string(content[_range(string, len(content), *ends)])


def _byte_at(string: Any, index: Any) -> Symbol:
    content = _bytes(Operator.BYTE_AT, string)
    return _byte(content[_one(string, len(content), index)])


def _byte_range(string: Any, ends: tuple[Any, Any]) -> Symbol:
    content = _bytes(Operator.BYTE_RANGE, string)
    return make_string(content[_range(string, len(content), *ends)].decode(errors="surrogateescape"))


def _characters(string: Any) -> Any:
    content = _content(Operator.CHARACTERS, string)
    if len(content) > MAX_STRING_LENGTH // 10:
        raise LimitReached(f"a string of over {MAX_STRING_LENGTH // 10:,} characters is too long to be made a list")
    METER.pay(len(content) * _BYTES_A_PAIR)
    return data.make_list(list(map(_scheme_character, content)))


def _in_case(which: Operator, change: Callable[[str], str], value: Any) -> Symbol:
    if (character := data.character_of(value)) is None:
        return _made(change(_content(which, value)))
    return _scheme_character(change(character)) if len(change(character)) == 1 else value


def _read_int(string: Any) -> Any:
    if not _ML_INTEGER.fullmatch(text := _content(Operator.READ_INT, string)) or len(text) > 200:
        return NIL
    is_decimal = (digits := text.replace("_", "")).lstrip("+-").isdecimal()
    number = int(digits, 10 if is_decimal else 0)
    return Int63(0) + number if (-(2**62) <= number < 2**62 if is_decimal else abs(number) < 2**63) else NIL


def _read_float(string: Any) -> Any:
    text = _content(Operator.READ_FLOAT, string).replace("_", "")
    with suppress(ValueError, OverflowError):
        if text.isascii() and text == text.rstrip():
            return Real(float.fromhex(text) if "x" in text.lower() else float(text))
    return NIL


def _number(string: Any) -> Any:
    text = _content(Operator.NUMBER, string)
    number = parse_with_radix(text) if text.startswith("#") else parse_number(text)
    is_a_number = len(text) < 200 and (OTHER_NUMBERS.fullmatch(text) or re.match("#[xbodei]", text, re.IGNORECASE))
    if number is None and is_a_number and not re.fullmatch(r"[+-]?[0-9]+/0+", text):
        raise unsupported("a number that is written as {0} is not supported", string)
    return FALSE if number is None else number


def _format(dialect: Symbol, parts: Any) -> Symbol:
    form, style = _content(Operator.FORMAT, parts[0]), DIALECTS[dialect.text].style
    return _made(by_tildes(style, form, list(list_items(parts[1])), MAX_STRING_LENGTH + 1))


OPERATIONS: dict[Operator, Callable[..., Any]] = {
    Operator.LENGTH: lambda a: len(_content(Operator.LENGTH, a)),
    Operator.BYTES: lambda a: Int63(len(_bytes(Operator.BYTES, a))),
    Operator.CONCAT: _concatenate,
    Operator.TEXT: partial(_text, "scheme"),
    Operator.RACKET_TEXT: partial(_text, "racket"),
    Operator.IS_CHAR: lambda a: FALSE if data.character_of(a) is None else TRUE,
    Operator.IS_LETTER: lambda a: TRUE if _character(Operator.IS_LETTER, a).isalpha() else FALSE,
    Operator.CODE: _code,
    Operator.CHARACTER: lambda code: _scheme_character(code_point(Operator.CHARACTER, code)),
    Operator.STRING_REF: _string_ref,
    Operator.SUBSTRING: _substring,
    Operator.CHARACTERS: _characters,
    Operator.STRING: lambda items: _made("".join(_character(Operator.STRING, each) for each in list_items(items))),
    Operator.UPCASE: partial(_in_case, Operator.UPCASE, str.upper),
    Operator.DOWNCASE: partial(_in_case, Operator.DOWNCASE, str.lower),
    Operator.SYMBOL: lambda a: data.scheme_symbol(_content(Operator.SYMBOL, a)),
    Operator.NUMBER: _number,
    Operator.FORMAT: _format,
    Operator.BYTE: _byte,
    Operator.BYTE_AT: _byte_at,
    Operator.BYTE_RANGE: _byte_range,
    Operator.READ_INT: _read_int,
    Operator.READ_FLOAT: _read_float,
    Operator.SPRINTF: lambda form, values: _made(
        by_percent_signs(ML_STYLE, data.string_content(form), list_items(values), MAX_STRING_LENGTH + 1)
    ),
}
