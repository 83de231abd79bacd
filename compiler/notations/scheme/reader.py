"""A Scheme file's forms, sorted into definitions and terms."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import islice

from compiler.data import NIL
from compiler.notations.reading.items import Item, Linked, placed
from compiler.notations.reading.reach import Entry
from compiler.notations.reading.script import Choice, Script
from compiler.notations.reading.sexpr import Form, Node, datum_of, elements, words_side_by_side
from compiler.notations.scheme.arity import any_continuations, arity_changes, passes_lists
from compiler.notations.scheme.bodies import needs_store, settled
from compiler.notations.scheme.expressions import DEFINED_LAMBDA, Definition, Known, Malformed, Uses
from compiler.notations.scheme.forms import Translator
from compiler.notations.scheme.library import library_arities, library_source
from compiler.notations.scheme.nodes import LEXICON, SchemeNodes
from compiler.notations.scheme.store import with_locations
from compiler.notations.scheme.top_level import Linker, SchemeEntry, TopLevel
from compiler.notations.scheme.vocabulary import KEYWORDS, PASSED_OVER, REFUSED_WORDS, UNSPECIFIED, refusal
from compiler.passes.effects import evaluated_at_once, with_sequences
from compiler.passes.flow import Flow, is_worth_narrowing, rewritten
from compiler.terms import Const, Lambda, Term, Var
from compiler.text.diagnostics import MISFIT, Diagnostic, InputError, Problem, Report, SourceError
from compiler.text.source import NOWHERE, Sources, Span

_USUAL_LANG = re.compile(r"#lang\s+(racket(/base)?|scheme|r5rs|sicp|eopl|htdp/\S+)(?!\S)")


class SchemeReading(Script):
    nothing = UNSPECIFIED

    def __init__(self, reports: Sequence[Report]) -> None:
        super().__init__()
        self._known = known = Known({}, set(), set())
        self._errors: dict[Node, Diagnostic] = {}  # of the definitions that are not translated
        files = [(Translator(report, known), _top_level_nodes(report)) for report in reports]
        # What a name means depends on whether the user defines it anywhere, so all definitions are found first.
        defined = {node: self._defined_by(translator, node) for translator, nodes in files for node in nodes}
        counts = Counter(each.name for definitions in defined.values() for each in definitions or ())
        arities = {each.name: files[0][0].arity(each.value) for found in defined.values() for each in found or ()}
        known.assigned.update(_assigned_names(list(defined)))
        may_change = {*known.assigned, *library_arities()}
        known.top_level.update({n: a if counts[n] == 1 and n not in may_change else None for n, a in arities.items()})
        self.has_definitions = bool(counts)
        self._defined: set[str] = set()  # so far
        for translator, nodes in files:
            self.terms, first = [], len(self.entries)
            for node, errors in nodes.items():
                self._add(translator, node, defined[node], errors)
            for entry in self.entries[first:]:
                entry.is_loaded = translator is not files[-1][0]

    @cached_property
    def _top_level(self) -> TopLevel:
        return TopLevel(self.entries, _library_entry)

    def _defined_by(self, translator: Translator, node: Node) -> list[Definition] | None:
        """None for a term. A definition that is refused or malformed still hides the earlier ones of its name."""
        word = translator.head(node) or ""
        if not (isinstance(node, Form) and (word == "define" or (word in REFUSED_WORDS and _defines(word)))):
            return None
        if word != "define":
            translator.report.lacks(node.items[0].span, refusal(word) or "")
        else:
            with suppress(Malformed):
                return [translator.definition(node)]
        self._errors[node] = translator.report.errors[-1]
        targets = node.items[1:2]
        while targets and isinstance(targets[0], Form):
            targets = targets[0].items[: None if word == "define-values" else 1]
        self._known.refused.update(target.name for target in targets if target.name)
        return [Definition(target.name, target.span, node) for target in targets if target.name]

    def _add(
        self, translator: Translator, node: Node, defined: list[Definition] | None, errors: list[Diagnostic]
    ) -> None:
        word = translator.head(node)
        if word == "exit" and not any(isinstance(part, Form) for part in elements(node)[0]):
            self.exit = len(self.entries) if self.exit is None and not translator.report.base else self.exit
        elif defined is None and word not in PASSED_OVER:
            self.add(entry := self._entry(translator, None, node, errors))
            self.terms += [entry] * (word != "newline" or bool(entry.errors))  # a new line alone has no number
        for name, _, value in defined or ():
            if value is node:
                translator.uses = Uses()
                translator.mention_all(node)
                entry = _entry_of(
                    name, Lambda(node.span, (), Const(node.span, NIL)), translator.uses, [self._errors[node]]
                )
            else:
                entry = self._entry(translator, name, value, errors)
            entry.span = Span(*(offset + translator.report.base for offset in node.span))
            self.add(entry)
            self._defined.add(name)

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
            if span in places and used not in self._defined and used not in library_arities():
                hint = "it is defined only further down; move that definition up"
                early.append(
                    Diagnostic(report.source, span, f"unbound variable: {used}", hint, problem=Problem.UNBOUND)
                )
        return _entry_of(name, placed(term, report), translator.uses, errors + report.errors[before:] + early)

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        node, translator = _one_node(report), Translator(report, self._known)
        translator.enter([Definition(name, NOWHERE, DEFINED_LAMBDA) for name in local])
        if translator.head(node) == "define":
            raise report.abort(
                node.span, "this is a definition, and no expression", "put it in the file: `edit` opens that"
            )
        report.deferred.clear()
        entry = self._entry(translator, None, node, list(report.errors))
        entry.errors, entry.position = [*entry.errors, *report.deferred], len(self.entries)
        return entry

    def argument(self, report: Report) -> Item:
        """An expression where it is a good one, such as `'(1 2)`, and else a datum, such as `(1 2)`."""
        node = _one_node(report)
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
        nodes = SchemeNodes(report).read()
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
        entry = self._top_level.version(name, seen_from.position if isinstance(seen_from, Entry) else len(self.entries))
        return entry.term.span if entry and entry.is_procedure else None

    def link_beside(self, item: Item, running: Item | None, whole: Term, sources: Sources) -> Linked:
        assert isinstance(item, Entry)
        item.position = running.position if isinstance(running, Entry) else item.position
        linked = self.link_alone(item, (), sources)
        before = sorted(self.reach.of([item], item.position) - {item}, key=lambda entry: entry.position)
        plain = with_locations(Choice(item, item.term, (), before))
        if (passes_lists(whole) or passes_lists(linked.term)) and Flow(plain).calls_a_parameter_of(item.term):
            message = "a variable's procedure cannot be called here: some procedures take their arguments as one list"
            raise InputError(message, "call a top-level procedure, or step into this one")
        return linked

    def for_any_machine(self, choice: Choice, sources: Sources) -> Linked | None:
        linker = Linker(self._top_level, choice)
        if linker.is_early or needs_store(whole := linker.wrapped(sources)):
            return None
        flow = Flow(whole, linker.watched)
        if not linker.is_sound(flow):
            return None
        if (plain := settled(whole, has_store=False)) is not whole:
            flow = Flow(plain)
        changes = arity_changes(flow) | (flow.on_numbers() if is_worth_narrowing(sources.main) else {})
        return Linked(rewritten(plain, changes) if changes else plain, groups=len(linker.groups))

    def for_a_store(self, choice: Choice, sources: Sources) -> Term:
        flow = Flow(whole := settled(with_locations(choice), has_store=True))
        if wrappers := any_continuations(flow, arity_changes(flow)):
            flow = Flow(whole := rewritten(whole, wrappers))
        return with_sequences(rewritten(whole, arity_changes(flow)))


def _assigned_names(nodes: list[Node]) -> Iterator[str]:
    while nodes:
        if isinstance(node := nodes.pop(), Form):
            nodes += node.items
            if node.items[0].name == "set!" and node.items[1:] and node.items[1].name:
                yield node.items[1].name


def _defines(word: str) -> bool:
    return word.startswith("def") or word == "struct"


def _top_level_nodes(report: Report) -> dict[Node, list[Diagnostic]]:
    """Each form, with the reader's errors that lie in it. The forms of a `begin` with definitions count as such."""
    forms = SchemeNodes(report).read()
    for kind, word, span in islice(LEXICON.tokens(report.source.plain), 100):
        if kind == "comment" and word.startswith("#lang") and not _USUAL_LANG.match(word):
            report.note(span, f"{word.strip()} is not supported, so this runs as plain Scheme, by value")
    report.doubts += MISFIT * words_side_by_side(report.source, forms)
    nodes = [part for form in forms for part in _spliced(form)]
    errors: dict[Node, list[Diagnostic]] = {node: [] for node in nodes}
    for error in report.errors:
        at = bisect_left(nodes, error.span.end, key=lambda node: node.span.start) - 1
        if at >= 0 and error.span.start < nodes[at].span.end:
            errors[nodes[at]].append(error)
    return errors


def _spliced(node: Node) -> list[Node]:
    if isinstance(node, Form) and node.items[0].name == "begin":
        parts = [part for item in node.items[1:] for part in _spliced(item)]
        if any(isinstance(part, Form) and part.items[0].name == "define" for part in parts):
            return parts
    return [node]


def _one_node(report: Report) -> Node:
    report.errors.clear()
    nodes = SchemeNodes(report).read()
    if len(nodes) != 1:
        raise report.abort(Span(0, len(report.source.text)), "this must be one expression")
    return nodes[0]


def _entry_of(name: str | None, term: Term, uses: Uses, errors: list[Diagnostic]) -> SchemeEntry:
    """A name means the library's procedure until the file defines it, so it needs both."""
    names = [*(uses.now | uses.later)]
    needs = [*names, *filter(None, map(_library_entry, names))]
    return SchemeEntry(
        term,
        errors,
        names=[name] if name else [],
        span=term.span,
        needs=needs,
        key=name,
        assigns=[*uses.assigned],
        changes_data=uses.changes_data,
        later=frozenset(uses.later),
        now=frozenset(uses.now),
    )


@cache
def _library_definitions() -> dict[str, Node]:
    translator = Translator(Report(library_source()), Known({}, set(), set()))
    forms = SchemeNodes(translator.report).read()
    return {each.name: each.value for each in (translator.definition(form) for form in forms if isinstance(form, Form))}


_library: dict[str, Entry] = {}


def _library_entry(name: str) -> Entry | None:
    if name in library_arities() and name not in _library:
        translator = Translator(Report(library_source(), Sources.LIBRARY_BASE), Known({}, set(), set()))
        term = placed(translator.defined(name, _library_definitions()[name]), translator.report)
        uses = translator.uses
        entry = _library[name] = SchemeEntry(term, names=[name], span=term.span, changes_data=uses.changes_data)
        entry.needs = [*filter(None, map(_library_entry, uses.now | uses.later))]  # which may include itself
    return _library.get(name)
