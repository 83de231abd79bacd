"""The files that a program names itself, with `require`, `load` or `#use`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from compiler.limits import MAX_SOURCE_BYTES
from compiler.text.diagnostics import InputError, Problem, Report, SourceError
from compiler.text.files import read_source
from compiler.text.source import Sources, Span

_DEEPEST = 100


class OwnFiles:
    def __init__(self, sources: Sources, reports: list[Report], runs_tests: bool = False) -> None:
        """The program's own report is the last, and stays so."""
        self._sources, self._reports = sources, reports
        self.runs_tests = runs_tests
        self.paths: list[str] = []
        self._being_read = [os.path.realpath(reports[-1].source.name)]
        self._size = sum(len(report.source.text.encode(errors="replace")) for report in reports)

    def path_of(self, namer: Report, name: str) -> str:
        return os.path.normpath(Path(namer.source.name).parent / name)

    @contextmanager
    def opened(self, namer: Report, span: Span, name: str) -> Iterator[Report]:
        """A file that cannot be read ends the reading, with an error at the form that names it."""
        path = self.path_of(namer, name)
        if "\0" in path or not os.path.isfile(path):
            reason = "is a folder" if os.path.isdir(path) else "does not exist"
            raise _refusal(namer, span, f"the file {path} {reason}", "a path counts from the file that names it")
        if os.path.realpath(path) in self._being_read:
            message = f"{name} is loaded in a circle: it leads to this very form"
            raise _refusal(namer, span, message, "move what both files need into a third")
        try:
            source = read_source(path)
        except InputError as error:
            raise _refusal(namer, span, *str(error).split("\n  hint: ")[:2]) from None
        self._size += max(os.path.getsize(path), MAX_SOURCE_BYTES // 5000)  # so that endless small ones end too
        if self._size > MAX_SOURCE_BYTES or len(self._being_read) > _DEEPEST:
            limit = "10 MB" if self._size > MAX_SOURCE_BYTES else f"{_DEEPEST} files inside each other"
            raise _refusal(namer, span, f"with {name}, the program's files are over the limit of {limit}")
        report = Report(source, self._sources.add(source))
        report.is_named = True
        self._reports.insert(-1, report)
        self.paths.append(path)
        self._being_read.append(os.path.realpath(path))
        yield report
        self._being_read.pop()


def _refusal(namer: Report, span: Span, message: str, hint: str | None = None) -> SourceError:
    namer.error(span, message, hint, Problem.LACKING)
    namer.is_broken = True
    return SourceError(namer.errors)
