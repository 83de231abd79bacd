"""The words of ML."""

import re

from compiler.data import Int63, Symbol, make_string, ml_character
from compiler.notations.reading.cursor import Token
from compiler.reals import Real
from compiler.text.diagnostics import Report
from compiler.text.scanning import Lexicon
from compiler.text.source import Span

_STRING = r'"(?:[^"\\]|\\(?s:.))*+"'
_CHARACTER = r"'(?:[^'\\\n]|\\(?:[0-9]{3}|x[0-9a-fA-F]{2}|o[0-3][0-7]{2}|.))'"
# Attributes count as comments, and so do the toplevel's answers in a pasted session.
_TOKEN = rf"""\s*+(?: (?P<comment>\[@[^\]]*+\] | (?<![^\n])(?:val\ \S++|-)\ :\ .*\ =\ .*+)
      | (?P<name>(?:[A-Z]\w*+\.)*+[a-z_][\w']*+)
      | (?P<opener>\(\*)
      | (?P<quoted>\{{(?P<mark>[a-z_]*+)\|(?s:.*?)\|(?P=mark)\}})
      | (?P<sign>;;|\[\||\|\]|::|:=|[()\[\]{{}},;:.`\#])
      | (?P<float>[0-9][0-9_]*+(?:\.[0-9_]*+(?:[eE][+-]?[0-9]++)?|[eE][+-]?[0-9]++))
      | (?P<number>[0-9]\w*+)
      | (?P<operator>!(?!=) | [-+*/%<>=@^|&$!?~][-+*/%<>=@^|&$!?~.:]*+)
      | (?P<constructor>(?:[A-Z]\w*+\.)*[A-Z][\w']*+)
      | (?P<string>{_STRING})
      | (?P<character>{_CHARACTER})
      | (?P<type_variable>'[A-Za-z_][\w']*+)
      | (?P<stray>\S) | (?P<end>\Z))"""
KEYWORDS = {
    *("let", "rec", "and", "in", "fun", "function", "if", "then", "else", "begin", "end", "match", "with", "when"),
    *("as", "type", "of", "assert", "open", "try", "exception", "module", "struct", "sig", "include", "external"),
    *("while", "for", "to", "downto", "do", "done", "lazy", "object", "class", "val", "mutable"),
}
_INFIX_WORDS = ("mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or")
_KINDS = {word: word for word in (*KEYWORDS, "_", "->", "|", "true", "false", ";;", "[|", "|]", *"()[]{},;:.`#!")} | {
    "end": "closing"
}
_KINDS |= dict.fromkeys((*_INFIX_WORDS, "::", ":="), "operator")
_ESCAPE = re.compile(r"\\(?:([0-9]{3})|(x[0-9a-fA-F]{2}|o[0-7]{3})|u\{([0-9a-fA-F]+)\}|\n[ \t]*|(.))")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "b": "\b"}

LEXICON = Lexicon(
    _TOKEN,
    keywords={*KEYWORDS, *_INFIX_WORDS, "->", "|"},
    constants={"true", "false"},
    inside_comments={"(*": rf"(?P<opener>\(\*)|(?P<closer>\*\))|{_CHARACTER}|\"(?:[^\"\\\n]|\\.)*+\""},
)


def read_tokens(report: Report) -> list[Token]:
    tokens: list[Token] = []
    for kinds, words, spans in LEXICON.batches(report.source.plain):
        batch = map(Token, map(_KINDS.get, words, kinds), words, spans)
        tokens += [token for token in batch if token.kind not in ("comment", "end")]
    if tokens and tokens[-1].kind == "unclosed_comment":
        report.error(
            tokens.pop().span, "this comment is never closed", "end it with *); for multiplication, write ( * )"
        )
    end = tokens[-1].span.end if tokens else 0
    return [*tokens, Token("end", "", Span(end, end))]


def constant_of(report: Report, token: Token, sign: int = 1) -> Int63 | Symbol:
    """Gives the value of a number, a string or a character."""
    if token.kind == "float":
        return Real(sign * float(token.text.replace("_", "")))
    if token.kind == "quoted":
        return make_string(report.source.text[token.span.start : token.span.end].partition("|")[2].rpartition("|")[0])
    if token.kind == "number":
        return _integer(report, token, sign)
    inside = report.source.text[token.span.start + 1 : token.span.end - 1]
    try:
        content = _ESCAPE.sub(_unescaped, inside)
    except ValueError as error:
        report.error(token.span, f"the escape {error} stands for no character")
        content = "?"
    if token.kind == "character" and len(content.encode(errors="surrogateescape")) != 1:
        report.error(token.span, f"{token.text} is no character", "a character is one byte; write a string")
        content = "?"
    if token.kind == "string":
        return make_string(content.encode(errors="surrogateescape").decode(errors="surrogateescape"))
    return ml_character(content)


def _unescaped(escape: re.Match[str]) -> str:
    """OCaml keeps an escape that it does not know, with its backslash."""
    decimal, prefixed, unicode, letter = escape.groups()
    if decimal or prefixed or unicode:
        code = int(unicode, 16) if unicode else int(decimal) if decimal else int("0" + prefixed, 0)
        if code > (0x10FFFF if unicode else 255) or 0xD800 <= code < 0xE000:
            raise ValueError(escape[0][:20])
        return chr(code) if unicode else bytes([code]).decode(errors="surrogateescape")
    if letter is None:
        return ""
    return letter if letter in "\\\"' " else _ESCAPES.get(letter, escape[0])


def _integer(report: Report, token: Token, sign: int) -> Int63:
    if len(token.text) < 18 and token.text.isdecimal():
        return Int63(sign * int(token.text))
    digits = token.text.replace("_", "")
    if re.fullmatch(r"0x[0-9a-f]+p[0-9]*|(?:[0-9]+|0x[0-9a-f]+)[ln]", digits, re.IGNORECASE):
        report.lacks(token.span, f"{token.text[:40]}: hexadecimal floats and boxed integers are not supported")
        return Int63(0)
    try:
        number = int(digits, 10 if digits.isdigit() else 0)
    except ValueError:
        report.error(token.span, f"{token.text[:40]} is no integer", "put a space or a * between a number and a name")
        return Int63(0)
    if number > (2**62 if digits.isdigit() else 2**63 - 1):
        report.error(token.span, "this integer does not fit in OCaml's 63 bits")
    return Int63(Int63(sign) * number)  # which wraps it round
