"""Standard ML and Haskell look much like what we read, and would get a page of errors. They get one message."""

import re
from pathlib import PurePath

from compiler.text.diagnostics import InputError
from compiler.text.source import Source

_SIGNS = {
    "Standard ML": r"^\s*(?:fun \w+ [^\n]*=(?!>)|val (?:rec )?[\w(][^:\n]*=|datatype |structure \w+ |signature \w+ )",
    "Haskell": r"^(?:module [A-Z][\w.]*.* where|import (?:qualified )?[A-Z]\w*\."
    r"|data [A-Z].*=|[a-z]\w*'? :: [A-Z(\[a-z].*->|main :: IO)",
}
_SUFFIXES = {".sml": "Standard ML", ".sig": "Standard ML", ".hs": "Haskell", ".lhs": "Haskell"}
_NEAREST = {
    "Standard ML": "the nearest is our ML, which is OCaml: write `let rec` for `fun`, and `type` for `datatype`",
    "Haskell": "the nearest is λ notation, on -m lazy-secd for laziness; our ML, which is OCaml, has data types",
}


def refuse_other_languages(source: Source, has_errors: bool) -> None:
    """A text that reads well in one of our notations is that, whatever its name."""
    if has_errors:
        looks_like = (name for name, signs in _SIGNS.items() if re.search(signs, source.plain[:20_000], re.MULTILINE))
        suffix = PurePath(source.name).suffix.lower()
        if language := _SUFFIXES.get(suffix) or (suffix not in (".scm", ".rkt", ".lsp") and next(looks_like, None)):
            raise InputError(f"{source.name} is in {language}, which is not supported", _NEAREST[language])
