"""The dialects of Scheme, and how a file names its own. Without a `#lang`, it means what it does in Guile."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from compiler.notations.scheme.racket_style import BeginnerStyle, HtdpStyle, PlainRacketStyle, RacketStyle
from compiler.notations.scheme.style import SCHEME_STYLE, SchemeStyle
from compiler.operators import Operator

_RACKETS_NUMBERS = {
    Operator.MUL: Operator.RACKET_MUL,
    Operator.EXACT_DIV: Operator.RACKET_DIV,
    Operator.POWER: Operator.RACKET_POWER,
    Operator.ROUND: Operator.RACKET_ROUND,
    Operator.TEXT: Operator.RACKET_TEXT,
}


class Dialect(NamedTuple):
    name: str
    header: str  # a pattern for what follows `#lang`, or for the reader that DrRacket has saved
    style: SchemeStyle
    layers: tuple[str, ...] = ("racket", "tables")  # the library's files whose definitions go before the common ones
    on_floats: Mapping[Operator, Operator] = _RACKETS_NUMBERS  # its own operations, in a program that has floats
    is_for_teaching: bool = False  # decimals are exact, structures show their fields, and a `cond` must find a clause
    has_mutable_structures: bool = False
    folds_case: bool = False
    provides_all: bool = False

    @property
    def is_rackets(self) -> bool:
        return "racket" in self.layers


GUILE = Dialect("scheme", "", SCHEME_STYLE, layers=(), on_floats={})
_HTDP = Dialect("htdp", "", HtdpStyle(), layers=("racket", "tables", "htdp"), is_for_teaching=True)
DIALECTS = {
    dialect.name: dialect
    for dialect in (
        GUILE,
        Dialect("racket", "racket|racket/base", RacketStyle()),
        Dialect("plai", "plai", RacketStyle(), ("racket", "tables", "plai"), provides_all=True),
        Dialect("sicp", r"sicp|planet neil/sicp|scheme|scheme/base|mzscheme|eopl", PlainRacketStyle()),
        Dialect("r5rs", "r5rs", PlainRacketStyle(), folds_case=True),
        _HTDP._replace(name="bsl", header="htdp/bsl|htdp-beginner-reader", style=BeginnerStyle()),
        _HTDP._replace(header=r"htdp/(bsl\+|isl\+?)|htdp-(beginner-abbr|intermediate|intermediate-lambda)-reader"),
        _HTDP._replace(
            name="asl", header="htdp/asl|htdp-advanced-reader", style=HtdpStyle(), has_mutable_structures=True
        ),
    )
}
_HEADER = re.compile(r'#lang\s+(planet \S+|[^\s;]+)|#reader\s*\(lib\s*"([^"]*?)\.\w+"')


def named_in(comment: str) -> tuple[str, Dialect | None] | None:
    """Gives the name of the language that a line names, and its dialect, if it is one of these."""
    if not (found := _HEADER.match(comment)):
        return None
    return found[1] or found[2], dialect_named(found[1] or found[2])


def dialect_named(name: str) -> Dialect | None:
    return next((each for each in DIALECTS.values() if re.fullmatch(each.header, name)), None)
