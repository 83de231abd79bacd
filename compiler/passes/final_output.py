"""A term whose only output is the last thing that it does needs no machine that can print.

The machine works out the value, and whoever runs it prints that. So `(display (fact 5))` can be studied on any machine.
"""

from typing import Any, NamedTuple

from compiler.data import NIL, is_string, string_content
from compiler.operators import OUTPUT, Operator
from compiler.passes.effects import Effect, effect_of, effects_in, is_unnamed
from compiler.terms import Const, If, LetRec, Primitive, Term, let_binder


class FinalOutput(NamedTuple):
    before: str = ""
    operator: Operator | None = None  # that prints the value, if any does
    format: str = ""  # for PRINTF
    after: str = ""
    is_optional: bool = False  # a branch may print nothing, and then gives the value that stands for nothing


_SILENT = FinalOutput(is_optional=True)


def blank_output(term: Term) -> str | None:
    """Gives what a term prints, if it does no more than print white space."""
    if type(term) is not Primitive or term.operator not in OUTPUT or term.operator is Operator.WRITE:
        return None
    text = term.operands[0]
    if type(text) is not Const or not is_string(text.value) or string_content(text.value).strip():
        return None
    return string_content(text.value) + ("\n" if term.operator is Operator.LINE else "")


def without_final_output(term: Term, nothing: Any) -> tuple[Term, FinalOutput | None]:
    """Gives the term as it is, unless that is all of its output, and every branch prints in the same way."""
    if Effect.OUTPUT in effects_in([term]):
        quiet, ways = _quiet(term, nothing)
        if len(ways) == 2 and _SILENT in ways and (way := (ways - {_SILENT}).pop()).operator:
            ways = {way._replace(is_optional=True)}
        if len(ways) == 1 and Effect.OUTPUT not in effects_in([quiet]):
            return quiet, ways.pop()
    return term, None


def _quiet(term: Term, nothing: Any) -> tuple[Term, set[FinalOutput]]:
    steps = []
    while is_unnamed(binder := let_binder(term)) and binder:
        steps.append((term, binder))
        term = binder.body
    parts = [*(step.children()[1] for step, _ in steps), term]
    blanks = [blank_output(part) for part in parts]
    others = [at for at, blank in enumerate(blanks) if blank is None]
    last, before, after = others[-1] if others else len(steps), "", ""
    if effect_of(parts[last]) is Effect.OUTPUT:
        before, after = ("".join(filter(None, each)) for each in (blanks[:last], blanks[last + 1 :]))
        steps, term = [steps[at] for at in others[:-1]], parts[last]
    term, ways = _quiet_ending(term, nothing)
    for step, binder in reversed(steps):
        term = step.with_children([binder.with_children([term]), step.children()[1]])
    return term, {way._replace(before=before + way.before, after=way.after + after) for way in ways}


def _quiet_ending(term: Term, nothing: Any) -> tuple[Term, set[FinalOutput]]:
    if (blank := blank_output(term)) is not None:
        return Const(term.span, nothing), {FinalOutput(blank)}
    if type(term) is Primitive and term.operator in OUTPUT:
        return _printed_by(term)
    if type(term) is If:
        (then, ways), (otherwise, more) = _quiet(term.then, nothing), _quiet(term.otherwise, nothing)
        return If(term.span, term.test, then, otherwise), ways | more
    if isinstance(term, LetRec):
        body, ways = _quiet(term.body, nothing)
        return term.with_children([*term.values, body]), ways
    if binder := let_binder(term):
        body, ways = _quiet(binder.body, nothing)
        return term.with_children([binder.with_children([body]), *term.children()[1:]]), ways
    return term, {FinalOutput(is_optional=type(term) is Const and term.value is nothing)}


def _printed_by(output: Primitive) -> tuple[Term, set[FinalOutput]]:
    """Gives the one value that it prints, if there is just one."""
    first, last = output.operands[0], output.operands[-1]
    if output.operator is not Operator.PRINTF:
        return first, {FinalOutput(operator=output.operator)}
    way = {FinalOutput(operator=output.operator, format=string_content(first.value))} if type(first) is Const else set()
    if type(last) is Const:
        return first, way
    value, rest = last.children()
    return value if type(rest) is Const and rest.value is NIL else output, way
