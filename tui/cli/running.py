"""`run`: what a toplevel shows, the output alone, or a JSON line for each term."""

import sys
from collections.abc import Iterable, Iterator

from compiler.program import Programs, TermError
from compiler.text.diagnostics import Diagnostic, SourceError
from machines.running.stepping import Status
from tui.cli.items import Items, Ran
from tui.cli.output import Exit, note, say_json
from tui.debugger.files.loading import Loaded
from tui.inert import inert


def run_file(loaded: Loaded, as_json: bool, only_output: bool, take: int | None) -> Exit:
    programs, chosen, items = loaded.programs, loaded.request.term, Items(loaded, take)
    runs: Iterable[Ran] = items if chosen is None else [items.one_term(chosen)]
    if chosen is None and len(programs.reading.items()) == len(programs) == 1 and not programs.errors:
        runs = list(runs)
        for refusal in (ran.refusal for ran in runs if ran.refusal):
            raise refusal if type(refusal) is not SourceError else TermError(programs, 1, refusal.diagnostics)
    reported = set(programs.errors)
    endings = [Exit.BAD_INPUT] if reported and chosen is None else []
    if endings:
        note(SourceError(programs.errors, programs.footer()))
    page = _Page(is_raw=only_output and not sys.stdout.isatty())
    for ran in _by_term(runs) if as_json else runs:
        if as_json:
            fields = {key: getattr(ran, key) for key in ("machine", "status", "steps", "result", "reason")}
            say_json(fields | ({"output": ran.output or ""} if ran.can_print or ran.output is not None else {}))
        else:
            page.write(ran.output or "")
        if ran.shows_result and not (as_json or only_output):
            page.end_line()
            page.write(f"{ran.result}\n")
        lines = [*ran.notes, *_refusal_lines(programs, ran, reported)]
        if lines and not page.is_raw:
            page.end_line()
        for line in lines:
            note(line)
        is_own_fault = ran.status is not Status.REFUSED or ran.refusal
        if is_own_fault and (ran.number is not None or ran.output or lines):
            endings.append(Exit.of(ran.status))
        if only_output and ran.status is not Status.HALTED:
            break
    if not page.is_raw:
        page.end_line()
    if not (endings or only_output or chosen is not None or programs):
        programs.require_a_term()
    return max(endings, default=Exit.HALTED)


class _Page:
    """Writes to standard output. Raw output is the program's very bytes, for a pipe or a file."""

    def __init__(self, is_raw: bool) -> None:
        self.is_raw = is_raw
        self._is_in_a_line = False

    def write(self, text: str) -> None:
        if self.is_raw:
            sys.stdout.buffer.write(text.encode(errors="surrogateescape"))
        else:
            sys.stdout.write(inert(text))
        self._is_in_a_line = not text.endswith("\n") if text else self._is_in_a_line

    def end_line(self) -> None:
        self.write("\n" if self._is_in_a_line else "")


def _by_term(runs: Iterable[Ran]) -> Iterator[Ran]:
    """A definition's output goes to the next term's line, and a new line's to the last. A failure has its own."""
    held: Ran | None = None
    waiting = None  # an item that has printed since then
    for ran in runs:
        if waiting:
            ran = ran._replace(output=(waiting.output or "") + (ran.output or ""))
        if ran.number is not None or ran.status is not Status.HALTED:
            yield from [held] if held else []
            held, waiting = ran, None
        elif ran.output and held and not (waiting or ran.is_definition):
            held = held._replace(output=(held.output or "") + ran.output)
        elif ran.output:
            waiting = ran
    if waiting:
        held = (
            held._replace(output=(held.output or "") + (waiting.output or ""))
            if held
            else waiting._replace(result=None)
        )
    yield from [held] if held else []


def _refusal_lines(programs: Programs, ran: Ran, reported: set[Diagnostic]) -> Iterator[str]:
    what = f"term {ran.number}" if ran.number else "a definition"
    if ran.status is Status.REFUSED and ran.refusal is None:
        yield f"{what} is not run: {ran.reason}"
    elif ran.refusal:
        if unreported := [each for each in ran.refusal.diagnostics if each not in reported]:
            yield str(SourceError(unreported))
            reported.update(unreported)
        cause = ran.refusal.diagnostics[0]
        if ran.number and len(programs) > 1:
            yield f"{what} is not run: {cause.source.place(cause.span.start)}: {cause.message}"
