"""The library: the `.scm` files here, and a definition for each operation, for where it is used as a value.

A dialect sees the common files, and before them its own layers. A definition is read when a program first needs it.
"""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from compiler.notations.scheme.procedures import FURTHER, formatting
from compiler.notations.scheme.vocabulary import INLINE
from compiler.text.source import Source, Span

Arity = tuple[int, int | None]  # the least and the most arguments
ANY_NUMBER = "⁺"  # ends the name of a procedure's form for any number of arguments
FOR_CHANGES = "°"  # ends the name of its form for a program that changes data
FOLDABLE = ("append", "min", "max", "gcd", "lcm")  # a call with more arguments is a nest of calls with two
_COMMON, _LAYERS = ("numbers", "lists", "text", "data", "changing"), ("racket", "tables", "htdp", "plai")
_DEFINITION = re.compile(r"^\(define (?:\(([^\s)]+)([^)]*)\)|(\S+)).*(?:\n .*)*", re.MULTILINE)
_FOLD = """(define ({name} {first}. more)
  (let fold ((so-far {start}) (more more))
    (if (null? more) so-far (fold ({operation} so-far (car more)) (cdr more)))))"""
_CHAIN = """(define ({name} a . more)
  (let chain ((a a) (more more))
    (or (null? more) (and ({name} a (car more)) (chain (car more) (cdr more))))))"""


class Written(NamedTuple):
    span: Span  # in the library's text
    arity: Arity | None  # None if it is no procedure


def _of_any_number() -> str:
    def fold(name: str, start: str) -> str:
        first = "a " if re.search(r"\ba\b", start) else ""
        return _FOLD.format(name=name, first=first, start=start, operation=name.rstrip(ANY_NUMBER))

    starts = {"+": "0", "*": "1", "string-append": '""', "min⁺": "a", "max⁺": "a", "gcd⁺": "0", "lcm⁺": "1"}
    starts |= {sign: f"(if (null? more) ({sign} a) a)" for sign in "-/"}
    chains = [_CHAIN.format(name=sign) for sign in ("=", "<", ">", "<=", ">=")]
    return "\n".join([*(fold(name, start) for name, start in starts.items()), *chains, ""])


def _as_values(arities: dict[str, Arity]) -> str:
    fixed = {name: " ".join("abc"[:least]) for name, (least, most) in arities.items() if most is not None}
    return "".join(f"(define ({name} {parameters}) ({name} {parameters}))\n" for name, parameters in fixed.items())


@cache
def _parts() -> dict[str, str]:
    parts = {name: Path(__file__).with_name(f"{name}.scm").read_text("utf-8") for name in (*_COMMON, *_LAYERS, "core")}
    core = parts.pop("core") + _of_any_number() + _as_values({name: each[:2] for name, each in INLINE.items()})
    return {"core": core, "further": _as_values({name: each[:2] for name, each in FURTHER.items()}), **parts}


@cache
def library_source() -> Source:
    return Source("Scheme's library", "".join(_parts().values()))


@cache
def _definitions_in(part: str) -> dict[str, Written]:
    start, found = library_source().text.index(_parts()[part]), {}
    for each in _DEFINITION.finditer(_parts()[part]):
        required = len((each[2] or "").partition(".")[0].split())
        arity = (required, None if "." in each[2] else required) if each[1] else None
        found[each[1] or each[3]] = Written(Span(start + each.start(), start + each.end()), arity)
    return found


class Library:
    def __init__(self, dialect: str, layers: tuple[str, ...]) -> None:
        own = {name: written for layer in layers for name, written in _definitions_in(layer).items()}
        common = {name: each for part in ("core", "further", *_COMMON) for name, each in _definitions_in(part).items()}
        self.definitions = common | own
        self.inline = {name: each for name, each in (INLINE | FURTHER | formatting(dialect)).items() if name not in own}
        self.core = _definitions_in("core").keys()


library_of = cache(Library)


@cache
def _standard_names() -> dict[str, frozenset[str]]:
    parts = Path(__file__).with_name("standard_names.txt").read_text("utf-8").split("\n; ")[1:]
    return {part.split()[0]: frozenset(part.split()[1:]) for part in parts}


def standard_refusal(name: str, is_rackets: bool) -> str | None:
    """Gives what to say of a name that Guile or Racket has, and we lack."""
    names = _standard_names()
    if name in names["racket" if is_rackets else "guile"]:
        return f"{name} is not supported"
    return f"{name}: images and animation are not supported" if is_rackets and name in names["images"] else None


@cache
def _imports() -> dict[str, list[str]]:
    lines = Path(__file__).with_name("imports.txt").read_text("utf-8").replace("\n  ", " ").splitlines()[1:]
    return {library: names.split() for library, _, names in (line.partition("::") for line in lines)}


def rebound_by(library: str) -> list[str] | None:
    """Gives those of our names that mean something else after it is imported. None if it is unknown."""
    return _imports().get(library)
