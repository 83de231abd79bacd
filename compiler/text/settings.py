"""What a file's leading comments say about how to run it."""

import re
from typing import NamedTuple

from compiler.text.diagnostics import Report, did_you_mean
from compiler.text.source import Span

_HEADER_LINE = re.compile(
    r"\s*(?:(?:;+|--+|\#(?![|;\\(\dtf]))[ \t]*(?P<line>.*)|\(\*+[ \t]+(?P<block>(?s:.*?))\*\)|/\*(?P<c>(?s:.*?))\*/)"
)
_SETTING = re.compile(r"([A-Za-z]+)\s*([:=])\s*(.*)")
_CHOICES = {
    "order": ("normal", "applicative"),
    "truth": ("t", "any"),
    "values": ("scheme", "ml", "racket", "sicp", "r5rs", "bsl", "htdp", "asl"),
}


class Settings(NamedTuple):
    machine: str | None = None
    args: str = ""
    order: str | None = None
    truth: str | None = None
    values: str | None = None  # in machine code: the language that its constants and its result are of


def header_lines(text: str) -> list[tuple[str, Span]]:
    """Yields each line of the comments that a text starts with."""
    lines, position = [], 0
    while comment := _HEADER_LINE.match(text, position):
        start, end = comment.span(comment.lastgroup or 0)
        lines += [(line[0].strip(), Span(*line.span())) for line in re.compile(r"\S.*").finditer(text, start, end)]
        position = comment.end()
    return lines


def read_settings(report: Report) -> Settings:
    """A comment may be prose, so one that only looks like a setting gets a warning, and no error."""
    found: dict[str, str] = {}
    for line, span in header_lines(report.source.plain):
        if not (setting := _SETTING.fullmatch(line)):
            continue
        key, value = setting[1].lower(), setting[3]
        if key not in Settings._fields or setting[2] != ":":
            if close := did_you_mean(key, Settings._fields, closeness=0.72):
                report.warn(span, f"`{line[:40]}` is no setting, so it is only a comment", close.replace("?", ": … ?"))
        elif key in _CHOICES and value.lower() not in _CHOICES[key]:
            hint = "write " + " or ".join(f"`{key}: {choice}`" for choice in _CHOICES[key])
            report.warn(span, f"there is no {key} `{value}`, so this line is only a comment", hint)
        else:
            found[key] = value.lower() if key in _CHOICES else value
    return Settings(**found)
