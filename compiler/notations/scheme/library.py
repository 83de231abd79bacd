"""The library: `library.scm`, and a definition for each operation, for where it is used as a value."""

import re
from functools import cache
from pathlib import Path

from compiler.notations.scheme.vocabulary import INLINE
from compiler.text.source import Source

ANY_NUMBER = "⁺"  # ends the name of a procedure's form for any number of arguments
FOLDABLE = ("append", "min", "max", "gcd", "lcm")  # a call with more arguments is a nest of calls with two
_DEFINITION = re.compile(r"^\(define \(([^\s)]+)([^)]*)\)", re.MULTILINE)
_FOLD = """(define ({name} {first}. more)
  (let fold ((so-far {start}) (more more))
    (if (null? more) so-far (fold ({operation} so-far (car more)) (cdr more)))))"""
_CHAIN = """(define ({name} a . more)
  (let chain ((a a) (more more))
    (or (null? more) (and ({name} a (car more)) (chain (car more) (cdr more))))))"""


def _as_values() -> list[str]:
    def fold(name: str, start: str) -> str:
        first = "a " if re.search(r"\ba\b", start) else ""
        return _FOLD.format(name=name, first=first, start=start, operation=name.rstrip(ANY_NUMBER))

    starts = {"+": "0", "*": "1", "string-append": '""', "min⁺": "a", "max⁺": "a", "gcd⁺": "0", "lcm⁺": "1"}
    starts |= {sign: f"(if (null? more) ({sign} a) a)" for sign in "-/"}
    fixed = {name: " ".join("ab"[: inline.least]) for name, inline in INLINE.items() if inline.most is not None}
    return [
        *(fold(name, start) for name, start in starts.items()),
        *(_CHAIN.format(name=sign) for sign in ("=", "<", ">", "<=", ">=")),
        *(f"(define ({name} {parameters}) ({name} {parameters}))" for name, parameters in fixed.items()),
    ]


@cache
def library_source() -> Source:
    written = Path(__file__).with_name("library.scm").read_text(encoding="utf-8")
    return Source("Scheme's library", written + "\n".join(_as_values()) + "\n")


@cache
def library_arities() -> dict[str, tuple[int, int | None]]:
    """The least and the most arguments of each procedure. Most programs need no more of the library than this."""
    arities: dict[str, tuple[int, int | None]] = {}
    for name, parameters in _DEFINITION.findall(library_source().text):
        required = len(parameters.partition(".")[0].split())
        arities[name] = required, None if "." in parameters else required
    return arities
