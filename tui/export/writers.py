"""The writer of each format."""

from collections.abc import Callable
from typing import TextIO

from tui.export.beamer import write_beamer
from tui.export.formats import Format
from tui.export.latex import write_latex
from tui.export.page import write_html
from tui.export.text_formats import write_csv, write_jsonl, write_markdown, write_table
from tui.export.trace import Trace

WRITERS: dict[Format, Callable[[Trace, TextIO], None]] = {
    Format.TABLE: write_table,
    Format.JSONL: write_jsonl,
    Format.MARKDOWN: write_markdown,
    Format.LATEX: write_latex,
    Format.BEAMER: write_beamer,
    Format.CSV: write_csv,
    Format.HTML: write_html,
}
