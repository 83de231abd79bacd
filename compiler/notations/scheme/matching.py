"""`match` and `cases`. A clause becomes tests of the value, and a `let` of paths into it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from compiler.data import NIL, TRUE
from compiler.notations.reading.derived import conjunction, equals, failure, field_of, negation, operation, sameness
from compiler.notations.reading.sexpr import Atom, Form, Node, datum_of, elements
from compiler.notations.scheme.expressions import Definition, Malformed
from compiler.notations.scheme.procedures import is_a
from compiler.notations.scheme.structures import Structures
from compiler.operators import Operator
from compiler.records import Record
from compiler.terms import Apply, Const, If, Term, let
from compiler.text.source import Span

_REPEATS = ("...", "___")
_PAIRS = "(list*)"  # heads a quasiquoted list, in either dialect
_DEEPEST = 100  # a path is written out at each use


@dataclass
class _Match:
    tests: list[Term] = field(default_factory=list)
    paths: dict[str, Term] = field(default_factory=dict)

    def around(self, body: Term, span: Span) -> Term:
        return let(span, list(self.paths), list(self.paths.values()), body) if self.paths else body


class Matching(Structures):
    def _match(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, operands, "(match value (pattern result) …)")
        subject = self.term(operands[0])
        name, value = self.held(subject)
        term = failure(form.span, "match: no clause matches", [value])
        for clause in reversed(self.clauses(operands[1:], "(pattern result)")):
            pattern, *results = clause.items
            self._pattern(pattern, value, match := _Match())
            guard, results = (
                (results[1], results[2:]) if results[2:] and results[0].name == "#:when" else (None, results)
            )
            term = self._clause(form, clause, match, guard, results, term)
        return let(form.span, [name], [subject], term) if name else term

    def _cases(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) > 1 and operands[0].name, "(cases type value (variant (field …) result) …)")
        subject = self.term(operands[1])
        name, value = self.held(subject)
        term = failure(form.span, f"cases: no clause of {operands[0].name} matches", [value])
        for clause in reversed(self.clauses(operands[2:], "(variant (field …) result)")):
            variant, *rest = clause.items
            match = _Match()
            if variant.name != "else":
                self.shape(clause, rest and not elements(rest[0])[1], "(variant (field …) result)")
                self._structure(variant, elements(rest.pop(0))[0], value, match)
            term = self._clause(form, clause, match, None, rest, term)
        return let(form.span, [name], [subject], term) if name else term

    def _clause(
        self, form: Form, clause: Form, match: _Match, guard: Node | None, results: list[Node], otherwise: Term
    ) -> Term:
        self.enter([Definition(name, clause.span, Atom(clause.span, NIL)) for name in match.paths])
        tests = [*match.tests, match.around(self.term(guard), guard.span)] if guard else match.tests
        pattern_end = (guard or (results or [clause])[0]).span.start
        body = match.around(self.arm(form, clause, results, pattern_end), clause.span)
        self.scope.leave()
        span = Span(clause.span.start, form.span.end)
        return If(span, conjunction(clause.items[0].span, tests), body, otherwise) if tests else body

    def _pattern(self, node: Node, value: Term, match: _Match) -> None:
        span = node.span
        if isinstance(node, Atom):
            if node.name in _REPEATS or type(node.value) is Record:
                raise self._lacking(node)
            if node.name is None or node.name in match.paths:
                other = match.paths[node.name] if node.name else Const(span, node.value)
                match.tests.append(sameness(span, Operator.EQUAL, value, other))
            elif node.name != "_":
                match.paths[node.name] = value
            return
        (head, *parts), end = elements(node)
        if head.name == "quote" and len(parts) == 1:
            match.tests.append(sameness(span, Operator.EQUAL, value, Const(span, datum_of(parts[0]))))
        elif head.name == "quasiquote" and len(parts) == 1:
            self._pattern(self._unquoted(parts[0]), value, match)
        elif head.name in ("and", "?") and parts:
            if head.name == "?":
                match.tests.append(self._tested(parts.pop(0), value))
            for part in parts:
                self._pattern(part, value, match)
        elif head.name in ("or", "not") and parts:
            self._alternatives(node, parts, value, match)
        elif head.name == _PAIRS:
            self._list(node, parts[:-1], parts[-1], value, match)
        elif head.name in ("$", "=", "set!", "get!") and self.known.has_guiles_match:
            raise self._lacking(node)
        elif self.known.has_guiles_match:
            self._list(node, [head, *parts], end, value, match)
        elif head.name == "list":
            self._list(node, parts, end, value, match)
        elif head.name in ("cons", "list*", "list-rest") and parts:
            self._list(node, parts[:-1], parts[-1], value, match)
        elif head.name == "vector":
            match.tests.append(is_a(span, value, "vector"))
            self._list(node, parts, None, operation(span, Operator.ITEMS, value), match)
        elif head.name == "struct" and len(parts) == 2:
            self._structure(parts[0], elements(parts[1])[0], value, match)
        elif self.shape_named(head.name):
            self._structure(head, parts, value, match)
        else:
            raise self._lacking(node)

    def _lacking(self, node: Node) -> Malformed:
        hint = "there are constants, names, list, cons, vector, structures, ?, and, or, not and quasiquote"
        self.report.lacks(node.span, "this pattern is not supported", hint)
        return Malformed()

    def _tested(self, predicate: Node, value: Term) -> Term:
        """Tests the value through a name of its own, so that a call of an operation is written out."""
        span, name = predicate.span, "‹tested›"
        self.enter([Definition(name, span, Atom(span, NIL))])
        test = self.term(Form(span, [predicate, Atom(span, 0, name)]))
        self.scope.leave()
        return let(span, [name], [value], test)

    def _unquoted(self, node: Node) -> Node:
        """Rewrites a quasiquoted pattern as an ordinary one."""
        span, (items, end) = node.span, elements(node)
        if isinstance(node, Atom):
            return node if node.name in _REPEATS else Atom(span, node.value)
        tail: Node | None = end and Atom(end.span, end.value)
        if len(items) > 1 and items[-2].name == "unquote":
            *items, _, tail = items
        if (
            items
            and isinstance(last := items[-1], Form)
            and last.items[0].name == "unquote-splicing"
            and last.items[1:]
        ):
            items, tail = items[:-1], last.items[1]
        parts = [self._unquoted(item) for item in items]
        return tail if tail and not parts else Form(span, [Atom(span, 0, _PAIRS), *parts, tail or Atom(span, NIL)])

    def _list(self, node: Node, parts: list[Node], tail: Node | None, value: Term, match: _Match) -> None:
        span, repeated = node.span, None
        if len(parts) > 1 and parts[-1].name in _REPEATS and (tail is None or getattr(tail, "value", None) is NIL):
            *parts, repeated, _ = parts
        if len(parts) > _DEEPEST or (repeated and not repeated.name):
            raise self._lacking(repeated or node)
        for part in parts:
            match.tests.append(operation(span, Operator.IS_PAIR, value))
            self._pattern(part, operation(part.span, Operator.CAR, value), match)
            value = operation(span, Operator.CDR, value)
        if repeated:
            match.tests.append(Apply(span, self.outer("%list?", span), (value,)))
        if rest := repeated or tail:
            self._pattern(rest, value, match)
        else:
            match.tests.append(equals(span, value, NIL))

    def _structure(self, name: Node, parts: list[Node], value: Term, match: _Match) -> None:
        if (shape := self.shape_named(name.name)) is None:
            raise self.malformed(name, f"{self.report.source.excerpt(name.span, 30)} is no structure and no variant")
        if len(parts) != len(shape.labels):
            raise self.malformed(name, f"{name.name} has {len(shape.labels)} fields, and this names {len(parts)}")
        match.tests.append(is_a(name.span, value, shape.names[0]))
        for label, part in zip(shape.labels, parts, strict=True):
            self._pattern(part, field_of(part.span, value, label), match)

    def _alternatives(self, node: Form, parts: list[Node], value: Term, match: _Match) -> None:
        span, ways = node.span, [_Match() for _ in parts]
        for part, way in zip(parts, ways, strict=True):
            self._pattern(part, value, way)
        if any(way.paths.keys() != ways[0].paths.keys() for way in ways):
            raise self.malformed(node, "each of these patterns must bind the same names")
        test, paths = conjunction(span, ways[-1].tests), ways[-1].paths
        for way in ways[-2::-1]:
            holds = conjunction(span, way.tests)
            test = If(span, holds, Const(span, TRUE), test)
            paths = {name: If(span, holds, way.paths[name], path) for name, path in paths.items()}
        is_negated = node.items[0].name == "not"
        match.tests.append(negation(span, test) if is_negated else test)
        match.paths |= {} if is_negated else paths

    forms: Mapping[str, Callable[..., Term]] = {**Structures.forms, "match": _match, "cases": _cases}
