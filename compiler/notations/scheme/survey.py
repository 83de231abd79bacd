"""What is found out about a file's forms before any of them is translated."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice

from compiler.notations.reading.sexpr import Form, Node, datum_of, elements, words_side_by_side
from compiler.notations.scheme.dialects import GUILE, Dialect, named_in
from compiler.notations.scheme.expressions import Definition
from compiler.notations.scheme.nodes import LEXICON, SchemeNodes
from compiler.notations.scheme.translator import RUN_LAST
from compiler.text.diagnostics import MISFIT, Diagnostic, Report

# SICP's readers define this form in Guile, and we have it already.
_CONS_STREAM = re.compile(
    r"\(define-syntax cons-stream \(syntax-rules \(\) \(\(\S+ (\S+) (\S+)\) \(cons \1 \(delay \2\)\)\)\)\)"
    r"|\(define-syntax-rule \(cons-stream (\S+) (\S+)\) \(cons \3 \(delay \4\)\)\)"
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
    return dialect


def top_level_nodes(report: Report, dialect: Dialect) -> dict[Node, list[Diagnostic]]:
    """Gives each form in the order that it runs, with the reader's errors that lie in it."""
    forms = SchemeNodes(report, dialect).read()
    report.doubts += MISFIT * words_side_by_side(report.source, forms)
    nodes = [part for form in forms if not _is_passed_over(form) for part in _spliced(form)]
    errors: dict[Node, list[Diagnostic]] = {node: [] for node in nodes}
    for error in report.errors:
        at = bisect_left(nodes, error.span.end, key=lambda node: node.span.start) - 1
        if at >= 0 and error.span.start < nodes[at].span.end:
            errors[nodes[at]].append(error)
    main = {part for form in forms if _starts(form, "module+", "main") for part in _spliced(form)}
    checks = RUN_LAST - {_defined_name(node) for node in nodes}
    return dict(sorted(errors.items(), key=lambda each: each[0] in main or _head(each[0]) in checks))


def _head(node: Node) -> str | None:
    return node.items[0].name if isinstance(node, Form) else None


def _starts(node: Node, *words: str) -> bool:
    return isinstance(node, Form) and [item.name for item in node.items[: len(words)]] == list(words)


def _defined_name(node: Node) -> str | None:
    return (
        _head(node.items[1]) if isinstance(node, Form) and node.items[0].name == "define" and node.items[1:] else None
    )


def _is_passed_over(node: Node) -> bool:
    """`racket FILE` does not run the tests of a submodule."""
    if _head(node) in ("define-syntax", "define-syntax-rule"):
        return bool(_CONS_STREAM.fullmatch(GUILE.style.text(datum_of(node), 200)))
    return _starts(node, "module+", "test")


def _spliced(node: Node) -> list[Node]:
    """The forms of a `begin` with definitions stand at the top level, and so do those of the submodule `main`."""
    if _starts(node, "module+", "main"):
        return elements(node)[0][2:]
    if isinstance(node, Form) and node.items[0].name == "begin":
        parts = [part for item in node.items[1:] for part in _spliced(item)]
        if any((_head(part) or "").startswith(("define", "struct")) for part in parts):
            return parts
    return [node]


def _forms_in(nodes: list[Node]) -> Iterator[Form]:
    while nodes:
        if type(node := nodes.pop()) is Form:
            nodes += node.items
            yield node


def assigned_names(nodes: Collection[Node]) -> Iterator[str]:
    forms = [node for node in nodes if type(node) is Form]
    for form in forms:
        for item in (items := form.items):
            if type(item) is Form:
                forms.append(item)
        if items[0].name == "set!" and items[1:] and items[1].name:
            yield items[1].name


def imports_guiles_match(nodes: Collection[Node]) -> bool:
    imports = [node for node in nodes if _head(node) in ("use-modules", "import")]
    return any(_starts(form, "ice-9", "match") for form in _forms_in(imports))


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
