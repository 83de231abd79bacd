"""What the names of an ML file stand for. A module is only a way to name things, and leaves nothing in the term."""

from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from compiler.data import Symbol, constructor, exception
from compiler.notations.ml.library import IN_ORDER, library_places, standard_names
from compiler.notations.ml.vocabulary import PRINTF
from compiler.notations.reading.reach import Entry
from compiler.text.diagnostics import Diagnostic

STDLIB = ("Stdlib", "Pervasives")


class Constructor(NamedTuple):
    symbol: Symbol
    has_argument: bool | None  # None where two types have the name, and disagree


class Bound(NamedTuple):
    name: str  # in the term: with the modules that it was defined in
    definition: Entry | None = None  # None for the library's


@dataclass
class Module:
    values: dict[str, Bound] = field(default_factory=dict)
    constructors: dict[str, Constructor] = field(default_factory=dict)
    modules: dict[str, "Module"] = field(default_factory=dict)
    refusal: Diagnostic | None = None  # why nothing is known of it

    def include(self, other: "Module") -> None:
        self.values.update(other.values)
        self.constructors.update(other.constructors)
        self.modules.update(other.modules)

    def opened(self) -> "Module":
        """`List.compare` is new in OCaml 4.12, and older programs open `List` and mean the usual `compare`."""
        values = {name: bound for name, bound in self.values.items() if bound != Bound("List.compare")}
        return Module(values, self.constructors, self.modules)

    def copy(self) -> "Module":
        return Module(dict(self.values), dict(self.constructors), dict(self.modules), self.refusal)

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
        name.rstrip(":"): Constructor(exception(module + name.rstrip(":")), name[-1] == ":") for name in names.split()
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


@cache
def _of_the_library() -> dict[str, Module]:
    """Includes the names that we lack too, since opening a module hides others of those names."""
    standard = Module(constructors=dict(BUILT_IN_CONSTRUCTORS))
    for name in (*standard_names(), *library_places(), *PRINTF):
        module, _, own = name.partition(".") if name[0].isupper() else ("", "", name)
        if not own.endswith(IN_ORDER):
            (standard.modules.setdefault(module, Module()) if module else standard).values[own] = Bound(name)
    for name in ("Stack", "Queue"):
        standard.modules[name].constructors = _exceptions("Empty", f"Stdlib.{name}.")
    return standard.modules | dict.fromkeys(STDLIB, standard) | {name: Module() for name in ("OUnit", "OUnit2")}
