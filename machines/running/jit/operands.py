"""The values on S while code is being written, and the primitives that are worth writing in line.

Wrong operands are not checked for: Python raises, the compiled code gives up, and the rule itself says what is wrong.
"""

from typing import NamedTuple

from compiler.code import Instruction
from compiler.data import FALSE, Symbol
from compiler.operators import Operator

_MOST_BITS = 1024  # arithmetic on more is slow anyway, and the rules keep the limit


class Operand(NamedTuple):
    """A Python expression with no effect, which is used once unless it is a name."""

    text: str
    kind: type | None = None  # of its value, if that is known
    constant: object = None
    items: tuple[str, ...] | None = None  # of a list that need not be made, if it is only some arguments
    truth: str = ""  # for T or F, the Python test that says which
    function: tuple[Instruction, str] | None = None  # the LDF and the E of a closure that need not be made to be called


def truth(test: str) -> Operand:
    return Operand(f"(TRUE if {test} else FALSE)", Symbol, truth=test)


def is_huge(number: str, operator: Operator, last: Operand) -> str:
    """The first part is much quicker than the second, and also raises for the sum of two pairs."""
    above, below = f"{number} > {2**30 - 1}", f"{number} < {1 - 2**30}"
    is_one_way = isinstance(last.constant, int) and last.constant >= 0 and operator in (Operator.ADD, Operator.SUB)
    is_large = (above if operator is Operator.ADD else below) if is_one_way else f"({above} or {below})"
    return f"{is_large} and {number}.bit_length() > {_MOST_BITS}"


def in_line(operator: Operator, a: Operand, b: Operand) -> Operand | None:
    """A unary operator has its operand twice. The result is to be evaluated at once."""
    # Python compares tuples, but only a number has a sign.
    x, y = a.text if int in (a.kind, b.kind) else f"+{a.text}", b.text
    match operator:
        case Operator.ADD | Operator.SUB:
            return Operand(f"{a.text} {'+' if operator is Operator.ADD else '-'} {y}", int)
        case Operator.MUL:
            return Operand(f"+{a.text} * +{y}", int)
        case Operator.LEQ:
            return truth(f"{x} <= {y}")
        case Operator.NUMBER_EQ:
            return truth(f"+{a.text} == +{y}")
        case Operator.EQ:
            return truth(_equality(a, b))
        case Operator.CAR | Operator.CDR:
            return Operand(f"{y}[{int(operator is Operator.CDR)}]")
        case Operator.ATOM:
            return truth(f"(type({y}) is not tuple and isinstance({y}, ATOMS))")
        case Operator.IS_PAIR:
            return truth(f"type({y}) is tuple")
    return None


def _equality(a: Operand, b: Operand) -> str:
    x, y = a.text, b.text
    if int in (a.kind, b.kind):
        return f"{x} == {y}"
    if a.truth and b.constant is FALSE:
        return f"not ({a.truth})"
    if b.kind is Symbol:
        return f"(type({x}) is Symbol and {x}.atom == {y}.atom)"
    return f"({x} == {y} if type({x}) is int else are_equal_atoms({x}, {y}))"
