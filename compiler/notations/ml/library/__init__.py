"""The library: the `.ml` files here, and a definition for each operation, for where it is used as a value.

A definition is read when a program first needs it, and may use only those that stand before it.
"""

import re
from functools import cache
from pathlib import Path

from compiler.notations.ml.vocabulary import BINARY, FURTHER_FUNCTIONS, UNARY_FUNCTIONS
from compiler.text.source import Source, Span

IN_ORDER = "'"  # ends the name of a function's form for programs with effects
FOR_CHANGES = "_anew"  # ends the name of its form for a function argument that may change the data
_FURTHER = ("numbers", "lists", "text", "data", "tables")
_DEFINITION = re.compile(r"^let (?:rec )?(?:\( )?(\S+).*(?:\n .*)*", re.MULTILINE)


def _written(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


@cache
def library_source() -> Source:
    lines = [f"let {name} x = {name} x" for name in UNARY_FUNCTIONS]
    lines += ["let compare a b = compare a b", "let ( ! ) r = !r"]
    lines += [f"let ( {sign} ) a b = a {sign} b" for sign in BINARY if sign not in ("compare", "::", "or", "&")]
    return Source(
        "ML's library", "\n".join([_written("core.ml"), *lines, *(_written(f"{each}.ml") for each in _FURTHER)])
    )


@cache
def library_places() -> dict[str, Span]:
    return {found[1]: Span(*found.span()) for found in _DEFINITION.finditer(library_source().text)}


def is_ambiguous(name: str) -> bool:
    """A plain word from beyond the core may as well be a free variable of a λ-term."""
    is_further = name in library_places() and library_places()[name].start > library_places()["compare"].start
    return name.isalnum() and (name in FURTHER_FUNCTIONS or is_further)


@cache
def standard_names() -> frozenset[str]:
    """Gives the names that OCaml has, whether or not we do."""
    return frozenset(_written("standard_names.txt").partition("; ocaml\n")[2].split())
