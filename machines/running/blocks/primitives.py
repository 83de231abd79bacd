"""The primitives that a block works out in line, for the usual operands. For any others it calls the operation."""

from collections.abc import Iterator, Sequence
from typing import Any

from compiler.data import FALSE, Int63, Symbol
from compiler.operators import ON_NUMBERS, TESTS, Operator
from machines.running.blocks.python import Python, Unknown

# Each has a guard, and the value where that holds. Large integers are left out, since they are charged to the meter.
_SMALL = "0 <= {a} < 2**30 and 0 < {b} < 2**30"
_SYMBOLS = "type({a}) is Symbol is type({b})"
_ON_INTEGERS = {
    Operator.ADD: ("({v} := {a} + {b}).bit_length() < 4096", "{v}"),
    Operator.SUB: ("({v} := {a} - {b}).bit_length() < 4096", "{v}"),
    Operator.MUL: ("{a}.bit_length() < 2048 > {b}.bit_length()", "{a} * {b}"),
    Operator.DIV: (_SMALL, "{a} // {b}"),
    **dict.fromkeys((Operator.REM, Operator.MODULO), (_SMALL, "{a} % {b}")),
    **{each: ("", f"{{a}} {each.sign} {{b}}") for each in Operator if each.sign in ("==", "<", "<=", ">", ">=")},
}
_ON_DATA = {
    Operator.CAR: ("type({a}) is tuple", "{a}[0]"),
    Operator.CDR: ("type({a}) is tuple", "{a}[1]"),
    Operator.SAME: (_SYMBOLS + " and {a}.text[0] != '\"'", "{a}.atom == {b}.atom"),
    Operator.EQUAL: (_SYMBOLS, "{a}.atom == {b}.atom"),
    Operator.ALIKE: (_SYMBOLS + " and {a}.text[0] == '\"' == {b}.text[0]", "{a}.atom == {b}.atom"),
    Operator.CONS: ("", "({a}, {b})"),
    Operator.IS_PAIR: ("", "type({a}) is tuple"),
    Operator.IS_NULL: ("", "type({a}) is Symbol and {a}.atom == 'NIL'"),
    Operator.TUPLE: ("", "(TUPLE, ({a}, ({b}, NIL)))"),
    Operator.CONSTRUCT: ("", "(CONSTRUCTED, ({a}, {b}))"),
}
_WITH_A_SYMBOL = {
    Operator.EQ: ("", "type({a}) is Symbol and {a}.atom == {b}.atom"),
    Operator.IS: ("", "type({a}) is tuple and {a}[0] is CONSTRUCTED and {a}[1][0].atom == {b}.atom"),
}


def _cases(operator: Operator, operands: Sequence[Any]) -> Iterator[tuple[str, str]]:
    last = operands[-1]
    if type(last) is Symbol and operator in _WITH_A_SYMBOL:
        yield _WITH_A_SYMBOL[operator]
    if operator in (Operator.FIELD, Operator.PART) and isinstance(last, int) and 0 < last < 20:
        whole = "{a}" if operator is Operator.FIELD else "{a}[1][1]"
        yield f"type({whole}) is tuple and {whole}[0] is TUPLE", whole + "[1]" * last + "[0]"
    if operator is Operator.PART and last == 0:
        yield "", "{a}[1][1]"
    if on_integers := _ON_INTEGERS.get(ON_NUMBERS.get(operator, operator)):
        unknown = [name for name, each in zip("ab", operands, strict=True) if type(each) not in (int, Int63)]
        guards = [*(f"type({{{name}}}) is INTEGER" for name in unknown), on_integers[0]]
        yield " and ".join(filter(None, guards)), on_integers[1]
    if operator in _ON_DATA:
        yield _ON_DATA[operator]


def result_of(python: Python, operator: Operator, operands: Sequence[Any], call: str) -> Unknown:
    """`call` is the start of a call of the operation itself."""
    if operator is Operator.EQ and operands[-1] is FALSE and type(first := operands[0]) is Unknown and first.test:
        return _truth(python, f"not {first.test}")
    names = [python.named(each).text for each in operands]
    text = f"{call}{', '.join(names)})" + (" is TRUE" if operator in TESTS else "")
    for guard, value in reversed(list(_cases(operator, operands))):
        text = f"{value} if {guard} else {text}" if guard else value
    text = text.format(a=names[0], b=names[-1], v="{v}")
    return _truth(python, python.named(Unknown(python, text)).text) if operator in TESTS else python.assign(text)


def _truth(python: Python, test: str) -> Unknown:
    return Unknown(python, f"(TRUE if {test} else FALSE)", test=test)
