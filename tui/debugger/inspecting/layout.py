"""A long value's text laid out over lines by its brackets, as a pretty-printer would."""

import re
from typing import NamedTuple

WIDTH = 78
_MOST_NESTED, _SMALL = 60, 16
_TOKEN = re.compile(r""""(?:[^"\\]|\\.)*"|\#\\.|'[^'\\]'|[(\[{]|[)\]}]|\ |[^ "(\[{)\]}]+|.""", re.DOTALL)


class _Group(NamedTuple):
    """What stands between two places to break, as text and further groups in brackets."""

    opener: str
    parts: list[list["str | _Group"]]
    closer: str
    width: int


def laid_out(text: str, width: int = WIDTH) -> str:
    if len(text) <= width:
        return text
    tokens = _TOKEN.findall(text)[::-1]
    whole = _read(tokens, "", 0)
    return (
        text
        if tokens
        else _written(
            [piece for at, part in enumerate(whole.parts) for piece in ([" "] if at else []) + part], 0, width
        )
    )


def _read(tokens: list[str], opener: str, depth: int) -> _Group:
    pieces: list[str | _Group] = []
    closer = ""
    while tokens and not closer:
        token = tokens.pop()
        if token in ("(", "[", "{") and depth < _MOST_NESTED:
            pieces.append(_read(tokens, token, depth + 1))
        elif token in (")", "]", "}") and opener:
            closer = token
        else:
            pieces.append(token)
    has_signs = any(isinstance(piece, str) and piece[-1] in ",;" for piece in pieces)
    parts: list[list[str | _Group]] = [[]]
    for before, piece in zip(["", *pieces], pieces, strict=False):
        if piece == " " and (not has_signs or (isinstance(before, str) and before[-1:] in (",", ";"))):
            parts.append([])
        else:
            parts[-1].append(piece)
    return _Group(opener, parts, closer, len(opener + closer) + _width(pieces))


def _width(pieces: list[str | _Group]) -> int:
    return sum(len(piece) if isinstance(piece, str) else piece.width for piece in pieces)


def _written(pieces: list[str | _Group], column: int, width: int) -> str:
    text = ""
    for piece in pieces:
        at = len(text) - text.rfind("\n") - 1 + (column if "\n" not in text else 0)
        text += piece if isinstance(piece, str) else _group(piece, at, column, width)
    return text


def _group(group: _Group, column: int, margin: int, width: int) -> str:
    """Atoms and small parts fill their lines. Large ones get a line each."""
    if column + group.width < width:
        return group.opener + " ".join(_written(part, 0, group.width + 2) for part in group.parts) + group.closer
    indent = column + 1 if column < width // 2 else min(margin + 2, width // 2)
    fills = all(_width(part) < _SMALL or not any(type(piece) is _Group for piece in part) for part in group.parts)
    text, at = group.opener, column + 1
    for position, part in enumerate(group.parts):
        is_among_small_ones = position and _width(part) < _SMALL > _width(group.parts[position - 1])
        breaks = at + _width(part) + 2 > width if fills or is_among_small_ones or not position else True
        if position or (breaks and indent < column):
            text, at = (text + "\n" + " " * indent, indent) if breaks else (text + " ", at + 1)
        written = _written(part, at, width)
        text, at = text + written, len(written) - written.rfind("\n") - 1 + (at if "\n" not in written else 0)
    return text + group.closer
