"""`match`, `cases`, `type-case` and the forms that bind by a pattern. A clause becomes its tests, and a `let`."""

from collections.abc import Callable, Iterator, Mapping

from compiler.data import NIL
from compiler.faults import FaultKind
from compiler.notations.reading.derived import conjunction, failure, record_of
from compiler.notations.reading.items import stand_in
from compiler.notations.reading.sexpr import Atom, Form, Node, elements
from compiler.notations.scheme.expressions import Definition
from compiler.notations.scheme.patterns import Match, Patterns
from compiler.notations.scheme.structures import Structures, written_out
from compiler.notations.scheme.vocabulary import Inline
from compiler.operators import Operator
from compiler.records import VECTOR
from compiler.terms import Const, If, Primitive, Term, Var, let
from compiler.text.source import Span

_PARTS_OF = "(parts of)"  # heads what gives a vector of a pattern's values


def _no_match(span: Span, word: str | None, value: Term) -> Term:
    return failure(span, f"{word}: no clause matches", [value], FaultKind.NO_MATCH)


class Matching(Patterns):
    def _match(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, operands, "(match value (pattern result) …)")
        subject = self.term(operands[0])
        name, value = self.held(subject)
        term = self._chosen_by_pattern(form, operands[1:], value)
        return let(form.span, [name], [subject], term) if name else term

    def _chosen_by_pattern(self, form: Form, clauses: list[Node], value: Term) -> Term:
        term = _no_match(form.span, form.items[0].name, value)
        for clause in reversed(self.clauses(clauses, "(pattern result)", has_else=False)):
            pattern, *results = clause.items
            self.pattern(pattern, value, match := Match())
            has_a_guard = len(results) > 2 and results[0].name == "#:when"
            if results and self.head(results[0]) == "=>":
                self.report.lacks(results[0].span, "(=> name) in a clause of match is not supported", "use #:when")
            term = self._clause(
                form, clause, match, results[1] if has_a_guard else None, results[2 * has_a_guard :], term
            )
        return term

    def _match_lambda(self, form: Form, operands: list[Node]) -> Term:
        value = Var(form.span, "‹value›")
        parameters = Form(form.span, [Atom(form.span, 0, value.name)])
        return self.procedure(form.span, parameters, lambda: self._chosen_by_pattern(form, operands, value))

    def _match_let(self, form: Form, operands: list[Node]) -> Term:
        """The starred form binds one after the other. The plain one works out all the values first."""
        usage = f"({form.items[0].name} ((pattern value) …) body)"
        self.shape(form, len(operands) > 1 and not elements(operands[0])[1], usage)
        bindings = self.clauses(elements(operands[0])[0], "(pattern value)", has_else=False)
        self.shape(form, all(len(each.items) == 2 for each in bindings), usage)
        names = [stand_in(self.report.source, each.items[1].span) + "'" * at for at, each in enumerate(bindings)]
        is_starred, depth, steps = form.items[0].name == "match-let*", self.scope.depth, []
        values = [] if is_starred else self.terms([each.items[1] for each in bindings])
        for name, binding in zip(names, bindings, strict=True):
            values += [self.term(binding.items[1])] if is_starred else []
            self.pattern(binding.items[0], Var(binding.span, name), match := Match())
            self.enter([Definition(each, binding.span, Atom(binding.span, NIL)) for each in match.paths])
            steps.append((name, binding.span, match))
        term = self.body(form, operands[1:])
        self.scope.leave_to(depth)
        for (name, span, match), value in zip(steps[::-1], values[::-1], strict=True):
            term = _if_it_matches(span, match, term, _no_match(span, form.items[0].name, Var(span, name)))
            term = let(span, [name], [value], term) if is_starred else term
        return term if is_starred or not names else let(form.span, names, values, term)

    def _match_define(self, form: Form, operands: list[Node]) -> list[Definition]:
        self.shape(form, len(operands) == 2, "(match-define pattern value)")
        names = [*dict.fromkeys(self._names_bound_by(operands[0]))]
        parts = Form(form.span, [Atom(form.span, names, _PARTS_OF), *operands])
        return self.defined_together(form, names, parts)

    def defined_together(self, form: Form, names: list[str], parts: Node) -> list[Definition]:
        """Defines each name as an item of one vector, so that the work is done once."""
        source, start = self.report.source, form.span.start
        whole = Atom(form.span, 0, f"‹line {source.line_of(start)}:{source.column_of(start)} of {source.title}·›")

        def item(at: int) -> Inline:
            return Inline(1, None, lambda span, vector: Primitive(span, Operator.GET, (vector[0], Const(span, at))))

        items = [
            Definition(name, form.span, written_out(form.span, item(at), [whole])) for at, name in enumerate(names)
        ]
        return [Definition(whole.name or "", form.span, parts), *items]

    def _names_bound_by(self, pattern: Node) -> Iterator[str]:
        """This is asked before the file's names are known, so it translates nothing."""
        pending = [(pattern, False)]
        while pending:
            node, is_quoted = pending.pop()
            items, end = elements(node)
            if isinstance(node, Atom):
                is_a_name = node.name and not is_quoted and node.name != "_" and node.name[:2] not in ("..", "__")
                yield from [node.name or ""] if is_a_name else []
            elif is_quoted:
                marks = [at for at, item in enumerate(items) if (item.name or "").startswith("unquote")]
                pending += [(item, at - 1 not in marks) for at, item in enumerate(items)][::-1]
            elif (word := items[0].name) not in ("quote", "==", "not"):
                is_a_list = self.known.has_guiles_match and word not in ("?", "and", "or", "quasiquote")
                parts = elements(items[-1])[0] if word == "struct" else items[2 if word == "?" else not is_a_list :]
                pending += [(item, word == "quasiquote") for item in [*parts, *filter(None, [end])]][::-1]

    def _parts_of(self, form: Form, operands: list[Node]) -> Term:
        assert isinstance(form.items[0], Atom)
        span, value = form.span, Var(form.span, stand_in(self.report.source, operands[1].span))
        self.pattern(operands[0], value, match := Match())
        parts = record_of(span, VECTOR, [Var(span, name) for name in form.items[0].value])
        term = _if_it_matches(span, match, parts, _no_match(span, "match-define", value))
        return let(span, [value.name], [self.term(operands[1])], term)

    def _cases(self, form: Form, operands: list[Node]) -> Term:
        word = form.items[0].name
        self.shape(form, len(operands) > 1 and operands[0].name, f"({word} type value (variant (field …) result) …)")
        subject = self.term(operands[1])
        name, value = self.held(subject)
        term = failure(form.span, f"{word}: no clause of {operands[0].name} matches", [value], FaultKind.NO_MATCH)
        for clause in reversed(self.clauses(operands[2:], "(variant (field …) result)")):
            variant, *rest = clause.items
            match = Match()
            if variant.name != "else":
                self.shape(clause, rest and not elements(rest[0])[1], "(variant (field …) result)")
                self.structure(variant, elements(rest.pop(0))[0], value, match)
            term = self._clause(form, clause, match, None, rest, term)
        return let(form.span, [name], [subject], term) if name else term

    def _clause(
        self, form: Form, clause: Form, match: Match, guard: Node | None, results: list[Node], otherwise: Term
    ) -> Term:
        self.enter([Definition(name, clause.span, Atom(clause.span, NIL)) for name in match.paths])
        tests = [*match.tests, match.around(self.term(guard), guard.span)] if guard else match.tests
        pattern_end = (guard or (results or [clause])[0]).span.start
        body = match.around(self.arm(form, clause, results, pattern_end), clause.span)
        self.scope.leave()
        span = Span(clause.span.start, form.span.end)
        return If(span, conjunction(clause.items[0].span, tests), body, otherwise) if tests else body

    defining: Mapping[str, Callable[..., list[Definition]]] = {**Structures.defining, "match-define": _match_define}
    forms: Mapping[str, Callable[..., Term]] = {
        **Structures.forms,
        "match": _match,
        "match-lambda": _match_lambda,
        **dict.fromkeys(("match-let", "match-let*"), _match_let),
        "match-define": Structures.forms["define"],
        _PARTS_OF: _parts_of,
        **dict.fromkeys(("cases", "type-case"), _cases),
    }


def _if_it_matches(span: Span, match: Match, body: Term, otherwise: Term) -> Term:
    body = match.around(body, span)
    return If(span, conjunction(span, match.tests), body, otherwise) if match.tests else body
