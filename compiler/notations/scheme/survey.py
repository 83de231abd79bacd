"""What is found out about a file's forms before any of them is translated."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice

from compiler.notations.reading.sexpr import Form, Node, datum_of, elements, words_side_by_side
from compiler.notations.scheme.checks import RUN_LAST
from compiler.notations.scheme.dialects import GUILE, Dialect, dialect_named, named_in
from compiler.notations.scheme.expressions import Definition
from compiler.notations.scheme.nodes import LEXICON, SchemeNodes
from compiler.text.diagnostics import MISFIT, Diagnostic, Report
from compiler.text.source import Span

# SICP's readers define this form in Guile, and we have it already.
_CONS_STREAM = re.compile(
    r"\(define-syntax cons-stream \(syntax-rules \(\) \(\(\S+ (\S+) (\S+)\) \(cons \1 \(delay \2\)\)\)\)\)"
    r"|\(define-syntax-rule \(cons-stream (\S+) (\S+)\) \(cons \3 \(delay \4\)\)\)"
)
_WRAPPER = re.compile(
    r"""(?:\s|;.*+|\#\|(?s:.*?)\|\#)*+\(module\s+[^\s()]+\s+(?:\(lib\s+"([^"]*?)(?:\.\w+)?"[^()]*\)|([^\s()]+))"""
)


def dialect_of(reports: Sequence[Report]) -> Dialect:
    """Gives the program's own, or else that of a file which it loads."""
    dialect = GUILE
    for report in reports:
        for kind, word, span in islice(LEXICON.tokens(report.source.plain), 100):
            if kind == "comment" and (named := named_in(word)):
                if "wxme" in word:
                    hint = "remove its images and boxes, and use Save Other, Save Definitions As Text"
                    raise report.abort(span, "DrRacket's own file format is not supported", hint)
                if named[1] is None:
                    report.note(span, f"{word.strip()[:60]} is not supported, so this runs as plain Scheme, by value")
                dialect = named[1] or dialect
        if wrapper := _WRAPPER.match(report.source.plain):
            if (language := dialect_named(name := wrapper[1] or wrapper[2])) is None:
                raise report.abort(
                    Span(wrapper.end() - 1, wrapper.end()), f"a module in the language {name} is not supported"
                )
            dialect = language
    return dialect


def top_level_nodes(report: Report, dialect: Dialect, submodule: str | None) -> dict[Node, list[Diagnostic]]:
    """Gives each form in the order that it runs, with the reader's errors that lie in it. One submodule runs too."""
    forms = SchemeNodes(report, dialect).read()
    report.doubts += MISFIT * words_side_by_side(report.source, forms)
    if forms and _WRAPPER.match(report.source.plain) and _starts(forms[0], "module"):
        forms[:1] = elements(forms[0])[0][3:]
    others = [form for form in forms if _starts(form, "module+") and not _starts(form, "module+", submodule or "")]
    for form in [each for each in others if submodule and _starts(each, "module+", "test")][:1]:
        report.note(form.span, "(module+ test …) is passed over, as `racket FILE` does; --tests runs it")
    parts = {form: _spliced(form, dialect) for form in forms if not (form in others or _is_cons_stream(form))}
    nodes = [part for spliced in parts.values() for part in spliced]
    errors: dict[Node, list[Diagnostic]] = {node: [] for node in nodes}
    for error in report.errors:
        at = bisect_left(nodes, error.span.end, key=lambda node: node.span.start) - 1
        if at >= 0 and error.span.start < nodes[at].span.end:
            errors[nodes[at]].append(error)
    last = {part for form, spliced in parts.items() if _starts(form, "module+") for part in spliced}
    checks = RUN_LAST - {_defined_name(node) for node in nodes}
    return dict(sorted(errors.items(), key=lambda each: each[0] in last or head_of(each[0]) in checks))


def head_of(node: Node) -> str | None:
    return node.items[0].name if isinstance(node, Form) else None


def _starts(node: Node, *words: str) -> bool:
    return isinstance(node, Form) and [item.name for item in node.items[: len(words)]] == list(words)


def _defined_name(node: Node) -> str | None:
    return (
        head_of(node.items[1]) if isinstance(node, Form) and node.items[0].name == "define" and node.items[1:] else None
    )


def _is_cons_stream(node: Node) -> bool:
    is_a_macro = head_of(node) in ("define-syntax", "define-syntax-rule")
    return is_a_macro and bool(_CONS_STREAM.fullmatch(GUILE.style.text(datum_of(node), 200)))


def _spliced(node: Node, dialect: Dialect) -> list[Node]:
    """A submodule's forms stand at the top level. So do those of a `begin`: in Racket always, else with definitions."""
    if _starts(node, "module+"):
        return [part for item in elements(node)[0][2:] for part in _spliced(item, dialect)]
    if isinstance(node, Form) and node.items[0].name == "begin" and not node.tail:
        parts = [part for item in node.items[1:] for part in _spliced(item, dialect)]
        shows_each = dialect.is_rackets and not dialect.is_for_teaching and any(map(_may_have_a_value, parts[:-1]))
        if shows_each or any(
            "define" in (head_of(part) or "") or head_of(part) in ("struct", "load") for part in parts
        ):
            return parts
    return [node]


def _may_have_a_value(node: Node) -> bool:
    return not re.fullmatch(r"display(?:ln)?|newline|printf|write|.*!", head_of(node) or "")


def assigned_names(nodes: Collection[Node]) -> Iterator[str]:
    forms = [node for node in nodes if type(node) is Form]
    for form in forms:
        for item in (items := form.items):
            if type(item) is Form:
                forms.append(item)
        if items[0].name == "set!" and items[1:] and items[1].name:
            yield items[1].name


def used_before_defined(
    defined: Mapping[Node, list[Definition] | None], is_procedure: Callable[[Node], object]
) -> set[str]:
    """Gives the names that an item may come to, through any procedures, before the file has defined them."""
    bodies: dict[str, Node] = {}
    reached, early = set[str](), set[str]()
    for node, definitions in defined.items():
        pending = [node] if definitions is None else []
        pending += [value for name, _, value in definitions or () if name in reached or not is_procedure(value)]
        bodies |= {name: value for name, _, value in definitions or () if is_procedure(value)}
        while pending:
            if isinstance(part := pending.pop(), Form):
                pending += part.items
            elif part.name and part.name not in reached:
                reached.add(part.name)
                pending += [bodies[part.name]] if part.name in bodies else []
                if part.name not in bodies:
                    early.add(part.name)
        bodies |= {name: value for name, _, value in definitions or ()}
    return early
