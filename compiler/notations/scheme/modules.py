"""A program's modules, in the order that they run, and the names that each takes from the others.

`require` makes a module of a file, which runs once and shows only what it provides. `load` puts a file's forms in its
own place. All modules share one top level, so a definition gets another name there if its own would clash.
"""

import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from compiler.data import is_string, string_content
from compiler.notations.reading.sexpr import Atom, Form, Node, datum_of, elements
from compiler.notations.scheme.dialects import GUILE, Dialect
from compiler.notations.scheme.library import rebound_by
from compiler.notations.scheme.survey import dialect_of, head_of, top_level_nodes
from compiler.text.diagnostics import Diagnostic, Report
from compiler.text.own_files import OwnFiles

_IMPORTS = ("require", "#%require", "import", "use-modules")
_CHOOSERS = ("only-in", "only", "except-in", "except", "prefix-in", "prefix", "rename-in", "rename")


class Part(NamedTuple):
    report: Report
    node: Node
    errors: list[Diagnostic]  # the reader's


class Binding(NamedTuple):
    module: "Module"
    name: str


@dataclass(eq=False)
class Module:
    report: Report
    provides_all: bool = False
    parts: list[Part] = field(default_factory=list)
    required: list[tuple["Module", Sequence[Form]]] = field(
        default_factory=list
    )  # each with its `only-in` and the like
    libraries: dict[str, Collection[str]] = field(default_factory=dict)  # each with our names that it binds otherwise
    defined: dict[str, Node] = field(default_factory=dict)  # each name, with the form that defines it

    def imported(self) -> dict[str, Binding]:
        found: dict[str, Binding] = {}
        for module, choosers in self.required:
            names = module.exported
            for chooser in reversed(choosers):
                names = _chosen(chooser, names)
            found |= names
        return {name: binding for name, binding in found.items() if name not in self.defined}

    exported: dict[str, Binding] = field(default_factory=dict)

    def settle_exports(self) -> None:
        own = {name: Binding(self, name) for name in self.defined}
        self.exported = dict(own) if self.provides_all else {}
        for report, node, _ in self.parts:
            for spec in elements(node)[0][1:] if head_of(node) in ("provide", "#%provide") else ():
                self.exported |= self._provided(report, spec, own)

    def _provided(self, report: Report, spec: Node, own: dict[str, Binding]) -> dict[str, Binding]:
        visible, (word, *operands) = self.imported() | own, elements(spec)[0] or [spec]
        match word.name if isinstance(spec, Form) else "":
            case "":
                return {name: visible[name] for name in visible if name == spec.name}
            case "all-defined-out" | "all-defined":
                return own
            case "all-from-out" | "all-from":
                named = {os.path.basename(_file_in(each) or "") for each in operands}
                files = [module for module, _ in self.required if module.report.source.title in named]
                given = {binding for module in files for binding in module.exported.values()}
                return {name: binding for name, binding in self.imported().items() if binding in given}
            case "struct-out" if operands:
                maker = visible.get(operands[0].name or "") or visible.get(f"make-{operands[0].name}")
                form = maker and maker.module.defined[maker.name]
                return {name: each for name, each in visible.items() if each.module.defined[each.name] is form}
            case "except-out" if operands:
                left_out = {name for each in operands[1:] for name in self._provided(report, each, own)}
                return {
                    name: each
                    for name, each in self._provided(report, operands[0], own).items()
                    if name not in left_out
                }
            case "rename-out":
                pairs = [[each.name or "" for each in elements(pair)[0]] for pair in operands]
                return {pair[1]: visible[pair[0]] for pair in pairs if len(pair) == 2 and pair[0] in visible}
        hint = "there are names, all-defined-out, all-from-out, struct-out, rename-out and except-out"
        raise report.abort(spec.span, f"{report.source.excerpt(word.span, 30)} is not supported in provide", hint)


def _chosen(chooser: Form, names: dict[str, Binding]) -> dict[str, Binding]:
    word, first, *operands = chooser.items
    if word.name in ("prefix-in", "prefix"):
        return {f"{first.name}{name}": binding for name, binding in names.items()}
    pairs = [[each.name or "" for each in elements(operand)[0] or [operand]] for operand in operands]
    renamed = {pair[-1]: names[pair[0]] for pair in pairs if pair[0] in names}
    others = {name: binding for name, binding in names.items() if name not in {pair[0] for pair in pairs}}
    return (
        renamed if word.name in ("only-in", "only") else others if "except" in (word.name or "") else others | renamed
    )


def _file_in(node: Node) -> str | None:
    node = node.items[1] if isinstance(node, Form) and head_of(node) == "file" and node.items[1:] else node
    return string_content(node.value) if isinstance(node, Atom) and is_string(node.value) else None


class Gathering:
    def __init__(self, files: OwnFiles, dialect: Dialect) -> None:
        self._files, self._dialect = files, dialect
        self._by_path: dict[str, Module] = {}

    def modules(self, reports: Sequence[Report]) -> list[Module]:
        """The program's own comes last, and has the forms of the files that `--load` gives."""
        main = Module(reports[-1])
        for report in reports:
            self._read(main, report, is_main=True)
        return [*self._by_path.values(), main]

    def _read(self, module: Module, report: Report, is_main: bool) -> None:
        submodule = None if not is_main else "test" if self._files.runs_tests else "main"
        for node, errors in top_level_nodes(report, self._dialect, submodule).items():
            word, operands = head_of(node), elements(node)[0][1:]
            if word in ("load", "include") and len(operands) == 1 and (name := _file_in(operands[0])):
                with self._files.opened(report, node.span, name) as loaded:
                    self._read(module, loaded, is_main=False)
                continue
            for spec in operands if word in _IMPORTS and not errors else ():
                self._import(module, report, spec, is_rackets=word in _IMPORTS[:2])
            module.parts.append(Part(report, node, errors))

    def _import(self, module: Module, report: Report, spec: Node, is_rackets: bool) -> None:
        choosers, inner = list[Form](), spec
        while isinstance(inner, Form) and head_of(inner) in _CHOOSERS and len(inner.items) > 1:
            choosers.append(inner)
            inner = inner.items[-1] if is_rackets and "prefix" in (head_of(inner) or "") else inner.items[1]
        if is_rackets and (name := _file_in(inner)):
            module.required.append((self._module(report, spec, name), choosers))
            return
        renames = any(
            head_of(each) not in ("only-in", "only") or Form in map(type, each.items[2:]) for each in choosers
        )
        if isinstance(inner, Form) and isinstance(inner.items[0], Form):  # as in ((srfi srfi-1) #:select (fold))
            renames |= any(each.name not in (None, "#:select") for each in inner.items[1:])
            inner = inner.items[0]
        name = GUILE.style.text(datum_of(inner), 60)
        if (rebound := rebound_by(name)) is None or renames:
            message = f"importing {name} under other names is" if rebound is not None else f"the library {name} is"
            report.lacks(spec.span, f"{message} not supported", "take it out, if the program does not need it")
            report.is_broken = True
        else:
            module.libraries[name] = rebound

    def _module(self, namer: Report, spec: Node, name: str) -> Module:
        if (path := os.path.realpath(self._files.path_of(namer, name.replace("\0", "")))) not in self._by_path:
            with self._files.opened(namer, spec.span, name) as report:
                dialect = dialect_of([report])
                if (dialect.is_for_teaching, dialect.folds_case) != (
                    self._dialect.is_for_teaching,
                    self._dialect.folds_case,
                ):
                    raise namer.abort(spec.span, f"{name} is in another language, and mixing the two is not supported")
                module = Module(report, dialect.provides_all)
                self._read(module, report, is_main=False)
            self._by_path[path] = module
        return self._by_path[path]


def names_at_the_top(modules: Sequence[Module], library: Collection[str]) -> dict[Binding, str]:
    """Gives each definition's name in the one top level. The main module's keep theirs if they can."""
    if len(modules) == 1:
        return {Binding(modules[0], name): name for name in modules[0].defined}
    imports = {module: module.imported() for module in modules}
    from_the_library = {
        name
        for module in modules
        for name in _names_in(module)
        if name in library and name not in module.defined and name not in imports[module]
    }
    aliased = {binding for found in imports.values() for name, binding in found.items() if name != binding.name}
    names: dict[Binding, str] = {}
    taken = set(from_the_library)
    for module in reversed(modules):
        for name in module.defined:
            own = name
            while own in taken or (own == name and Binding(module, name) in aliased):
                own += f"·{PurePath(module.report.source.title).stem}" if own == name else "′"
            taken.add(names.setdefault(Binding(module, name), own))
    return names


def _names_in(module: Module) -> Iterator[str]:
    pending = [part.node for part in module.parts]
    while pending:
        if isinstance(node := pending.pop(), Form):
            pending += node.items
        elif node.name:
            yield node.name
