"""Files as people save them, turned into source text."""

import codecs
import re
import sys
from contextlib import suppress
from pathlib import Path

from compiler.limits import MAX_SOURCE_BYTES
from compiler.text.diagnostics import InputError
from compiler.text.source import Source

STANDARD_INPUT = "-"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


def read_source(path: str) -> Source:
    """Read a file, or standard input for `-`."""
    if path == STANDARD_INPUT:
        if sys.stdin is None:
            raise InputError(
                "standard input is closed, so there is no program", "name a file, or give the text with -e"
            )
        return decode("<stdin>", sys.stdin.buffer.read(MAX_SOURCE_BYTES + 1))
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder, not a file", "name a file in it")
    try:
        with open(path, "rb") as file:
            return decode(path, file.read(MAX_SOURCE_BYTES + 1))
    except FileNotFoundError:
        raise InputError(f"{path}: no such file", "check the name, or give the text with -e") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}", "check the path and its rights") from None


def decode(name: str, content: bytes) -> Source:
    if len(content) > MAX_SOURCE_BYTES:
        raise InputError(f"{name} is over the limit of 10 MB for a file", "split it")
    text, encoding = _decoded(content)
    text = _as_it_was_printed(text) if encoding == "utf-16" else text
    # Old systems left anything at all after the Ctrl-Z that ends a program. But a binary file has Ctrl-Zs too.
    program = text.partition("\x1a")[0]
    judged = program if program.rstrip().endswith((")", "&")) else text
    head = judged[:4096]
    if "\0" in judged or len(_NOT_TEXT.findall(head)) > 2 + len(head) // 50:
        raise InputError(f"{name} is a binary file, not text", "save it as plain text")
    return Source(name, text, encoding)


def _decoded(content: bytes) -> tuple[str, str]:
    for encoding in (*_wide_encodings(content), "utf-8", "cp1252"):
        try:
            return content.decode(encoding), encoding
        except UnicodeDecodeError:
            continue
    return content.decode("latin-1"), "latin-1"


def _as_it_was_printed(text: str) -> str:
    """Windows PowerShell's `>` reads UTF-8 in the console's code page, and saves that as UTF-16: → becomes ΓåÆ."""
    for code_page in ("cp437", "cp850"):
        with suppress(UnicodeError):
            return text.encode(code_page).decode("utf-8")
    return text


def _wide_encodings(content: bytes) -> list[str]:
    if marked := [encoding for mark, encoding in _MARKS if content.startswith(mark)]:
        return marked
    # Without a mark, UTF-16 shows itself by a zero in most of the even bytes, or most of the odd.
    even, odd = content[0:512:2], content[1:512:2]
    halves = (("utf-16-be", even, odd), ("utf-16-le", odd, even))
    return [name for name, high, low in halves if high.count(0) > len(high) / 2 and 0 not in low]
