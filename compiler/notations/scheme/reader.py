"""A Scheme file's forms, sorted into definitions and terms."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from compiler.data import NIL
from compiler.notations.reading.items import Item, Linked, RunValues, placed
from compiler.notations.reading.reach import Entry
from compiler.notations.reading.script import Choice, Script
from compiler.notations.reading.sexpr import Form, Node, datum_of, elements
from compiler.notations.scheme.arity import any_continuations, arity_changes, passes_lists
from compiler.notations.scheme.beside import Relinking
from compiler.notations.scheme.bodies import bodies_in, settled
from compiler.notations.scheme.changes import needing_care, seeing_changes
from compiler.notations.scheme.dialects import Dialect
from compiler.notations.scheme.entries import entry_of, library_entry
from compiler.notations.scheme.expressions import DEFINED_LAMBDA, Definition, Known, Malformed, Uses
from compiler.notations.scheme.floats import for_floats
from compiler.notations.scheme.library import FOR_CHANGES, Arity, library_of
from compiler.notations.scheme.modules import Binding, Gathering, Module, names_at_the_top
from compiler.notations.scheme.nodes import SchemeNodes
from compiler.notations.scheme.several import with_single_values
from compiler.notations.scheme.store import with_locations
from compiler.notations.scheme.structures import inline_of
from compiler.notations.scheme.survey import (
    assigned_names,
    dialect_of,
    used_before_defined,
)
from compiler.notations.scheme.top_level import GlobalEnvironment, Linker
from compiler.notations.scheme.translator import Translator
from compiler.notations.scheme.vocabulary import KEYWORDS, PASSED_OVER, REFUSALS, UNSPECIFIED
from compiler.passes.effects import Effect, evaluated_at_once, with_sequences
from compiler.passes.flow import Flow, is_worth_narrowing, rewritten
from compiler.passes.promises import remembering_exceptions
from compiler.terms import Const, Lambda, Term, Var, compound_subterms
from compiler.text.diagnostics import Diagnostic, Problem, Report, SourceError
from compiler.text.own_files import OwnFiles
from compiler.text.source import NOWHERE, Sources, Span


class _Surveyed(NamedTuple):
    known: Known
    translators: dict[Report, Translator]
    defined: dict[Node, list[Definition] | None]  # None for a term


class SchemeReading(Script):
    nothing = UNSPECIFIED

    def __init__(self, reports: Sequence[Report], files: OwnFiles) -> None:
        super().__init__()
        self._dialect = dialect = dialect_of(reports)
        self.values = dialect.style
        self._library = library = library_of(dialect.name, dialect.layers)
        self._errors: dict[Node, Diagnostic] = {}  # of the definitions that are not translated
        modules = Gathering(files, dialect).modules(reports)
        shared = Known(
            dialect,
            texts=[*{part.report: part.report.source.plain for each in modules for part in each.parts}.values()],
        )
        shared.assigned.update(assigned_names([part.node for module in modules for part in module.parts]))
        # What a name means depends on whether the user defines it anywhere, so all definitions are found first.
        surveyed: dict[Module, _Surveyed] = {}
        for module in modules:
            surveyed[module] = self._surveyed(module, shared, surveyed)
        names = names_at_the_top(modules, library.definitions)
        # Beyond the core, the library has a name that the file defines only if it may be needed before that.
        self._own = {name for name in names.values() if name in library.definitions and name not in library.core}
        self._known, _, defined = surveyed[modules[-1]]
        arity = Translator(reports[-1], self._known).arity
        self._own -= used_before_defined(defined, arity) if self._own and not dialect.is_rackets else set()
        self.has_definitions = bool(names)
        self._defined: set[str] = set()  # so far
        for module, (_, translators, defined) in surveyed.items():
            self._settle_names(module, names, surveyed, arity)
            for report, node, errors in module.parts:
                first = len(self.entries)
                self._add(translators[report], node, defined[node], errors, is_counted=report is reports[-1])
                for entry in self.entries[first:]:
                    entry.is_loaded = report in reports[:-1]
                    entry.is_quiet = report.is_named and report is not module.report

    def _surveyed(self, module: Module, shared: Known, earlier: Mapping[Module, _Surveyed]) -> _Surveyed:
        own = {
            "top_level": {},
            "refused": set(),
            "shapes": {},
            "inline": {},
            "renamed": {},
            "libraries": module.libraries,
        }
        known = replace(shared, **own)  # type: ignore[arg-type]
        known.has_guiles_match = "(ice-9 match)" in module.libraries
        known.is_plai = (
            module.provides_all
            or "plai" in module.libraries
            or (module.report.base == 0 and shared.dialect.name == "plai")
        )
        for required, _ in module.required:
            known.shapes |= earlier[required].known.shapes
        for name, (origin, original) in module.imported().items():
            known.shapes |= {name: shape} if (shape := earlier[origin].known.shapes.get(original)) else {}
        translators = {report: Translator(report, known) for report in {part.report for part in module.parts}}
        defined = {node: self._defined_by(translators[report], node) for report, node, _ in module.parts}
        module.defined = {each.name: node for node, found in defined.items() for each in found or ()}
        module.settle_exports()
        return _Surveyed(known, translators, defined)

    def _settle_names(
        self,
        module: Module,
        names: Mapping[Binding, str],
        surveyed: Mapping[Module, _Surveyed],
        arity: Callable[[Node], Arity | None],
    ) -> None:
        known, _, defined = surveyed[module]
        definitions = [each for found in defined.values() for each in found or ()]
        counts, bindings = Counter(each.name for each in definitions), module.imported()
        for name, (origin, original) in bindings.items():
            theirs = surveyed[origin].known
            known.top_level[name] = theirs.top_level[original]
            known.inline |= {name: theirs.inline[original]} if original in theirs.inline else {}
            known.refused |= {name} if original in theirs.refused else set()
        bindings |= {name: Binding(module, name) for name in counts}
        known.renamed.update({name: names[each] for name, each in bindings.items() if names[each] != name})
        fixed = [
            each
            for each in definitions
            if counts[each.name] == 1
            and not (each.name in known.assigned or self._is_the_librarys(names[bindings[each.name]]))
        ]
        known.top_level.update(dict.fromkeys(counts) | {each.name: arity(each.value) for each in fixed})
        known.inline.update({each.name: inline for each in fixed if (inline := inline_of(each))})

    @cached_property
    def _top_level(self) -> GlobalEnvironment:
        return GlobalEnvironment(self.entries, partial(library_entry, self._dialect), self._own)

    def _is_the_librarys(self, name: str) -> bool:
        return name in self._library.definitions and name not in self._own

    def _defined_by(self, translator: Translator, node: Node) -> list[Definition] | None:
        """Gives None for a term. A definition that is refused or malformed still hides the earlier ones of its name."""
        word = translator.head(node) or ""
        if word in REFUSALS and word.startswith("def") and isinstance(node, Form):
            translator.report.lacks(node.items[0].span, REFUSALS[word])
        else:
            with suppress(Malformed):
                return translator.definitions(node)
        assert isinstance(node, Form)
        self._errors[node] = translator.report.errors[-1]
        targets = node.items[1:2]
        while targets and isinstance(targets[0], Form):
            targets = targets[0].items[: None if word == "define-values" else 1]
        translator.refused.update(target.name for target in targets if target.name)
        return [Definition(target.name, target.span, node) for target in targets if target.name]

    def _add(
        self,
        translator: Translator,
        node: Node,
        defined: list[Definition] | None,
        errors: list[Diagnostic],
        is_counted: bool,
    ) -> None:
        word = translator.head(node)
        if word == "exit" and not any(isinstance(part, Form) for part in elements(node)[0]):
            self.exit = len(self.entries) if self.exit is None and not translator.report.base else self.exit
        elif defined is None and word not in PASSED_OVER:
            self.add(entry := self._entry(translator, None, node, errors))
            if is_counted and (word not in ("newline", "print-only-errors") or entry.errors):
                self.terms.append(entry)  # a new line alone has no number
        for name, _, value in defined or ():
            at_the_top = translator.known.renamed.get(name, name)
            if value is node:
                translator.uses = Uses()
                translator.mention_all(node)
                stub = Lambda(node.span, (), Const(node.span, NIL))
                entry = entry_of(at_the_top, stub, translator.uses, [self._errors[node]], self._dialect, self._own)
            else:
                entry = self._entry(translator, name, value, errors)
            entry.span = Span(*(offset + translator.report.base for offset in node.span))
            self.add(entry)
            self._defined.add(at_the_top)

    def _entry(self, translator: Translator, name: str | None, node: Node, errors: list[Diagnostic]) -> Entry:
        """A fault that it is sure to reach is an error, and any other a warning."""
        report = translator.report
        translator.uses, before = Uses(), len(report.errors)
        term = translator.defined(name, node) if name else translator.term(node)
        sure, early = set(evaluated_at_once(term, in_branches=False)), []
        for fault, diagnostic in translator.uses.faults.items():
            if fault in sure:
                report.errors.append(diagnostic)
            else:
                report.defer(diagnostic)
        if any(error.is_unclosed for error in errors):  # the others only follow from that
            del report.errors[before:]
        places = {part.span for part in sure if type(part) is Var}
        for used, span in translator.uses.now.items():
            if span in places and used not in self._defined and not self._is_the_librarys(used):
                hint = "it is defined only further down; move that definition up"
                early.append(
                    Diagnostic(report.source, span, f"unbound variable: {used}", hint, problem=Problem.UNBOUND)
                )
        errors = errors + report.errors[before:] + early
        return entry_of(
            name and translator.known.renamed.get(name, name),
            placed(term, report),
            translator.uses,
            errors,
            self._dialect,
            self._own,
        )

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        node, translator = _one_node(report, self._dialect), Translator(report, self._known)
        translator.enter([Definition(name, NOWHERE, DEFINED_LAMBDA) for name in local])
        if translator.head(node) in translator.defining_words:
            raise report.abort(
                node.span, "this is a definition, and no expression", "put it in the file: `edit` opens that"
            )
        report.deferred.clear()
        entry = self._entry(translator, None, node, list(report.errors))
        entry.errors, entry.position = [*entry.errors, *report.deferred], len(self.entries)
        return entry

    def argument(self, report: Report) -> Item:
        """Reads an expression where it is a good one, such as `'(1 2)`, and else a datum, such as `(1 2)`."""
        node = _one_node(report, self._dialect)
        if report.errors:
            raise SourceError(report.errors)
        head = node.items[0] if isinstance(node, Form) else node
        while isinstance(head, Form):
            head = head.items[0]
        item = self.expression(report) if head.name else None
        if item and (not item.errors or head.name in KEYWORDS):
            return item
        return Item(Const(NOWHERE, datum_of(node)))

    def arguments(self, report: Report) -> list[Item]:
        nodes = SchemeNodes(report, self._dialect).read()
        if report.errors:
            raise SourceError(report.errors)
        quoted = [elements(node)[0] for node in nodes]
        data = [
            parts[1] if len(parts) == 2 and parts[0].name == "quote" else node
            for parts, node in zip(quoted, nodes, strict=True)
        ]
        return [Item(Const(NOWHERE, datum_of(node))) for node in data]

    def function_named(self, name: str, seen_from: Item | None) -> Span | None:
        if seen_from is None and self._top_level.era_ends[True]:  # its meaning changes in the course of the run
            return None
        name = self._known.renamed.get(name, name)
        entry = self._top_level.version(name, seen_from.position if isinstance(seen_from, Entry) else len(self.entries))
        return entry.term.span if entry and entry.is_procedure else None

    def written_out(self) -> Collection[str]:
        return self._known.inline

    def link_beside(self, item: Item, running: Item | None, whole: Term, sources: Sources) -> Linked:
        assert isinstance(item, Entry)
        item.position = running.position if isinstance(running, Entry) else item.position
        linked = self.link_alone(item, (), sources)
        before = sorted(self.reach.of([item], item.position) - {item}, key=lambda entry: entry.position)
        if not Flow(with_locations(Choice(item, item.term, (), before))).calls_a_parameter_of(item.term):
            return linked
        return linked._replace(calls_a_variable=True, may_miscount=passes_lists(whole) or passes_lists(linked.term))

    def with_the_runs_procedures(self, item: Item, run: RunValues) -> dict[str, Any]:
        relinking = Relinking(self._procedures, run, self._known.assigned)
        item.term = relinking.term(item.term)
        assert isinstance(item, Entry)
        item.values = [item.term]
        return relinking.given

    @cached_property
    def _procedures(self) -> dict[tuple[Span, str | None], Lambda]:
        """Has each as it was translated, before any linking."""
        terms = (term for entry in self.reach.of(self.entries) for term in compound_subterms(entry.term))
        return {(term.span, term.name): term for term in terms if isinstance(term, Lambda) and term.role != "let"}

    def for_any_machine(self, choice: Choice, sources: Sources) -> Linked | None:
        linker = Linker(self._top_level, choice)
        if linker.is_early:
            return None
        bodies = bodies_in(whole := linker.wrapped(sources))
        if any(body.needs_store for body in bodies):
            return None
        flow = Flow(whole, linker.watched)
        if not linker.is_sound(flow):
            return None
        plain = self._with_single_values(settled(whole, has_store=False) if bodies else whole, choice)
        if plain is not whole:
            flow = Flow(plain)
        changes = arity_changes(flow) | (flow.on_numbers() if is_worth_narrowing(sources.main) else {})
        plain = rewritten(plain, changes) if changes else plain
        return Linked(for_floats(plain, flow, self._dialect), groups=len(linker.groups))

    def _with_single_values(self, whole: Term, choice: Choice) -> Term:
        has_several = any(entry.position < 0 and "values" in entry.names for entry in choice.before)
        return with_single_values(whole, self._dialect) if has_several else whole

    def _with_locations(self, choice: Choice, has_changes: bool) -> Term:
        whole = settled(with_locations(choice), has_store=True)
        if careful := needing_care(whole, choice.before, self._library.definitions) if has_changes else []:
            forms = self.reach.of(filter(None, (library_entry(self._dialect, name + FOR_CHANGES) for name in careful)))
            choice = choice._replace(before=[*forms.difference(choice.before), *choice.before])
            whole = settled(with_locations(choice, careful), has_store=True)
        return self._with_single_values(whole, choice)

    def for_a_store(self, choice: Choice, sources: Sources) -> Term:
        has_changes = any(Effect.CHANGES in entry.effects for entry in (choice.last, *choice.given, *choice.before))
        flow = Flow(whole := self._with_locations(choice, has_changes))
        if wrappers := any_continuations(flow, arity_changes(flow)):
            flow = Flow(whole := rewritten(whole, wrappers))
        whole = for_floats(rewritten(whole, arity_changes(flow)), flow, self._dialect)
        whole = seeing_changes(whole) if has_changes else whole
        return with_sequences(remembering_exceptions(whole) if self._dialect.is_rackets else whole)


def _one_node(report: Report, dialect: Dialect) -> Node:
    report.errors.clear()
    nodes = SchemeNodes(report, dialect).read()
    if len(nodes) != 1:
        raise report.abort(Span(0, len(report.source.text)), "this must be one expression")
    return nodes[0]
