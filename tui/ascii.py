"""Plain stand-ins for the signs that a terminal without UTF-8 cannot show."""

import codecs
import locale
import sys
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


def terminal_lacks_utf8() -> bool:
    encodings = (locale.getencoding(), getattr(sys.__stdout__, "encoding", "utf-8"))
    return sys.platform != "win32" and any(codecs.lookup(name).name != "utf-8" for name in encodings)


def to_ascii(text: str) -> str:
    """Gives ASCII of the same width, so that a layout holds."""
    return text if text.isascii() else "".join(map(_stand_in, text))


def _stand_in(character: str) -> str:
    base = _PLAIN.get(character) or unicodedata.normalize("NFKD", character)[0]
    return (base if base.isascii() else "?") * (1 if character.isascii() else cell_len(character))


def spare_streams() -> None:
    """Make printing fall back on the stand-ins, where it would raise."""

    def replace(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return to_ascii(error.object[error.start : error.end]), error.end

    codecs.register_error("stand-ins", replace)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="stand-ins")
