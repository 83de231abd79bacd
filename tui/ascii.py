"""Plain stand-ins for the signs that a terminal without UTF-8 cannot show."""

import unicodedata

from rich.cells import cell_len

_GROUPS = {
    "\\": "λΛ",
    ">": "↦→▶▸›≥⟩▷»",
    "<": "←≤⟨‹◁◀",
    "[": "⟦",
    "]": "⟧",
    "v": "✓▾▼↓",
    "^": "↑▲",
    "'": "′‘’",
    "-": "−─━–—╸╺▔╌",
    "|": "│┆┃▏▕▊▎▌▐",
    "+": "╭╮╰╯┌┐└┘├┤┬┴┼┏┓┗┛",
    "*": "●×◆•",
    "o": "○□",
    "x": "✗",
    "O": "Ω",
    ".": "…·▂",
    "_": "▁",
    ":": "▃▄",
    "=": "▅▆",
    "#": "▇█▀",
    "/": "÷",
    "~": "≈",
    "b": "β",
    "d": "δ",
}
_PLAIN = {sign: plain for plain, signs in _GROUPS.items() for sign in signs}


def to_ascii(text: str) -> str:
    """Gives ASCII of the same width, so that a layout holds."""
    return text if text.isascii() else "".join(map(_stand_in, text))


def _stand_in(character: str) -> str:
    base = _PLAIN.get(character) or unicodedata.normalize("NFKD", character)[0]
    return (base if base.isascii() else "?") * (1 if character.isascii() else cell_len(character))
