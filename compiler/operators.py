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
    RAISE = "raise", 1  # stuck, unless the machine has handlers
    # Floats and fractions
    FLOAT_ADD = "+.", 2
    FLOAT_SUB = "-.", 2
    FLOAT_MUL = "*.", 2
    FLOAT_DIV = "/.", 2
    POWER = "**", 2
    MIN = "min", 2
    MAX = "max", 2
    MAGNITUDE = "magnitude", 1
    SQRT = "sqrt", 1
    EXP = "exp", 1
    LOG = "log", 1
    LOG10 = "log10", 1
    SIN = "sin", 1
    COS = "cos", 1
    TAN = "tan", 1
    ASIN = "asin", 1
    ACOS = "acos", 1
    ATAN = "atan", 1
    ATAN2 = "atan2", 2
    SINH = "sinh", 1
    COSH = "cosh", 1
    TANH = "tanh", 1
    FLOOR = "floor", 1
    CEILING = "ceiling", 1
    ROUND = "round", 1
    TRUNCATE = "truncate", 1
    INEXACT = "inexact", 1
    EXACT = "exact", 1
    NUMERATOR = "numerator", 1
    DENOMINATOR = "denominator", 1
    IS_INTEGER = "integer?", 1
    IS_EXACT = "exact?", 1
    # Racket's, where an exact 0 or 1 decides the result, and a float has other digits or another sign
    RACKET_MUL = "racket*", 2
    RACKET_DIV = "racket/", 2
    RACKET_POWER = "racket**", 2
    RACKET_ROUND = "racket-round", 1
    RACKET_TEXT = "racket-text", 1
    # Bits
    BIT_AND = "land", 2
    BIT_OR = "lor", 2
    BIT_XOR = "lxor", 2
    SHIFT = "shift", 2
    # Scheme's text, by characters
    IS_CHAR = "char?", 1
    IS_LETTER = "char-alphabetic?", 1
    CODE = "char->integer", 1
    CHARACTER = "integer->char", 1
    STRING_REF = "string-ref", 2
    SUBSTRING = "substring", 2  # a string, and a pair of places
    CHARACTERS = "string->list", 1
    STRING = "list->string", 1
    UPCASE = "upcase", 1
    DOWNCASE = "downcase", 1
    SYMBOL = "string->symbol", 1
    NUMBER = "string->number", 1
    FORMAT = "format", 2  # a dialect's name, and a list of a format and its values
    # ML's text, by bytes
    BYTE = "byte", 1
    BYTE_AT = "byte-at", 2
    BYTE_RANGE = "byte-range", 2
    READ_INT = "read-int", 1  # these two give () for what is no number
    READ_FLOAT = "read-float", 1
    SPRINTF = "sprintf", 2
    # Records and vectors
    RECORD = "record", 2  # a shape, and a list of items
    FILLED = "make-vector", 2
    IS_A = "is-a", 2
    IS_LIKE = "is-like", 2  # both have one shape
    GET = "get", 2  # by a label or an index
    WITH = "with", 2  # a copy, with a pair of a label and its new value
    SIZE = "size", 1
    ITEMS = "items", 1
    SLOTS = "slots", 1  # as ITEMS, but each stands for whatever the vector has there when IN_SLOT reads it
    IN_SLOT = "in-slot", 2
    IS_END = "end?", 2  # as EQ with the empty list, but stuck on a circular list
    IS_BEFORE_AN_END = "before-an-end?", 1  # as IS_PAIR, but false on a circular list
    HASH = "hash-code", 1
    STAMPED = "stamped", 2  # a shape or a type's name, with a number that tells it from all others
    # These have effects, so they are a machine's own business, and `machines/primitives.py` lacks them.
    REF = "ref", 1
    DEREF = "!", 1
    UPDATE = ":=", 2
    CHANGE = "change", 2  # as WITH, in place; also for a pair
    CLOCK = "clock", 1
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
        return self.name in ("CAR", "CDR", "FIELD", "PART", "GET")

    __hash__ = object.__hash__  # Enum's own is a Python function, and operators are looked up at every δ


def _named(names: str) -> frozenset[Operator]:
    return frozenset(Operator[name] for name in names.split())


ARITHMETIC = _named("ADD SUB MUL DIV REM MODULO EXACT_DIV COMPARE LENGTH BYTES")
TESTS = _named("EQ LEQ LT GEQ GT ATOM NUMBER_EQ SAME EQUAL ALIKE BELOW AT_MOST ABOVE AT_LEAST IS") | {
    operator for operator in Operator if operator.name.startswith("IS_")
}
ON_REFERENCES, OUTPUT = _named("REF DEREF UPDATE"), _named("DISPLAY WRITE LINE PRINTF")
EFFECTS = ON_REFERENCES | OUTPUT | _named("CALLCC EXIT CHANGE CLOCK")
# These look at all the parts of their operands, so a lazy machine must force them first.
DEEP = _named("EQUAL COMPARE ALIKE BELOW AT_MOST ABOVE AT_LEAST FAIL STRING SUBSTRING BYTE_RANGE FORMAT SPRINTF HASH")
# These follow what their operand holds, through the store.
FOLLOWING = _named("RECORD IN_SLOT IS_END IS_BEFORE_AN_END")
# These keep parts of their operands where a lazy machine would not find a promise again.
KEEPING = _named("RECORD FILLED WITH RAISE")
# A program with none of these, and no such constant, has no float.
MAKING_FLOATS = _named(
    "POWER SQRT EXP LOG LOG10 SIN COS TAN ASIN ACOS ATAN ATAN2 SINH COSH TANH INEXACT NUMBER READ_FLOAT"
)
KEEPING_FRACTIONS = _named("ADD SUB MUL EXACT_DIV MIN MAX MAGNITUDE")
# Flow analysis takes any other operator that it does not know to give back, or keep, all that it is given.
GIVING_AN_ATOM = ARITHMETIC | TESTS | MAKING_FLOATS | KEEPING_FRACTIONS | OUTPUT
GIVING_AN_ATOM |= _named(
    "CHR CONCAT TEXT FLOAT_ADD FLOAT_SUB FLOAT_MUL FLOAT_DIV FLOOR CEILING ROUND TRUNCATE EXACT NUMERATOR DENOMINATOR"
    " BIT_AND BIT_OR BIT_XOR SHIFT CODE CHARACTER STRING_REF SUBSTRING STRING UPCASE DOWNCASE SYMBOL FORMAT"
    " BYTE BYTE_AT"
    " BYTE_RANGE READ_INT SPRINTF SIZE HASH STAMPED CLOCK EXIT"
)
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
    Operator.RECORD: "make a structure, a record or a vector, from its shape and a list of items",
    Operator.IS_A: "whether a value is a structure of that type",
    Operator.GET: "the item with that label or index",
    Operator.WITH: "a copy, with one item changed",
    Operator.CHANGE: "change one item in place",
    Operator.ITEMS: "a vector's items, as a list",
    Operator.BYTE: "the character with that code",
    Operator.BYTE_AT: "a string's n-th character",
    Operator.BYTE_RANGE: "a part of a string",
    Operator.LINE: "print a value, and end the line",
    Operator.PRINTF: "print a list of values by a format",
}
