"""Scheme: the functional core, as the first chapters of the usual textbooks use it."""

from compiler.notations.notation import Notation
from compiler.notations.scheme.library import library_source
from compiler.notations.scheme.nodes import LEXICON
from compiler.notations.scheme.reader import SchemeReading
from compiler.notations.scheme.style import SchemeStyle
from compiler.notations.scheme.vocabulary import KEYWORDS, REFUSED_WORDS

SCHEME = Notation(
    name="scheme",
    title="Scheme",
    read=SchemeReading,
    style=SchemeStyle(),
    lexicon=LEXICON,
    suffixes=(".scm", ".ss", ".rkt", ".sls"),
    words={*KEYWORDS - {"if", "and", "or", "do"}, "list", "null?", "display", "call/cc", "vector", "sqrt"}
    | {word for word in REFUSED_WORDS if "-" in word},
    machine="secd",
    library=library_source,
)
