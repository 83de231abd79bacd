"""The built-in operations. `machines/primitives.py` says what each one gives."""

from enum import Enum


class Operator(Enum):
    """A built-in operation, with its sign in λ notation and in machine code, and its number of operands."""

    # Lispkit's and λ notation's
    ADD = "+", 2
    SUB = "-", 2
    MUL = "*", 2
    DIV = "/", 2
    REM = "%", 2
    EQ = "==", 2
    LEQ = "<=", 2
    LT = "<", 2
    GEQ = ">=", 2
    GT = ">", 2
    CONS = "cons", 2
    CAR = "head", 1
    CDR = "tail", 1
    ATOM = "atom", 1
    CHR = "chr", 1
    # Scheme's
    MODULO = "modulo", 2
    EXACT_DIV = "exact-div", 2
    NUMBER_EQ = "=", 2
    SAME = "eq?", 2
    EQUAL = "equal?", 2
    IS_NULL = "null?", 1
    IS_PAIR = "pair?", 1
    IS_NUMBER = "number?", 1
    IS_SYMBOL = "symbol?", 1
    IS_BOOLEAN = "boolean?", 1
    IS_STRING = "string?", 1
    IS_FUNCTION = "procedure?", 1
    LENGTH = "string-length", 1
    # ML's comparisons, which take any two values of one type
    COMPARE = "compare", 2
    ALIKE = "alike", 2
    BELOW = "below", 2
    AT_MOST = "at-most", 2
    ABOVE = "above", 2
    AT_LEAST = "at-least", 2
    # ML's tuples and constructors
    TUPLE = "tuple", 2
    WIDEN = "widen", 2  # a tuple with one more item in front
    FIELD = "field", 2  # a tuple's n-th item, from 1
    CONSTRUCT = "construct", 2
    IS = "is", 2
    PART = "part", 2  # a constructor's n-th argument, from 1, or for 0 all of them
    BYTES = "bytes", 1
    # Both languages'
    CONCAT = "^", 2
    TEXT = "text", 1
    FAIL = "fail", 2  # stuck, with some words and a list of values
    # These have effects, so they are a machine's own business, and `machines/primitives.py` lacks them.
    REF = "ref", 1
    DEREF = "!", 1
    UPDATE = ":=", 2
    CALLCC = "call/cc", 1
    EXIT = "exit", 1
    DISPLAY = "display", 1
    WRITE = "write", 1
    LINE = "display-line", 1
    PRINTF = "printf", 2  # a format, and a list of values

    def __init__(self, sign: str, arity: int) -> None:
        self.sign = sign
        self.arity = arity

    @property
    def takes_apart(self) -> bool:
        """Whether it gives a part of its operand, and makes no new value."""
        return self.name in ("CAR", "CDR", "FIELD", "PART")

    __hash__ = object.__hash__  # Enum's own is a Python function, and operators are looked up at every δ


def _named(names: str) -> frozenset[Operator]:
    return frozenset(Operator[name] for name in names.split())


ARITHMETIC = _named("ADD SUB MUL DIV REM MODULO EXACT_DIV COMPARE LENGTH BYTES")
TESTS = _named("EQ LEQ LT GEQ GT ATOM NUMBER_EQ SAME EQUAL ALIKE BELOW AT_MOST ABOVE AT_LEAST IS") | {
    operator for operator in Operator if operator.name.startswith("IS_")
}
ON_REFERENCES, OUTPUT = _named("REF DEREF UPDATE"), _named("DISPLAY WRITE LINE PRINTF")
EFFECTS = ON_REFERENCES | OUTPUT | {Operator.CALLCC, Operator.EXIT}
# These look at all the parts of their operands, so a lazy machine must force them first.
DEEP = _named("EQUAL COMPARE ALIKE BELOW AT_MOST ABOVE AT_LEAST FAIL")
# The core operation that does as well, where both operands can only be numbers.
ON_NUMBERS = dict.fromkeys(_named("NUMBER_EQ SAME EQUAL ALIKE"), Operator.EQ) | {
    Operator.BELOW: Operator.LT,
    Operator.AT_MOST: Operator.LEQ,
    Operator.ABOVE: Operator.GT,
    Operator.AT_LEAST: Operator.GEQ,
}
# How tightly each infix sign of λ notation binds.
PRECEDENCE = {"==": 1, "<=": 1, "<": 1, ">=": 1, ">": 1, "+": 2, "-": 2, "*": 3, "/": 3, "%": 3}
# For the help: those whose names in code and on K do not say it.
MEANINGS = {
    Operator.TUPLE: "make a pair (a, b)",
    Operator.WIDEN: "put one more item in front of a tuple",
    Operator.FIELD: "a tuple's n-th item, also written t.1",
    Operator.CONSTRUCT: "apply a constructor to its argument",
    Operator.IS: "whether a value was made by that constructor",
    Operator.PART: "a constructor's n-th argument, or for 0 all of them",
    Operator.IS_PAIR: "whether a list has a first item",
    Operator.ALIKE: "= on any two values of one type",
    Operator.BELOW: "< on any two values",
    Operator.AT_MOST: "<= on any two values",
    Operator.ABOVE: "> on any two values",
    Operator.AT_LEAST: ">= on any two values",
    Operator.EXACT_DIV: "Scheme's /",
    Operator.BYTES: "a string's length",
    Operator.CONCAT: "join two strings",
    Operator.TEXT: "a number or a symbol as a string",
    Operator.FAIL: "get stuck, with a message and a list of values",
    Operator.LINE: "print a value, and end the line",
    Operator.PRINTF: "print a list of values by a format",
}
