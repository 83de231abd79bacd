"""Results go to standard output and all else to standard error, always as inert text."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING, TypeVar

from compiler.text.diagnostics import SourceError
from machines.running.stepping import Status
from tui.inert import inert

if TYPE_CHECKING:
    from rich.status import Status as Spinner

_QUIET_STEPS = 300_000
_Item = TypeVar("_Item")


class Exit(IntEnum):
    HALTED = 0
    STUCK = 1
    BAD_INPUT = 2
    LIMIT = 3
    INTERRUPTED = 130

    @classmethod
    def of(cls, status: Status) -> "Exit":
        return {Status.STUCK: cls.STUCK, Status.LIMIT: cls.LIMIT, Status.REFUSED: cls.BAD_INPUT}.get(status, cls.HALTED)


def say(text: str) -> None:
    print(inert(text))


def say_json(record: Mapping[str, object]) -> None:
    print(json.dumps(record))


def note(text: object) -> None:
    if sys.stdout is not None:
        sys.stdout.flush()  # so that the two stay in order where they go to one file
    print(inert(str(text)), file=sys.stderr)


def complain(error: object) -> None:
    note(error if isinstance(error, SourceError) else f"secd-tui: {error}")


def say_table(headings: list[str], rows: list[list[str]], numbers: tuple[str, ...] = ()) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(heading, justify="right" if heading in numbers else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(inert(cell)) for cell in row))
    # A pipe has no width, and whoever reads it wants each row on one line.
    console = Console(width=None if sys.stdout.isatty() else 1000, highlight=False)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def with_a_bar(title: str, items: Sequence[_Item]) -> Iterable[_Item]:
    """On a terminal, a bar shows how many of the items have been taken."""
    if len(items) < 2 or not sys.stderr.isatty():
        return items
    from rich.console import Console
    from rich.progress import track

    return track(items, title, console=Console(stderr=True), transient=True)


@contextmanager
def progress(shown: bool = True) -> Iterator[Callable[[int], None]]:
    """Gives a function to report steps to. A spinner shows on a terminal, once the run has proved long."""
    spinner: Spinner | None = None

    def report(steps: int) -> None:
        nonlocal spinner
        if spinner is None and shown and steps > _QUIET_STEPS and sys.stderr.isatty():
            from rich.console import Console

            spinner = Console(stderr=True).status("", spinner="line")
            spinner.start()
        if spinner:
            spinner.update(f"{steps:,} steps (Ctrl-C stops)")

    try:
        yield report
    finally:
        if spinner:
            spinner.stop()
