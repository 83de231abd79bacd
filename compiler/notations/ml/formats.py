"""`printf` and `sprintf`. The format says how many values follow it."""

import re

from compiler.data import is_string, string_content
from compiler.notations.ml.vocabulary import refusal
from compiler.notations.reading.derived import list_of, operation
from compiler.operators import Operator
from compiler.terms import Const, Lambda, Term, Var, let
from compiler.text.diagnostics import Report, count_of
from compiler.text.source import Span

_DIRECTIVE = re.compile(r"%[-+ #_0-9.*]*[lLn]?.?", re.DOTALL)
_KNOWN_DIRECTIVE = re.compile(r"%[-+ 0]*[0-9]{0,3}(?:[diuoxXsScCbB]|(?:\.[0-9]{0,2})?[feEgG])|%-?(?!0)[0-9]{0,3}F")


def formatted(report: Report, name: str, span: Span, operands: list[Term]) -> Term:
    form, *values = operands
    if not (isinstance(form, Const) and is_string(form.value)):
        report.lacks(span, *(refusal(name) or ("",)))
        return form
    text = string_content(form.value)
    directives = [each for each in _DIRECTIVE.findall(text) if each not in ("%%", "%!")]
    unknown = [each for each in directives if not _KNOWN_DIRECTIVE.fullmatch(each)]
    if unknown := unknown or (re.findall("@.", text) if name.startswith("Format") else []):
        report.lacks(form.span, f"the directive {unknown[0]} is not supported", "there are %d, %f, %s, %c, %b and %x")
    elif len(values) > len(directives):
        report.error(
            span, f"this format takes {count_of(len(directives), 'value')}, and has {len(values)}", "is a ; missing?"
        )
    operator = Operator.SPRINTF if name.endswith("sprintf") else Operator.PRINTF
    if len(values) >= len(directives):
        return operation(span, operator, form, list_of(span, values))
    names = [f"‹{at + 1}›" for at in range(len(directives))]
    term = operation(span, operator, form, list_of(span, [Var(span, each) for each in names]))
    for at, each in enumerate(reversed(names[len(values) :])):
        term = Lambda(span, (each,), term, None, "partial" if at else "function")
    return let(span, names[: len(values)][::-1], values[::-1], term) if values else term
