"""Scheme, as the usual textbooks use it, with the dialects of Racket that they are taught in."""

from collections.abc import Sequence

from compiler.notations.notation import Notation
from compiler.notations.reading.items import Reading
from compiler.notations.scheme.dialects import DIALECTS
from compiler.notations.scheme.library import library_source
from compiler.notations.scheme.nodes import LEXICON
from compiler.notations.scheme.procedures import FURTHER
from compiler.notations.scheme.style import SCHEME_STYLE
from compiler.notations.scheme.vocabulary import FURTHER_KEYWORDS, KEYWORDS, REFUSALS
from compiler.text.diagnostics import Report
from compiler.text.own_files import OwnFiles


def _read(reports: Sequence[Report], files: OwnFiles) -> Reading:
    from compiler.notations.scheme.reader import (
        SchemeReading,
    )  # only a text that may be in this notation pays for the import

    return SchemeReading(reports, files)


SCHEME = Notation(
    name="scheme",
    title="Scheme",
    read=_read,
    style=SCHEME_STYLE,
    lexicon=LEXICON,
    suffixes=(".scm", ".ss", ".rkt", ".sls"),
    words={*KEYWORDS - {"if", "and", "or", "do"}, "list", "null?", "display", "call/cc", "vector", "sqrt"}
    | {word for word in (*REFUSALS, *FURTHER_KEYWORDS, *FURTHER, "stream-car", "stream-cdr") if "-" in word},
    machine="secd",
    library=library_source,
    styles={name: dialect.style for name, dialect in DIALECTS.items()},
)
