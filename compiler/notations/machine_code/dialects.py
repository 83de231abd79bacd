"""The instructions of each compiled machine, as they are written."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

from compiler.data import NIL
from compiler.operators import EFFECTS, Operator


class Takes(Enum):
    NOTHING = auto()
    CONSTANT = auto()
    ADDRESS = auto()
    NUMBER = auto()
    OPERATOR = auto()
    BODY = auto()
    BRANCHES = auto()


class Mnemonic(NamedTuple):
    op: str
    takes: Takes = Takes.NOTHING
    operand: Any = None  # that the spelling itself gives


class Dialect(NamedTuple):
    machine: str
    spellings: Mapping[str, Mnemonic]  # by their capitals
    runs_on: bool  # a branch has no instruction that ends it, and goes on with what follows its holder


def _spellings(names: str, **takes: Takes) -> dict[str, Mnemonic]:
    return {name.upper(): Mnemonic(name, takes.get(name, Takes.NOTHING)) for name in names.split()}


_HENDERSON = "LD LDC LDF AP RTN DUM RAP SEL JOIN CAR CDR ATOM CONS EQ ADD SUB MUL DIV REM LEQ STOP LDE UPD AP0"
NUMBERS = {name: number for number, name in enumerate(_HENDERSON.split(), 1)} | {"CHR": 27}
BY_NUMBER = {number: name for name, number in NUMBERS.items()} | {33: "LDE", 34: "UPD", 35: "AP0"}

_T = Takes
SECD = Dialect(
    "secd",
    _spellings(
        _HENDERSON + " CHR PRIM",
        LD=_T.ADDRESS,
        LDC=_T.CONSTANT,
        LDF=_T.BODY,
        LDE=_T.BODY,
        SEL=_T.BRANCHES,
        PRIM=_T.OPERATOR,
    )
    | {"RET": Mnemonic("RTN"), "EQUAL": Mnemonic("EQ")}
    | {"NIL": Mnemonic("LDC", operand=NIL), "NULL": Mnemonic("PRIM", operand=Operator.IS_NULL)},
    runs_on=False,
)
MODERN = Dialect(
    "modern",
    _spellings("App Ret Add Clo Rec Sel", Clo=_T.BODY, Rec=_T.BODY, Sel=_T.BRANCHES)
    | _spellings("Const Access Prim Tie", Const=_T.CONSTANT, Access=_T.NUMBER, Prim=_T.OPERATOR, Tie=_T.NUMBER),
    runs_on=True,
)
CAM = Dialect(
    "cam",
    _spellings("car cdr push swap cons app cur rec branch", cur=_T.BODY, rec=_T.BODY, branch=_T.BRANCHES)
    | _spellings("quote prim wind", quote=_T.CONSTANT, prim=_T.OPERATOR, wind=_T.NUMBER)
    | {"FST": Mnemonic("car"), "SND": Mnemonic("cdr")},
    runs_on=True,
)
DIALECTS = (SECD, MODERN, CAM)
WORDS = {word for dialect in DIALECTS for word in dialect.spellings}
HOLDERS = {word for each in DIALECTS for word, one in each.spellings.items() if one.takes in (_T.BODY, _T.BRANCHES)}
OPERATORS = {operator.sign: operator for operator in Operator if operator not in EFFECTS} | {
    "car": Operator.CAR,
    "cdr": Operator.CDR,
    "quotient": Operator.DIV,
    "remainder": Operator.REM,
    "mod": Operator.REM,
}
