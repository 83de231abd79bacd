"""Scheme's own special forms. Each becomes the few kinds of term that the machines know, and keeps its span."""

from collections.abc import Callable, Mapping, Sequence

from compiler.data import FALSE, NIL, TRUE, make_string
from compiler.faults import FaultKind
from compiler.notations.reading.derived import conjunction, failure, list_of, sameness
from compiler.notations.reading.items import stand_in
from compiler.notations.reading.sexpr import Atom, Form, Node, datum_of, elements
from compiler.notations.scheme.expressions import DEFINED_LAMBDA, Definition, Expressions
from compiler.notations.scheme.vocabulary import CONSTANTS, UNSPECIFIED
from compiler.operators import TESTS, Operator
from compiler.terms import Apply, Assign, Const, Delay, If, LetRec, Primitive, Term, Var, let, named
from compiler.text.arms import Arm
from compiler.text.source import Span

_QUOTE_LEVELS = {"quasiquote": 1, "unquote": -1, "unquote-splicing": -1}


class CoreForms(Expressions):
    def shape(self, form: Form, is_right: object, shape: str) -> None:
        if not is_right:
            raise self.malformed(form, f"bad {form.items[0].name}", f"write {shape}; check its brackets")

    def _quote(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) == 1, "(quote datum)")
        return Const(form.span, datum_of(operands[0]))

    def _quasiquote(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) == 1, "(quasiquote datum)")
        return self._template(operands[0], 1)

    def _template(self, node: Node, level: int) -> Term:
        if isinstance(node, Atom):
            return Const(node.span, node.value)
        items, end = elements(node)
        term: Term = Const(node.span, end.value if end else NIL)
        if len(items) >= 2 and items[-2].name in _QUOTE_LEVELS and not end:  # `(a . ,b)` is `(a unquote b)`
            *items, mark, operand = items
            inner = level + _QUOTE_LEVELS[mark.name or ""]
            if inner:
                operands = self._items(node, [operand], Const(node.span, NIL), inner)
                term = list_of(node.span, [self._template(mark, level)], operands)
            else:
                term = self.term(operand)
        return self._items(node, items, term, level)

    def _items(self, node: Node, items: list[Node], term: Term, level: int) -> Term:
        """Builds the items of a template, in front of its tail."""
        for item in reversed(items):
            if level == 1 and isinstance(item, Form) and item.items[0].name == "unquote-splicing" and item.items[1:]:
                spliced = self.term(item.items[1])
                is_last = isinstance(term, Const) and term.value is NIL
                term = (
                    spliced if is_last else Apply(item.span, self.outer("unquote-splicing", item.span), (spliced, term))
                )
            else:
                term = list_of(node.span, [self._template(item, level)], term)
        return term

    def _lambda(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, operands, "(lambda (x …) body)")
        if operands[0].name and form.items[0] is not DEFINED_LAMBDA:
            self.report.doubts += 3  # `(lambda x e)` is far more often a pure term
        return self.procedure(form.span, operands[0], lambda: self.body(form, operands[1:]))

    def _if(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) in (2, 3), "(if test then else)")
        test, then, *otherwise = self.terms(operands)
        return If(form.span, test, then, otherwise[0] if otherwise else Const(form.span, UNSPECIFIED))

    def _when(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) > 1, f"({form.items[0].name} test body)")
        test, body, nothing = self.term(operands[0]), self.body(form, operands[1:]), Const(form.span, UNSPECIFIED)
        return (
            If(form.span, test, body, nothing) if form.items[0].name == "when" else If(form.span, test, nothing, body)
        )

    def _begin(self, form: Form, operands: list[Node]) -> Term:
        return self.body(form, operands)

    def _delay(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) == 1, "(delay expression)")
        return Delay(form.span, self.deferred(lambda: self.term(operands[0])))

    def _set(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) == 2 and operands[0].name, "(set! name value)")
        name = operands[0].name or ""
        if name not in self.scope and name not in self.top_level and name in self.library:
            raise self.malformed(
                operands[0], f"{name} is the library's, and cannot be assigned", f"define a {name} of your own"
            )
        self.note_an_assignment(name)
        variable, value = self.terms(operands)
        if isinstance(variable, Const) and name in CONSTANTS:
            raise self.malformed(operands[0], f"{name} is a constant", "define a variable first")
        return Assign(form.span, variable, value) if isinstance(variable, Var) else variable

    def _let_cc(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) > 1 and operands[0].name, "(let/cc name body)")
        receiver = self.procedure(
            form.span, Form(operands[0].span, operands[:1]), lambda: self.body(form, operands[1:])
        )
        return Primitive(form.span, Operator.CALLCC, (receiver,))

    def _and(self, form: Form, operands: list[Node]) -> Term:
        return conjunction(form.span, self.terms(operands))

    def _or(self, form: Form, operands: list[Node]) -> Term:
        *tests, term = self.terms(operands) or [Const(form.span, FALSE)]
        for test in reversed(tests):
            term = self._either(form.span, test, term)
        return term

    def _either(self, span: Span, test: Term, otherwise: Term, receiver: Term | None = None) -> Term:
        """Gives the test's own value unless that is false, or what the receiver makes of it."""
        if receiver is None and isinstance(test, Primitive) and test.operator in TESTS:
            return If(span, test, Const(test.span, TRUE), otherwise)
        name, value = self.held(test)
        term = If(span, value, Apply(span, receiver, (value,)) if receiver else value, otherwise)
        return let(span, [name], [test], term) if name else term

    def held(self, term: Term) -> tuple[str | None, Term]:
        """Gives a term that can be repeated for this one, and the name that must be bound for it, if any."""
        name = stand_in(self.report.source, term.span) if term.children() else None
        return name, Var(term.span, name) if name else term

    def clauses(self, nodes: Sequence[Node], shape: str, has_else: bool = True) -> list[Form]:
        for node in nodes:
            if not isinstance(node, Form) or node.tail:
                raise self.malformed(node, "bad clause", f"write {shape}, in brackets of its own")
            if has_else and self.head(node) == "else" and (node is not nodes[-1] or len(node.items) < 2):
                raise self.malformed(node, "bad else clause", "it comes last, and has a result; check its brackets")
        return [node for node in nodes if isinstance(node, Form)]

    def arm(self, form: Form, clause: Form, results: list[Node], pattern_end: int) -> Term:
        """Translates the results of a clause that is chosen by a value, and notes where it stands."""
        if not results:
            return self.body(clause, results)
        span = Span(results[0].span.start, results[-1].span.end)
        self.report.arms.append(Arm(form.span, Span(clause.span.start, pattern_end), span))
        return self.body(Form(span, results), results)

    def _cond(self, form: Form, operands: list[Node]) -> Term:
        term: Term = Const(form.span, UNSPECIFIED)
        if self.known.dialect.is_for_teaching:
            message = Const(form.span, make_string("cond: all question results were false"))
            term = failure(form.span, "error:", [message], FaultKind.ERROR)
        return self.chosen(form, operands, term)

    def chosen(self, form: Form, operands: list[Node], term: Term, handler: Form | None = None) -> Term:
        """Translates the clauses of a `cond`, or the arms of a handler, in front of what it gives if none holds."""

        def body(clause: Form, results: list[Node]) -> Term:
            return self.arm(handler, clause, results, clause.span.start) if handler else self.body(clause, results)

        for clause in reversed(self.clauses(operands, "(test result)")):
            span = Span(form.span.start if clause is operands[0] else clause.span.start, form.span.end)
            test, *results = clause.items
            if self.keyword(test) == "else":
                term = body(clause, results)
            elif len(results) == 2 and self.keyword(results[0]) == "=>":
                term = self._either(span, self.term(test), term, self.term(results[1]))
            elif results:
                term = If(span, self.term(test), body(clause, results), term)
            else:
                term = self._either(span, self.term(test), term)
        return term

    def _case(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, operands, "(case key ((datum …) result) …)")
        key, same = self.term(operands[0]), Operator.EQUAL if self.known.dialect.is_rackets else Operator.SAME
        name, value = self.held(key)
        term: Term = Const(form.span, UNSPECIFIED)
        for clause in reversed(self.clauses(operands[1:], "((datum …) result)")):
            data, end = elements(clause.items[0])
            result = self.arm(form, clause, clause.items[1:], clause.items[0].span.end)
            if self.head(clause) == "else":
                term = result
                continue
            if end:
                raise self.malformed(end, "bad clause", "put its data in brackets: ((a b) result)")
            *others, test = [sameness(each.span, same, value, Const(each.span, datum_of(each))) for each in data] or [
                Const(clause.span, FALSE)
            ]
            for other in reversed(others):
                test = self._either(clause.items[0].span, other, test)
            term = If(Span(clause.span.start, form.span.end), test, result, term)
        return let(form.span, [name], [key], term) if name else term

    def bindings(self, form: Form, operands: list[Node], lengths: tuple[int, ...] = (2,)) -> list[Definition]:
        shape = f"({form.items[0].name} ((name value) …) body)"
        self.shape(form, operands and not elements(operands[0])[1], shape)
        definitions = []
        for node in elements(operands[0])[0]:
            if not (isinstance(node, Form) and len(node.items) in lengths and not node.tail and node.items[0].name):
                raise self.malformed(node, "bad binding: it is not (name value)", f"write {shape}")
            definitions.append(Definition(node.items[0].name, node.items[0].span, node.items[1]))
        if form.items[0].name != "let*":
            self.distinct_names([Atom(span, 0, name) for name, span, _ in definitions])
        return definitions

    def _let(self, form: Form, operands: list[Node]) -> Term:
        if operands and (name := operands[0].name):
            definitions = self.bindings(form, operands[1:])
            return self._loop(form, name, definitions, lambda: self.body(form, operands[2:]))
        definitions = self.bindings(form, operands)
        values = [self.defined(name, value) for name, _, value in definitions]
        self.enter(definitions)
        body = self.body(form, operands[1:])
        self.scope.leave()
        return let(form.span, [name for name, _, _ in definitions], values, body) if values else body

    def _loop(self, form: Form, name: str, definitions: list[Definition], body: Callable[[], Term]) -> Term:
        """Gives a procedure that is called at once, with first values that do not see its name."""
        span, firsts = form.span, self.terms([value for _, _, value in definitions])
        names: list[Node] = [Atom(place, 0, parameter) for parameter, place, _ in definitions]
        parameters = Form(span, names) if names else Atom(span, NIL)
        self.enter([Definition(name, span, Form(span, [DEFINED_LAMBDA, parameters, form]))])
        procedure = named(name, self.procedure(span, parameters, body), curried=False)
        self.scope.leave()
        return Apply(span, LetRec(span, (name,), (procedure,), Var(span, name)), tuple(firsts))

    def _do(self, form: Form, operands: list[Node]) -> Term:
        definitions = self.bindings(form, operands, lengths=(2, 3))
        self.shape(form, len(operands) > 1, "(do ((name first next) …) (test result))")
        ending = self.clauses(operands[1:2], "(test result)")[0]
        name = stand_in(self.report.source, form.items[0].span)

        def body() -> Term:
            steps = [elements(node)[0] for node in elements(operands[0])[0]]
            again = Form(form.span, [Atom(form.span, 0, name), *(step[2] if step[2:] else step[0] for step in steps)])
            result = self.body(ending, ending.items[1:]) if ending.items[1:] else Const(ending.span, UNSPECIFIED)
            return If(form.span, self.term(ending.items[0]), result, self.sequence(form.span, [*operands[2:], again]))

        return self._loop(form, name, definitions, body)

    def _let_star(self, form: Form, operands: list[Node]) -> Term:
        definitions, values, depth = self.bindings(form, operands), [], self.scope.depth
        for definition in definitions:
            values.append(self.defined(definition.name, definition.value))
            self.enter([definition])
        term = self.body(form, operands[1:])
        self.scope.leave_to(depth)
        for definition, value in reversed(list(zip(definitions, values, strict=True))):
            start = form.span.start if definition is definitions[0] else definition.span.start - 1
            term = let(Span(start, form.span.end), [definition.name], [value], term)
        return term

    def _letrec(self, form: Form, operands: list[Node]) -> Term:
        return self.recursive(form.span, self.bindings(form, operands), lambda: self.body(form, operands[1:]))

    def _misplaced(self, form: Form, operands: list[Node]) -> Term:
        places = {"unquote": "inside a quasiquote", "else": "in the last clause of a cond or a case"}
        word = form.items[0].name or ""
        hint = "check the brackets before it"
        raise self.malformed(
            form.items[0], f"{word} belongs {places.get(word, 'at the top level, or in a body')}", hint
        )

    forms: Mapping[str, Callable[..., Term]] = {
        "quote": _quote,
        "quasiquote": _quasiquote,
        **dict.fromkeys(("lambda", "λ", DEFINED_LAMBDA.name or ""), _lambda),
        "if": _if,
        **dict.fromkeys(("when", "unless"), _when),
        "begin": _begin,
        "delay": _delay,
        "set!": _set,
        "let/cc": _let_cc,
        "and": _and,
        "or": _or,
        "cond": _cond,
        "case": _case,
        "let": _let,
        "let*": _let_star,
        **dict.fromkeys(("letrec", "letrec*"), _letrec),
        "do": _do,
        **dict.fromkeys(("define", "else", "unquote"), _misplaced),
    }
