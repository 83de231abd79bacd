"""`site` and `link`."""

import os
from dataclasses import replace
from pathlib import Path

from compiler.platform import quoted
from compiler.text.diagnostics import count_of
from tui.cli.debugging import listed_commands
from tui.cli.output import note, say
from tui.commands import require_only_moves
from tui.debugger.files.link import NO_SITE, SITE_VARIABLE, link_for
from tui.debugger.files.loading import Request
from tui.debugger.opening import opened_for_the_screen


def write_site(folder: str, paths: list[str]) -> None:
    from tui.browser.site import build_site

    count = build_site(Path(folder), paths, note)
    say(f"{folder}: the debugger, with {count_of(count, 'file')} in its picker")
    say(f"Put the folder on any web server. To try it: python -m http.server --directory {quoted(folder)}")


def print_link(request: Request, breaks: list[str], commands: list[str], script: str | None, site: str | None) -> None:
    """What the debugger would refuse is refused here, and not later by each reader's page."""
    session = opened_for_the_screen(request, breaks, bool(commands), script is not None)
    lines = [line for _, line in listed_commands(session, commands, script)]
    require_only_moves(lines)
    link, _ = link_for(session.loaded, lines)
    site = site or os.environ.get(SITE_VARIABLE, "")
    say(replace(link, term=request.term, breaks=breaks, is_a_script=script is not None).address(site))
    if not site:
        note(NO_SITE)
