"""Telling the three notations apart by content."""

import re
from enum import Enum
from pathlib import PurePath

from compiler.notations.machine_code.secd import MNEMONICS
from compiler.text.source import Source


class Notation(Enum):
    SEXPR = "sexpr"
    LAMBDA = "lambda"
    OBJECT = "object"

    @property
    def title(self) -> str:
        return {"sexpr": "S-expressions", "lambda": "λ notation", "object": "SECD object code"}[self.value]


_ENOUGH = 200_000  # characters to judge by
_OBJECT_SUFFIXES = {".secd", ".lkc", ".cls"}
_COMMENT_OR_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*+"|;.*|(?<!\S)--.*')
_ENDS_IN_21 = re.compile(r"\b21[\s)]*\Z")
_ENDS_IN_STOP = re.compile(r"\b(?:STOP|RTN)[\s)]*\Z", re.IGNORECASE)
_FIRST_TWO = re.compile(r"\s*(\(\s*)+([^\s()]+)\s*([^\s()]*)\s*(\)?)")
_LISP_FORM = re.compile(
    r"\(\s*(?:(?:lambda|quote|letrec|define|normal-apply)[\s(']|λ\s+[^\s.]+\s+[^\s.]*[()][^.]*\Z|let\s*\()|(?<![\w'])'",
    re.IGNORECASE,
)
# A λ, a keyword, or a sign that stands between two operands.
_LAMBDA_SIGN = re.compile(r"[\\λΛ=,\[{]|\b(?:where|then)\b|[\w)]\s*[*/%<>]|[\d)][-+]|[\w)]\s+[-+]\s|\w\+")


def detect(source: Source) -> Notation:
    suffix = PurePath(source.name).suffix.lower()
    if suffix == ".lam":
        return Notation.LAMBDA
    head = source.plain[:_ENOUGH]
    text = _COMMENT_OR_STRING.sub(lambda found: "s" if found[0].startswith('"') else "", head)
    if _is_object_code(text, suffix in _OBJECT_SUFFIXES):
        return Notation.OBJECT
    if re.search(r"^\s*--", head, re.MULTILINE) and not head.lstrip().startswith("("):
        return Notation.LAMBDA
    if _LISP_FORM.search(text) and "\\" not in text.partition("(")[0]:
        return Notation.SEXPR
    text = text.partition("&")[0]
    return Notation.LAMBDA if _LAMBDA_SIGN.search(text) or _has_bare_application(text) else Notation.SEXPR


def _is_object_code(text: str, named_so: bool) -> bool:
    start = _FIRST_TWO.match(text)
    if start is None:
        return False
    _, first, second, closed = start.groups()
    is_lisp = _LISP_FORM.search(text) is not None
    if re.fullmatch("[0-9]+", first):
        text = text.partition("&")[0]
        is_infix = re.match(r"[-+*/%<>=](?!\d)|[*/%]", second) or _has_bare_application(text)
        is_application = (closed and second and not second.isdigit()) or (
            is_lisp and not _ENDS_IN_21.search(text[-200:])
        )
        return named_so or not (is_infix or is_application)
    if first.upper() in ("LD", "LDC", "LDF", "LDE", "DUM") and (first.isupper() or not closed):
        return True
    if is_lisp or first.upper() in ("LET", "IF"):
        return False
    if _ENDS_IN_STOP.search(text[-200:]):
        return named_so or first.isupper()
    return named_so and first.upper() not in MNEMONICS


def _has_bare_application(text: str) -> bool:
    """Whether a word stands beside something else outside all brackets, as in `f x` and `f(x)`."""
    depth = 0
    for line in text.splitlines():
        outermost = []
        for token in re.findall(r"[()]|[^\s()]+", line):
            if depth == 0 and token != ")":
                outermost.append(token)
            depth = max(0, depth + (token == "(") - (token == ")"))
        if len(outermost) > 1 and set(outermost) != {"("}:
            return True
    return False
