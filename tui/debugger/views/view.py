"""What a view is."""

from collections.abc import Callable
from typing import NamedTuple

from tui.debugger.history.call_tree import Lookup
from tui.debugger.session import Session


class View(NamedTuple):
    name: str
    place: int  # in the round that `view` makes
    # What `batch` prints. So does the screen, unless `tui/widgets/views` has a pane for it.
    lines: Callable[[Session], Lookup[list[str]]]
    notes: Callable[[Session], list[str]] = lambda session: []
    has_content: Callable[[Session], bool] = lambda session: True  # or else that round leaves it out
