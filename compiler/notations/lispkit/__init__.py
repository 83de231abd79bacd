"""Lispkit, and pure λ-terms as S-expressions."""

import re
from collections.abc import Collection, Sequence

from compiler.notations.lispkit.reader import KEYWORDS, RESERVED, Translator
from compiler.notations.notation import Notation
from compiler.notations.printing.style import LISPKIT_STYLE
from compiler.notations.reading.items import Item, Linked, NamedDefinitions
from compiler.notations.reading.sexpr import TOKEN, Node, NodeReader, read_datum, words_side_by_side
from compiler.passes.flow import Flow
from compiler.terms import Lambda
from compiler.text.diagnostics import MISFIT, Report, SourceError
from compiler.text.own_files import OwnFiles
from compiler.text.scanning import Lexicon
from compiler.text.source import Sources

_SIGN_OF_ANOTHER_NOTATION = re.compile(r"[\\λΛ𝜆=,\[\]{}#@$]|^(?:[-+*/%<>]|STOP|RTN)$|\w[+*/%<]\w|\d-")
_SCHEME_BOOLEAN = re.compile(r"[\s(']#[tf][\s)]")


class _Lispkit(NamedDefinitions):
    def __init__(self, reports: Sequence[Report], files: OwnFiles) -> None:
        super().__init__()
        self._functions: dict[Item, Item] = {}  # for an argument that can be read as a function too
        for report in reports:
            nodes = NodeReader(report).read()
            bracket_errors = list(report.errors)
            self.terms = Translator(report, self).terms(nodes)
            if bracket_errors:  # the others may only follow from those
                report.errors, report.is_broken = bracket_errors, True
            report.doubts += _doubts(report, nodes)

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        read_datum(report.source)  # which must be exactly one
        nodes = NodeReader(report).read()
        scratch = NamedDefinitions()
        scratch.definitions = dict(self.definitions)
        terms = Translator(report, scratch, local).terms(nodes)
        if not terms:
            raise report.abort(nodes[0].span, "this is a definition, and no expression")
        return terms[0]

    def argument(self, report: Report) -> Item:
        datum = super().argument(report)
        try:
            function = self.expression(report)
        except SourceError:
            return datum
        if not function.errors and isinstance(function.term, Lambda):
            self._functions[datum] = function
        return datum

    def link(self, item: Item, arguments: Sequence[Item], sources: Sources) -> Linked:
        """`(LAMBDA …)` is a list to a compiler or an interpreter. It is a function to a program that calls it."""
        as_terms = [self._functions.get(argument, argument) for argument in arguments]
        if as_terms != list(arguments):
            linked = super().link(item, as_terms, sources)
            flow = Flow(linked.term)
            arguments = [
                term if linked.pure or flow.is_only_called(term.term) else datum
                for term, datum in zip(as_terms, arguments, strict=True)
            ]
        return super().link(item, arguments, sources)


def _doubts(report: Report, nodes: list[Node]) -> int:
    """Nearly any text is a row of S-expressions, but not one that a person would write as such."""
    signs = sum(bool(_SIGN_OF_ANOTHER_NOTATION.search(name)) for name in report.free)
    return MISFIT * (signs + words_side_by_side(report.source, nodes)) + bool(
        _SCHEME_BOOLEAN.search(report.source.plain)
    )


LISPKIT = Notation(
    name="sexpr",
    title="S-expressions",
    read=_Lispkit,
    style=LISPKIT_STYLE,
    lexicon=Lexicon(TOKEN, KEYWORDS, {"NIL"}, fold=str.upper),
    suffixes=(".lsp", ".lisp", ".lso", ".lkl"),
    words={*RESERVED, "quote", "define", "normal-apply"},
    machine="secd",
)
