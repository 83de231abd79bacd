"""The words of λ notation. Each token knows its column, since the layout has meaning."""

from collections.abc import Collection
from itertools import islice, pairwise

from compiler.notations.reading.cursor import Token
from compiler.text.diagnostics import Report
from compiler.text.scanning import Lexicon
from compiler.text.source import Span

_LAMBDAS = "λ𝜆𝛌𝝀𝝺𝞴"
_TOKEN = rf"""\A(?P<comment_header>(?:\s*+;.*+|\s*+--.*+)++)
      | \s*+(?: (?P<name>[^\W\dΛ{_LAMBDAS}](?:[^\WΛ{_LAMBDAS}]|['′?])*+)
      | (?P<number>[0-9]++)
      | (?P<opener>\(\*|/\*)
      | (?P<comment>--.*+|\#(?![0-9]).*+)
      | (?P<sign>->|=>|==|<=|>=|:=|@['′]?|[-+*/%<>=≤≥÷→⇒≔\\Λ{_LAMBDAS}.,;()\[\]{{}}])
      | (?P<index>\#[0-9]{{1,9}})
      | (?P<string>"(?:[^"\\\n]|\\.)*+")
      | (?P<stray>\S) | (?P<end>\Z))"""
_RESERVED = {"let", "rec", "in", "where", "and"}
_KINDS = {word: word for word in _RESERVED} | dict.fromkeys("\\" + _LAMBDAS, "λ") | {"@'": "@′"}
_KINDS |= {"->": ".", "→": ".", "=>": ".", "⇒": ".", "≤": "<=", "≥": ">=", "÷": "/", "≔": ":="}
_IN_A_NAME = ("name", "number", "-", *_RESERVED)
_END_MARKS = "&$"

LEXICON = Lexicon(
    _TOKEN,
    keywords={*_RESERVED, "if", "then", "else", "letrec", "end", "lambda", "fun", "fn", "Λ", "\\", *_LAMBDAS}
    | {"cons", "head", "tail", "atom"},
    constants={"true", "false", "nil"},
    inside_comments={"(*": r"(?P<opener>\(\*)|(?P<closer>\*\))", "/*": r"(?P<closer>\*/)"},
)


def read_tokens(report: Report, spelled_out: Collection[int] = ()) -> list[Token]:
    """Gives the tokens of the report's source, and one of kind `end`.

    A name that starts at a given offset is its letters.
    """
    text = report.source.plain
    tokens: list[Token] = []
    line_end = -1
    for kind, word, span in LEXICON.tokens(text):
        if kind == "sign":
            kind = _KINDS.get(word, word)
        elif kind == "name":
            kind = _KINDS.get(word, kind)
        elif kind in ("comment", "comment_header", "end"):
            continue
        elif kind == "unclosed_comment":
            raise report.abort(span, "this comment is never closed", f"end it with {word[::-1].replace('(', ')')}")
        elif word in _END_MARKS and tokens and not text[span.end : span.end + 200].partition("\n")[0].strip():
            break
        tokens.append(Token(kind, word, span))
        if span[0] > line_end:
            tokens[-1].column = column_of(text, span.start)
            line_end = text.find("\n", span.start) % (len(text) + 1)
        if spelled_out and span.start in spelled_out:
            tokens[-1] = Token(kind, word[0], Span(span.start, span.start + 1), tokens[-1].column)
            tokens += [Token(kind, letter, Span(at, at + 1)) for at, letter in enumerate(word[1:], span.start + 1)]
    tokens = _with_joined_names(tokens)
    end = tokens[-1].span.end if tokens else 0
    return [*tokens, Token("end", "", Span(end, end), 0)]


def _with_joined_names(tokens: list[Token]) -> list[Token]:
    """`same-one` and `2nd` are one name each, in a text that defines them."""
    if not any(a.span[1] == b.span[0] and b.kind in _IN_A_NAME and a.kind in _IN_A_NAME for a, b in pairwise(tokens)):
        return tokens
    runs, at = {}, 0
    while at < len(tokens):
        end = at + 1
        while (
            end < len(tokens) and tokens[end].span.start == tokens[end - 1].span.end and tokens[end].kind in _IN_A_NAME
        ):
            end += 1
        if end > at + 1 and tokens[at].kind in ("name", "number") and tokens[end - 1].kind != "-":
            runs[at] = end
        at = end if tokens[at].kind in _IN_A_NAME else at + 1
    words = {at: "".join(token.text for token in tokens[at:end]) for at, end in runs.items()}
    defined = {words[at] for at, end in runs.items() if _is_defined(tokens, at, end)}
    joined, at = [], 0
    while defined and at < len(tokens):
        token, end = tokens[at], runs[at] if words.get(at) in defined else at + 1
        span = Span(token.span.start, tokens[end - 1].span.end)
        joined.append(token if end == at + 1 else Token("name", words[at], span, token.column))
        at = end
    return joined or tokens


def _is_defined(tokens: list[Token], start: int, end: int) -> bool:
    """A line such as `n-1 = 4` that ends the text is a comparison."""
    before = tokens[start - 1].kind if start else ";"
    while end < len(tokens) and tokens[end].kind == "name" and tokens[end].column < 0:
        end += 1
    if end + 1 >= len(tokens) or tokens[end].kind not in ("=", ":="):
        return False
    if before in ("let", "rec", "where", "and") or (before == ";" and start):
        return True
    return tokens[start].column == 0 and any(token.column == 0 for token in islice(tokens, end, None))


def column_of(text: str, offset: int) -> int:
    """Gives the column, from 0. A comment at the line's start takes no room, and on a very long line all is far
    right."""
    window = max(0, offset - 1000)
    before = text[max(window, text.rfind("\n", window, offset) + 1) : offset]
    return 0 if before.rstrip().endswith(("*)", "*/")) and before[0] in "(/" else len(before.expandtabs())
