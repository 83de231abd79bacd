"""The whole compiled program, with how often each instruction has run."""

from machines.showing.code import compiles, require_listing
from tui.debugger.history.call_tree import Lookup
from tui.debugger.session import Session
from tui.debugger.views.view import View

NEXT, WAITING = "▶", "◁"
_WIDTH = 100


def next_number(session: Session) -> int | None:
    now = session.timeline.now
    return require_listing(session.machine).number_in(now.state) if now.rule_at_hand else None


def _lines(session: Session) -> Lookup[list[str]]:
    listing, counts = require_listing(session.machine), session.instruction_counts()
    for _ in counts.up_to(session.timeline.now.step):
        session.timeline.working_at = counts.step
        yield
    signs = dict.fromkeys(listing.waiting(session.display), WAITING) | {next_number(session) or 0: NEXT}
    digits, widest = len(str(len(listing.lines))), len(f"{max(counts.by_number.values(), default=0)}×")
    lines = []
    for line in listing.lines:
        (text, remark), count = listing.text(line, _WIDTH), f"{counts.by_number[line.number]}×"
        head = f"{line.number:<{digits}}  {count:>{widest}} {signs.get(line.number, ' ')} "
        lines.append(f"{head}{line.guides + text:<22}  ; {remark}" if remark else head + line.guides + text)
    return lines


VIEW = View("code", 7, _lines, has_content=lambda session: compiles(session.machine))
