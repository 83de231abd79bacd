"""A Scheme file's forms, sorted into definitions and terms."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache

from compiler.data import NIL
from compiler.notations.reading.items import Item, Linked, Reading, placed
from compiler.notations.reading.sexpr import Form, Node, datum_of, elements, words_side_by_side
from compiler.notations.scheme.arity import any_continuations, arity_changes, passes_lists
from compiler.notations.scheme.expressions import DEFINED_LAMBDA, Arity, Definition, Malformed, Uses
from compiler.notations.scheme.forms import Translator
from compiler.notations.scheme.library import library_arities, library_source
from compiler.notations.scheme.nodes import SchemeNodes
from compiler.notations.scheme.script import Script
from compiler.notations.scheme.top_level import Entry, Linker, TopLevel
from compiler.notations.scheme.vocabulary import (
    EFFECT_WORDS,
    KEYWORDS,
    PASSED_OVER,
    REFUSED_WORDS,
    UNSPECIFIED,
    refusal,
)
from compiler.passes.effects import Effect, effects_in, is_newline, with_sequences, without_final_output
from compiler.passes.flow import Flow, is_worth_narrowing, rewritten
from compiler.terms import Apply, Const, Lambda, Term
from compiler.text.diagnostics import MISFIT, Diagnostic, InputError, Report, SourceError
from compiler.text.source import NOWHERE, Sources, Span


class SchemeReading(Reading):
    def __init__(self, reports: Sequence[Report]) -> None:
        super().__init__()
        self._top_level = TopLevel(_library_entry)
        self._entries: dict[Item, Entry] = {}
        self._arities: dict[str, Arity | None] = {}
        self._refused: set[str] = set()
        self._errors: dict[Node, Diagnostic] = {}  # of the definitions that are not translated
        self._may_have_effects = any(EFFECT_WORDS.search(report.source.plain) for report in reports)
        files = [(self._translator(report), _top_level_nodes(report)) for report in reports]
        # What a name means depends on whether the user defines it anywhere, so all definitions are found first.
        defined = {node: self._defined_by(translator, node) for translator, nodes in files for node in nodes}
        counts = Counter(each.name for definitions in defined.values() for each in definitions or ())
        arities = {each.name: files[0][0].arity(each.value) for found in defined.values() for each in found or ()}
        assigned = {name for report in reports for name in re.findall(r"set!\s+([^\s()]+)", report.source.plain)}
        self._arities |= {
            n: a if counts[n] == 1 and n not in assigned and n not in library_arities() else None
            for n, a in arities.items()
        }
        self.has_definitions = bool(counts)
        for translator, nodes in files:
            self.terms = []
            for node, errors in nodes.items():
                self._add(translator, node, defined[node], errors)

    def _translator(self, report: Report) -> Translator:
        translator = Translator(report, self._arities, self._refused)
        translator.may_have_effects = self._may_have_effects
        return translator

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
        self._refused.update(target.name for target in targets if target.name)
        return [Definition(target.name, target.span, node) for target in targets if target.name]

    def _add(
        self, translator: Translator, node: Node, defined: list[Definition] | None, errors: list[Diagnostic]
    ) -> None:
        if defined is None and translator.head(node) not in PASSED_OVER:
            entry = _entry(translator, None, node, errors)
            if entry:
                self._top_level.add(entry)
                self._entries[entry.item] = entry
                self.terms.append(entry.item)
        for name, _, value in defined or ():
            if value is node:
                translator.uses = Uses()
                translator.mention_all(node)
                item = Item(Lambda(node.span, (), Const(node.span, NIL)), [self._errors[node]])
                self._top_level.add(Entry(name, item, translator.uses, translator.report))
            elif entry := _entry(translator, name, value, errors):
                entry.span = Span(*(offset + translator.report.base for offset in node.span))
                self._top_level.add(entry)

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        node, translator = _one_node(report), self._translator(report)
        translator.enter([Definition(name, NOWHERE, DEFINED_LAMBDA) for name in local])
        entry = _entry(translator, None, node, list(report.errors))
        if entry is None:
            raise report.abort(node.span, "this has no value")
        self._entries[entry.item] = entry
        return entry.item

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

    def function_named(self, name: str, seen_from: Item) -> Span | None:
        entry = self._top_level.version(name, self._entries[seen_from].position)
        return entry.item.term.span if entry and entry.is_procedure else None

    def link_beside(self, item: Item, running: Item, whole: Term, sources: Sources) -> Linked:
        entry = self._entries[item]
        entry.position = self._entries[running].position
        linked = self._linked(entry, (), sources, is_beside=True)
        plain = Script(self._top_level, entry, (), is_beside=True).wrapped(item.term)
        if (passes_lists(whole) or passes_lists(linked.term)) and Flow(plain).calls_a_parameter_of(item.term):
            message = "a variable's procedure cannot be called here: some procedures take their arguments as one list"
            raise InputError(message, "call a top-level procedure, or step into this one")
        return linked

    def link(self, item: Item, arguments: Sequence[Item], sources: Sources) -> Linked:
        entry = self._entries[item]
        if entry.position < 0:  # an expression that is no part of the file
            entry.position = len(self._top_level.entries)
        return self._linked(entry, arguments, sources, is_beside=False)

    def _linked(self, entry: Entry, arguments: Sequence[Item], sources: Sources, is_beside: bool) -> Linked:
        """For any machine, if that is sound; and else for one with a store."""
        given, term = [self._entries[each] for each in arguments if each in self._entries], entry.item.term
        term = Apply(term.span, term, tuple(each.term for each in arguments)) if arguments else term
        script = None
        if self._may_have_effects or is_beside:
            script, quiet = Script(self._top_level, entry, given, is_beside), without_final_output(term, UNSPECIFIED)
            term = term if script.has_output or Effect.OUTPUT in effects_in([quiet]) else quiet
        if not (script and (script.has_effects or effects_in([term]))):
            linker = Linker(self._top_level, entry, given)
            flow = Flow(whole := linker.wrapped(term), linker.watched)
            if linker.is_sound(flow):
                changes = arity_changes(flow) | (flow.on_numbers() if is_worth_narrowing(sources.main) else {})
                return Linked(rewritten(whole, changes) if changes else whole, groups=len(linker.groups))
        script = script or Script(self._top_level, entry, given, is_beside)
        flow = Flow(whole := script.wrapped(term))
        if wrappers := any_continuations(flow, arity_changes(flow)):
            flow = Flow(whole := rewritten(whole, wrappers))
        return Linked(with_sequences(rewritten(whole, arity_changes(flow))), has_state=script.has_state)


def _defines(word: str) -> bool:
    return word.startswith("def") or word == "struct"


def _top_level_nodes(report: Report) -> dict[Node, list[Diagnostic]]:
    """Each form, with the reader's errors that lie in it. The forms of a `begin` with definitions count as such."""
    forms = SchemeNodes(report).read()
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


def _entry(translator: Translator, name: str | None, node: Node, errors: list[Diagnostic]) -> Entry | None:
    """A definition or a term, unless that only prints a new line."""
    report = translator.report
    translator.uses, before = Uses(), len(report.errors)
    term = translator.defined(name, node) if name else translator.term(node)
    is_passed_over = name is None and is_newline(term) and translator.head(node) == "newline"
    if any(error.is_unclosed for error in errors):  # the others only follow from that
        del report.errors[before:]
    item = Item(placed(term, report), errors + report.errors[before:])
    return None if is_passed_over else Entry(name, item, translator.uses, report, span=term.span)


@cache
def _library_definitions() -> dict[str, Node]:
    translator = Translator(Report(library_source()), {}, set())
    forms = SchemeNodes(translator.report).read()
    return {each.name: each.value for each in (translator.definition(form) for form in forms if isinstance(form, Form))}


@cache
def _library_entry(name: str) -> Entry | None:
    if name not in library_arities():
        return None
    translator = Translator(Report(library_source(), Sources.LIBRARY_BASE), {}, set())
    return _entry(translator, name, _library_definitions()[name], [])
