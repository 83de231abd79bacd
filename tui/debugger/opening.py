"""How a session starts on the screen."""

from collections.abc import Sequence
from dataclasses import replace

from machines.catalogue.registry import Catalogue
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.session import Session
from tui.debugger.stopping.breakpoints import Spec
from tui.debugger.striding import open_by_line

_ITEMS_ON_THE_SCREEN = 10  # of a lazy list


def opened_for_the_screen(
    request: Request,
    breaks: Sequence[str] = (),
    has_commands: bool = False,
    has_a_script: bool = False,
    catalogue: Catalogue | None = None,
) -> Session:
    """Commands keep the meaning that they have in `batch`. A script without a `term` line means the first term."""
    if has_a_script:
        return Session(Loaded(request, catalogue), breaks)
    rule_names = [name for text in breaks if (name := Spec.parse(text).rule)]
    loaded = Loaded(replace(request, take_if_lazy=_ITEMS_ON_THE_SCREEN), catalogue)
    session = Session(loaded.for_the_screen(rule_names, not has_commands), breaks)
    if not has_commands:
        open_by_line(session)
    return session
