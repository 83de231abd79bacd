"""The formats of a trace, and of a list of rules."""

from enum import Enum
from pathlib import PurePath


class Format(Enum):
    TABLE = "table"
    JSONL = "jsonl"
    MARKDOWN = "markdown"
    LATEX = "latex"
    BEAMER = "beamer"
    CSV = "csv"
    HTML = "html"

    @classmethod
    def of(cls, path: str | None) -> "Format":
        suffixes = {".jsonl": cls.JSONL, ".md": cls.MARKDOWN, ".tex": cls.LATEX, ".csv": cls.CSV, ".html": cls.HTML}
        return suffixes.get(PurePath(path or "").suffix.lower(), cls.TABLE)


class SlideFormat(Enum):
    """Names a format for the slides of a machine's rules."""

    MARKDOWN = "markdown"
    LATEX = "latex"
