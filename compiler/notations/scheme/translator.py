"""The dialects' further forms: defaults, handlers, streams and several values. With them, the whole translation."""

from collections.abc import Callable, Mapping

from compiler.data import FALSE, NIL
from compiler.notations.reading.derived import equals, failure, handled, operation
from compiler.notations.reading.sexpr import Atom, Form, Node, elements
from compiler.notations.scheme.checks import RAISED
from compiler.notations.scheme.expressions import Definition, Known
from compiler.notations.scheme.loops import Loops
from compiler.notations.scheme.structures import written_out
from compiler.notations.scheme.vocabulary import Inline
from compiler.operators import Operator
from compiler.terms import Apply, Const, Delay, If, Lambda, Term, Var, let
from compiler.text.arms import Arm
from compiler.text.diagnostics import Report
from compiler.text.source import Span


class Translator(Loops):
    def __init__(self, report: Report, known: Known) -> None:
        super().__init__(report, known)
        self.forms = {**self.forms, **self.plais_forms} if known.is_plai else self.forms

    def procedure(self, span: Span, parameters: Node, body: Callable[[], Term]) -> Term:
        named, rest = elements(parameters)
        if self.known.dialect.is_rackets and any(isinstance(each, Form) for each in named):
            return self._with_defaults(span, named, rest, body)
        return super().procedure(span, parameters, body)

    def _with_defaults(self, span: Span, named: list[Node], rest: Atom | None, body: Callable[[], Term]) -> Term:
        """The parameters from the first `[name default]` on are taken from a list of the further arguments."""
        count, more = next(at for at, each in enumerate(named) if isinstance(each, Form)), Var(span, "‹more›")

        def from_on(optional: list[Node]) -> Term:
            if not optional:
                too_many = failure(span, "wrong number of arguments: these are too many:", [more])
                return (
                    self._bound(span, rest, more, body) if rest else If(span, equals(span, more, NIL), body(), too_many)
                )
            if len(parts := elements(optional[0])[0]) != 2:
                raise self.malformed(optional[0], "this needs a default too", "write [name value]")
            is_given, others = operation(span, Operator.IS_PAIR, more), operation(span, Operator.CDR, more)
            value = If(optional[0].span, is_given, operation(span, Operator.CAR, more), self.term(parts[1]))
            left = If(span, is_given, others, more)
            return self._bound(span, parts[0], value, lambda: let(span, [more.name], [left], from_on(optional[1:])))

        tail = Atom(span, 0, more.name)
        return self.procedure(span, Form(span, named[:count], tail) if count else tail, lambda: from_on(named[count:]))

    def _bound(self, span: Span, name: Node, value: Term, body: Callable[[], Term]) -> Term:
        names = self.distinct_names([name])
        self.enter([Definition(names[0], name.span, name)])
        term = body()
        self.scope.leave()
        return let(span, names, [value], term)

    def _local(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) > 1 and not elements(operands[0])[1], "(local (definition …) body)")
        return self.body(form, [*elements(operands[0])[0], *operands[1:]])

    def _cons_stream(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) == 2, "(cons-stream first rest)")
        first = self.term(operands[0])
        return operation(
            form.span, Operator.CONS, first, Delay(operands[1].span, self.deferred(lambda: self.term(operands[1])))
        )

    def _guard(self, form: Form, operands: list[Node]) -> Term:
        heading = elements(operands[0])[0] if operands else []
        self.shape(form, heading and heading[0].name, "(guard (name (test result) …) body)")
        body, name, span = self.body(form, operands[1:]), heading[0].name or "", operands[0].span
        self.enter([Definition(name, span, heading[0])])
        passed_on = operation(span, Operator.RAISE, Var(span, name))
        handler = self.chosen(Form(span, heading), heading[1:], passed_on, form)
        self.scope.leave()
        return handled(form.span, body, name, handler)

    def _with_handlers(self, form: Form, operands: list[Node]) -> Term:
        usage = "(with-handlers ((predicate handler) …) body)"
        self.shape(form, len(operands) > 1 and not elements(operands[0])[1], usage)
        clauses = self.clauses(elements(operands[0])[0], "(predicate handler)")
        self.shape(form, all(len(clause.items) == 2 for clause in clauses), usage)
        first: dict[str, Term] = {}  # what must be worked out before the body

        def applied(node: Node) -> Term:
            procedure = self.term(node)
            if not isinstance(procedure, Var | Lambda):
                first[name := f"‹handler {len(first) + 1}›"] = procedure
                procedure = Var(node.span, name)
            return Apply(node.span, procedure, (Var(node.span, RAISED),))

        handler = operation(operands[0].span, Operator.RAISE, Var(operands[0].span, RAISED))
        for span, test, result in reversed(
            [(each.span, applied(each.items[0]), applied(each.items[1])) for each in clauses]
        ):
            handler, procedure = If(span, test, result, handler), result.children()[0]
            body = procedure.body.span if isinstance(procedure, Lambda) else result.span
            body = body if body.start > result.span.start else result.span
            self.report.arms.append(Arm(form.span, Span(span.start, span.start), body))
        term = handled(form.span, self.body(form, operands[1:]), RAISED, handler)
        return let(form.span, list(first), list(first.values()), term) if first else term

    def _values_of(self, span: Span, formals: Node, node: Node) -> tuple[list[str], Form]:
        """Gives the names, and a form whose value is a vector with a value for each."""
        required, rest = elements(formals)
        counts = Const(span, len(required)), Const(span, FALSE if rest else len(required))
        counted = Inline(
            0, None, lambda span, given: Apply(span, self.outer("%counted-values", span), (*given, *counts))
        )
        return self.distinct_names([*required, rest] if rest else required), written_out(span, counted, [node])

    def _define_values(self, form: Form, operands: list[Node]) -> list[Definition]:
        self.shape(form, len(operands) == 2, "(define-values (name …) expression)")
        return self.defined_together(form, *self._values_of(form.span, operands[0], operands[1]))

    def _let_values(self, form: Form, operands: list[Node]) -> Term:
        word, usage = form.items[0].name, f"({form.items[0].name} (((name …) expression) …) body)"
        if word == "receive" and len(operands) > 1:
            operands = [Form(form.span, [Form(form.span, operands[:2])]), *operands[2:]]
        self.shape(form, len(operands) > 1 and not elements(operands[0])[1], usage)
        bindings = self.clauses(elements(operands[0])[0], "((name …) expression)")
        self.shape(form, all(len(each.items) == 2 for each in bindings), usage)
        groups, depth, steps = (
            [[each] for each in bindings] if word == "let*-values" else [bindings],
            self.scope.depth,
            [],
        )
        for group in filter(None, groups):
            found = [self._values_of(each.span, each.items[0], each.items[1]) for each in group]
            steps.append(([names for names, _ in found], self.terms([values for _, values in found])))
            self.enter([Definition(name, form.span, form.items[0]) for names, _ in found for name in names])
        term, span = self.body(form, operands[1:]), form.span
        self.scope.leave_to(depth)
        for named, values in reversed(steps):
            vectors = [f"‹values {at + 1}›" for at in range(len(values))]
            items = [
                operation(span, Operator.GET, Var(span, vector), Const(span, at))
                for vector, names in zip(vectors, named, strict=True)
                for at in range(len(names))
            ]
            term = let(span, [name for names in named for name in names], items, term) if items else term
            term = let(span, vectors, values, term)
        return term

    defining: Mapping[str, Callable[..., list[Definition]]] = {**Loops.defining, "define-values": _define_values}
    defining_words = {"define", *defining}
    forms: Mapping[str, Callable[..., Term]] = {
        **Loops.forms,
        "local": _local,
        "cons-stream": _cons_stream,
        "guard": _guard,
        "with-handlers": _with_handlers,
        **dict.fromkeys(("let-values", "let*-values", "receive"), _let_values),
        "define-values": Loops.forms["define"],
    }
