"""Scheme: the functional core, as the first chapters of the usual textbooks use it."""

from compiler.notations.notation import Notation
from compiler.notations.scheme.library import library_source
from compiler.notations.scheme.nodes import LEXICON
from compiler.notations.scheme.reader import SchemeReading
from compiler.notations.scheme.style import SchemeStyle
from compiler.notations.scheme.vocabulary import KEYWORDS

SCHEME = Notation(
    name="scheme",
    title="Scheme",
    read=SchemeReading,
    style=SchemeStyle(),
    lexicon=LEXICON,
    suffixes=(".scm", ".ss", ".rkt", ".sls"),
    words={*KEYWORDS - {"if", "and", "or", "do"}, "define-syntax", "set!", "call/cc", "list", "null?", "display"},
    machine="secd",
    library=library_source,
)
