"""λ notation, in the spellings of the books and of other people's tools."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from compiler.notations.lambda_.names import Resolver
from compiler.notations.lambda_.parser import Definition, Parser
from compiler.notations.lambda_.tokens import LEXICON
from compiler.notations.notation import Notation
from compiler.notations.printing.printers import LambdaPrinter, Printer
from compiler.notations.printing.style import Style
from compiler.notations.printing.writer import Writer
from compiler.notations.reading.items import Item, NamedDefinitions, placed
from compiler.terms import Lambda, Var, subterms
from compiler.text.diagnostics import MISFIT, InputError, Report
from compiler.text.own_files import OwnFiles
from compiler.text.source import Source, Span

_BRACKETED_WORDS = re.compile(r"\((?:[\s\w()]|-(?=\d))*\)|\(\s*lambda\s*\(.*\)", re.DOTALL)


class _Lambda(NamedDefinitions):
    def __init__(self, reports: Sequence[Report], files: OwnFiles) -> None:
        super().__init__()
        for report in reports:
            definitions, self.terms = self._read(report)
            for (name, span, _), item in definitions:
                self.define(report, name, span, item)

    def expression(self, report: Report, local: Collection[str] = ()) -> Item:
        definitions, terms = self._read(report, local)
        if definitions or len(terms) != 1:
            raise report.abort(Span(0, len(report.source.text)), "this must be one expression")
        return terms[0]

    def argument(self, report: Report) -> Item:
        """An S-expression is data, unless it is also a term that has a λ or a name with a meaning."""
        with suppress(InputError):
            datum = super().argument(report)
            with suppress(InputError):
                item = self.expression(report)
                has_lambda = any(isinstance(part, Lambda) and not part.name for part in subterms(item.term))
                is_boolean = report.source.plain.strip() in ("true", "false")
                has_meaning = is_boolean or any(type(part) is Var for part in subterms(item.term))
                if not item.errors and (has_lambda or (has_meaning and not report.free)):
                    return item
            report.warnings.clear()
            return datum
        return self.expression(report)

    def _read(self, report: Report, local: Collection[str] = ()) -> tuple[list[tuple[Definition, Item]], list[Item]]:
        """A run of letters that turns out to be several names is spelled out, and the text is read again."""
        runs: dict[int, str] = {}
        known = dict.fromkeys([*self.definitions, *local])
        warnings = len(report.warnings)
        while True:
            parser = Parser(report, known, runs)
            parsed = list(parser.items())
            # A definition may use any other, so that two can call each other; a term, only those above it.
            names = [content.name for content, _ in parsed if isinstance(content, Definition)]
            in_definitions, in_terms = Resolver(parser, [*known, *names]), Resolver(parser, known)
            definitions, terms = [], []
            for content, errors in parsed:
                resolver = in_definitions if isinstance(content, Definition) else in_terms
                resolver.pure, before = True, len(report.errors)
                term = resolver.resolve(content.value if isinstance(content, Definition) else content)
                item = Item(term, errors + report.errors[before:], resolver.pure)
                if isinstance(content, Definition):
                    definitions.append((content, item))
                    in_terms.define(content.name, term)
                else:
                    terms.append(item)
            if not (found := in_definitions.runs_of_letters | in_terms.runs_of_letters):
                break
            runs |= found
            del report.errors[:], report.warnings[warnings:], report.skipped[:]
            report.free, report.doubts = {}, 0
        if runs:
            readings = list(dict.fromkeys(runs[start] for start in sorted(runs)))
            listed = ", ".join(readings[:6]) + (", …" if len(readings) > 6 else "")
            report.guess(Span(min(runs), min(runs) + 1), f"letters are read as names of their own: {listed}")
        report.doubts += MISFIT * _looks_like_lisp(report, parser)
        for item in [*terms, *(item for _, item in definitions)]:
            placed(item.term, report)
        return definitions, terms


def _looks_like_lisp(report: Report, parser: Parser) -> bool:
    """Says whether it has free names, and nothing of λ notation's own: `(CONS (QUOTE A))` is a mistake in Lispkit."""
    text = " ".join(token.text for token in parser.tokens[:5000]).replace("- ", "-") if report.free else ""
    has_sign = any(token.kind in ("λ", "Λ") and token.text != "lambda" for token in parser.tokens[:5000])
    return not has_sign and _BRACKETED_WORDS.fullmatch(text.strip()) is not None


class _Style(Style):
    doubts_other_truths = False

    def result_printer(self, out: Writer[Style], source: Source, normal_order: bool) -> Printer:
        return LambdaPrinter(out, "\\" if "\\" in source.text else "λ")


LAMBDA = Notation(
    name="lambda",
    title="λ notation",
    read=_Lambda,
    style=_Style(),
    lexicon=LEXICON,
    suffixes=(".lam", ".lc", ".lambda", ".f"),
    words={"let", "in", "where", "then", "else", "lambda", "fun", "fn"},
    machine="landin",
)
