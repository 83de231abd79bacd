"""The source's own forms, found again in a term whose functions and calls take one argument."""

from compiler.data import NIL, Symbol
from compiler.operators import Operator
from compiler.passes.nameless import UNUSED
from compiler.terms import Apply, Const, Lambda, Primitive, Term


def function_parts(function: Lambda, any_span: bool = False) -> tuple[list[str], Term]:
    names, body = list(function.params), function.body
    while type(body) is Lambda and function.role != "function" and (any_span or body.span == function.span):
        if (body.role == "let") != (function.role == "let"):
            break
        function, names, body = body, [*names, *body.params], body.body
    return [name for name in names if name != UNUSED or any_span], body


def call_parts(call: Apply) -> tuple[Term, list[Term]]:
    operands, head = list(call.arguments), call.function
    while type(head) is Apply and head.span == call.span and not let_parts(head):
        operands, head = [*head.arguments, *operands], head.function
    is_empty = (
        len(operands) == 1 and type(only := operands[0]) is Const and only.value is NIL and only.span == call.span
    )
    return head, [] if is_empty else operands


def let_parts(term: Apply) -> tuple[list[tuple[str, Term]], Term] | None:
    """Gives its bindings and its body."""
    values, head = list(term.arguments), term.function
    while isinstance(head, Apply) and head.span == term.span:
        values, head = [*head.arguments, *values], head.function
    if type(head) is not Lambda or head.role != "let":
        return None
    names, body = function_parts(head)
    return (list(zip(names, values, strict=True)), body) if len(names) == len(values) else None


def listed_terms(term: Term) -> list[Term] | None:
    """Gives the items of a list that is written out."""
    items = []
    while type(term) is Primitive and term.operator is Operator.CONS:
        items.append(term.operands[0])
        term = term.operands[1]
    return items if type(term) is Const and term.value is NIL else None


def label_of(term: Term) -> str | None:
    return term.value.text if type(term) is Const and type(term.value) is Symbol else None
