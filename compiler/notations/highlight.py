"""The kind of each token on a line of source, for colouring. Both notations' tokens end with their line."""

from collections.abc import Iterator

from compiler.notations import sexpr
from compiler.notations.lambda_ import tokens as lambda_tokens
from compiler.notations.lambda_.names import CONSTANTS, FUNCTIONS
from compiler.notations.lispkit.reader import KEYWORDS
from compiler.notations.machine_code.secd import MNEMONICS
from compiler.notations.notation import Notation
from compiler.text.source import Source, Span

_LISP_WORDS = {*KEYWORDS, *MNEMONICS}
_LAMBDA_WORDS = {*lambda_tokens.RESERVED, *FUNCTIONS, "if", "then", "else", "λ", "Λ", "\\"}
_KINDS = {"comment": "comment", "number": "constant", "string": "constant", "index": "constant"}


def token_kinds(source: Source, notation: Notation, part: Span) -> Iterator[tuple[Span, str]]:
    """The comments, constants, keywords and punctuation in a part of one line."""
    is_lambda = notation is Notation.LAMBDA
    if is_lambda and source.plain.startswith(";", part.start):
        yield part, "comment"
        return
    for token in (lambda_tokens if is_lambda else sexpr).TOKEN.finditer(source.plain, *part):
        word, kind = token[0], _KINDS.get(token.lastgroup or "")
        if word in _LAMBDA_WORDS if is_lambda else word.upper() in _LISP_WORDS:
            kind = "keyword"
        elif word in CONSTANTS if is_lambda else word.upper() == "NIL":
            kind = "constant"
        elif word in "()[]{}.,;":
            kind = kind or "punctuation"
        if kind:
            yield Span(*token.span()), kind
