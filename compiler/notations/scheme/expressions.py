"""Scheme's variables, calls, procedures and bodies, as terms. `forms` and those that build on it have the rest."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from compiler.data import NIL, is_nil
from compiler.faults import FaultKind
from compiler.limits import tick
from compiler.notations.reading.derived import failure
from compiler.notations.reading.items import stand_in
from compiler.notations.reading.sexpr import Atom, Form, Node, elements, rest_of
from compiler.notations.scheme import vocabulary as words
from compiler.notations.scheme.bodies import in_order
from compiler.notations.scheme.dialects import Dialect
from compiler.notations.scheme.library import ANY_NUMBER, FOLDABLE, FOR_CHANGES, Arity, library_of, standard_refusal
from compiler.notations.scheme.procedures import PRIMITIVES
from compiler.passes.scope import Scope
from compiler.records import Shape
from compiler.terms import Apply, Const, Lambda, Term, Var, Variadic, let, named
from compiler.text.diagnostics import Diagnostic, Problem, Report, count_of
from compiler.text.source import Span

DEFINED_LAMBDA = Atom(Span(0, 0), 0, "(lambda)")  # heads the procedure of a `define`, whatever `lambda` is bound to
_LISPKIT_WORDS = {"eq": "eq? or =", "add": "+", "sub": "-", "mul": "*", "leq": "<=", "atom": "(not (pair? x))"}
_DECLARING = ("struct", "define-struct", "define-record-type", "define-datatype", "define-type")


class Definition(NamedTuple):
    name: str
    span: Span
    value: Node


@dataclass(slots=True)
class Uses:
    """The top-level names that an item mentions, each with its first place."""

    now: dict[str, Span] = field(default_factory=dict)
    later: dict[str, Span] = field(default_factory=dict)  # inside a procedure or a promise
    assigned: set[str] = field(default_factory=set)
    changes_data: bool = False
    faults: dict[Term, Diagnostic] = field(default_factory=dict)  # the terms that are stuck if they are reached


@dataclass(slots=True)
class _Group:
    """Holds definitions that see each other. `uses` collects those that the one in hand mentions."""

    uses: dict[str, None] = field(default_factory=dict)


class _Local(NamedTuple):
    arity: Arity | None = None
    group: _Group | None = None


_PLAIN = _Local()


@dataclass
class Known:
    """What is found in a module before any form is translated."""

    dialect: Dialect
    top_level: dict[str, Arity | None] = field(default_factory=dict)  # the user's names; an arity if it has just one
    refused: set[str] = field(default_factory=set)  # of those, the macros and their like
    assigned: set[str] = field(default_factory=set)  # the names that stand after a `set!`
    shapes: dict[str, Shape] = field(default_factory=dict)  # of structures and variants, by name
    inline: dict[str, words.Inline] = field(default_factory=dict)  # the procedures that those have defined
    renamed: dict[str, str] = field(default_factory=dict)  # the name at the one top level, where that is another
    libraries: Mapping[str, Collection[str]] = field(default_factory=dict)  # imported, with our names that they rebind
    has_guiles_match: bool = False
    is_plai: bool = False
    is_library: bool = False
    # All of a program's modules share the rest.
    texts: list[str] = field(default_factory=list)
    declared: Counter[str] = field(default_factory=Counter)  # how often each type's name has been
    prints_only_errors: list[bool] = field(default_factory=lambda: [False])
    finds: Callable[[re.Pattern[str], str], object] = field(default_factory=lambda: cache(re.search))


class Malformed(Exception):
    """A form has the wrong shape, which is in the report."""


class Expressions:
    forms: Mapping[str, Callable[..., Term]] = {}
    defining_words: Collection[str | None] = ()

    def __init__(self, report: Report, known: Known) -> None:
        self.report = report
        self.known = known
        self.top_level, self.refused, self._assigned = known.top_level, known.refused, known.assigned
        library = library_of(known.dialect.name, known.dialect.layers)
        self.library, self._inline = (
            library.definitions,
            PRIMITIVES | library.inline if known.is_library else library.inline,
        )
        self._core = library.core
        self._rebound = {name: each for each, names in known.libraries.items() for name in names}
        self.scope: Scope[_Local] = Scope()
        self.uses = Uses()
        self.body_in_hand: Sequence[Node] = ()  # whose definitions are being found
        self._plain_begins: set[Node] = set()  # which have no definitions, so that none is searched twice
        self.procedures_around = 0  # how many of them the node in hand is inside

    def term(self, node: Node) -> Term:
        if type(node) is Atom:
            return self._atom(node) if node.name is None else self._variable(node.name, node.span)
        assert isinstance(node, Form)
        tick()
        items, end = elements(node)
        head, operands, depth = items[0], items[1:], self.scope.depth
        try:
            if end:
                raise self.malformed(end, "this form ends in a dot", "remove the dot, or quote the list")
            if head.name in self._rebound and self.keyword(head):
                self._refuse_the_rebound(head.name, head.span)
                raise Malformed
            if head.name in self.forms and (form := self.forms.get(self.keyword(head) or "")):
                return form(self, node, operands)
            return self._call(node, head, operands)
        except Malformed:
            self.scope.leave_to(depth)
            self.mention_all(node)
            self.report.skipped.append(Span(head.span.end, node.span.end))
            return Const(node.span, NIL)

    def terms(self, nodes: Sequence[Node]) -> list[Term]:
        return [self.term(node) for node in nodes]

    def keyword(self, node: Node) -> str | None:
        """Gives a name's built-in meaning, unless it has been redefined."""
        return None if node.name in self.scope or node.name in self.top_level else node.name

    def head(self, node: Node) -> str | None:
        """Gives the keyword that a form starts with."""
        return self.keyword(node.items[0]) if isinstance(node, Form) else None

    def malformed(self, node: Node, message: str, hint: str | None = None) -> Malformed:
        self.report.error(node.span, message, hint)
        return Malformed()

    def _refuse_the_rebound(self, name: str, span: Span) -> None:
        self.report.lacks(span, f"the {name} of {self._rebound[name]} is not supported", "ours is another")

    def from_the_library(self, name: str, span: Span) -> Term:
        if name in words.IN_A_TABLES_ORDER and not self.known.is_library:
            self.note_the_order_of_a_table(span)
        return self._mentioned(name, span)

    def note_the_order_of_a_table(self, span: Span) -> None:
        self.report.note(span, "this goes through a hash table, whose order in Racket may be another")

    def outer(self, name: str, span: Span) -> Term:
        return self._mentioned(self.known.renamed.get(name, name), span)

    def _mentioned(self, name: str, span: Span) -> Term:
        (self.uses.later if self.procedures_around else self.uses.now).setdefault(name, span)
        return Var(span, name)

    def mention_all(self, node: Node) -> None:
        """A form that is not translated may still change what it names."""
        pending = [node]
        while pending:
            node = pending.pop()
            if isinstance(node, Form):
                pending += node.items
                if node.items[0].name == "set!" and len(node.items) > 1 and node.items[1].name:
                    self.note_an_assignment(node.items[1].name)
            elif node.name and node.name in self.top_level:
                self.uses.later.setdefault(self.known.renamed.get(node.name, node.name), node.span)
            elif node.name:
                self.uses.changes_data |= node.name.endswith("!")

    def note_an_assignment(self, name: str) -> None:
        self.uses.assigned.update([] if name in self.scope else [self.known.renamed.get(name, name)])

    def _atom(self, atom: Atom) -> Term:
        if is_nil(atom.value):
            self.report.error(atom.span, "() is no expression", "write '() for the empty list")
        return Const(atom.span, atom.value)

    def _variable(self, name: str, span: Span) -> Term:
        if local := self.scope.get(name):
            if local.group:
                local.group.uses[name] = None
            return Var(span, name)
        if name in self.top_level:
            return self.outer(name, span)
        if name in self._rebound:
            self._refuse_the_rebound(name, span)
            return Const(span, NIL)
        if name in self.library:
            self._note_the_use_of(name)
            return self.from_the_library(
                name + (ANY_NUMBER if name + ANY_NUMBER in self.library and name not in words.INLINE else ""), span
            )
        if name in words.CONSTANTS:
            return Const(span, words.CONSTANTS[name])
        if name in words.TEMPLATE_DOTS:
            return failure(span, "this template is not finished", [])
        if name in words.KEYWORDS:
            self.report.error(span, f"{name} is syntax, and no value", "to pass it, wrap it in a lambda")
        elif refusal := self._refusal(name):
            self.uses.changes_data |= name.endswith("!")
            self.report.lacks(span, refusal)
        elif refusal := self._lacking_name(name):
            self.report.free.setdefault(name, span)
            return self._fault(self.report.diagnose(span, refusal, None, Problem.UNBOUND), [], FaultKind.UNSUPPORTED)
        else:
            self.report.free.setdefault(name, span)
            hint = f"Scheme writes {_LISPKIT_WORDS[name.lower()]}" if name.lower() in _LISPKIT_WORDS else None
            hint = hint or self.report.suggest(name, self.scope) or self.report.suggest(name, self.top_level)
            hint = hint or self.report.suggest(name, self.library) or f"define it, or write '{name} for the symbol"
            return self._fault(self.report.diagnose(span, f"unbound variable: {name}", hint, Problem.UNBOUND), [])
        return Const(span, NIL)

    def _lacking_name(self, name: str) -> str | None:
        """Gives what to say of a name that the language has, or that an imported library may have."""
        others = [each for each in self.known.libraries if each not in words.LISTED_LIBRARIES]
        imported = (
            f"{name} is not defined, and is not supported if it is from {' or '.join(others)}" if others else None
        )
        return standard_refusal(name, self.known.dialect.is_rackets) or imported

    def _note_the_use_of(self, name: str) -> None:
        if name not in self._core and name in self.library and name.isalnum():
            self.report.ambiguous.add(name)

    def _refusal(self, name: str) -> str | None:
        """Gives the message for what cannot be run at all.

        Any other name that we lack is stuck only if it is reached.
        """
        if name.startswith("#:"):
            return f"{name}: keyword arguments are not supported"
        return words.REFUSALS.get(name) or (
            standard_refusal(name, self.known.dialect.is_rackets) if name.endswith("!") else None
        )

    def _call(self, form: Form, head: Node, operands: list[Node]) -> Term:
        span, name = form.span, self.keyword(head)
        if head.name in self.known.inline and head.name not in self.scope:
            return self._written_out(form, head.name, self.known.inline[head.name], self.terms(operands))
        if name is not None:
            self._note_the_use_of(name)
            if inline := self._inline.get(name):
                return self._written_out(form, name, inline, self.terms(operands))
            if name in self.library:
                return self._library_call(form, name, self.terms(operands))
            if name in words.TEMPLATE_DOTS:
                return self._variable(name, span)
            if refusal := self._refusal(name):
                self.report.lacks(
                    head.span, refusal, "put it at the top level, with a string" if name == "load" else None
                )
                raise Malformed
            if name not in words.CONSTANTS and name not in words.KEYWORDS and self._lacking_name(name):
                return self._variable(name, head.span)  # it may be syntax, so its operands may mean anything
        if head.name in self.refused and head.name not in self.scope:
            raise Malformed  # what its operands mean is not known
        function, terms = self.term(head), self.terms(operands)
        if head.name is None:
            arity = self.arity(head)
        else:
            arity = self.scope[head.name].arity if head.name in self.scope else self.top_level.get(head.name)
        fault = arity and self._miscounted(form, head.name or "this procedure", arity, terms)
        return fault or Apply(span, function, tuple(terms))

    def _written_out(self, form: Form, name: str, inline: words.Inline, terms: list[Term]) -> Term:
        if inline.most is not None and len(terms) != inline.least and name + ANY_NUMBER in self.library:
            return self._library_call(form, name, terms)
        return self._miscounted(form, name, inline[:2], terms) or inline.expand(form.span, terms)

    def _library_call(self, form: Form, name: str, terms: list[Term]) -> Term:
        span, place, arity = form.span, form.items[0].span, self.library[name].arity
        if name in FOLDABLE and len(terms) > 2:
            term = terms[-1]
            for operand in reversed(terms[:-1]):
                term = Apply(span, self.from_the_library(name, place), (operand, term))
            return term
        chosen = name + ANY_NUMBER if arity and len(terms) != arity[0] and name + ANY_NUMBER in self.library else name
        fault = (arity := self.library[chosen].arity) and self._miscounted(form, name, arity, terms)
        return fault or Apply(span, self.from_the_library(chosen, place), tuple(terms))

    def _miscounted(self, form: Form, name: str, arity: Arity, operands: list[Term]) -> Term | None:
        least, most = arity
        if least <= len(operands) and (most is None or len(operands) <= most):
            return None
        if any((item.name or "").startswith("#:") for item in form.items):  # which is refused already
            return None
        if len(operands) > least and name in words.HAVE_FURTHER_ARGUMENTS and self.keyword(form.items[0]):
            message = f"{name} with {count_of(len(operands), 'argument')} is not supported"
            hint = f"here it takes {most}; check where its brackets close, or leave out the optional ones"
            return self._fault(self.report.diagnose(form.span, message, hint), operands, FaultKind.UNSUPPORTED)
        takes = ("at least " if most is None else "") + count_of(most or least, "argument")
        takes = f"{least} to {takes}" if most and least < most else takes
        message = f"wrong number of arguments: {name} takes {takes}, and has {len(operands)}"
        return self._fault(self.report.diagnose(form.span, message, "check where its brackets close"), operands)

    def _fault(self, diagnostic: Diagnostic, operands: list[Term], kind: FaultKind = FaultKind.OTHER) -> Term:
        """A faulty program must run too, so this is stuck only if it is reached."""
        self.uses.faults[fault := failure(diagnostic.span, diagnostic.message, [], kind)] = diagnostic
        return (
            let(diagnostic.span, [f"‹{at + 1}›" for at in range(len(operands))], operands, fault) if operands else fault
        )

    def arity(self, node: Node) -> Arity | None:
        """Gives the arity of a `lambda` form."""
        if isinstance(node, Form) and len(node.items) > 2 and self.head(node) in ("lambda", "λ", DEFINED_LAMBDA.name):
            named, rest = elements(node.items[1])
            return sum(type(each) is Atom for each in named), None if rest else len(named)
        return None

    def procedure(self, span: Span, parameters: Node, body: Callable[[], Term]) -> Term:
        required, rest = elements(parameters)
        names = self.distinct_names([*required, rest] if rest else required)
        self.scope.enter([(name, _PLAIN) for name in names])
        term = self.deferred(body)
        self.scope.leave()
        return (Variadic if rest else Lambda)(span, tuple(names), term)

    def deferred(self, body: Callable[[], Term]) -> Term:
        """Marks code that runs later, if at all."""
        self.procedures_around += 1
        try:
            return body()
        finally:
            self.procedures_around -= 1

    def distinct_names(self, nodes: Sequence[Node]) -> list[str]:
        names: dict[str, None] = {}
        for node in nodes:
            if node.name is None:
                raise self.malformed(node, "this must be a name", "only names can be bound")
            if node.name.startswith("#:"):
                self.report.lacks(node.span, self._refusal(node.name) or "")
                raise Malformed
            if node.name in names:
                raise self.malformed(node, f"{node.name} is bound twice here", "rename one of the two")
            names[node.name] = None
        return list(names)

    def enter(self, definitions: Sequence[Definition], group: _Group | None = None) -> None:
        self.scope.enter(
            [
                (name, _Local(None if name in self._assigned else self.arity(value), group))
                for name, _, value in definitions
            ]
        )

    def defined(self, name: str, value: Node) -> Term:
        self.report.definitions.append(name)
        term = self.term(value)
        self.report.definitions.pop()
        return named(name.rstrip(ANY_NUMBER + FOR_CHANGES), term, curried=False)

    def definition(self, form: Form) -> Definition:
        """Reads `(define x e)`, or `(define (f x…) body…)`, where f may be such a heading again."""
        parts, end = elements(form)
        target, value = parts[1:2], parts[2:]
        while target and isinstance(heading := target[0], Form) and value:
            parameters = rest_of(heading) or Atom(heading.span, NIL)
            target, value = heading.items[:1], [Form(form.span, [DEFINED_LAMBDA, parameters, *value])]
        if end or len(value) != 1 or target[0].name is None:
            raise self.malformed(form, "bad define", "write (define name value) or (define (name x …) body)")
        return Definition(target[0].name, target[0].span, value[0])

    def definitions(self, node: Node) -> list[Definition] | None:
        """Gives None if the form defines nothing."""
        return [self.definition(node)] if isinstance(node, Form) and self.head(node) == "define" else None

    def body(self, form: Form, nodes: list[Node]) -> Term:
        """Translates a body: its definitions, and then its expressions."""
        if len(nodes) == 1 and self.head(nodes[0]) not in self.defining_words:
            return self.term(nodes[0])
        shapes = self.known.shapes
        try:
            self.known.shapes = {**shapes} if any(self.head(each) in _DECLARING for each in nodes) else shapes
            return self._body(form, self._with_begins_spliced(nodes))
        finally:
            self.known.shapes = shapes

    def _with_begins_spliced(self, nodes: list[Node]) -> list[Node]:
        """The definitions in a `begin` belong to the body around it."""
        spliced: list[Node] = []
        for node in nodes:
            may_define = self.head(node) == "begin" and node not in self._plain_begins
            inner = self._with_begins_spliced(elements(node)[0][1:]) if may_define else []
            if any(self.head(each) in self.defining_words for each in inner):
                spliced += inner
            else:
                spliced.append(node)
                self._plain_begins.update([node] if may_define else [])
        return spliced

    def _body(self, form: Form, nodes: list[Node]) -> Term:
        self.body_in_hand = nodes
        defines = {node: found for node in nodes if (found := self.definitions(node)) is not None}
        if not nodes or nodes[-1] in defines:
            raise self.malformed(form, "this has no body", "it must end in an expression; check its brackets")
        if not defines:
            return self.sequence(form.span, nodes)
        self.distinct_names([Atom(span, 0, name) for found in defines.values() for name, span, _ in found])
        span, count = Span(nodes[0].span.start, nodes[-1].span.end), nodes.index([*defines][-1]) + 1
        between = {node: stand_in(self.report.source, node.span) + "'" * at for at, node in enumerate(nodes[:count])}
        definitions = [
            each for node in nodes[:count] for each in defines.get(node) or [Definition(between[node], node.span, node)]
        ]
        return self.recursive(span, definitions, lambda: self.sequence(span, nodes[count:]))

    def sequence(self, span: Span, nodes: Sequence[Node]) -> Term:
        *effects, term = self.terms(nodes)
        for effect in reversed(effects):
            term = let(span, [stand_in(self.report.source, effect.span)], [effect], term)
        return term

    def recursive(self, span: Span, definitions: list[Definition], body: Callable[[], Term]) -> Term:
        group, values, uses = _Group(), {}, {}
        self.enter(definitions, group)
        for name, _, value in definitions:
            uses[name] = group.uses = {}
            values[name] = self.term(value) if name.startswith("‹") else self.defined(name, value)
        group.uses = {}
        term = body()
        self.scope.leave()
        return in_order(span, values, {name: [*used] for name, used in uses.items()}, term)
