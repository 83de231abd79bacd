"""In OCaml and Racket a promise that has raised an exception raises it again, and does not run twice."""

from compiler.data import NIL
from compiler.operators import Operator
from compiler.passes.effects import Effect, effects_in, runs_code
from compiler.passes.flow import rewritten
from compiler.terms import Const, Delay, If, Lambda, Primitive, Term, Try, Var, compound_subterms, let

_FAILED, _RAISED = "‹failed›", "‹raised›"


def remembering_exceptions(whole: Term) -> Term:
    """Only an effect could show that a promise runs again, so the other promises stay as they are."""
    parts = list(compound_subterms(whole))
    promises = [part for part in parts if type(part) is Delay]
    if not (promises and any(type(part) is Try for part in parts)):
        return whole
    functions = [part for part in parts if isinstance(part, Lambda) and part.role != "let"]
    code_acts = any(_acts(each) for each in (*promises, *functions))
    acting = [each for each in promises if _acts(each) or (code_acts and runs_code(each.body))]
    return rewritten(whole, dict.fromkeys(acting, _remembering))


def _acts(term: Term) -> bool:
    return bool(effects_in([term]) - {Effect.HANDLERS})


def _remembering(promise: Delay) -> Term:
    span = promise.span

    def call(operator: Operator, *operands: Term) -> Term:
        return Primitive(span, operator, operands)

    failed, raised = Var(span, _FAILED), Var(span, _RAISED)
    keep = call(Operator.UPDATE, failed, call(Operator.CONS, raised, Const(span, NIL)))
    handler = Lambda(span, (_RAISED,), let(span, ["_"], [keep], call(Operator.RAISE, raised)), role="let")
    again = call(Operator.RAISE, call(Operator.CAR, call(Operator.DEREF, failed)))
    body = If(span, call(Operator.IS_PAIR, call(Operator.DEREF, failed)), again, Try(span, promise.body, handler, None))
    return let(span, [_FAILED], [call(Operator.REF, Const(span, NIL))], Delay(span, body))
