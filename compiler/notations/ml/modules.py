"""What the names of an ML file stand for. A module is only a way to name things, and leaves nothing in the term."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from compiler.data import Symbol, constructor, exception, ranks_of
from compiler.notations.ml.library import FOR_CHANGES, IN_ORDER, library_places, standard_names
from compiler.notations.ml.vocabulary import PRINTF
from compiler.notations.reading.reach import Entry
from compiler.records import Shape
from compiler.text.diagnostics import Diagnostic

STDLIB = ("Stdlib", "Pervasives")
UNLISTED = ("OUnit", "OUnit2")  # which can be opened, though we have none of their names


class Constructor(NamedTuple):
    symbol: Symbol
    has_argument: bool | None  # None where two types have the name, and disagree
    is_exception: bool = False

    def hiding(self, older: "Constructor | None") -> "Constructor":
        """A type may say that the older one is meant, so this takes on its places too."""
        if older is None or older.is_exception or self.is_exception:
            return self
        ranks = dict.fromkeys(ranks_of(self.symbol) + ranks_of(older.symbol))
        return self._replace(symbol=constructor(self.symbol.text.partition("#")[0], *ranks))


class Bound(NamedTuple):
    name: str  # in the term: with the modules that it was defined in
    definition: Entry | None = None  # None for the library's


@dataclass
class Module:
    values: dict[str, Bound] = field(default_factory=dict)
    constructors: dict[str, Constructor] = field(default_factory=dict)
    modules: dict[str, "Module"] = field(default_factory=dict)
    records: list[Shape] = field(default_factory=list)
    refusal: Diagnostic | None = None  # why nothing is known of it

    def include(self, other: "Module") -> None:
        self.values.update(other.values)
        for name, each in other.constructors.items():
            self.constructors[name] = each.hiding(self.constructors.get(name))
        self.records += other.records
        self.modules.update(other.modules)

    def opened(self) -> "Module":
        """`List.compare` is new in OCaml 4.12, and older programs open `List` and mean the usual `compare`."""
        values = {name: bound for name, bound in self.values.items() if bound != Bound("List.compare")}
        return replace(self, values=values)

    def copy(self) -> "Module":
        return Module(dict(self.values), dict(self.constructors), dict(self.modules), [*self.records], self.refusal)

    def module(self, path: str) -> "Module | None":
        """Gives the module as it is seen from here. The empty path is this one."""
        first, _, rest = path.partition(".")
        found = self.modules.get(first) or _of_the_library().get(first) if path else self
        for name in rest.split(".") if rest else ():
            found = found if found is None or found.refusal else found.modules.get(name)
        return found


def _exceptions(names: str, module: str = "") -> dict[str, Constructor]:
    """A name that ends in a colon takes an argument."""
    return {
        name.rstrip(":"): Constructor(exception(module + name.rstrip(":")), name[-1] == ":", True)
        for name in names.split()
    }


BUILT_IN_CONSTRUCTORS = {
    name: Constructor(constructor(name, rank), name != "None")
    for names in (("None", "Some"), ("Ok", "Error"))
    for rank, name in enumerate(names)
}
BUILT_IN_CONSTRUCTORS |= _exceptions("Failure: Invalid_argument: Assert_failure: Match_failure: Sys_error:")
BUILT_IN_CONSTRUCTORS |= _exceptions("Not_found Division_by_zero End_of_file Stack_overflow") | _exceptions(
    "Exit", "Stdlib."
)


_BUILT_IN_EXCEPTIONS = [
    each.symbol.text.partition("#")[0] for each in BUILT_IN_CONSTRUCTORS.values() if each.is_exception
]


@dataclass
class Declared:
    """What a program has declared and used so far, in any module."""

    records: list[Shape] = field(default_factory=list)
    mutable: set[str] = field(default_factory=lambda: {"contents"})  # labels
    exceptions: Counter[str] = field(default_factory=lambda: Counter(_BUILT_IN_EXCEPTIONS))
    unknown_modules: list[str] = field(default_factory=list)  # that are open, and may have any name
    prints_by_format: bool | None = None  # None until it prints


@cache
def _of_the_library() -> dict[str, Module]:
    """Includes the names that we lack too, since opening a module hides others of those names."""
    standard = Module(constructors=dict(BUILT_IN_CONSTRUCTORS))
    for name in (*standard_names(), *library_places(), *PRINTF):
        module, _, own = name.partition(".") if name[0].isupper() else ("", "", name)
        if not own.endswith((IN_ORDER, FOR_CHANGES)):
            (standard.modules.setdefault(module, Module()) if module else standard).values[own] = Bound(name)
    for name in ("Stack", "Queue"):
        standard.modules[name].constructors = _exceptions("Empty", f"Stdlib.{name}.")
    return standard.modules | dict.fromkeys(STDLIB, standard) | {name: Module() for name in UNLISTED}
