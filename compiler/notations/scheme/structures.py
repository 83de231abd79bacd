"""The forms that define a kind of structure, each as the procedures that it gives."""

from collections.abc import Callable, Mapping, Sequence

from compiler.data import FALSE, NIL
from compiler.notations.reading.derived import failure, record_of
from compiler.notations.reading.sexpr import Atom, Form, Node, elements
from compiler.notations.scheme.expressions import DEFINED_LAMBDA, Definition, Malformed
from compiler.notations.scheme.forms import CoreForms
from compiler.notations.scheme.procedures import maker, mutator, recognizer, selector
from compiler.notations.scheme.vocabulary import ERROR, POSN, Inline
from compiler.records import Shape
from compiler.terms import Const, If, Term
from compiler.text.source import Span

_WRITTEN_OUT = "(inline)"  # heads a call of an `Inline`; no source can spell it
_BUILT_IN = {"posn": POSN, "exn:fail": ERROR, "exn": ERROR._replace(names=("exn",))}
_OPTIONS = ("#:transparent", "#:mutable")


def _procedure(name: str, span: Span, inline: Inline, fields: Sequence[str], before: Sequence[Node] = ()) -> Definition:
    names: list[Node] = [Atom(span, 0, field) for field in fields]
    call = Form(span, [Atom(span, inline, _WRITTEN_OUT), *before, *names])
    return Definition(name, span, Form(span, [DEFINED_LAMBDA, Form(span, names) if names else Atom(span, NIL), call]))


def inline_of(definition: Definition) -> Inline | None:
    """Gives the operation for a procedure that only makes, tests or opens a structure."""
    parts = elements(definition.value)[0]
    call = elements(parts[2])[0] if parts[:1] == [DEFINED_LAMBDA] else []
    inline = call[0].value if call and isinstance(call[0], Atom) and call[0].name == _WRITTEN_OUT else None
    return inline if inline and inline.most is not None else None


class Structures(CoreForms):
    def shape_named(self, name: str | None) -> Shape | None:
        return self.known.shapes.get(name or "") or _BUILT_IN.get(name or "")

    def definitions(self, node: Node) -> list[Definition] | None:
        if type(node) is not Form or not (node.items[0].name == "define" or node.items[0].name in self.defining):
            return None
        if define := self.defining.get(self.head(node) or ""):
            return define(self, node, node.items[1:])
        return super().definitions(node)

    def _struct(self, form: Form, operands: list[Node]) -> list[Definition]:
        word, span, dialect = form.items[0].name, form.span, self.known.dialect
        if word == "define-struct" and operands and isinstance(operands[0], Form):
            operands = [*operands[0].items, *operands[1:]]
        has_parent = len(operands) > 2 and bool(operands[1].name)
        usage = f"({word} name (field …))"
        self.shape(form, len(operands) > 1 and operands[0].name and not elements(operands[1 + has_parent])[1], usage)
        name, parent = operands[0].name or "", self.shape_named(operands[1].name) if has_parent else Shape((), ())
        if parent is None:
            raise self.malformed(operands[1], f"{operands[1].name} is no structure", "define it above this one")
        fields = [each.items if isinstance(each, Form) else [each] for each in elements(operands[1 + has_parent])[0]]
        options = operands[2 + has_parent :]
        for option in (*options, *(each for field in fields for each in field[1:])):
            if option.name not in _OPTIONS:
                self.report.lacks(
                    option.span, "this option of a structure is not supported", f"there are {' and '.join(_OPTIONS)}"
                )
                raise Malformed
        given = {option.name for option in options}
        labels = [f"{name}-{field}" for field in self.distinct_names([field[0] for field in fields])]
        is_opaque = parent.is_opaque or not (dialect.is_for_teaching or "#:transparent" in given)
        shape = self.known.shapes[name] = Shape((name, *parent.names), (*parent.labels, *labels), is_opaque)
        all_mutable = "#:mutable" in given or dialect.has_mutable_structures
        mutable = [label for label, field in zip(labels, fields, strict=True) if all_mutable or field[1:]]
        return [
            _procedure(name if word == "struct" else f"make-{name}", span, maker(shape), shape.labels),
            _procedure(f"{name}?", span, recognizer(name), ["x"]),
            *(_procedure(label, span, selector(label), [name]) for label in labels),
            *(_procedure(f"set-{label}!", span, mutator(label), [name, "‹value›"]) for label in mutable),
        ]

    def _record_type(self, form: Form, operands: list[Node]) -> list[Definition]:
        usage = "(define-record-type name (make-name field …) name? (field selector [mutator]) …)"
        self.shape(
            form, len(operands) > 2 and operands[0].name and isinstance(operands[1], Form) and operands[2].name, usage
        )
        name, span = operands[0].name or "", form.span
        constructor, *given = [self.distinct_names([each])[0] for each in elements(operands[1])[0]]
        fields = [[self.distinct_names([each])[0] for each in elements(field)[0]] for field in operands[3:]]
        own = [field[0] for field in fields if 1 < len(field) < 4]
        self.shape(form, len(own) == len(fields) and set(given) <= set(own), usage)
        shape = self.known.shapes[name] = Shape((name,), tuple(f"{name}-{field}" for field in own))

        def made(span: Span, operands: Sequence[Term]) -> Term:
            items = dict(zip(given, operands, strict=True))
            return record_of(span, shape.symbol, [items.get(field) or Const(span, FALSE) for field in own])

        # Where the fields have another order it stays a call, so that its operands are evaluated as they are written.
        most = len(given) if given == [field for field in own if field in given] else None
        return [
            _procedure(constructor, span, Inline(len(given), most, made), given),
            _procedure(operands[2].name or "", span, recognizer(name), ["x"]),
            *(_procedure(field[1], span, selector(f"{name}-{field[0]}"), ["record"]) for field in fields),
            *(
                _procedure(field[2], span, mutator(f"{name}-{field[0]}"), ["record", "value"])
                for field in fields
                if field[2:]
            ),
        ]

    def _datatype(self, form: Form, operands: list[Node]) -> list[Definition]:
        usage = "(define-datatype name name? (variant (field predicate) …) …)"
        self.shape(form, len(operands) > 1 and operands[0].name and operands[1].name, usage)
        name = operands[0].name or ""
        variants = [
            self._variant(name, variant) for variant in self.clauses(operands[2:], "(variant (field predicate) …)")
        ]
        return [_procedure(operands[1].name or "", form.span, recognizer(f"{name}-type"), ["x"]), *variants]

    def _variant(self, datatype: str, variant: Form) -> Definition:
        """Defines a variant, whose constructor tests each field."""
        (name,), fields = self.distinct_names(variant.items[:1]), self.clauses(variant.items[1:], "(field predicate)")
        self.shape(variant, all(len(field.items) == 2 for field in fields), "(variant (field predicate) …)")
        names = self.distinct_names([field.items[0] for field in fields])
        shape = self.known.shapes[name] = Shape((name, f"{datatype}-type"), tuple(f"{name}-{field}" for field in names))

        def checked(span: Span, operands: Sequence[Term]) -> Term:
            tests, items = operands[: len(names)], operands[len(names) :]
            term = record_of(span, shape.symbol, items)
            for field, test, item in reversed(list(zip(names, tests, items, strict=True))):
                term = If(span, test, term, failure(test.span, f"{name}: a bad value for the field {field}:", [item]))
            return term

        tests = [Form(field.span, [field.items[1], field.items[0]]) for field in fields]
        return _procedure(name, variant.span, Inline(0, None, checked), names, tests)

    def _inline_call(self, form: Form, operands: list[Node]) -> Term:
        assert isinstance(form.items[0], Atom)
        inline: Inline = form.items[0].value
        return inline.expand(form.span, self.terms(operands))

    defining = {
        "struct": _struct,
        "define-struct": _struct,
        "define-record-type": _record_type,
        "define-datatype": _datatype,
    }
    forms: Mapping[str, Callable[..., Term]] = {
        **CoreForms.forms,
        _WRITTEN_OUT: _inline_call,
        **dict.fromkeys(defining, CoreForms.forms["define"]),
    }
