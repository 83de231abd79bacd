"""A translated item as an entry of the file, with the definitions of the library that it needs."""

from collections.abc import Container

from compiler.notations.reading.items import placed
from compiler.notations.reading.reach import Entry
from compiler.notations.reading.sexpr import Form
from compiler.notations.scheme.dialects import GUILE, Dialect
from compiler.notations.scheme.expressions import Known, Uses
from compiler.notations.scheme.library import library_of, library_source
from compiler.notations.scheme.nodes import SchemeNodes
from compiler.notations.scheme.top_level import SchemeEntry
from compiler.notations.scheme.translator import Translator
from compiler.terms import Term
from compiler.text.diagnostics import Diagnostic, Report
from compiler.text.source import Source, Sources

_read: dict[tuple[str, str], Entry] = {}  # by dialect and name


def entry_of(
    name: str | None, term: Term, uses: Uses, errors: list[Diagnostic], dialect: Dialect, own: Container[str]
) -> SchemeEntry:
    """A name that is not the file's `own` means the library's procedure until it is defined, so it needs both."""
    names = [*(uses.now | uses.later)]
    return SchemeEntry(
        term,
        errors,
        names=[name] if name else [],
        span=term.span,
        needs=[*names, *filter(None, (library_entry(dialect, each) for each in names if each not in own))],
        key=name,
        assigns=[*uses.assigned],
        changes_data=uses.changes_data,
        later=frozenset(uses.later),
        now=frozenset(uses.now),
    )


def library_entry(dialect: Dialect, name: str) -> Entry | None:
    written = library_of(dialect.name, dialect.layers).definitions.get(name)
    if written and (dialect.name, name) not in _read:
        whole, (start, end) = library_source(), written.span
        report = Report(Source(whole.name, whole.text[start:end]), Sources.LIBRARY_BASE + start)
        translator, (form,) = Translator(report, Known(dialect, is_library=True)), SchemeNodes(report, GUILE).read()
        assert isinstance(form, Form)
        term, uses = placed(translator.defined(name, translator.definition(form).value), report), translator.uses
        entry = _read[dialect.name, name] = SchemeEntry(
            term, [*report.errors, *uses.faults.values()], names=[name], span=term.span
        )
        entry.needs = [
            *filter(None, (library_entry(dialect, each) for each in uses.now | uses.later))
        ]  # perhaps itself
    return _read.get((dialect.name, name))
